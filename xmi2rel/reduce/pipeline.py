"""The one way from a project to its system."""

from xmi2rel.model.project import Project
from xmi2rel.reduce.architecture import architecture_of, outline_of
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.reliability_model import ReliabilityModel


def reduce_project(
    project: Project, system: str | None = None, mission_time: str | float | None = None
) -> ReliabilityModel:
    if project.model.trees:
        from xmi2rel.reduce.openpsa.from_fault_tree import model_of_fault_tree

        return model_of_fault_tree(project, system, mission_time)
    return model_of_architecture(architecture_of(outline_of(project, system, mission_time)))
