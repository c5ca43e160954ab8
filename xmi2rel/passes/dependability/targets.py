"""Compare computed reliabilities with the model's targets, stated reliabilities and roll-ups."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.importance import slopes
from xmi2rel.engine.mission.solver import CumulativeHazards
from xmi2rel.engine.probability import probabilities
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.results.analysis import Comparison, TargetResult
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

# 0.9 × 0.9 must meet a target of 0.81.
ROUNDING = 1e-12


class Target(NamedTuple):
    """The lowest reliability that is accepted for a top event. `source` is None for the option --target."""

    top_event: TopEvent
    kind: str
    reliability: Probability
    source: Source | None


def targets_in(model: ArchitectureModel, log: DiagnosticLog) -> list[Target]:
    """Return the targets that the tags give to the system, its components and its requirements."""
    given = [
        (model.loss_of(component), tagged)
        for component in claimants(model)
        if component.installed and (tagged := component.claims.target)
    ]
    for requirement in model.requirements:
        if tagged := model.architecture.target_of(requirement):
            nodes = model.loss_nodes(requirement)
            given.append((model.top_event(requirement.label, "requirement", requirement.source, nodes), tagged))
    log.stop_on_errors()
    return [Target(loss, loss.kind, tagged.probability, tagged.source) for loss, tagged in given]


def claimants(model: ArchitectureModel) -> Iterator[Component]:
    """Yield the components with a target or a stated reliability. The first item of a quantity stands for all."""
    seen: set[Component] = set()
    for component in model.components:
        if any(component.claims) and component not in seen:
            seen.update(component.with_like_items())
            yield component


def asked_target(model: ReliabilityModel, top_event: TopEvent, target: float) -> Target:
    """Return the target of the option --target. Only the data under the top event bear on it."""
    loss = replace(
        model.top_event(top_event.name, top_event.kind, top_event.source, top_event.nodes), basis=top_event.basis
    )
    return Target(
        loss, loss.kind if model.components else "system", Probability(target, float(1 - Decimal(str(target)))), None
    )


def comparisons(model: ArchitectureModel, log: DiagnosticLog) -> tuple[Comparison, ...]:
    """Return each stated reliability and each roll-up beside the computed reliability of the same component."""
    stated = ((component, component.claims.stated) for component in claimants(model))
    given = [(component, "stated", tagged.probability.value) for component, tagged in stated if tagged]
    spent = model.event_model.schedule.spent(model.end)[:, 0].tolist()
    for component, data in model.architecture.failure_data.rollups.items():
        given.append((component, "rollup", math.exp(-data.failure_model.cum_hazard(component.age_after(spent)))))
    found = []
    for component, kind, value in given:
        if component.installed:
            failed, working = model.figures(loss := model.loss_of(component, alone=kind == "rollup"), log)
            found.append(
                Comparison(
                    path=loss.name,
                    kind=kind,
                    given=value,
                    reliability=working,
                    unreliability=failed,
                    complete=loss.complete,
                )
            )
    return tuple(found)


def judge(model: ReliabilityModel, target: Target, log: DiagnosticLog) -> TargetResult:
    """Return whether a target is met at the time of the analysis."""
    loss, wanted = target.top_event, target.reliability
    failed, working = figures = model.figures(loss, log)
    worst = model.at_worst(loss.nodes, figures)
    missed = is_missed(worst[0], worst[1], wanted)
    file, line = target.source or (None, None)
    return TargetResult(
        element=loss.name,
        kind=target.kind,
        target=wanted.value,
        reliability=working,
        unreliability=failed,
        # Missing data can only lower the reliability, so a miss stands without it.
        met=not missed if missed or loss.complete else None,
        missing_data=loss.missing,
        contributors=contributors(model, loss) if missed else (),
        file=file,
        line=line,
    )


def is_missed(failed: float | None, working: float | None, wanted: Probability) -> bool:
    """Return whether a known unreliability and reliability fall short of a reliability target."""
    if failed is None or working is None:
        return False
    worse, better = (failed, wanted.complement) if wanted.complement < 0.5 else (wanted.value, working)
    return not worse <= better * (1 + ROUNDING)


def contributors(model: ReliabilityModel, top_event: TopEvent, most: int = 3) -> tuple[str, ...]:
    """Return the paths of the basic events that add most to a top event's probability."""
    if model.is_carried(top_event.nodes):
        return ()
    solved, count = model.solve(top_event.nodes), len(model.events)
    cum_hazards: CumulativeHazards = model.cum_hazards_at
    if views := model.member_views(top_event.nodes):
        solved, cum_hazards = model.solve_for_members(top_event.nodes, views)
    failed, working = (column[:, 0] for column in probabilities(solved.inputs(cum_hazards, model.end)))
    shares = np.bincount(solved.event_of(count), failed * slopes(solved.circuit, failed, working)[2], count)
    return tuple(model.events[row].path for row in np.argsort(-shares, kind="stable")[:most] if shares[row] > 0)
