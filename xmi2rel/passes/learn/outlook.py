"""What the learned rates mean for the system: how long it can be left alone, with its redundancy and without."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from xmi2rel.engine.faulttree.bit_parallel import Scenarios
from xmi2rel.engine.life.dependent_groups import DEAD
from xmi2rel.engine.life.trusted_time import daily_hazard_rate
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.dependability import reliability
from xmi2rel.passes.learn.results import HazardPoint, Outlook
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import k_out_of_n_failure
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel


def limit_of(model: ArchitectureModel) -> float:
    """Return the highest accepted unreliability: from reliabilityTarget, or else the largest limit of trusted time."""
    target = model.components[0].claims.target
    return target.probability.complement if target else max(reliability.LIMITS)


def outlook(model: ArchitectureModel, top_event: TopEvent, limit: float) -> Outlook:
    """Return the reliability and hazard rate over the mission, and whether the unreliability meets the limit."""
    points = reliability.curve(model, top_event)
    # The hazard rate at 0 may be infinite, so it is taken a moment later.
    times = np.maximum([point.time_h for point in points], 1e-4 * model.time_h)
    # Just after a boundary the slope would look back across the drop.
    times = np.where(np.diff(times, prepend=-1.0) < 1e-6 * times, times * 1.001, times)
    # A simulation gives no hazard rate.
    margins = model.margins(top_event.nodes)
    hazard_rates = (
        value if math.isfinite(value) and not margins else None
        for value in np.maximum(daily_hazard_rate(partial(model.probabilities_at, top_event), times), 0).tolist()
    )
    last = points[-1]
    return Outlook(
        reliability=last.reliability,
        unreliability=last.unreliability,
        meets_limit=_meets(top_event, last.unreliability + (margins[1] if margins else 0.0), limit),
        trusted_time_h=reliability.trusted_time(model, top_event, DiagnosticLog()) or (),
        curve=tuple(
            HazardPoint(
                time_h=point.time_h,
                reliability=point.reliability,
                unreliability=point.unreliability,
                hazard_per_day=hazard_rate,
            )
            for point, hazard_rate in zip(points, hazard_rates, strict=True)
        ),
    )


def _meets(top_event: TopEvent, unreliability: float, limit: float) -> bool | None:
    """Return whether the limit is met, or None if unknown. Missing data only add unreliability, so a miss stands."""
    if unreliability > limit:
        return False
    # Asked both ways, because what is not a number is neither above the limit nor within it.
    return (unreliability <= limit and top_event.complete) or None


def without_redundancy(model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog) -> ArchitectureModel | None:
    """Return the model in which only each group's first required members work, or None if there is none."""
    needed: set[Component] = set()
    for logic in model.phases:
        for group in (group for inside in logic.architecture.groups.values() for group in inside):
            fitted = [component for component in group.members if not component.is_spare]
            needed.update(fitted[: group.required or len(fitted)])
    backups = {
        row
        for row, event in enumerate(model.events)
        if event.component
        and any(component.parent and component not in needed for component in event.component.upwards())
    }
    if not backups:
        return None
    if Scenarios(model.tree, 1, lambda row: int(row in backups)).of_any(set(top_event.nodes)):
        message = "there is no result without redundancy: the first members of the groups do not work by themselves."
        log.add(Code.READ_ASSUMPTION, message, None)
        return None
    if any(component.is_block_diagram for component in model.architecture.components):
        message = "the result without redundancy keeps the parallel paths of reliabilityLogic paths."
        log.add(Code.READ_ASSUMPTION, message, None)
    failure_models = [
        DEAD if row in backups else failure_model for row, failure_model in enumerate(model.event_model.failure_models)
    ]
    dependent_groups = [replace(group, running=None) for group in model.event_model.dependent_groups]
    return replace(
        model,
        event_model=replace(model.event_model, failure_models=failure_models, dependent_groups=dependent_groups),
    )


def degraded(model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog) -> float | None:
    """Return the probability of lasting the mission but losing a nonEssential part, or None if there is no such
    part.
    """
    model = model.extended()
    tree, worse, optional = model.tree, [], False
    for logic, top in zip(model.phases, top_event.nodes, strict=True):
        groups = (
            group for assembly, inside in logic.architecture.groups.items() if assembly.installed for group in inside
        )
        lost = [
            k_out_of_n_failure(tree, group.required, [logic.down[member] for member in group.members])
            for group in groups
            if not group.essential and group.fitted
        ]
        optional |= bool(lost)
        worse.append(tree.any_of([top, *lost]))
    if not optional:
        return None
    stopped, running = model.probability_of(top_event.nodes, log)
    touched, intact = model.probability_of(tuple(worse), log)
    return max(touched - stopped if touched < 0.5 else running - intact, 0.0)
