"""The one way from a project to its system."""

from xmi2rel.model.project import Project
from xmi2rel.reduce.assembly import system_of
from xmi2rel.reduce.structure import outline_of, structure_of
from xmi2rel.reduce.system import System


def reduce_project(project: Project, system: str | None = None, mission_time: str | float | None = None) -> System:
    if project.model.trees:
        from xmi2rel.reduce.treefile.assembly import system_of_tree

        return system_of_tree(project, system, mission_time)
    return system_of(structure_of(outline_of(project, system, mission_time)))
