"""The rows of a data sheet that would complete a model."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.bare_assemblies import bare_assemblies
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.pipeline import reduce_project, require_architecture


@dataclass(frozen=True, slots=True)
class StarterRow:
    """A block or untyped part that lacks failure data. `element` selects it and nothing else."""

    element: str
    name: str
    paths: tuple[str, ...]
    uses: int
    # Its parts have rows of their own, so it needs a value only for failures that are none of theirs.
    is_assembly: bool = False


class StartingPoint(NamedTuple):
    """What `init` writes down: the rows to fill in, the system's name and the mission time in hours."""

    needs: list[StarterRow]
    system: str
    time_h: float
    diagnostics: tuple[Diagnostic, ...]


def starting_point(project: Project, system: str | None, mission_time: str | float | None) -> StartingPoint:
    """Return what a project lacks before it can be analysed. A fault tree holds its own data, and gets no rows."""
    log = DiagnosticLog()
    if trees := project.model.trees:
        # The first top gate is only an example, and stays a comment in the settings.
        model = reduce_project(project, system or project.settings.system or trees.tops[0].path, mission_time, log)
        return StartingPoint([], model.primary.name, model.time_h, review(project, log).diagnostics)
    architecture = require_architecture(project, system, mission_time, log)
    outline = architecture.outline
    for item in project.left_out:
        if item.loses_structure:
            log.leave_out(item)
    return StartingPoint(
        _needs_of(architecture), outline.root.path, outline.mission.time_h, review(project, log).diagnostics
    )


def _needs_of(architecture: Architecture) -> list[StarterRow]:
    outline = architecture.outline
    names = Names(outline.definitions, outline.usages.usages)
    lacking: dict[object, list[Component]] = defaultdict(list)
    for component, data in architecture.failure_data.counted.items():
        if data is None and component.needs_data:
            usage = component.usage
            lacking[usage.block.id if usage.block else usage].append(component)
    for component in bare_assemblies(architecture):
        lacking[component.usage.block.id if component.usage.block else component.usage].append(component)
    needs = []
    for components in lacking.values():
        usage = components[0].usage
        name = usage.block.name.strip() if usage.block else usage.step
        element = _unambiguous(name, usage.block.id, names) if usage.block else f"path:{usage.path}"
        needs.append(
            StarterRow(
                element,
                name,
                tuple(dict.fromkeys(instance.usage.path for instance in components)),
                len(components),
                components[0] not in architecture.failure_data.counted,
            )
        )
    return needs


def _unambiguous(name: str, block: str, names: Names) -> str:
    # A spreadsheet would turn 007 or 1-2 into a number or a date, and # starts a comment.
    for text in (name, f"block:{name}") if name[:1].isalpha() else (f"block:{name}",):
        readings = [reading for reading in names.readings(text) if reading.usages] if name else []
        if len({reading.usages for reading in readings}) == 1 and readings[-1].ids == (block,):
            return text
    return f"block:{block}"
