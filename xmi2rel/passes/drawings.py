"""Gather what the HTML report shows beside the results."""

from collections.abc import Iterator, Sequence

import numpy as np

from xmi2rel.model.project import Project
from xmi2rel.passes.boxes import boxes_of
from xmi2rel.passes.fmea import failure_modes
from xmi2rel.passes.inputs import inputs_of
from xmi2rel.passes.results import ComponentResult
from xmi2rel.passes.trees import tree_view
from xmi2rel.passes.views import Activity, Dependency, TreeView, Views
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.networks import Network, networks_in
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System


def views_of(project: Project, system: System, results: Sequence[ComponentResult], *, effects: bool) -> Views:
    """`results` has one entry per event."""
    structure = system.structure
    rated = {one.path: one for one, event in zip(results, system.events, strict=True) if event.kind == "lifetime"}
    return Views(
        model_file=project.model.file,
        dialect=project.model.dialect,
        boxes=boxes_of(structure, _networks(system), rated) if structure else (),
        trees=tuple(_trees(system)),
        dependencies=tuple(dict.fromkeys(_dependencies(structure))) if structure else (),
        inputs=inputs_of(project, system, results),
        partial=not effects,
        failure_modes=failure_modes(system, results) if effects and structure else (),
        activities=tuple(dict.fromkeys(_activities(structure))) if structure else (),
    )


def _networks(system: System) -> dict[Component, Network]:
    """The block diagrams with every part in them, whichever phase it serves."""
    assert system.structure
    whole = system.phases[0].structure is system.structure
    return system.phases[0].networks if whole else networks_in(system.structure, Findings())


def _trees(system: System) -> Iterator[TreeView]:
    if not system.is_phased:
        yield tree_view(system, system.top[0], f"{system.name} fails", system.hazards_at(system.end))
        return
    schedule = system.clock.schedule
    for name, end, top in zip(schedule.names, schedule.ends, system.top, strict=True):
        yield tree_view(system, top, f"{name}, at {end:g} h", system.hazards_at(np.array([end])))


def _activities(structure: Structure) -> Iterator[Activity]:
    """The system's own parts, and whatever differs from its whole."""
    phases = range(len(structure.outline.mission.schedule))
    for one in structure.components[1:] if len(phases) > 1 else ():
        group = structure.group_of[one]
        if group.by_phase and one is group.members[0] and one.installed:
            there = [sum(not other.is_spare and other.is_active(n) for other in group.members) for n in phases]
            cells = (f"{need} of {count}" if count else "" for need, count in zip(group.by_phase, there, strict=True))
            yield Activity(path=group.title, cells=tuple(cells))
        differs = one.parent and (one.slot.depth == 1 or one.phases != one.parent.phases)
        if one.installed and differs and (group.declared or not group.by_phase):
            yield Activity(path=one.slot.path, cells=tuple("active" if one.is_active(n) else "" for n in phases))


def _dependencies(structure: Structure) -> Iterator[Dependency]:
    for supply in structure.supplies:
        if not supply.is_link:
            supplier, receiver = supply.suppliers[0].slot.path, supply.receivers[0].slot.path
            yield Dependency(supplier=supplier, receiver=receiver, items=supply.items, source=supply.source)
