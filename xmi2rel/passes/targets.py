"""Figures that the model gives, held against ours: targets, stated reliabilities and roll-ups."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from xmi2rel.engine.arrays import chances
from xmi2rel.engine.importance import slopes
from xmi2rel.engine.solver import Fault
from xmi2rel.model.values import Chance
from xmi2rel.passes.judged import fault_of, judge
from xmi2rel.passes.requirements import loss_of, requirements_of
from xmi2rel.passes.results import Comparison, TargetResult
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.system import System

# 0.9 × 0.9 must meet a target of 0.81.
_ROUNDING = 1e-12


def targets(system: System) -> tuple[TargetResult, ...]:
    if system.structure is None:
        return ()
    found = [
        _target(system, one.path, "component" if one.parent else "system", fact, fault_of(system, one))
        for one, fact in _tagged(system, "reliabilityTarget")
    ]
    for requirement in requirements_of(system):
        values = system.structure.outline.sources.of_element(requirement)
        for layer in values.layers:
            layer.voice_doubts()
        if fact := values.fact("reliabilityTarget"):
            found.append(_target(system, requirement.label, "requirement", fact, loss_of(system, requirement)))
    system.findings.stop_on_errors()
    return tuple(found)


def asked_target(system: System, target: float | None) -> tuple[TargetResult, ...]:
    if target is None:
        return ()
    fact = Fact("--target", Chance(target, float(1 - Decimal(str(target)))), "", system.source)
    return (replace(_target(system, system.name, "system", fact, system.top), file=None, line=None),)


def comparisons(system: System) -> tuple[Comparison, ...]:
    if system.structure is None:
        return ()
    stated = ((one, fact.value) for one, fact in _tagged(system, "statedReliability"))
    given = [(one, "stated", value.value) for one, value in stated if isinstance(value, Chance)]
    spent = system.clock.schedule.spent(system.end)[:, 0].tolist()
    for one, life in system.structure.ratings.rollups.items():
        if one.installed:
            given.append((one, "rollup", math.exp(-life.lifetime.hazard(one.age_after(spent)))))
    judged = ((one, kind, value, judge(system, fault_of(system, one))) for one, kind, value in given)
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


def _tagged(system: System, tag: str) -> Iterator[tuple[Component, Fact]]:
    assert system.structure
    return ((one, fact) for one in system.structure.components if one.installed and (fact := one.values.fact(tag)))


def _target(system: System, element: str, kind: str, fact: Fact, fault: Fault) -> TargetResult:
    assert isinstance(fact.value, Chance)
    target, ours = fact.value, judge(system, fault)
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
        file=fact.source.file,
        line=fact.source.line,
        _fault=fault,
    )


def _contributors(system: System, fault: Fault, most: int = 3) -> tuple[str, ...]:
    solved, count = system.solve(fault, system.time_h), len(system.events)
    failed, working = (chance[:, 0] for chance in chances(solved.inputs(system.hazards_at, system.end)))
    shares = np.bincount(solved.event_of(count), failed * slopes(solved.circuit, failed, working)[2], count)
    return tuple(system.events[row].path for row in np.argsort(-shares, kind="stable")[:most] if shares[row] > 0)
