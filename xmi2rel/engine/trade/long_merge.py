"""The front of two long fronts whose scores add, with cost as the only resource, from few of their pairs.

Put a price on cost. A pair's priced score is then the least possible plus the excess of each of its points, so only
points of small excess can make a pair that is on the front. Each band of cost takes its price from the convex hull.
"""

from collections.abc import Iterator

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.dominance import staircase
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.front import Front, Joined
from xmi2rel.engine.trade.hull import corners, corners_of_sum

# With this many points in the shorter front, trying every pair costs about as much.
LONG = 300
_BANDS = 128
# The points of each front and band that make the first guess.
_GUESSED = 40
_PAIRS_AT_ONCE = 1 << 20
_ROUNDING = 1e-13


def merge_long(first: Front, second: Front, limit: float, effort: Effort) -> Front | None:
    """Return the front of every point of one with every point of the other, or None if too many pairs are left."""
    if not (np.isfinite(first.score).all() and np.isfinite(second.score).all()):
        return None
    room = effort.room
    if (overhead := _BANDS * (len(first) + len(second)) // 4) > room:
        return None
    effort.spend(overhead)
    (ours, our_slopes), (theirs, their_slopes) = corners(first), corners(second)
    hull = corners_of_sum(our_slopes, their_slopes)
    hull = np.stack([ours[hull[0]], theirs[hull[1]]])
    ends = np.unique(np.linspace(0, hull.shape[1] - 1, _BANDS + 1).round().astype(int))
    found, costs = [hull[:, :1]], _sums(first, second, hull)[0]
    for start, end in zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True):
        if costs[start] >= limit:
            break
        band = _Band(first, second, hull[:, start : end + 1], limit)
        if band.size > room:
            return None
        room -= band.size
        effort.spend(band.size + _GUESSED**2)
        found.append(band.front())
    pairs = _best(first, second, np.hstack(found)).astype(np.int32)
    cost, score = _sums(first, second, pairs)
    origin = Joined(((first.origin, pairs[0]), (second.origin, pairs[1])))
    both = Front(cost[:, None], score[:, None], origin, first.slack + second.slack)
    return both.at(np.flatnonzero(cost <= limit))


class _Band:
    """The pairs that cost more than the first of the pairs in `hull` (2, corners), and no more than the last."""

    def __init__(self, first: Front, second: Front, hull: Ints, limit: float) -> None:
        self._fronts = first, second
        cost, score = _sums(first, second, hull)
        self._start, self._end = cost[0], min(cost[-1], limit)
        price = (score[0] - score[-1]) / (cost[-1] - cost[0])
        priced = [front.score[:, 0] + price * front.use[:, 0] for front in self._fronts]
        least = [values.min() for values in priced]
        likely = (np.sort(np.argpartition(values, min(_GUESSED, len(values) - 1))[:_GUESSED]) for values in priced)
        guesses = self._pairs(*self._runs(*likely))
        self._known = _best(first, second, np.hstack([hull[:, cost <= limit], *guesses]))
        # A better pair lies under a step of what is known, and so under the priced score of that step's far end.
        cost, score = _sums(first, second, self._known)
        gap = (score + price * np.append(cost[1:], self._end)).max() - sum(least)
        gap += _ROUNDING * (np.abs(score).max() + np.abs(least).sum() + price * self._end)
        hopeful = (np.flatnonzero(values - low <= gap) for values, low in zip(priced, least, strict=True))
        self._open = self._runs(*hopeful)
        self.size = int(self._open[-1].sum())

    def front(self) -> Ints:
        """Return the band's undominated pairs, (2, pairs)."""
        known = self._known
        for pairs in self._pairs(*self._open):
            (cost, score), (costs, scores) = _sums(*self._fronts, pairs), _sums(*self._fronts, known)
            better = score < scores[np.searchsorted(costs, cost, side="right") - 1]
            known = _best(*self._fronts, np.hstack([known, pairs[:, better]]))
        return known

    def _runs(self, ours: Ints, theirs: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """Both, and for each of `ours` the start and the length of the run of `theirs` that brings it into the band."""
        own, other = self._fronts[0].use[ours, 0], self._fronts[1].use[theirs, 0]
        starts, stops = (np.searchsorted(other, edge - own, side="right") for edge in (self._start, self._end))
        return ours, theirs, starts, stops - starts

    @staticmethod
    def _pairs(ours: Ints, theirs: Ints, starts: Ints, lengths: Ints) -> Iterator[Ints]:
        step = max(_PAIRS_AT_ONCE // max(int(lengths.max(initial=0)), 1), 1)
        for at in range(0, len(ours), step):
            some = slice(at, at + step)
            counts = lengths[some]
            places = np.arange(counts.sum()) + np.repeat(starts[some] + counts - np.cumsum(counts), counts)
            yield np.stack([np.repeat(ours[some], counts), theirs[places]])


def _sums(first: Front, second: Front, pairs: Ints) -> tuple[Floats, Floats]:
    ours, theirs = pairs
    return first.use[:, 0][ours] + second.use[:, 0][theirs], first.score[:, 0][ours] + second.score[:, 0][theirs]


def _best(first: Front, second: Front, pairs: Ints) -> Ints:
    return pairs[:, staircase(*_sums(first, second, pairs))]
