"""Integrals over time of curves that jump at tests and then settle."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev, legendre

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.process import ProofTest, Unit
from xmi2rel.engine.repair.proof_tests import period_of, times_of

_NODES, _WEIGHTS = legendre.leggauss(8)
_NEGLIGIBLE, _FOR_EVER = 1e-13, 1e40
_PER_BLOCK = 12
# From times in hours to cumulative hazards (replicates, times).
CumHazards = Callable[[Floats], Floats]


def panel_edges(start: float, end: float, tests: Sequence[ProofTest], fastest: float, ratio: float = 4.0) -> Floats:
    """Return the edges of panels that begin short after each test, for transients with rates up to `fastest`."""
    starts = np.append(start, times_of(tests, start, end))
    lengths = np.diff(starts, append=end)
    shortest = 2 / max(fastest, 1e-300)
    offsets = shortest * ratio ** np.arange(math.ceil(math.log(max(lengths.max() / shortest, 1), ratio)))
    inner = (starts[:, None] + offsets)[offsets < lengths[:, None] / 1.2]
    return np.unique(np.concatenate([starts, inner, [end]]))


def wear_edges(units: Sequence[Unit], start: float, end: float) -> Floats:
    """Return further edges for lives that are not exponential, whose hazard rate may be infinite where it begins."""
    onsets = {term.onset for unit in units for term in unit.life.wear}
    graded = [onset + (end - onset) * 0.25 ** np.arange(20.0) for onset in sorted(onsets)[:20] if start <= onset < end]
    edges = np.concatenate([np.linspace(start, end, 33 if onsets else 0), list(onsets), *graded])
    return edges[(edges > start) & (edges < end)]


def gauss(edges: Floats) -> tuple[Floats, Floats]:
    """Return the nodes and weights of the Gauss rule on each panel."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def mean_time(
    cum_hazards: CumHazards, units: Sequence[Unit], tests: Sequence[ProofTest], fastest: float
) -> Floats | None:
    """Return the area under exp(-H) for each replicate, or None if it has no end.

    With tests, the area of each period changes smoothly from one to the next, so a few of each block stand for all.
    """
    period = (period_of(tests, 200) or max(test.interval for test in tests)) if tests else 0.0
    kinks = [test for test in tests if test.interval * 200 >= period]
    total, start, cum_hazard = np.zeros(1), 0.0, 0.0
    while start < _FOR_EVER:
        if tests:
            end, times, weights = _periods(start, period, cum_hazard, units, kinks, fastest)
        else:
            end = 16 * start or 1 / max(fastest, 1e-30)
            edges = np.geomspace(start, end, 17) if start else np.array([0.0, end])
            times, weights = gauss(np.union1d(edges, wear_edges(units, start, end)))
        found = cum_hazards(times)
        total = total + np.exp(-found) @ weights
        start, cum_hazard = end, float(found[:, -1].min())
        if end * math.exp(-cum_hazard) <= _NEGLIGIBLE * total.min():
            return total
    return None


def _periods(
    start: float, period: float, cum_hazard: float, units: Sequence[Unit], tests: Sequence[ProofTest], fastest: float
) -> tuple[float, Floats, Floats]:
    """Return the end of the next block of periods, with the nodes and weights for it."""
    first = round(start / period)
    count = max(first * 3 if cum_hazard < 1e-4 and first > _PER_BLOCK else first // 2, 1)
    times, weights = [], []
    for turn, weight in zip(*_sum_rule(count), strict=True):
        begin = (first + turn) * period
        # That far out, rounding would blur the tests, and their ripple no longer shows.
        edges = panel_edges(begin, begin + period, tests, fastest) if first < 1e6 else None
        edges = edges if first or edges is None else np.union1d(edges, wear_edges(units, 0, period))
        own = (np.array([begin + period / 2]), np.array([period])) if edges is None else gauss(edges)
        times.append(own[0])
        weights.append(own[1] * weight)
    return (first + count) * period, np.concatenate(times), np.concatenate(weights)


def _sum_rule(count: int) -> tuple[Floats, Floats]:
    """Return whole numbers below `count`, and weights with which a polynomial's values there give its sum over all."""
    if count <= _PER_BLOCK:
        return np.arange(float(count)), np.ones(count)
    last = float(count - 1)
    turns = np.unique(np.round(last * (1 + chebyshev.chebpts2(_PER_BLOCK)) / 2))
    points, weights = (
        (np.arange(float(count)), np.ones(count)) if count < 10_000 else gauss(np.array([-0.5, last + 0.5]))
    )
    sums = weights @ chebyshev.chebvander(2 * points / last - 1, len(turns) - 1)
    return turns, np.asarray(np.linalg.solve(chebyshev.chebvander(2 * turns / last - 1, len(turns) - 1).T, sums), float)
