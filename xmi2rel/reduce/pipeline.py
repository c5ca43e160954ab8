"""The one way from a project to its reliability model."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse
from xmi2rel.model.project import Project
from xmi2rel.reduce.architecture import Architecture, architecture_of, outline_of
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.reliability_model import ReliabilityModel


def reduce_project(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog
) -> ReliabilityModel:
    """Return the reliability model of a project. Unless it is a fault tree, that is an `ArchitectureModel`."""
    if project.model.trees:
        from xmi2rel.reduce.openpsa.from_fault_tree import model_of_fault_tree

        return model_of_fault_tree(project, system, mission_time, log)
    return model_of_architecture(require_architecture(project, system, mission_time, log))


def require_architecture(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog
) -> Architecture:
    """Return the architecture of a project, and refuse a fault tree, which has none."""
    if project.model.trees:
        message = "is a fault tree, and this command needs a model with components. Give one."
        raise refuse(Code.USAGE, message, Source(project.model.file))
    return architecture_of(outline_of(project, system, mission_time, log))
