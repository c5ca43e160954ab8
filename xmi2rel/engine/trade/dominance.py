"""Which points no other point matches or beats in every column. Lower is better."""

import numpy as np
from numpy.typing import NDArray

from xmi2rel.engine.probability import Floats, Ints

_BLOCK = 256
# Past this, hardly a point is dominated, and only doubles are dropped.
_MOST_COLUMNS = 200


def undominated(use: Floats, score: Floats) -> Ints:
    """Return the indices of the undominated points, cheapest first.

    The arguments are (points, resources) and (points, scores). Of equal points the first stays.
    """
    if use.shape[1] == score.shape[1] == 1:
        return staircase(use[:, 0], score[:, 0])
    from moocore import is_nondominated

    points = np.clip(np.hstack([use, score]), -1e300, 1e300)
    kept = np.arange(min(len(points), 1))
    if len(points) > 1:
        # A column that is the same for all decides nothing, and fewer columns have faster algorithms.
        varying = points[:, (points != points[0]).any(axis=0)]
        if varying.shape[1] > _MOST_COLUMNS:
            kept = np.unique(varying, axis=0, return_index=True)[1]
        elif varying.shape[1] > 1:
            kept = np.flatnonzero(is_nondominated(varying))
        elif varying.shape[1]:
            kept = varying.argmin(axis=0)
    return kept[np.lexsort(points[kept].T[::-1])]


def sorting_price(columns: int) -> float:
    """Return the effort, per point, of finding the undominated points in so many columns."""
    return {2: 1.0, 3: 12.0, 4: 30.0}.get(columns, 20.0 * columns)


def beaten(points: Floats, others: Floats) -> NDArray[np.bool_]:
    """Return whether some row of `others` is as low as each point in every column, (points,)."""
    if points.shape[1] == 2 and len(others):
        steps = others[staircase(others[:, 0], others[:, 1])]
        below = np.searchsorted(steps[:, 0], points[:, 0], side="right") - 1
        return np.asarray((below >= 0) & (steps[below, 1] <= points[:, 1]))
    found = np.zeros(len(points), bool)
    others = others[np.argsort(others[:, -1])]
    for start in range(0, len(points), _BLOCK):
        some = points[start : start + _BLOCK]
        able = others[: np.searchsorted(others[:, -1], some[:, -1].max(), side="right")]
        found[start : start + _BLOCK] = _no_worse(some, able).any(axis=1)
    return found


def _no_worse(points: Floats, others: Floats) -> NDArray[np.bool_]:
    table = np.ones((len(points), len(others)), bool)
    for column in range(points.shape[1]):
        table &= others[:, column] <= points[:, column, None]
    return table


def staircase(cost: Floats, score: Floats) -> Ints:
    """Return the indices of the Pareto front of one cost and one score, cheapest first."""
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
