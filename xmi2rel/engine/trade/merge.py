"""The front of two independent sets of choices together."""

import math

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.dominance import staircase
from xmi2rel.engine.trade.front import Front, Joined, survivors

_CANDIDATES_AT_ONCE = 1 << 21
_FEW_STAIRS = 16
_FEW_PAIRS = 4096
_CELLS_PER_POINT, _CELLS_PER_PAIR = 100, 1
_MOST_CELLS = 1 << 22


def combine(first: Front, second: Front, limits: Floats, *, side_by_side: bool = False) -> Front:
    """Return the Pareto front of every point of one with every point of the other.

    Their scores are added, or else kept side by side.
    """
    if not side_by_side and first.use.shape[1] == 1 and len(second) <= _FEW_STAIRS:
        return _add_stairs(first, second, float(limits[0]))
    if not side_by_side and (shape := grid_for(first, second, limits)):
        return _add_on_a_grid(first, second, shape)
    step = max(_CANDIDATES_AT_ONCE // max(len(first), 1), 1)
    use = np.zeros((0, first.use.shape[1]))
    score = np.zeros((0, first.score.shape[1] + (second.score.shape[1] if side_by_side else 0)))
    pairs = np.zeros(0, np.int64)
    for start in range(0, len(second), step):
        some = slice(start, start + step)
        added = second.score[some]
        if side_by_side:
            more = np.hstack([np.tile(first.score, (len(added), 1)), np.repeat(added, len(first), 0)])
        else:
            more = (first.score[None] + added[:, None]).reshape(-1, 1)
        use = np.concatenate([use, (first.use[None] + second.use[some, None]).reshape(-1, use.shape[1])])
        score = np.concatenate([score, more])
        pairs = np.concatenate([pairs, start * len(first) + np.arange(len(more))])
        kept = survivors(use, score, limits)
        use, score, pairs = use[kept], score[kept], pairs[kept]
    in_second, in_first = np.divmod(pairs, max(len(first), 1))
    parts = ((first.origin, _narrow(in_first, len(first))), (second.origin, _narrow(in_second, len(second))))
    return Front(use, score, Joined(parts), first.slack + second.slack)


def _add_stairs(first: Front, second: Front, limit: float) -> Front:
    """Return `combine` for cost alone and a short second front. Long series spend nearly all their time here."""
    cost = (first.use.T + second.use).ravel()
    score = (first.score.T + second.score).ravel()
    kept = staircase(cost, score)
    if limit < math.inf:
        kept = kept[: np.searchsorted(cost[kept], limit, side="right")]
    in_second, in_first = np.divmod(kept.astype(np.int32), np.int32(max(len(first), 1)))
    parts = ((first.origin, in_first), (second.origin, in_second.astype(np.int8)))
    return Front(cost[kept, None], score[kept, None], Joined(parts), first.slack + second.slack)


def grid_for(first: Front, second: Front, limits: Floats) -> tuple[int, ...] | None:
    """Return the shape of a table with a cell for each amount of the resources, or None if sorting is quicker.

    Resources are integers, so the table wins where they have few values.
    """
    if len(first) * len(second) < _FEW_PAIRS:
        return None
    sizes = np.floor(np.minimum(first.use.max(axis=0) + second.use.max(axis=0), limits)) + 1
    pairs = min(_CELLS_PER_POINT * max(len(first), len(second)), len(first) * len(second))
    most = min(_CELLS_PER_PAIR * pairs, _MOST_CELLS)
    return tuple(map(int, sizes)) if math.prod(sizes.tolist()) <= most else None


def _add_on_a_grid(first: Front, second: Front, shape: tuple[int, ...]) -> Front:
    if len(second) > len(first):
        first, second = second, first
    best, own = np.full((2, *shape), np.inf)
    place, winner = np.zeros((2, *shape), np.int32)
    cells = tuple(first.use.astype(int).T)
    # Infinity marks an empty cell, so a design that cannot work gets a finite score here.
    own[cells], place[cells] = np.clip(first.score[:, 0], -1e300, 1e300), np.arange(len(first))
    reach = (first.use.max(axis=0) + 1).astype(int).tolist()
    for number, (start_at, added) in enumerate(zip(second.use.astype(int).tolist(), second.score[:, 0], strict=True)):
        there = tuple(slice(start, start + size) for start, size in zip(start_at, reach, strict=True))
        offered = own[tuple(map(slice, best[there].shape))] + min(max(added, -1e300), 1e300)
        winner[there][offered < best[there]] = number
        np.minimum(best[there], offered, out=best[there])
    least, kept = best, best < np.inf
    for axis in range(len(shape)):
        least = np.minimum.accumulate(least, axis)
    for axis in range(len(shape)):
        np.moveaxis(kept, axis, 0)[1:] &= np.moveaxis(best, axis, 0)[1:] < np.moveaxis(least, axis, 0)[:-1]
    use, in_second = np.argwhere(kept), winner[kept]
    in_first = place[tuple((use - second.use[in_second].astype(int)).T)]
    score = first.score[in_first] + second.score[in_second]
    origin = Joined(((first.origin, in_first), (second.origin, in_second)))
    return Front(use.astype(float), score, origin, first.slack + second.slack)


def _narrow(places: Ints, size: int) -> Ints:
    return places.astype(np.int8 if size < 128 else np.int32)
