"""All the figures of top events with repair, each exact or with its 95% interval."""

import math
import sys
from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair import lives
from xmi2rel.engine.repair.chain import Chain
from xmi2rel.engine.repair.course import peak
from xmi2rel.engine.repair.first_failure import FirstFailure, Part
from xmi2rel.engine.repair.limits import TooMuchWorkError
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.proof_tests import times_of
from xmi2rel.engine.repair.quadrature import gauss, panel_edges, wear_edges
from xmi2rel.engine.repair.simulation import REPLICATES, WORK, half_width, unbiased
from xmi2rel.engine.repair.sources import Curves, turn_of
from xmi2rel.engine.repair.unavailability import Unavailability

_WORKING_SIZE = 1 << 22
_CURVE_SPANS = 200


class Estimate(NamedTuple):
    """A figure, with its 95% interval if it is simulated."""

    value: float
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class RepairFigures:
    """The figures by name, of which those that do not exist are left out. Means are over the mission."""

    estimates: dict[str, Estimate]
    # Hours, and the unavailability at them.
    curve: list[tuple[float, float]]
    # For each set of units that depend on each other: the mean probability that the top event is down because of it.
    causes: dict[tuple[int, ...], float]


def repair_figures(
    process: Process,
    tree: FaultTree,
    tops: Sequence[int],
    time_h: float,
    max_nodes: int,
    seed: int,
    *,
    no_first_failure: Container[int] = (),
) -> list[RepairFigures]:
    """Return the figures of each top, a node of a coherent tree whose events are the process's units.

    The tops in `no_first_failure` get no reliability and no MTTF.
    """
    random, distinct = np.random.default_rng(seed), list(dict.fromkeys(tops))
    worn = {
        process.cluster_of.get(number) or (unit, turn_of(unit, number))
        for number, unit in enumerate(process.units)
        if unit.life.wear
    }
    curves = Curves(time_h, WORK / max(len(worn), 1), random)
    events = [Unavailability(process, wire(split(tree, top, max_nodes), max_nodes), curves) for top in distinct]
    curves.close()
    times, weights = _grid(process, events, curves, time_h)
    solved: dict[Part, Chain | None] = {}
    found = {}
    for top, event, (course, causes) in zip(
        distinct, events, _courses(events, curves, times, weights, len(process.units)), strict=True
    ):
        figures = _over_mission(course, weights) | _steady(process, event, curves)
        frequency = figures.get("steady_frequency", figures["failure_frequency_per_h"])
        down = figures.get("steady_unavailability", figures["mean_unavailability"])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            figures |= {"mtbf_h": 1 / frequency, "mean_down_time_h": down / frequency}
        estimates = _estimates(figures)
        estimates["peak_unavailability"] = peak = (
            _simulated_peak(course[:, 0], estimates)
            if event.is_simulated
            else _peak(event, curves, times, course[0, 0])
        )
        if top not in no_first_failure:
            first = FirstFailure(process, tree, top, time_h, max_nodes, solved)
            failures = _estimate("failures", course[:, 0, 0] + figures["failure_frequency_per_h"] * time_h)
            estimates |= _first_failure(first, peak, failures, WORK / len(distinct) ** 0.5 / 2, random)
        found[top] = RepairFigures(
            estimates, thinned(times, course[0, 0]), dict(zip(event.causes, causes.tolist(), strict=True))
        )
    return [found[top] for top in tops]


def _first_failure(
    first: FirstFailure, peak: Estimate, failures: Estimate, work: float, random: np.random.Generator
) -> dict[str, Estimate]:
    """The unreliability lies between the peak of the unavailability and the expected number of failures.

    Those bounds stand in where the simulation sees no failure, or would take too long.
    """
    found: dict[str, Estimate] = {}
    with suppress(TooMuchWorkError):
        cum_hazard = first.at_mission_end(work, random)
        found = _estimates({"reliability": np.exp(-cum_hazard), "unreliability": -np.expm1(-cum_hazard)})
        if (mean := first.mean_time(work, random)) is not None:
            found |= _estimates({"mttf_h": mean})
    value, interval = found.get("unreliability", (0.0, (0.0, 1.0)))
    most = failures.interval[1] if failures.interval else failures.value
    if interval and (not value or (most < interval[1] and not failures.interval)):
        high = min(interval[1], most)
        value = min(value or -math.expm1(-failures.value), high)
        low = min(max(interval[0], peak.interval[0] if peak.interval else peak.value), value)
        found["unreliability"] = Estimate(value, (low, high))
        found["reliability"] = Estimate(1 - value, (1 - high, 1 - low))
    return found


