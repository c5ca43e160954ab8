"""Figures that the model gives, held against ours: targets, stated reliabilities and roll-ups."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from xmi2rel.engine.bdd.importance import slopes
from xmi2rel.engine.mission.solver import PhasedEvent
from xmi2rel.engine.probability import probabilities
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.dependability.requirements import loss_of, requirements_of
from xmi2rel.passes.dependability.subsystem import failure_of, subsystem_reliability
from xmi2rel.passes.results.analysis import Comparison, TargetResult
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import ReliabilityModel
from xmi2rel.reduce.tags.values import TaggedValue

# 0.9 × 0.9 must meet a target of 0.81.
_ROUNDING = 1e-12


def targets(system: ReliabilityModel) -> tuple[TargetResult, ...]:
    if system.architecture is None:
        return ()
    found = [
        _target(system, one.path, "component" if one.parent else "system", tagged, failure_of(system, one))
        for one, tagged in _tagged(system, "reliabilityTarget")
    ]
    for requirement in requirements_of(system):
        values = system.architecture.outline.sources.of_element(requirement)
        for layer in values.layers:
            layer.voice_doubts()
        if tagged := values.tagged("reliabilityTarget"):
            found.append(_target(system, requirement.label, "requirement", tagged, loss_of(system, requirement)))
    system.log.stop_on_errors()
    return tuple(found)


def asked_target(system: ReliabilityModel, target: float | None) -> tuple[TargetResult, ...]:
    if target is None:
        return ()
    tagged = TaggedValue("--target", Probability(target, float(1 - Decimal(str(target)))), "", system.source)
    return (replace(_target(system, system.name, "system", tagged, system.top), file=None, line=None),)


def comparisons(system: ReliabilityModel) -> tuple[Comparison, ...]:
    if system.architecture is None:
        return ()
    stated = ((one, tagged.value) for one, tagged in _tagged(system, "statedReliability"))
    given = [(one, "stated", value.value) for one, value in stated if isinstance(value, Probability)]
    spent = system.event_model.schedule.spent(system.end)[:, 0].tolist()
    for one, life in system.architecture.ratings.rollups.items():
        if one.installed:
            given.append((one, "rollup", math.exp(-life.failure_model.cum_hazard(one.age_after(spent)))))
    judged = ((one, kind, value, subsystem_reliability(system, failure_of(system, one))) for one, kind, value in given)
    return tuple(
        Comparison(
            path=one.path,
            kind=kind,
            given=value,
            reliability=ours.reliability,
            unreliability=ours.unreliability,
            complete=ours.complete,
        )
        for one, kind, value, ours in judged
    )


def _tagged(system: ReliabilityModel, tag: str) -> Iterator[tuple[Component, TaggedValue]]:
    assert system.architecture
    return (
        (one, tagged) for one in system.architecture.components if one.installed and (tagged := one.values.tagged(tag))
    )


def _target(system: ReliabilityModel, element: str, kind: str, tagged: TaggedValue, fault: PhasedEvent) -> TargetResult:
    assert isinstance(tagged.value, Probability)
    target, ours = tagged.value, subsystem_reliability(system, fault)
    missed = False
    if ours.unreliability is not None and ours.reliability is not None:
        near_one = target.complement < 0.5
        worse, better = (ours.unreliability, target.complement) if near_one else (target.value, ours.reliability)
        missed = worse > better * (1 + _ROUNDING)
    # Missing data can only lower the reliability, so a miss stands without it.
    unknown = not missed and not ours.complete
    return TargetResult(
        element=element,
        kind=kind,
        target=target.value,
        reliability=ours.reliability,
        unreliability=ours.unreliability,
        met=None if unknown else not missed,
        missing_data=ours.missing,
        contributors=_contributors(system, fault) if missed else (),
        file=tagged.source.file,
        line=tagged.source.line,
        _fault=fault,
    )


def _contributors(system: ReliabilityModel, fault: PhasedEvent, most: int = 3) -> tuple[str, ...]:
    solved, count = system.solve(fault, system.time_h), len(system.events)
    failed, working = (
        probability[:, 0] for probability in probabilities(solved.inputs(system.cum_hazards_at, system.end))
    )
    shares = np.bincount(solved.event_of(count), failed * slopes(solved.circuit, failed, working)[2], count)
    return tuple(system.events[row].path for row in np.argsort(-shares, kind="stable")[:most] if shares[row] > 0)
