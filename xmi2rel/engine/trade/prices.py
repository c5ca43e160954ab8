"""A system in series under several limits, by Lagrangian bounds.

Put a price in cumulative hazard on each resource. Every design then has at least the cumulative hazard of the sets'
cheapest points at those prices, plus its own points' excess over them, less the price of all that it may use. So only
designs of small excess can be on the front. Each band of cost has its own prices, from the linear relaxation.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.dominance import sorting_price, staircase, undominated
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.front import Front, Joined, pool
from xmi2rel.engine.trade.relaxed import Remainder, bands_of

# Partial designs kept for each band in the first pass, and how that grows from pass to pass.
_FIRST_WIDTH, _WIDER = 16, 4
_AT_ONCE, _CANDIDATES_AT_ONCE = 1 << 11, 1 << 17


class PricedSeries:
    """A search over independent sets of choices in series, with a price on each limited resource."""

    def __init__(self, sets: Sequence[Front], limits: Floats) -> None:
        working = [front.at(np.flatnonzero(front.score[:, 0] < np.inf)) for front in sets]
        self._sets = sorted(working, key=lambda front: -np.ptp(front.score))
        self._limits = np.minimum(limits, sum(front.use.max(axis=0) for front in working))
        self._ends, self._prices = bands_of(self._sets, self._limits)
        self._least = np.cumsum([(front.score + front.use @ self._prices).min(axis=0) for front in self._sets], axis=0)
        self._remainders = [Remainder(self._sets, self._prices, n, self._limits[n]) for n in range(1, len(limits))]
        # At cost C, a design's cumulative hazard is at least this, plus its excess, less the price of C.
        self._floor = self._least[-1] - self._limits[1:] @ self._prices[1:]
        self._rounding = 1e-11 * (self._least[-1] + self._limits @ self._prices)

    def front(self, known: Front, choices: Sequence[int], effort: Effort) -> Front:
        """Return the front of cost against cumulative hazard, starting from the `known` designs.

        Each pass is wider than the last, and its finds let the next one drop more.
        """
        per_width = sum(map(len, self._sets)) * len(self._ends) * sorting_price(len(self._limits) + 1)
        width, proven = int(np.clip(effort.left / per_width / 8, 1, _FIRST_WIDTH)), np.zeros(len(self._ends))
        while True:
            before = effort.left
            found, reached = self._pass(self._gaps(known), width, effort)
            known = pool([known, found.at(staircase(found.use[:, 0], found.score[:, 0]))], choices, self._limits)
            known, proven = known.at(staircase(known.use[:, 0], known.score[:, 0])), np.maximum(proven, reached)
            is_open = self._gaps(known) > proven
            growth = min(_WIDER, effort.left / (before - effort.left))
            if not is_open.any() or growth < 1.5:
                slack = self._shortfall(known, proven, is_open) + max(front.slack for front in self._sets)
                return replace(known, slack=slack)
            width = round(width * growth)

    def _pass(self, gaps: Floats, width: int, effort: Effort) -> tuple[Front, Floats]:
        """Return the designs found, and for each band the excess up to which none was left out."""
        use, score = np.zeros((1, len(self._limits))), np.zeros((1, 1))
        origin, reached = Joined(()), gaps.copy()
        for stage, front in enumerate(self._sets):
            count, step = max(len(use), 1), max(_CANDIDATES_AT_ONCE // max(len(use), 1), 1)
            pairs, uses, scores = np.zeros(0, int), use[:0], score[:0]
            for start in range(0, len(front), step):
                some = slice(start, start + step)
                pairs = np.append(pairs, start * count + np.arange(len(use) * len(front.use[some])))
                uses = np.concatenate([uses, (use[None] + front.use[some, None]).reshape(-1, use.shape[1])])
                scores = np.concatenate([scores, (score[None] + front.score[some, None]).reshape(-1, 1)])
                kept = self._survivors(uses, scores, stage, gaps, effort)
                kept = kept[_narrowed(*self._hopeful(uses[kept], scores[kept], stage, gaps), width, reached)]
                pairs, uses, scores = pairs[kept], uses[kept], scores[kept]
            use, score = uses, scores
            origin = Joined(
                ((origin, (pairs % count).astype(np.int32)), (front.origin, (pairs // count).astype(np.int32)))
            )
        return Front(use, score, origin), reached

    def _survivors(self, use: Floats, score: Floats, stage: int, gaps: Floats, effort: Effort) -> Ints:
        kept = np.flatnonzero((use <= self._limits).all(axis=1))
        kept = kept[np.flatnonzero(np.bincount(self._hopeful(use[kept], score[kept], stage, gaps)[1]))]
        sorting = len(kept) * sorting_price(use.shape[1] + 1) * min(len(kept) / 20_000, 1) ** 0.4
        effort.spend(10_000 + len(use) * len(gaps) / 6 + sorting)
        return kept[undominated(use[kept], score[kept])]

    def _hopeful(self, use: Floats, score: Floats, stage: int, gaps: Floats) -> tuple[Ints, Ints, Floats]:
        """The band, the place and the excess of each partial design that may yet reach the front in that band."""
        found = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
        for start in range(0, len(use), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            excess = use[some] @ self._prices
            excess += score[some]
            excess -= self._least[stage]
            places, bands = np.nonzero((excess < gaps) & (use[some, :1] <= self._ends))
            to_come = [rest.after(stage, use[some], places, bands) for rest in self._remainders]
            excess = excess[places, bands] + np.maximum(np.max(to_come, axis=0), 0)
            still = np.flatnonzero(excess < gaps[bands])
            found.append((bands[still].astype(np.int32), (start + places[still]).astype(np.int32), excess[still]))
        bands, places, excess = map(np.concatenate, zip(*found, strict=True))
        return bands, places, excess

    def _steps(self, known: Front) -> tuple[Ints, Floats, Floats]:
        """The last cost of each step and band: its band, the cumulative hazard known there, and the floor under it."""
        costs = np.concatenate([known.use[1:, 0] - 1, self._ends])
        bands = np.searchsorted(self._ends, costs)
        cum_hazards = known.score[np.searchsorted(known.use[:, 0], costs, side="right") - 1, 0]
        return bands, cum_hazards, (self._floor - self._rounding)[bands] - self._prices[0, bands] * costs

    def _gaps(self, known: Front) -> Floats:
        """For each band, the excess from which on no design beats what is known."""
        bands, cum_hazards, floors = self._steps(known)
        gaps = np.zeros(len(self._ends))
        np.maximum.at(gaps, bands, cum_hazards - floors)
        return gaps

    def _shortfall(self, known: Front, proven: Floats, is_open: np.ndarray) -> float:
        bands, cum_hazards, floors = self._steps(known)
        floors = np.maximum(floors + proven[bands], sum(front.score.min() for front in self._sets))
        short = is_open[bands] & (cum_hazards > floors)
        with np.errstate(divide="ignore"):
            return float(np.log((cum_hazards[short] / floors[short]).max(initial=1.0)))


def _narrowed(bands: Ints, places: Ints, excess: Floats, width: int, reached: Floats) -> Ints:
    """Return the best `width` partial designs of each band, and lower `reached` to the least excess left out."""
    order = np.argsort(bands.astype(np.int16), kind="stable")
    kept = []
    for band, own in enumerate(np.split(order, np.cumsum(np.bincount(bands))[:-1])):
        if len(own) > width:
            own = own[np.argpartition(excess[own], width)]
            reached[band] = min(reached[band], excess[own[width]])
        kept.append(places[own[:width]])
    return np.flatnonzero(np.bincount(np.concatenate(kept)))
