"""One result for each component, in a model whose basic events are failure modes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.importance import forced
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.passes.dependability.importance import with_extremes
from xmi2rel.passes.dependability.in_clusters import forced_in_cluster
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel


def by_component(
    model: ReliabilityModel, top_event: TopEvent, results: Sequence[ComponentResult], top: float | None
) -> tuple[ComponentResult, ...]:
    """Return a result for each component, from those of the events. `top` is the top event's probability.

    A component's reliability is that against the modes that stop it. Its importance is that of all its modes.
    """
    rows: dict[object, list[int]] = defaultdict(list)
    for row, event in enumerate(model.events):
        if event.kind == "failure":
            rows[event.component or row].append(row)
    split = [found for found in rows.values() if any(model.events[row].mode for row in found)]
    summed = {found[0]: _own(model, found, results) for found in split}
    if top is not None and split and any(result.birnbaum is not None for result in results):
        extremes = _extremes(model, top_event, split, top)
        for found, (never, always, spared) in zip(split, extremes, strict=True):
            summed[found[0]] = _with_importance(summed[found[0]], top, never, always, spared)
    return tuple(summed.get(found[0], results[found[0]]) for found in rows.values())


def _own(model: ReliabilityModel, rows: list[int], results: Sequence[ComponentResult]) -> ComponentResult:
    failed, working = 0.0, 1.0
    for row in (row for row in rows if model.events[row].stops):
        failed, working = (
            failed + working * (results[row].unreliability or 0),
            working * (results[row].reliability or 0),
        )
    lost = tuple(dict.fromkeys(name for row in rows for name in results[row].requirements_lost))
    path = model.events[rows[0]].item
    return ComponentResult(path=path, reliability=working, unreliability=failed, requirements_lost=lost)


def _extremes(
    model: ReliabilityModel, top_event: TopEvent, split: list[list[int]], top: float
) -> list[tuple[float, float, float]]:
    """Return for each set of events the top's probability with none and with all, and the probability of none."""
    solved, owner = model.solve(top_event.nodes), np.full(len(model.events), -1)
    for number, rows in enumerate(split):
        owner[rows] = number
    inputs, of_span = solved.inputs(model.cum_hazards_at, model.end)[:, 0], owner[solved.event_of(len(owner))]
    needed = np.setdiff1d(of_span[solved.circuit.rows], [-1])
    found = np.full((2, len(split)), top)
    found[:, needed] = [forced(solved.circuit, inputs, of_span, needed, extreme) for extreme in (0.0, np.inf)]
    cum_hazards = model.cum_hazards_at(model.end)[:, 0]
    spared = [math.exp(-cum_hazards[rows].sum()) for rows in split]
    cold: dict[int, DependentGroup] = {
        int(owner[row]): group for group in model.event_model.dependent_groups if group.is_cold for row in group.rows
    }
    for number in cold.keys() & set(needed.tolist()):
        found[:, number], spared[number] = with_extremes(model, top_event, cold[number], split[number]), math.nan
    for number, rows in enumerate(split):
        if extremes := forced_in_cluster(model, top_event, rows):
            found[:, number], spared[number] = extremes, math.nan
    return list(zip(*found.tolist(), spared, strict=True))


def _with_importance(
    result: ComponentResult, top: float, never: float, always: float, spared: float
) -> ComponentResult:
    def ratio(above: float, below: float) -> float | None:
        return above / below if below and math.isfinite(above / below) else None

    return replace(
        result,
        birnbaum=ratio(max(always - never, 0.0), 1),
        fussell_vesely=ratio(max(top - never, 0.0), top),
        diagnostic=ratio(top - spared * never, top),
        raw=ratio(always, top),
        rrw=ratio(top, never),
    )
