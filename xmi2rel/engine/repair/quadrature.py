"""Integrals over time of curves that jump at tests and then settle."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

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
    periods = _Periods(cum_hazards, period, units, kinks, fastest)
    total, start, cum_hazard = np.zeros(1), 0.0, 0.0
    while start < _FOR_EVER:
        if tests:
            end, area, cum_hazard = periods.block(start, cum_hazard, total)
        else:
            end = 16 * start or 1 / max(fastest, 1e-30)
            edges = np.geomspace(start, end, 17) if start else np.array([0.0, end])
            area, cum_hazard = _area(cum_hazards, *gauss(np.union1d(edges, wear_edges(units, start, end))))
        total, start = total + area, end
        if end * math.exp(-cum_hazard) <= _NEGLIGIBLE * total.min():
            return total
    return None


def _area(cum_hazards: CumHazards, times: Floats, weights: Floats) -> tuple[Floats, float]:
    """Return each replicate's area, and the least cumulative hazard at the last time."""
    found = cum_hazards(times)
    return np.exp(-found) @ weights, float(found[:, -1].min())


@dataclass
class _Periods:
    """Blocks of periods in turn. Once the ripple of the tests repeats, one time in each period is enough."""

    cum_hazards: CumHazards
    period: float
    units: Sequence[Unit]
    tests: Sequence[ProofTest]
    fastest: float
    # The area of the latest period that was followed closely, over the reliability in its middle.
    ripple: Floats | float = math.nan

    def block(self, start: float, cum_hazard: float, total: Floats) -> tuple[float, Floats, float]:
        """Return the end of the block that begins at `start`, its area, and a cumulative hazard before its end."""
        first = round(start / self.period)
        count = max(first * 3 if cum_hazard < 1e-4 and first > _PER_BLOCK else first // 2, 1)
        turns, weights = _sum_rule(count)
        end, middles = (first + count) * self.period, (first + turns + 0.5) * self.period
        # That far out, rounding would blur the tests, and their ripple no longer shows.
        if first >= 1e6:
            return end, *_area(self.cum_hazards, middles, weights * self.period)
        times, last = self._nodes(first + turns[-1])
        found = self.cum_hazards(np.concatenate([middles, times]))
        coarse, fine, cum_hazard = found[:, : len(turns)], found[:, len(turns) :], float(found[:, -1].min())
        with np.errstate(over="ignore", invalid="ignore"):
            before, self.ripple = self.ripple, np.exp(coarse[:, -1:] - fine) @ last
            area = np.exp(-coarse) @ weights
            if (area * abs(self.ripple - before) <= 1e-10 * total).all():
                return end, area * self.ripple, cum_hazard
        area = np.exp(-fine) @ last * weights[-1]
        if others := [
            self._nodes(first + turn) * [[1], [weight]] for turn, weight in zip(turns[:-1], weights, strict=False)
        ]:
            area += _area(self.cum_hazards, *np.concatenate(others, axis=1))[0]
        return end, area, cum_hazard

    def _nodes(self, turn: float) -> Floats:
        """Return the times and the weights for one period, as two rows."""
        edges = panel_edges(turn * self.period, (turn + 1) * self.period, self.tests, self.fastest)
        return np.array(gauss(edges if turn else np.union1d(edges, wear_edges(self.units, 0, self.period))))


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
