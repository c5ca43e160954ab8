"""The trade study: the front of cost against reliability, and the point on it to recommend."""

import math

import numpy as np

from xmi2rel.engine.arrays import Floats, Ints, chances
from xmi2rel.engine.trade.dominance import undominated
from xmi2rel.engine.trade.exact import exact_front
from xmi2rel.engine.trade.front import Front
from xmi2rel.model.codes import Code
from xmi2rel.passes.options import Options
from xmi2rel.passes.results import ChoiceResult, Trade, TradePoint
from xmi2rel.reduce.offers import Market
from xmi2rel.reduce.system import System

MOST_POINTS = 2000
# Hazards closer than this, relatively, differ only by the order in which they were added up.
_ROUNDING = 1e-12


def trade_study(system: System, market: Market, options: Options) -> Trade:
    front = _distinct(exact_front(market.space))
    best, reason = _recommend(front.use[:, 0], front.score[:, 0], options)
    shown = np.unique(np.linspace(0, len(front) - 1, min(len(front), MOST_POINTS)).round().astype(int))
    *points, chosen = _points(front, np.append(shown, best), market)
    if reason == "closest":
        message = (
            f"no option{' within the limits' if options.budget is not None else ''} reaches the target "
            f"{options.target}; the most reliable gives {chosen.reliability:.9g}."
        )
        system.findings.add(Code.TARGET_OUT_OF_REACH, message, system.source, system.name)
    bought = dict(front.times_bought())
    return Trade(
        method="exact",
        exact=True,
        front_size=len(front),
        front=tuple(points),
        best=chosen,
        best_reason=reason,
        budget=options.budget,
        target=options.target,
        choices=tuple(
            ChoiceResult(path=one.path, kind=one.kind, cost=one.cost, share_of_front=bought.get(n, 0) / len(front))
            for n, one in enumerate(market.offers)
        ),
    )


def _distinct(front: Front) -> Front:
    """By cost alone, each point better than the last by more than rounding."""
    front = front.at(undominated(front.use[:, :1], front.score))
    kept, last = [], math.nan
    for place, hazard in enumerate(front.score[:, 0].tolist()):
        if not hazard >= last * (1 - _ROUNDING):
            kept.append(place)
            last = hazard
    return front.at(np.array(kept))


def _recommend(cost: Floats, hazard: Floats, options: Options) -> tuple[int, str]:
    last = len(cost) - 1
    if options.target is not None:
        allowed = -math.log(options.target) if options.target else math.inf
        meeting = np.flatnonzero(hazard <= allowed * (1 + _ROUNDING))
        return (int(meeting[0]), "target") if len(meeting) else (last, "closest")
    if options.budget is not None:
        return last, "limits"
    return _knee(cost, hazard), "knee"


def _knee(cost: Floats, hazard: Floats) -> int:
    """The point farthest above the straight line between the front's ends; the last, if none is above it."""
    failed, working = chances(hazard)
    gain = failed[0] - failed if failed[0] < 0.5 else working - working[0]
    if not cost[-1] or not gain[-1]:
        return len(cost) - 1
    above = gain / gain[-1] - cost / cost[-1]
    return int(above.argmax()) if above.max() > _ROUNDING else len(cost) - 1


def _points(front: Front, places: Ints, market: Market) -> list[TradePoint]:
    some = front.at(places)
    failed, working = chances(some.score[:, 0])
    points = []
    for row, levels in enumerate(some.levels(range(len(market.offers)))):
        bought = [(market.offers[choice], int(levels[choice])) for choice in np.flatnonzero(levels)]
        points.append(
            TradePoint(
                cost=float(some.use[row, 0] / market.per_cost),
                reliability=float(working[row]),
                unreliability=float(failed[row]) + 0.0,
                twins=tuple(offer.path for offer, _ in bought if offer.kind == "twin"),
                spares={offer.path: level for offer, level in bought if offer.kind == "spare"},
            )
        )
    return points
