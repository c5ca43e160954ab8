"""Which points no other point matches or beats in every column. Lower is better."""

import numpy as np
from numpy.typing import NDArray

from xmi2rel.engine.arrays import Floats, Ints

_BLOCK = 256


def undominated(use: Floats, score: Floats) -> Ints:
    """Their places, cheapest first. Of equal points the first stays."""
    if use.shape[1] == score.shape[1] == 1:
        return _staircase(use[:, 0], score[:, 0])
    points = np.hstack([use, score])
    order = np.lexsort(points.T[::-1])
    points = points[order]
    kept = np.zeros(0, np.int64)
    for start in range(0, len(points), _BLOCK):
        block = np.arange(start, min(start + _BLOCK, len(points)))
        block = block[~beaten(points[block, 1:], points[kept, 1:])]
        within = _no_worse(points[block, 1:], points[block, 1:])
        kept = np.concatenate([kept, block[~np.tril(within, -1).any(axis=1)]])
    return order[kept]


def beaten(points: Floats, rivals: Floats) -> NDArray[np.bool_]:
    """For each point, whether some rival is as low in every column."""
    if points.shape[1] == 2 and len(rivals):
        steps = rivals[_staircase(rivals[:, 0], rivals[:, 1])]
        below = np.searchsorted(steps[:, 0], points[:, 0], side="right") - 1
        return np.asarray((below >= 0) & (steps[below, 1] <= points[:, 1]))
    found = np.zeros(len(points), bool)
    for start in range(0, len(points), _BLOCK):
        found[start : start + _BLOCK] = _no_worse(points[start : start + _BLOCK], rivals).any(axis=1)
    return found


def _no_worse(points: Floats, rivals: Floats) -> NDArray[np.bool_]:
    table = np.ones((len(points), len(rivals)), bool)
    for column in range(points.shape[1]):
        table &= rivals[:, column] <= points[:, column, None]
    return table


def _staircase(cost: Floats, score: Floats) -> Ints:
    # A stable sort merges runs that are already in order, which is what merged fronts are.
    order = np.argsort(cost, kind="stable")
    score = score[order]
    better = np.ones(len(order), bool)
    better[1:] = score[1:] < np.minimum.accumulate(score)[:-1]
    order = order[better]
    cost = cost[order]
    last_at_its_cost = np.ones(len(order), bool)
    last_at_its_cost[:-1] = cost[:-1] != cost[1:]
    return order[last_at_its_cost]
