"""What the learned rates mean for the system: how long it can be left alone, with its redundancy and without."""

import math
from dataclasses import replace

import numpy as np

from xmi2rel.engine.faulttree.bit_parallel import Scenarios
from xmi2rel.engine.life.dependent_groups import DEAD
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.trusted_time import daily_hazard
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.dependability import reliability as survival
from xmi2rel.passes.learn.results import HazardPoint, Outlook
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import k_out_of_n_failure
from xmi2rel.reduce.reliability_model import ReliabilityModel


def limit_of(system: ReliabilityModel) -> float:
    """From the system's reliabilityTarget, or else the most lenient limit of trusted time."""
    assert system.architecture
    target = system.architecture.components[0].values.probability("reliabilityTarget")
    return target.complement if target else max(survival.LIMITS)


def outlook(system: ReliabilityModel, limit: float) -> Outlook:
    points = survival.curve(system)
    # The hazard at 0 may be infinite, so it is taken a moment later.
    times = np.maximum([point.time_h for point in points], 1e-4 * system.time_h)
    # Just after a boundary the slope would look back across the drop.
    times = np.where(np.diff(times, prepend=-1.0) < 1e-6 * times, times * 1.001, times)
    cum_hazards = (
        value if math.isfinite(value) else None
        for value in np.maximum(daily_hazard(system.probabilities_at, times), 0).tolist()
    )
    last = points[-1]
    return Outlook(
        reliability=last.reliability,
        unreliability=last.unreliability,
        meets_limit=_meets(system, last.unreliability, limit),
        trusted_time_h=survival.trusted_time(system),
        curve=tuple(
            HazardPoint(
                time_h=one.time_h,
                reliability=one.reliability,
                unreliability=one.unreliability,
                hazard_per_day=cum_hazard,
            )
            for one, cum_hazard in zip(points, cum_hazards, strict=True)
        ),
    )


def _meets(system: ReliabilityModel, unreliability: float, limit: float) -> bool | None:
    """Missing data can only add to the risk, so a miss stands without it."""
    if unreliability > limit:
        return False
    return None if any(event.missing for event in system.events) else True


def without_redundancy(system: ReliabilityModel, log: DiagnosticLog) -> ReliabilityModel | None:
    """Each group keeps the first members that it requires, and the others are dead from the start."""
    assert system.architecture and isinstance(system.event_model, ComponentEventModel)
    needed: set[Component] = set()
    for logic in system.phases:
        for group in (group for inside in logic.architecture.groups.values() for group in inside):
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
        log.add(Code.READ_ASSUMPTION, message, None)
        return None
    if any(one.is_network for one in system.architecture.components):
        message = "the result without redundancy keeps the parallel paths of reliabilityLogic paths."
        log.add(Code.READ_ASSUMPTION, message, None)
    failure_models = [DEAD if row in backups else life for row, life in enumerate(system.event_model.failure_models)]
    dependent_groups = [replace(group, running=None) for group in system.event_model.dependent_groups]
    return replace(
        system,
        event_model=replace(system.event_model, failure_models=failure_models, dependent_groups=dependent_groups),
    )


def degraded(system: ReliabilityModel) -> float | None:
    """The chance that it lasts the mission, but loses something that is nonEssential."""
    tree, worse, optional = system.tree, [], False
    for logic, top in zip(system.phases, system.top, strict=True):
        groups = (
            group for assembly, inside in logic.architecture.groups.items() if assembly.installed for group in inside
        )
        lost = [
            k_out_of_n_failure(tree, group.required, [logic.down[one] for one in group.members])
            for group in groups
            if not group.essential and group.fitted
        ]
        optional |= bool(lost)
        worse.append(tree.any_of([top, *lost]))
    if not optional:
        return None
    (stopped, running), (touched, assembly) = system.probability_of(system.top), system.probability_of(tuple(worse))
    return max(touched - stopped if touched < 0.5 else running - assembly, 0.0)
