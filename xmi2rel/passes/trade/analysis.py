"""The trade study: the front of cost against reliability, and the point on it to recommend."""

import math
import time

import numpy as np

from xmi2rel.engine.trade.direct import MOST_DESIGNS
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import find_front, gains, hypervolume_ratio, share_found
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, InputError, refuse
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.trade import Recommendation, Rival, Trade, TradePoint
from xmi2rel.passes.trade.design_space import DesignSpace, design_space_of
from xmi2rel.passes.trade.front_points import choices_of, evenly, outline_points
from xmi2rel.passes.trade.neighbours import neighbours
from xmi2rel.passes.trade.selection import Selection
from xmi2rel.passes.trade.twin_interfaces import twin_briefs
from xmi2rel.passes.uncertainty.sampler import Sampler
from xmi2rel.reduce.reliability_model import ArchitectureModel, TopEvent


def trade_study(
    model: ArchitectureModel,
    top_event: TopEvent,
    log: DiagnosticLog,
    options: Options,
    sampler: Sampler | None,
) -> tuple[Trade | None, dict[str, float]]:
    """Return the Pareto front with its recommended design, and the seconds that each compared method took."""
    design_space = _design_space(model, top_event, log, options)
    if design_space is None:
        return None, {}
    methods = dict.fromkeys([options.method, *(["exact"] if options.compare else []), *options.compare])
    _refuse_long_enumeration(design_space, list(methods))
    fronts, seconds = {}, {}
    for method in methods:
        start = time.perf_counter()
        fronts[method] = _front(design_space, method, options)
        seconds[method] = time.perf_counter() - start
    front = fronts[options.method]
    bound = _bound(design_space, front, options.method, log)
    selection = Selection(front, design_space, options, log)

    def recommend(point: TradePoint, reason: str) -> Recommendation:
        near = neighbours(design_space, sampler, selection.shown, point, log) if sampler else ()
        return Recommendation(point, reason, twin_briefs(design_space, point.twins), near)

    best = recommend(*selection.best())
    own_target = top_event.criteria.least_reliability(model.time_h)
    for_own = selection.cheapest_meeting(own_target) if own_target else None
    trade = Trade(
        method=options.method,
        exact=not front.slack,
        bound=bound,
        front_size=selection.size,
        front=selection.shown,
        best=best.point,
        best_reason=best.reason,
        own_target=own_target.value if own_target else None,
        for_own_target=for_own,
        _recommended=recommend(for_own, "own target") if for_own and _outranks(for_own, best) else None,
        budget=options.budget,
        target=options.target,
        max_mass=options.max_mass,
        max_twins=options.max_twins,
        max_spares=options.max_spares,
        choices=choices_of(front, design_space, selection.size),
        recommended_twins=best.twins,
        neighbours=best.neighbours,
        compared=tuple(_compared_method(name, fronts, design_space) for name in methods) if options.compare else (),
    )
    return trade, seconds if options.compare else {}


def _outranks(for_own_target: TradePoint, best: Recommendation) -> bool:
    """The model's own target decides, unless --target asks for more."""
    return best.reason not in ("target", "closest") or for_own_target.cost > best.point.cost


def _design_space(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog, options: Options
) -> DesignSpace | None:
    try:
        design_space = design_space_of(model, top_event, log, options.limits)
    except InputError as error:
        if error.diagnostics[0].code != Code.LIMIT.text:
            raise
        message = f"the trade study is left out. With all possible spares, {error.diagnostics[0].message}"
        log.add(Code.NO_TRADE, message, top_event.source, top_event.name)
        return None
    if design_space is None and options.is_limited:
        message = "limits are given, but there are no design options. Add a twinCost with failure data, or a spareCost."
        log.add(Code.NO_TRADE, message, top_event.source, top_event.name)
    return design_space


def _refuse_long_enumeration(design_space: DesignSpace, methods: list[str]) -> None:
    if "direct" in methods and (count := design_space.space.count(design_space.space.everything)) > MOST_DESIGNS:
        many = f"{count:.3g}" if math.isfinite(count) else "over 1e308"
        message = (
            f"the method direct would try {many} designs, and its limit is {MOST_DESIGNS:,}. "
            "Use the method exact, which gives the same front."
        )
        raise refuse(Code.LIMIT, message, design_space.top_event.source, design_space.top_event.name)


def _front(design_space: DesignSpace, method: str, options: Options) -> Front:
    options.progress(f"Trade study: {method}")
    effort = design_space.model.architecture.outline.project.settings.max_effort
    return find_front(design_space.space, method, options.seed, effort, options.progress)


def _bound(design_space: DesignSpace, front: Front, method: str, log: DiagnosticLog) -> float | None:
    """Return the most reliability that the front may miss at any cost, or None if it is exact."""
    if not front.slack:
        return None
    cum_hazard = front.score[:, 0]
    floor = cum_hazard * math.exp(-front.slack) if front.slack < 600 else np.zeros_like(cum_hazard)
    bound = float(max(gains(np.maximum(floor, design_space.space.ideal_cum_hazard()), cum_hazard).max(), 0.0))
    cause = "the search reached max_effort under [limits]" if method == "exact" else f"{method} proves nothing"
    message = (
        f"the front is not proven optimal, as {cause}. Every point is a real design with its exact reliability, "
        f"but a better one may give up to {bound:.3g} more for the same cost."
    )
    log.add(Code.INEXACT_FRONT, message, design_space.top_event.source, design_space.top_event.name)
    return bound


def _compared_method(method: str, fronts: dict[str, Front], design_space: DesignSpace) -> Rival:
    front, truth = fronts[method], fronts["exact"]
    return Rival(
        method=method,
        exact=not front.slack,
        front_size=len(front),
        share_of_true_front=share_found(front, truth),
        hypervolume_ratio=hypervolume_ratio(front, truth),
        front=outline_points(front.at(evenly(len(front), 200)), design_space),
    )
