"""Gather what the HTML report shows beside the results."""

from collections.abc import Iterator, Sequence

import numpy as np

from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.passes.dependability.fmea import failure_modes
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.passes.results.views import Activity, DependencyRow, TreeView, Views
from xmi2rel.passes.views.block_diagram import boxes_of
from xmi2rel.passes.views.fault_tree import tree_view
from xmi2rel.passes.views.inputs import inputs_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.logic.block_diagram import BlockDiagram, block_diagrams_in
from xmi2rel.reduce.reliability_model import ReliabilityModel


def views_of(project: Project, system: ReliabilityModel, results: Sequence[ComponentResult], *, effects: bool) -> Views:
    """`results` has one entry per event."""
    architecture = system.architecture
    rated = {one.path: one for one, event in zip(results, system.events, strict=True) if event.kind == "lifetime"}
    return Views(
        model_file=project.model.file,
        dialect=project.model.dialect,
        boxes=boxes_of(architecture, _networks(system), rated) if architecture else (),
        trees=tuple(_trees(system)),
        dependencies=tuple(dict.fromkeys(_dependencies(architecture))) if architecture else (),
        inputs=inputs_of(project, system, results),
        partial=not effects,
        failure_modes=failure_modes(system, results) if effects and architecture else (),
        activities=tuple(dict.fromkeys(_activities(architecture))) if architecture else (),
    )


def _networks(system: ReliabilityModel) -> dict[Component, BlockDiagram]:
    """The block diagrams with every part in them, whichever phase it serves."""
    assert system.architecture
    assembly = system.phases[0].architecture is system.architecture
    return system.phases[0].networks if assembly else block_diagrams_in(system.architecture, DiagnosticLog())


def _trees(system: ReliabilityModel) -> Iterator[TreeView]:
    if not system.is_phased:
        yield tree_view(system, system.top[0], f"{system.name} fails", system.cum_hazards_at(system.end))
        return
    schedule = system.event_model.schedule
    for name, end, top in zip(schedule.names, schedule.ends, system.top, strict=True):
        yield tree_view(system, top, f"{name}, at {end:g} h", system.cum_hazards_at(np.array([end])))


def _activities(architecture: Architecture) -> Iterator[Activity]:
    """The system's own parts, and whatever differs from its whole."""
    phases = range(len(architecture.outline.mission.schedule))
    for one in architecture.components[1:] if len(phases) > 1 else ():
        group = architecture.group_of[one]
        if group.by_phase and one is group.members[0] and one.installed:
            there = [sum(not other.is_spare and other.is_active(n) for other in group.members) for n in phases]
            cells = (f"{need} of {count}" if count else "" for need, count in zip(group.by_phase, there, strict=True))
            yield Activity(path=group.title, cells=tuple(cells))
        differs = one.parent and (one.usage.depth == 1 or one.phases != one.parent.phases)
        if one.installed and differs and (group.declared or not group.by_phase):
            yield Activity(path=one.usage.path, cells=tuple("active" if one.is_active(n) else "" for n in phases))


def _dependencies(architecture: Architecture) -> Iterator[DependencyRow]:
    for dependency in architecture.dependencies:
        if not dependency.is_link:
            supplier, receiver = dependency.suppliers[0].usage.path, dependency.receivers[0].usage.path
            yield DependencyRow(supplier=supplier, receiver=receiver, items=dependency.items, source=dependency.source)
