"""What the learned rates mean for the system: how long it can be left alone, with its redundancy and without."""

import math
from dataclasses import replace

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.scenarios import Scenarios
from xmi2rel.engine.teams import DEAD
from xmi2rel.engine.trust import daily_hazard
from xmi2rel.model.codes import Code
from xmi2rel.passes import survival
from xmi2rel.passes.learn.results import HazardPoint, Outlook
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.groups import too_few
from xmi2rel.reduce.system import System


def limit_of(system: System) -> float:
    """From the system's reliabilityTarget, or else the most lenient limit of trusted time."""
    assert system.structure
    target = system.structure.components[0].values.chance("reliabilityTarget")
    return target.complement if target else max(survival.LIMITS)


def outlook(system: System, limit: float) -> Outlook:
    points = survival.curve(system)
    # The hazard at 0 may be infinite, so it is taken a moment later.
    times = np.maximum([point.time_h for point in points], 1e-4 * system.time_h)
    # Just after a boundary the slope would look back across the drop.
    times = np.where(np.diff(times, prepend=-1.0) < 1e-6 * times, times * 1.001, times)
    hazards = (
        value if math.isfinite(value) else None
        for value in np.maximum(daily_hazard(system.chances_at, times), 0).tolist()
    )
    last = points[-1]
    return Outlook(
        reliability=last.reliability,
        unreliability=last.unreliability,
        meets_limit=_meets(system, last.unreliability, limit),
        trusted_time_h=survival.trusted_time(system),
        curve=tuple(
            HazardPoint(
                time_h=one.time_h, reliability=one.reliability, unreliability=one.unreliability, hazard_per_day=hazard
            )
            for one, hazard in zip(points, hazards, strict=True)
        ),
    )


def _meets(system: System, unreliability: float, limit: float) -> bool | None:
    """Missing data can only add to the risk, so a miss stands without it."""
    if unreliability > limit:
        return False
    return None if any(event.missing for event in system.events) else True


def without_redundancy(system: System, findings: Findings) -> System | None:
    """Each group keeps the first members that it requires, and the others are dead from the start."""
    assert system.structure and isinstance(system.clock, Ageing)
    needed: set[Component] = set()
    for logic in system.phases:
        for group in (group for inside in logic.structure.groups.values() for group in inside):
            fitted = [one for one in group.members if not one.is_spare]
            needed.update(fitted[: group.required or len(fitted)])
    backups = {
        row
        for row, event in enumerate(system.events)
        if event.component and any(one.parent and one not in needed for one in event.component.upwards())
    }
    if not backups:
        return None
    if Scenarios(system.tree, 1, lambda row: int(row in backups)).of_any(set(system.top)):
        message = "there is no result without redundancy: the first members of the groups do not work by themselves."
        findings.add(Code.READ_ASSUMPTION, message, None)
        return None
    if any(one.is_network for one in system.structure.components):
        message = "the result without redundancy keeps the parallel paths of reliabilityLogic paths."
        findings.add(Code.READ_ASSUMPTION, message, None)
    lifetimes = [DEAD if row in backups else life for row, life in enumerate(system.clock.lifetimes)]
    teams = [replace(team, running=None) for team in system.clock.teams]
    return replace(system, clock=replace(system.clock, lifetimes=lifetimes, teams=teams))


def degraded(system: System) -> float | None:
    """The chance that it lasts the mission, but loses something that is nonEssential."""
    tree, worse, optional = system.tree, [], False
    for logic, top in zip(system.phases, system.top, strict=True):
        groups = (group for whole, inside in logic.structure.groups.items() if whole.installed for group in inside)
        lost = [
            too_few(tree, group.required, [logic.down[one] for one in group.members])
            for group in groups
            if not group.essential and group.fitted
        ]
        optional |= bool(lost)
        worse.append(tree.any_of([top, *lost]))
    if not optional:
        return None
    (stopped, running), (touched, whole) = system.chance_of(system.top), system.chance_of(tuple(worse))
    return max(touched - stopped if touched < 0.5 else running - whole, 0.0)
