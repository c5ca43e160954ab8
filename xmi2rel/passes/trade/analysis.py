"""The trade study: the front of cost against reliability, and the point on it to recommend."""

import math
import time

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.trade.direct import MOST_DESIGNS
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import ROUNDING, find_front, gains, hypervolume_ratio, share_found
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, InputError, refuse
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.trade import Rival, Trade
from xmi2rel.passes.trade.design_space import DesignSpace, design_space_of
from xmi2rel.passes.trade.front_points import choices_of, evenly, outline_points, points_of
from xmi2rel.passes.trade.neighbours import neighbours
from xmi2rel.passes.trade.twin_interfaces import twin_briefs
from xmi2rel.passes.uncertainty.sampler import Sampler
from xmi2rel.reduce.reliability_model import ArchitectureModel, TopEvent


def trade_study(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog, options: Options, sampler: Sampler | None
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
    best, reason = _recommend(front.use[:, 0], front.score[:, 0], options)
    shown, chosen, size = points_of(front, design_space, best)
    if reason == "target" and not best and shown[0].reliability >= (options.target or 0):
        chosen = shown[0]
    bound = _bound(design_space, front, options.method, log)
    if reason == "closest":
        message = (
            f"no option{' found' if front.slack else ''}{' within the limits' if options.is_limited else ''} reaches "
            f"the target {options.target}; the most reliable gives {chosen.reliability:.9g}."
        )
        log.add(Code.TARGET_OUT_OF_REACH, message, top_event.source, top_event.name)
    trade = Trade(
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
        choices=choices_of(front, design_space, size),
        recommended_twins=twin_briefs(design_space, chosen.twins),
        neighbours=neighbours(design_space, sampler, shown, chosen, log) if sampler else (),
        compared=tuple(_compared_method(name, fronts, design_space) for name in methods) if options.compare else (),
    )
    return trade, seconds if options.compare else {}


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


def _recommend(cost: Floats, cum_hazard: Floats, options: Options) -> tuple[int, str]:
    last = len(cost) - 1
    if options.target is not None:
        allowed = -math.log(options.target) if options.target else math.inf
        meeting = np.flatnonzero(cum_hazard <= allowed * (1 + ROUNDING))
        return (int(meeting[0]), "target") if len(meeting) else (last, "closest")
    return (last, "limits") if options.is_limited else (_knee(cost, cum_hazard), "knee")


def _knee(cost: Floats, cum_hazard: Floats) -> int:
    """Return the index of the point farthest above the line between the front's ends, or the last if none is above."""
    gain = gains(cum_hazard, cum_hazard[0])
    if not cost[-1] or not gain[-1]:
        return len(cost) - 1
    above = gain / gain[-1] - cost / cost[-1]
    return int(above.argmax()) if above.max() > ROUNDING else len(cost) - 1
