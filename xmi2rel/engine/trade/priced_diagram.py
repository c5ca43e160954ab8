"""A core with a narrow decision diagram and cost as the only resource, by Lagrangian bounds.

Put a price on cost, and call the probability of failure plus the price of the cost a design's value. One pass up the
diagram finds, for each price, the few ways to decide the variables below each cut that can give the least value.
Passes down the diagram then list the designs whose value is low enough to be on the front, each with a sharp bound.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.importance import slopes
from xmi2rel.engine.probability import Floats, Ints, cum_hazard_of, probabilities
from xmi2rel.engine.trade.cut_dominance import ROUNDING, unbeaten_above, unbeaten_below
from xmi2rel.engine.trade.dominance import staircase
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.front import Front, Joined
from xmi2rel.engine.trade.hull import corners
from xmi2rel.engine.trade.levels import Level, failure_ranges, levels_of, reach_ranges

_WIDEST, _PRICES = 256, 48
# The most completions that are kept apart for each price and cut, and that number once effort or memory is short.
_COMPLETIONS, _FEW_COMPLETIONS = 256, 4
# Partial designs kept for each price in the first pass, and how that grows from pass to pass.
_FIRST_WIDTH, _WIDER = 32, 8
# Past so many partial designs they are compared with each other.
_CROWD = 200
_MOST_VALUES = 1 << 23
# In the units of `Effort`: one price at one level, and the values that are computed in one unit.
_STEP, _VALUES_PER_UNIT = 1500, 6


def priced_front(
    options: Sequence[Front], rows: list[list[int]], circuit: Circuit, limit: float, effort: Effort
) -> Front | None:
    """Return the front from one point of each set of options, or None where this method does not apply.

    `rows[i]` are the circuit's events that set i gives. A set with a choice must give only one.
    """
    if any(len(option) > 1 and len(some) > 1 for option, some in zip(options, rows, strict=True)):
        return None
    if sum(option.use[0, 0] for option in options) > limit:
        return None
    if not (levels := levels_of(circuit, _WIDEST)):
        return None
    nodes, sizes = sum(level.width for level in levels), [len(option) for option in options]
    first_pass = _PRICES * (_STEP * len(levels) + _FIRST_WIDTH * sum(sizes) * nodes / len(levels) / _VALUES_PER_UNIT)
    is_too_wide = max(sizes) * max(level.width for level in levels) * _PRICES * _FEW_COMPLETIONS > _MOST_VALUES
    if is_too_wide or nodes**2 / _VALUES_PER_UNIT + 3 * first_pass > effort.left or nodes * _WIDEST > _MOST_VALUES:
        return None
    effort.spend(nodes**2 / _VALUES_PER_UNIT)
    return _PricedDiagram(options, rows, circuit, levels, limit).front(effort)


class _PricedDiagram:
    """Costs are counted from that of the cheapest design here. A design is a pick from each set of options."""

    def __init__(
        self, options: Sequence[Front], rows: list[list[int]], circuit: Circuit, levels: list[Level], limit: float
    ) -> None:
        self._options, self._rows, self._circuit, self._levels = options, rows, circuit, levels
        source = {row: (place, column) for place, some in enumerate(rows) for column, row in enumerate(some)}
        sources = [source[level.row] for level in levels]
        self._sets = [place for place, _ in sources]
        self._chances = [probabilities(options[place].score[:, column]) for place, column in sources]
        self._costs = [options[place].use[:, 0] - options[place].use[0, 0] for place in self._sets]
        self._base = sum(option.use[0, 0] for option in options)
        self._limit = min(limit - self._base, sum(costs[-1] for costs in self._costs))
        # No two designs differ in cost by less than this.
        self._unit = math.gcd(*(int(cost) for costs in self._costs for cost in costs))
        self._rounding = ROUNDING * (len(levels) + 10)
        self._ends = np.zeros((2, len(options)), np.int32)
        self._ends[1, self._sets] = [len(costs) - 1 for costs in self._costs]
        self._ideal = self._judged(self._ends)[1][1]
        self._branches = max(map(len, self._costs))
        self._widest = max(level.width for level in levels)
        self._most_completions = min(_COMPLETIONS, _MOST_VALUES // (self._branches * self._widest * _PRICES))
        self._failing = failure_ranges(levels, self._chances)
        self._prices = self._likely_prices()

    def front(self, effort: Effort) -> Front:
        """Return the Pareto front. Each pass is wider than the last, and its finds let the next one drop more."""
        below = self._completions(effort)
        least = np.array([values.min() for values in below[0]])
        # For each price: up to which cost, and below which value, no design is missing.
        proofs = [(np.full(len(least), np.inf), least)]
        picks, width = self._best(self._ends), _FIRST_WIDTH
        ends, ceilings = np.full(len(least), self._limit), np.full(len(least), np.inf)
        per_width = self._branches * (self._widest + max(len(values) for cut in below for values in cut))
        while True:
            before = effort.left
            found, reached = self._pass(below[1:], ends, ceilings, width, effort)
            picks = self._best(np.vstack([picks, found]))
            proofs.append((ends, reached))
            costs, cum_hazards, floors = self._open_steps(picks, proofs)
            growth = min(_WIDER, effort.left / 4 / (before - effort.left), _MOST_VALUES / per_width / width)
            if not len(costs) or growth < 1.5:
                break
            width = round(width * growth)
            # Each step that is still open goes to the price that bounds it best.
            values = probabilities(cum_hazards)[0][:, None] + costs[:, None] * self._prices
            bands = (values - least).argmin(axis=1)
            ends, ceilings = np.full((2, len(least)), -np.inf)
            np.maximum.at(ends, bands, costs)
            np.maximum.at(ceilings, bands, values[np.arange(len(bands)), bands] * (1 + 4 * self._rounding))
        with np.errstate(divide="ignore"):
            slack = max(float(np.log(cum_hazards / floors).max()), self._rounding) if len(costs) else 0.0
        return replace(self._front_of(picks), slack=slack + sum(option.slack for option in self._options))

    def _likely_prices(self) -> Floats:
        """Prices spread like the gains per cost on a way from the cheapest design to the best, bargains first."""
        failed, working = probabilities(self._events(self._ends))
        slope = slopes(self._circuit, failed.mean(axis=1), working.mean(axis=1))[2]
        purchases = []
        for level, place, chances, costs in zip(self._levels, self._sets, self._chances, self._costs, strict=True):
            picks, rises = corners(Front(costs[:, None], chances[0][:, None], Joined(())))
            purchases += [
                (max(slope[level.row], 0) * rise, pick, place) for rise, pick in zip(rises, picks[1:], strict=True)
            ]
        path = np.zeros((len(purchases) + 1, len(self._options)), np.int32)
        for number, (_, pick, place) in enumerate(sorted(purchases), 1):
            path[number:, place] = pick
        cost, cum_hazard = self._judged(path[: np.searchsorted(self._judged(path)[0], self._limit) + 2])
        gains = -np.diff(probabilities(cum_hazard)[0]) / np.diff(cost)
        if not (gains > 0).any():
            return np.zeros(1)
        return np.unique(np.exp(np.quantile(np.log(gains[gains > 0]), np.linspace(0, 1, _PRICES))))

    def _completions(self, effort: Effort) -> list[list[Floats]]:
        """For each cut and price, values (completions, nodes). However the cut is reached, no design has less."""
        count = len(self._prices)
        bands, values = np.arange(count), np.tile([0.0, 1.0], (count, 1))
        found = [np.split(values, count)]
        ranges = reach_ranges(self._levels, self._chances)
        for level, chances, costs, reach in reversed(
            list(zip(self._levels, self._chances, self._costs, ranges, strict=True))
        ):
            values = level.up(values, *chances) + (costs[:, None] * self._prices[bands])[:, :, None]
            values = values.reshape(-1, len(level.high))
            most = _FEW_COMPLETIONS if effort.is_spent else self._most_completions
            bands, values = unbeaten_below(np.tile(bands, len(costs)), values, reach, most, effort)
            found.append(np.split(values, np.searchsorted(bands, np.arange(1, count))))
        return found[::-1]

    def _pass(
        self, below: list[list[Floats]], ends: Floats, ceilings: Floats, width: int, effort: Effort
    ) -> tuple[Ints, Floats]:
        """Return the designs found, and for each price the value below which none up to its end was left out."""
        reached, found = ceilings.copy(), [self._ends[:1]]
        for band in np.flatnonzero(ends >= 0).tolist():
            reach, cost, trail = np.ones((1, 1)), np.zeros(1), []
            for level, chances, costs, rest, failing in zip(
                self._levels, self._chances, self._costs, below, self._failing, strict=True
            ):
                reach, cost = level.down(reach, *chances).reshape(-1, level.width), (cost[:, None] + costs).ravel()
                effort.spend(_STEP + len(cost) * (level.width + len(rest[band])) / _VALUES_PER_UNIT)
                value = (rest[band] @ reach.T).min(axis=0) + self._prices[band] * cost
                kept = np.flatnonzero((value < ceilings[band]) & (cost <= ends[band]))
                if len(kept) > _CROWD:
                    effort.spend(_STEP + len(kept) * (3 + level.width / _VALUES_PER_UNIT))
                    kept = kept[unbeaten_above(cost[kept], reach[kept], failing, self._rounding)]
                if len(kept) > width:
                    kept = kept[np.argpartition(value[kept], width)]
                    reached[band], kept = min(reached[band], value[kept[width]]), kept[:width]
                reach, cost = reach[kept], cost[kept]
                trail.append(kept)
            places = staircase(cost, cum_hazard_of(reach[:, 1], reach[:, 0]))
            picks = np.zeros((len(places), len(self._options)), np.int32)
            for place, costs, kept in zip(self._sets[::-1], self._costs[::-1], trail[::-1], strict=True):
                places, picks[:, place] = np.divmod(kept[places], len(costs))
            found.append(picks)
        return np.vstack(found), reached

    def _open_steps(self, picks: Ints, proofs: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats, Floats]:
        """The last cost of each step of this front that is not proven, its cumulative hazard, and a floor under it."""
        costs, cum_hazards = self._judged(picks)
        costs = np.append(costs[1:] - self._unit, self._limit)
        floors = np.zeros(len(costs))
        for ends, reached in proofs:
            bounds = reached * (1 - self._rounding) - costs[:, None] * self._prices
            floors = np.maximum(floors, np.where(costs[:, None] <= ends, bounds, 0.0).max(axis=1))
        with np.errstate(divide="ignore"):
            floors = np.maximum(-np.log1p(-np.minimum(floors, 1.0)), self._ideal)
        is_open = cum_hazards > floors * (1 + ROUNDING)
        return costs[is_open], cum_hazards[is_open], floors[is_open]

    def _events(self, picks: Ints) -> Floats:
        cum_hazards = np.empty((sum(map(len, self._rows)), len(picks)))
        for option, some, at in zip(self._options, self._rows, picks.T, strict=True):
            cum_hazards[some] = option.score[at].T
        return cum_hazards

    def _judged(self, picks: Ints) -> tuple[Floats, Floats]:
        cost = np.sum([option.use[at, 0] for option, at in zip(self._options, picks.T, strict=True)], axis=0)
        return cost - self._base, cum_hazard_of(*self._circuit.evaluate(*probabilities(self._events(picks))))

    def _best(self, picks: Ints) -> Ints:
        cost, cum_hazard = self._judged(picks)
        kept = staircase(cost, cum_hazard)
        return picks[kept[cost[kept] <= self._limit]]

    def _front_of(self, picks: Ints) -> Front:
        cost, cum_hazard = self._judged(picks)
        origin = Joined(tuple((option.origin, at) for option, at in zip(self._options, picks.T, strict=True)))
        return Front(cost[:, None] + self._base, cum_hazard[:, None], origin)
