"""Each component's own figures, and its importance to the system."""

import math
from collections.abc import Collection, Set
from dataclasses import replace
from functools import partial

import numpy as np

from xmi2rel.engine.bdd.importance import Importances, effects, slopes
from xmi2rel.engine.life.dependent_groups import DEAD, DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.mission.solver import CumulativeHazards
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.passes.dependability.in_clusters import forced_in_cluster
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

# A member that never fails, and one that has always failed.
_EXTREMES = (FailureModel(), DEAD)


def own_cum_hazards(model: ReliabilityModel) -> Floats:
    """Return each basic event's own cumulative hazard at the time of the analysis, as a column."""
    cum_hazards = model.event_model.alone(model.end)
    causes = [group.cause for group in model.event_model.dependent_groups if group.cause is not None]
    cum_hazards[causes] = model.cum_hazards_at(model.end)[causes]
    return cum_hazards


def own_figures(model: ReliabilityModel) -> list[ComponentResult]:
    """Return each basic event's own reliability and unreliability at the time of the analysis."""
    failed, working = (probability[:, 0].tolist() for probability in probabilities(own_cum_hazards(model)))
    return [
        ComponentResult(
            path=event.path,
            reliability=None if event.missing else working[row],
            unreliability=None if event.missing else failed[row] + 0.0,
        )
        for row, event in enumerate(model.events)
    ]


def with_importance(
    model: ReliabilityModel, top_event: TopEvent, results: list[ComponentResult], top: float
) -> list[ComponentResult]:
    """Return the results with their importance measures. `top` is the top event's probability."""
    found, joint = importances(model, top_event, top)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        table = np.array(
            [found.birnbaum, found.risk_reduction / top, np.minimum(joint / top, 1), found.q1 / top, top / found.q0]
        )
    rows = ([value + 0.0 if math.isfinite(value) else None for value in row] for row in table.T.tolist())
    return [
        replace(result, birnbaum=row[0], fussell_vesely=row[1], diagnostic=row[2], raw=row[3], rrw=row[4])
        for result, row in zip(results, rows, strict=True)
    ]


def importances(
    model: ReliabilityModel, top_event: TopEvent, top: float, wanted: Set[int] | None = None
) -> tuple[Importances, Floats]:
    """Return the effects of the events, and the probability of each together with the top event.

    With `wanted`, only those events' figures are right.
    """
    solved, count = model.solve(top_event.nodes), len(model.events)
    inputs, events = solved.inputs(model.cum_hazards_at, model.end)[:, 0], solved.event_of(count)
    found = effects(solved.circuit, inputs, events, count)
    failed = probabilities(model.cum_hazards_at(model.end))[0][:, 0]
    joint = failed * found.q0 + found.risk_reduction if solved.spans else failed * found.q1
    for group in model.event_model.dependent_groups:
        if group.is_cold and (wanted is None or not wanted.isdisjoint(group.rows)):
            redo_cold(model, top_event, group, top, found, joint)
    for row in (row for cluster in model.clusters for row in cluster.rows):
        joint[row] = np.nan
        if (wanted is None or row in wanted) and (extremes := forced_in_cluster(model, top_event, [row])):
            never, always = found.q0[row], found.q1[row] = extremes
            found.birnbaum[row], found.risk_reduction[row] = np.maximum([always - never, top - never], 0.0)
    return found, joint


def with_extremes(
    model: ReliabilityModel, top_event: TopEvent, group: DependentGroup, events: Collection[int]
) -> tuple[float, float]:
    """Return the top event's probability if these events of a cold group cannot occur, and if they have."""
    rows, group_model = model.event_model.as_components(model.end).alone_with(group, {})
    places = [place for place, row in enumerate(group.rows) if row in events]
    never, always = (
        _top_with(model, top_event, partial(_overlaid, model, rows, group_model, dict.fromkeys(places, extreme)))
        for extreme in _EXTREMES
    )
    return never, always


