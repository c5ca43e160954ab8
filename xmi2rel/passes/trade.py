"""The trade study: the front of cost against reliability, and the point on it to recommend."""

import math
import time

import numpy as np

from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.trade.direct import MOST_DESIGNS
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import ROUNDING, find_front, gains, hypervolume_ratio, share_found
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, refuse
from xmi2rel.passes.options import Options
from xmi2rel.passes.points import choices_of, evenly, outline_points, points_of
from xmi2rel.passes.sampler import Sampler
from xmi2rel.passes.taps import twin_briefs
from xmi2rel.passes.trade_results import Rival, Trade
from xmi2rel.passes.uncertainty import neighbours
from xmi2rel.reduce.market import Market, market_of
from xmi2rel.reduce.system import System


def trade_study(system: System, options: Options, sampler: Sampler | None = None) -> Trade | None:
    market = _market(system, options)
    if market is None:
        return None
    methods = dict.fromkeys([options.method, *(["exact"] if options.compare else []), *options.compare])
    _refuse_long_enumeration(market, list(methods))
    fronts, seconds = {}, {}
    for method in methods:
        start = time.perf_counter()
        fronts[method] = _front(market, method, options)
        seconds[method] = time.perf_counter() - start
    front = fronts[options.method]
    best, reason = _recommend(front.use[:, 0], front.score[:, 0], options)
    shown, chosen, size = points_of(front, market, best)
    if reason == "target" and not best and shown[0].reliability >= (options.target or 0):
        chosen = shown[0]
    bound = _bound(market, front, options.method)
    if reason == "closest":
        message = (
            f"no option{' found' if front.slack else ''}{' within the limits' if options.is_limited else ''} reaches "
            f"the target {options.target}; the most reliable gives {chosen.reliability:.9g}."
        )
        system.findings.add(Code.TARGET_OUT_OF_REACH, message, system.source, system.name)
    return Trade(
        method=options.method,
        exact=not front.slack,
        bound=bound,
        front_size=size,
        front=shown,
        best=chosen,
        best_reason=reason,
        budget=options.budget,
        target=options.target,
        max_mass=options.max_mass,
        max_twins=options.max_twins,
        max_spares=options.max_spares,
        choices=choices_of(front, market, size),
        recommended_twins=twin_briefs(market, chosen.twins),
        neighbours=neighbours(market, sampler, shown, chosen) if sampler else (),
        compared=tuple(_rival(one, fronts, market) for one in methods) if options.compare else (),
        _seconds=seconds if options.compare else {},
    )


def _market(system: System, options: Options) -> Market | None:
    if system.structure is None:
        return None
    try:
        market = market_of(system, options.limits)
    except InputError as error:
        if error.diagnostics[0].code != Code.LIMIT.text:
            raise
        message = f"the trade study is left out. With all the spares on offer, {error.diagnostics[0].message}"
        system.findings.add(Code.NO_TRADE, message, system.source, system.name)
        return None
    if market is None and options.is_limited:
        message = "limits are given, but nothing is on offer. Add a twinCost with a twin's lifetime, or a spareCost."
        system.findings.add(Code.NO_TRADE, message, system.source, system.name)
    return market


def _refuse_long_enumeration(market: Market, methods: list[str]) -> None:
    if "direct" in methods and (count := market.space.count(market.space.everything)) > MOST_DESIGNS:
        many = f"{count:.3g}" if math.isfinite(count) else "over 1e308"
        message = (
            f"the method direct would try {many} designs, and its limit is {MOST_DESIGNS:,}. "
            "Use the method exact, which gives the same front."
        )
        raise refuse(Code.LIMIT, message, market.system.source, market.system.name)


def _front(market: Market, method: str, options: Options) -> Front:
    assert market.system.structure
    options.progress(f"Trade study: {method}")
    effort = market.system.structure.outline.project.settings.max_effort
    return find_front(market.space, method, options.seed, effort, options.progress)


def _bound(market: Market, front: Front, method: str) -> float | None:
    """The most reliability that may be missed at any cost."""
    if not front.slack:
        return None
    hazard = front.score[:, 0]
    floor = hazard * math.exp(-front.slack) if front.slack < 600 else np.zeros_like(hazard)
    bound = float(max(gains(np.maximum(floor, market.space.ideal_hazard()), hazard).max(), 0.0))
    cause = "the search reached max_effort under [limits]" if method == "exact" else f"{method} proves nothing"
    message = (
        f"the front is not proven optimal, as {cause}. Every point is a real design with its exact reliability, "
        f"but a better one may give up to {bound:.3g} more for the same cost."
    )
    market.system.findings.add(Code.INEXACT_FRONT, message, market.system.source, market.system.name)
    return bound


def _rival(method: str, fronts: dict[str, Front], market: Market) -> Rival:
    front, truth = fronts[method], fronts["exact"]
    return Rival(
        method=method,
        exact=not front.slack,
        front_size=len(front),
        share_of_true_front=share_found(front, truth),
        hypervolume_ratio=hypervolume_ratio(front, truth),
        front=outline_points(front.at(evenly(len(front), 200)), market),
    )


def _recommend(cost: Floats, hazard: Floats, options: Options) -> tuple[int, str]:
    last = len(cost) - 1
    if options.target is not None:
        allowed = -math.log(options.target) if options.target else math.inf
        meeting = np.flatnonzero(hazard <= allowed * (1 + ROUNDING))
        return (int(meeting[0]), "target") if len(meeting) else (last, "closest")
    return (last, "limits") if options.is_limited else (_knee(cost, hazard), "knee")


def _knee(cost: Floats, hazard: Floats) -> int:
    """The point farthest above the straight line between the front's ends; the last, if none is above it."""
    gain = gains(hazard, hazard[0])
    if not cost[-1] or not gain[-1]:
        return len(cost) - 1
    above = gain / gain[-1] - cost / cost[-1]
    return int(above.argmax()) if above.max() > ROUNDING else len(cost) - 1
