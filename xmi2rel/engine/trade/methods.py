"""Each way to find a front, by name, and how near one front comes to another."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.engine.trade.direct import direct_front
from xmi2rel.engine.trade.dominance import staircase
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.exact import exact_front
from xmi2rel.engine.trade.front import Front, pool
from xmi2rel.engine.trade.greedy import greedy_path
from xmi2rel.engine.trade.space import ChoiceSpace

# Cumulative hazards closer than this, relatively, differ only by the order in which they were added up.
ROUNDING = 1e-12
# An approximate front takes in the marginal method's points, so that it is never below them.
_MOST_GREEDY, _MOST_POOLED = 2000, 20_000


def find_front(
    space: ChoiceSpace, method: str, seed: int, effort: float, progress: Callable[[str], object] = str
) -> Front:
    """Return the front of cost against cumulative hazard that the named method finds.

    Each point is better than the last by more than rounding. A heuristic's slack is infinite.
    """
    if method == "exact":
        front = exact_front(space, Effort(effort, progress))
        if front.slack and len(space.choices) <= _MOST_GREEDY:
            greedy = Front.of_designs(space, greedy_path(space, "marginal"))
            front = pool([front.thinned(_MOST_POOLED), greedy], space.everything, space.limits)
    elif method == "direct":
        front = direct_front(space, progress)
    elif method in ("nsga2", "ganbi"):
        from xmi2rel.engine.trade.genetic import genetic_front

        front = replace(genetic_front(space, seed, progress, ganbi=method == "ganbi"), slack=np.inf)
    else:
        front = replace(Front.of_designs(space, greedy_path(space, method, seed)), slack=np.inf)
    return distinct(front)


def share_found(front: Front, truth: Front) -> float:
    """Return the fraction of the true front's points that `front` reaches."""
    reached = front.score[np.searchsorted(front.use[:, 0], truth.use[:, 0], side="right") - 1, 0]
    return float(np.mean(reached <= truth.score[:, 0] * (1 + 1000 * ROUNDING)))


def hypervolume_ratio(front: Front, truth: Front) -> float | None:
    """Return the area under `front` over that under the true front, or None if that is 0.

    Areas are taken above the true front's first point and up to 110% of its last cost.
    """
    end = 1.1 * truth.use[-1, 0]

    def area(points: Front) -> float:
        widths = np.diff(np.minimum(points.use[:, 0], end), append=end)
        return float(widths @ np.maximum(gains(points.score[:, 0], truth.score[0, 0]), 0))

    return area(front) / true_area if (true_area := area(truth)) else None


def gains(cum_hazards: Floats, before: Floats | float) -> Floats:
    """Return the rises in reliability from the cumulative hazard `before`, keeping their digits."""
    (failed, working), (failed_before, working_before) = probabilities(cum_hazards), probabilities(np.asarray(before))
    return np.where(failed_before < 0.5, failed_before - failed, working - working_before)


def distinct(front: Front) -> Front:
    """Return the points that are better than every cheaper one by more than rounding."""
    places = staircase(front.use[:, 0], front.score[:, 0])
    if (front.score[places[1:], 0] < front.score[places[:-1], 0] * (1 - ROUNDING)).all():
        return front.at(places)
    kept, last = [], np.nan
    for place, cum_hazard in zip(places.tolist(), front.score[places, 0].tolist(), strict=True):
        if not cum_hazard >= last * (1 - ROUNDING):
            kept.append(place)
            last = cum_hazard
    return front.at(np.array(kept))
