"""A front's points and choices as results."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from xmi2rel.engine.probability import Ints, probabilities
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import ROUNDING, gains
from xmi2rel.engine.trade.space import Designs
from xmi2rel.passes.results.trade import ChoiceResult, RivalPoint, TradePoint
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.reduce.options.design_options import fitted_round, levels_of_alternatives

MOST_POINTS = 2000


def evenly(count: int, most: int) -> Ints:
    """Return at most `most` evenly spaced indices below `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def points_of(front: Front, design_space: DesignSpace) -> tuple[tuple[TradePoint, ...], int]:
    """Return the points to show, and the number of points in all."""
    if design_space.space.unavoidable:
        # No architecture is "nothing", so the front starts at its cheapest design.
        return tuple(_points(front, evenly(len(front), MOST_POINTS), design_space)), len(front)
    nothing = np.zeros((1, len(design_space.offers)), np.int32)
    score_of = design_space.availability_scores or design_space.space.system_cum_hazard
    start = Front(np.zeros((1, 1)), score_of(nothing)[:, None], Designs((), nothing[:, :0]))
    # What is free and helps is bought at the first point, and "change nothing" then comes before it.
    extra = int(front.score[0, 0] < start.score[0, 0] * (1 - ROUNDING))
    shown = _points(front, evenly(len(front), MOST_POINTS - extra), design_space)
    shown[: 1 - extra] = _points(start, np.arange(1), design_space)
    return tuple(shown), extra + len(front)


def point_at(front: Front, design_space: DesignSpace, place: int) -> TradePoint:
    """Return the point with this index on the front."""
    return _points(front, np.array([place]), design_space)[0]


def outline_points(front: Front, design_space: DesignSpace) -> tuple[RivalPoint, ...]:
    """Return the cost and figures of each point of a compared method's front."""
    return tuple(
        RivalPoint(**{field.name: getattr(point, field.name) for field in fields(RivalPoint)})
        for point in _points(front, np.arange(len(front)), design_space)
    )


def choices_of(front: Front, design_space: DesignSpace, size: int) -> tuple[ChoiceResult, ...]:
    """Return each design option's share of the front. Of its `size` points, the first is "change nothing"."""
    if design_space.space.unavoidable:
        return tuple(_shares(front, design_space))
    bought = dict(front.at(np.arange(len(front) + 1 - size, len(front))).times_bought())
    return tuple(
        ChoiceResult(path=option.usage.path, kind=option.kind, cost=option.cost, share_of_front=bought.get(n, 0) / size)
        for n, option in enumerate(design_space.offers)
    )


def _shares(front: Front, design_space: DesignSpace) -> Iterator[ChoiceResult]:
    """Each alternative has its own share."""
    designs, counts = design_space.space.everything, Counter[tuple[int, int]]()
    for start in range(0, len(front), MOST_POINTS):
        levels = in_force(
            front.at(np.arange(start, min(start + MOST_POINTS, len(front)))).levels(designs), design_space
        )
        for number, column in enumerate(levels.T):
            counts.update({(number, level): int(n) for level, n in enumerate(np.bincount(column[column >= 0]))})
    for number, option in enumerate(design_space.offers):
        times = [(own.usage, own.cost, counts[number, level]) for level, own in enumerate(option.alternatives)]
        bought = sum(counts[number, level + 1] for level in range(option.most))
        for usage, cost, count in times or [(option.usage, option.cost, bought)]:
            yield ChoiceResult(path=usage.path, kind=option.kind, cost=cost, share_of_front=count / len(front))


def in_force(levels: Ints, design_space: DesignSpace) -> Ints:
    """Return the levels (designs, choices), with -1 for each choice inside an alternative that is not fitted."""
    space, found = design_space.space, levels.copy()
    alternatives = levels_of_alternatives(design_space.offers)
    for number, option in enumerate(design_space.offers if alternatives else ()):
        if around := fitted_round(option.usage.parent if option.alternatives else option.usage, alternatives):
            found[space.holds(around, Designs(space.everything, levels)) == 0, number] = -1
    return found


def _points(front: Front, places: Ints, design_space: DesignSpace) -> list[TradePoint]:
    some, earlier = front.at(places), np.maximum(places - 1, 0)
    designs, is_repaired = some.levels(range(len(design_space.offers))), bool(design_space.availability_scores)
    down, up = probabilities(some.score[:, 0])
    failed, working = probabilities(design_space.space.system_cum_hazard(designs)) if is_repaired else (down, up)
    gained = gains(some.score[:, 0], front.score[earlier, 0])
    spent = (some.use[:, 0] - front.use[earlier, 0]) / design_space.per_cost
    paths = np.array([option.usage.path for option in design_space.offers], object)
    is_twin = np.array([option.kind == "twin" for option in design_space.offers])
    is_spare = np.array([option.kind == "spare" for option in design_space.offers])
    groups = [(number, option) for number, option in enumerate(design_space.offers) if option.alternatives]
    return [
        TradePoint(
            cost=float(some.use[row, 0] / design_space.per_cost),
            reliability=float(working[row]),
            unreliability=float(failed[row]) + 0.0,
            availability=float(up[row]) if is_repaired else None,
            unavailability=float(down[row]) + 0.0 if is_repaired else None,
            gain_per_cost=float(gained[row] / spent[row]) if spent[row] else None,
            twins=tuple(paths[(levels > 0) & is_twin]),
            spares={paths[choice]: int(levels[choice]) for choice in np.flatnonzero((levels > 0) & is_spare)},
            alternatives={own.group: own.alternatives[levels[n]].usage.path for n, own in groups if levels[n] >= 0},
        )
        for row, levels in enumerate(in_force(designs, design_space))
    ]
