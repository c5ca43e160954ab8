"""For a series too long for its complete front: the corners of the front's convex hull, each of them optimal."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.front import Front, Joined


def hull_of_series(fronts: Sequence[Front]) -> Front:
    """Return the corners of the convex hull of fronts in series, with cost as the only resource.

    A design that costs less than a corner has a higher cumulative hazard, hence the slack.
    """
    hulls = [(front.at(places), slopes) for front, (places, slopes) in zip(fronts, map(corners, fronts), strict=True)]
    while len(hulls) > 1:
        merged = [_add(a, b) for a, b in zip(hulls[::2], hulls[1::2], strict=False)]
        hulls = merged + hulls[2 * len(merged) :]
    hull = hulls[0][0]
    with np.errstate(divide="ignore", invalid="ignore"):
        step = float(np.log(np.fmax.reduce(hull.score[:-1, 0] / hull.score[1:, 0], initial=1.0)))
    return Front(hull.use, hull.score, hull.origin, step + max(front.slack for front in fronts))


def corners(front: Front) -> tuple[Ints, Floats]:
    """Return the places of the corners of a front's convex hull, and the slope from each to the next."""
    cost, cum_hazard = front.use[:, 0].tolist(), front.score[:, 0].tolist()
    kept, slopes = [0], list[float]()
    for place in range(1, len(front)):
        while True:
            slope = (cum_hazard[place] - cum_hazard[kept[-1]]) / (cost[place] - cost[kept[-1]])
            if not slopes or slope >= slopes[-1]:
                break
            del kept[-1], slopes[-1]
        kept.append(place)
        slopes.append(slope)
    return np.array(kept), np.array(slopes)


def corners_of_sum(first: Floats, second: Floats) -> Ints:
    """Return the corners of two hulls, (2, corners), that make each corner of their sum, from the hulls' slopes."""
    in_first = np.append(0, np.cumsum(np.argsort(np.concatenate([first, second]), kind="stable") < len(first)))
    return np.stack([in_first, np.arange(len(in_first)) - in_first])


def _add(left: tuple[Front, Floats], right: tuple[Front, Floats]) -> tuple[Front, Floats]:
    (first, second), slopes = (left[0], right[0]), np.concatenate([left[1], right[1]])
    in_first, in_second = corners_of_sum(left[1], right[1])
    origin = Joined(((first.origin, in_first), (second.origin, in_second)))
    both = Front(first.use[in_first] + second.use[in_second], first.score[in_first] + second.score[in_second], origin)
    return both, np.sort(slopes)