def redo_cold(
    model: ReliabilityModel, top_event: TopEvent, group: DependentGroup, top: float, found: Importances, joint: Floats
) -> None:
    """Correct `found` and `joint` in place for the members of a cold standby group.

    A waiting member's event is conditional on the others, so the group is solved with each member perfect and failed.
    """
    group_model = model.event_model.as_components(model.end).alone_with(group, {})[1]
    own = group.rows
    joint[own] = np.nan
    if model.solve(top_event.nodes).spans is not None:
        for row in own:
            found.q0[row], found.q1[row] = with_extremes(model, top_event, group, [row])
        found.birnbaum[own], found.risk_reduction[own] = (found.q1 - found.q0)[own], top - found.q0[own]
        return
    # Q is linear in the group's unreliability. Subtracting there keeps the digits of a small importance.
    otherwise, slope = _line(model, top_event, group)
    now = _group_probabilities(group_model, {}, model.end)
    for place, row in enumerate(own):
        never, always = (_group_probabilities(group_model, {place: extreme}, model.end) for extreme in _EXTREMES)
        found.q0[row], found.q1[row] = otherwise + slope * never[0], otherwise + slope * always[0]
        found.birnbaum[row], found.risk_reduction[row] = slope * _rise(never, always), slope * _rise(never, now)
    if group.running == 1:
        failed, with_group = _failed_in_turn(group_model, model.end)
        joint[own] = otherwise * failed + slope * with_group


def _line(model: ReliabilityModel, top_event: TopEvent, group: DependentGroup) -> tuple[float, float]:
    """Return the top event's probability while the group works, and what the group's failure adds to it."""
    assert group.running
    cum_hazards = model.solve(top_event.nodes).inputs(model.cum_hazards_at, model.end)[:, 0].copy()
    last, *others = (member[0] for member in group.members[group.running - 1 :])
    cum_hazards[group.rows], cum_hazards[others] = 0.0, np.inf
    top, _, slope = slopes(model.solve(top_event.nodes).circuit, *probabilities(cum_hazards))
    return top, float(slope[last])


def _group_probabilities(
    group_model: ComponentEventModel, changed: dict[int, FailureModel], end: Floats
) -> tuple[float, float]:
    group = group_model.dependent_groups[0]
    try:
        failed, working = group.switched(group_model.failures(group, group_model.running(end), end, changed=changed))
    except UnsolvableError:
        return np.nan, np.nan
    return failed[-1, 0], working[-1, 0]


def _rise(low: tuple[float, float], high: tuple[float, float]) -> float:
    return float(np.maximum(high[0] - low[0] if high[0] < 0.5 else low[1] - high[1], 0.0))


def _failed_in_turn(group_model: ComponentEventModel, end: Floats) -> tuple[Floats, Floats]:
    """Return, by event, the probabilities that it was switched in and failed, and that the group did too."""
    group, cum_hazards = group_model.dependent_groups[0], group_model.running(end)
    failed = group_model.failures(group, cum_hazards, end)[0][:, 0] * group.switch ** np.arange(len(group.members))
    last = np.append(failed[:-1] * group.switch_failure, failed[-1])
    with_group = np.cumsum(last[::-1])[::-1]
    # Which part of an assembly ended it is plain only at constant rates.
    shares = np.ones_like(cum_hazards)
    if all(group_model.failure_models[row].is_exponential for row in group.rows):
        shares = cum_hazards.copy()
        group.spread(np.ones((len(group.members), 1)), shares)
    else:
        shares[[row for member in group.members if len(member) > 1 for row in member]] = np.nan
    sizes = [len(member) for member in group.members]
    return np.repeat(failed, sizes) * shares[group.rows, 0], np.repeat(with_group, sizes) * shares[group.rows, 0]


def _top_with(model: ReliabilityModel, top_event: TopEvent, cum_hazards: CumulativeHazards) -> float:
    solved = model.solve(top_event.nodes)
    try:
        return float(solved.circuit.evaluate(*probabilities(solved.inputs(cum_hazards, model.end)))[0][0])
    except UnsolvableError:
        return np.nan


def _overlaid(
    model: ReliabilityModel,
    rows: list[int],
    group_model: ComponentEventModel,
    changed: dict[int, FailureModel],
    time: Floats,
) -> Floats:
    cum_hazards = model.cum_hazards_at(time).copy()
    cum_hazards[rows] = group_model.cum_hazards(time, changed=changed)
    return cum_hazards