def _grid(process: Process, events: Sequence[Unavailability], curves: Curves, end: float) -> tuple[Floats, Floats]:
    """Return rising times, with their weights in a mean over the mission. Those at the tests and ends have none."""
    units = [process.units[unit] for unit in {unit for event in events for unit in event.units}]
    tests = sorted({test for unit in units for test in unit.tests})
    rates = [1 / unit.repair_h for unit in units if unit.repair_h]
    fastest = max(
        curves.fastest, 2 * max(rates, default=0), sum(unit.count / lives.mean_of(unit.life) for unit in units)
    )
    jumps = times_of(tests, 0, end)
    evenly = np.linspace(0, end, 9 if len(jumps) < 8 else 0)
    fitted = np.unique(curves.edges)
    # Very many sources with unlike panels average out.
    fitted = fitted[:: 1 + len(fitted) // (300 + 4 * len(jumps))]
    edges = np.unique(np.concatenate([panel_edges(0, end, tests, fastest), wear_edges(units, 0, end), evenly, fitted]))
    nodes, weights = gauss(edges[np.diff(edges, append=np.inf) > 1e-9 * edges])
    points = np.concatenate([[0.0, end], jumps])
    order = np.argsort(np.concatenate([nodes, points]), kind="stable")
    return np.concatenate([nodes, points])[order], np.append(weights / end, np.zeros(len(points)))[order]


def _courses(
    events: Sequence[Unavailability], curves: Curves, times: Floats, weights: Floats, units: int
) -> list[tuple[Floats, Floats]]:
    """Return each top event's four curves (replicates, 4, times), and the means of what its causes contribute."""
    found = [
        (np.empty((REPLICATES if event.is_simulated else 1, 4, len(times))), np.zeros(len(event.causes)))
        for event in events
    ]
    width = max(_WORKING_SIZE // (curves.size + units + max(event.size for event in events)), 16)
    for some in (slice(start, start + width) for start in range(0, len(times), width)):
        values_of = curves.at(times[some])
        for replicate in range(max(len(course) for course, _ in found)):
            values = values_of(replicate)
            for event, (course, causes) in zip(events, found, strict=True):
                if replicate < len(course):
                    moments = event.of(values)
                    course[replicate, :, some] = moments[:4]
                    causes += 0.0 if replicate else moments.critical @ weights[some]
    return found


def _over_mission(course: Floats, weights: Floats) -> dict[str, Floats]:
    names = ("mean_unavailability", "mean_availability", "failure_frequency_per_h", "pfh")
    figures = {"unavailability": course[:, 0, -1], **dict(zip(names, (course @ weights).T, strict=True))}
    return {name: unbiased(values) for name, values in figures.items()}


def _steady(process: Process, event: Unavailability, curves: Curves) -> dict[str, Floats]:
    if not all(process.units[unit].has_steady_state for unit in event.units):
        return {}
    values_of = curves.steady()
    found = np.array(
        [event.of(values_of(replicate))[:3] for replicate in range(REPLICATES if event.is_simulated else 1)]
    )
    found = found[:1] if (found == found[0]).all() else found
    names = ("steady_unavailability", "steady_availability", "steady_frequency")
    return dict(zip(names, found[:, :, 0].T, strict=True)) if np.isfinite(found).all() else {}


def _estimates(figures: dict[str, Floats]) -> dict[str, Estimate]:
    return {name: _estimate(name, values) for name, values in figures.items() if np.isfinite(values[0])}


def _estimate(name: str, values: Floats) -> Estimate:
    # JSON has no infinity.
    most = sys.float_info.max if name.endswith(("_h", "pfh", "frequency", "failures")) else 1.0
    value = float(np.clip(values[0], 0, most)) + 0.0
    if len(values) == 1:
        return Estimate(value)
    with np.errstate(invalid="ignore", over="ignore"):
        # Scaled, since the square of a very rare figure is lost.
        scale = value or 1.0
        half = np.nan_to_num(scale * half_width(values / scale), nan=np.inf, posinf=np.inf)
    low, high = np.clip(
        [np.fmin(values[0] - half, values[-1]), np.fmax(values[0] + half, values[-1])], 0, most
    ).tolist()
    return Estimate(value, (min(low, value), max(high, value)))


def _peak(event: Unavailability, curves: Curves, times: Floats, down: Floats) -> Estimate:
    return Estimate(peak(lambda some: event.of(curves.at(some)(0)).down, times, down))


def _simulated_peak(down: Floats, others: dict[str, Estimate]) -> Estimate:
    """The highest of many noisy values is too high, so take the place at which the curve is surely highest."""
    half = half_width(down)
    sure = down[0] - (1.7 + 0.25 * math.log(max(down.shape[1] / 1000, 1))) * half
    low, value, high = np.clip(
        [sure.max(), down[0, sure.argmax()], np.maximum(down[0] + half, down[-1]).max()], 0, 1
    ).tolist()
    value = max(value, others["unavailability"].value, others["mean_unavailability"].value)
    return Estimate(value, (low, max(high, value)))


def thinned(times: Floats, down: Floats) -> list[tuple[float, float]]:
    """Keep the lowest and the highest value of each span, so that every tooth shows."""
    starts = np.unique(np.searchsorted(times, np.linspace(0, times[-1], _CURVE_SPANS, endpoint=False), "right"))
    kept = {0, len(times) - 1}
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), len(times)], strict=True):
        kept.update(
            (start + int(down[start:end].argmin()), start + int(down[start:end].argmax())) if end > start else ()
        )
    return [(float(times[place]), float(np.clip(down[place], 0, 1))) for place in sorted(kept)]
