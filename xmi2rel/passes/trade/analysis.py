"""The trade study: the front of cost against reliability or availability, and the point on it to recommend."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.repair.limits import TooMuchWorkError
from xmi2rel.engine.trade.direct import MOST_DESIGNS
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import find_front, gains, hypervolume_ratio, share_found
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, InputError, refuse
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.dependability.repair import obstacle_to_repair
from xmi2rel.passes.dependability.targets import is_missed
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.trade import Recommendation, Rival, Trade, TradePoint, objective_of
from xmi2rel.passes.trade.all_targets import AllTargetsStudy
from xmi2rel.passes.trade.all_targets_goals import Goals
from xmi2rel.passes.trade.design_sheet import design_sheet
from xmi2rel.passes.trade.design_space import DesignSpace, design_space_of
from xmi2rel.passes.trade.front_points import choices_of, evenly, outline_points
from xmi2rel.passes.trade.neighbours import neighbours
from xmi2rel.passes.trade.selection import Selection
from xmi2rel.passes.trade.twin_interfaces import twin_briefs
from xmi2rel.passes.uncertainty.sampler import Sampler
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

if TYPE_CHECKING:
    from xmi2rel.passes.trade.availability import AvailabilityStudy


def require_repair_data(model: ReliabilityModel, top_event: TopEvent) -> None:
    """Refuse the objective availability for a top event that has no figures with repair."""
    if not isinstance(model, ArchitectureModel):
        why = "a fault-tree file has no twins or spares. Leave out the option"
    elif not model.architecture.maintenance.policies:
        why = "nothing is repaired. Give the components an MTTR or a proofTestInterval, or leave out the option"
    elif obstacle := obstacle_to_repair(model, top_event):
        why = f"{top_event.name} has no figures with repair: {obstacle}. Change that, or leave out the option"
    else:
        return
    raise refuse(Code.NO_AVAILABILITY, f"--objective availability cannot be used, as {why}.", top_event.source)


def trade_study(
    model: ArchitectureModel,
    top_event: TopEvent,
    log: DiagnosticLog,
    options: Options,
    sampler: Sampler | None,
) -> tuple[Trade | None, dict[str, float]]:
    """Return the Pareto front with its recommended design, and the seconds that each compared method took."""
    try:
        return _study(model, top_event, log, options, sampler)
    except (UnsolvableError, TooMuchWorkError) as error:
        log.add(Code.NO_TRADE, f"the trade study is left out, as {error}.", top_event.source, top_event.name)
        return None, {}


def _study(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog, options: Options, sampler: Sampler | None
) -> tuple[Trade | None, dict[str, float]]:
    design_space = _design_space(model, top_event, log, options)
    if design_space is None:
        return None, {}
    methods = dict.fromkeys([options.method, *(["exact"] if options.compare else []), *options.compare])
    _refuse_long_enumeration(design_space, list(methods))
    study = None
    if options.buys_availability:
        study, fronts, seconds = _fronts_of_availability(design_space, list(methods), options)
        study.warn_of_useless_twins(log)
        design_space = replace(design_space, availability_scores=study.of)
        if sampler:
            message = "the options are not compared under uncertain rates, as the objective is availability."
            log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
    else:
        fronts, seconds = _fronts(partial(_front, design_space, options=options), list(methods), options)
    front = fronts[options.method]
    bound = _bound(design_space, front, options.method, log, study)
    selection = Selection(front, design_space, options, log)

    def recommend(point: TradePoint, reason: str) -> Recommendation:
        near = neighbours(design_space, sampler, selection.shown, point, log) if sampler and not study else ()
        return Recommendation(point, reason, twin_briefs(design_space, point.twins, point.alternatives.values()), near)

    best = recommend(*selection.best())
    own_target, for_own = _for_own_target(selection, top_event, model.time_h, study)
    basis = ("steady state" if study.grid.is_steady else "mission mean") if study else None
    for_all, all_targets, chosen = None, None, None
    if goals := list(Goals(model, design_space, options.seed, basis)):
        options.progress("Trade study: every target")
        search = AllTargetsStudy(goals, design_space, front)
        for_all, all_targets = search.result(log)
        is_own = search.is_front_enough and for_own and for_all and for_all.cost == for_own.cost
        if for_all and not is_own and (options.target is None or not _misses(for_all, options.target)):
            chosen = recommend(for_all, "all targets")
    if not chosen and for_own and _outranks(for_own, best):
        chosen = recommend(for_own, "own target")
    trade = Trade(
        objective=options.objective,
        availability_basis=basis,
        simulated=study.grid.is_simulated
        if study
        else design_space.model.margins(design_space.top_event.nodes) is not None,
        method=options.method,
        exact=not front.slack,
        bound=bound,
        front_size=selection.size,
        front=selection.shown,
        best=best.point,
        best_reason=best.reason,
        own_target=own_target.value if own_target else None,
        for_own_target=for_own,
        meets_all_targets=for_all,
        all_targets=all_targets,
        _recommended=chosen,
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
    if options.writes_design:
        trade = replace(trade, _sheet=design_sheet(trade, front, design_space, options.choose))
    return trade, seconds if options.compare else {}


def _fronts(
    find: Callable[[str], Front], methods: list[str], options: Options
) -> tuple[dict[str, Front], dict[str, float]]:
    fronts, seconds = {}, {}
    for method in methods:
        options.progress(f"Trade study: {method}")
        start = time.perf_counter()
        fronts[method] = find(method)
        seconds[method] = time.perf_counter() - start
    return fronts, seconds


def _fronts_of_availability(
    design_space: DesignSpace, methods: list[str], options: Options
) -> tuple["AvailabilityStudy", dict[str, Front], dict[str, float]]:
    from xmi2rel.engine.repair.on_grid import NoSteadyStateError
    from xmi2rel.passes.trade.availability import AvailabilityStudy

    # A spare may lack what the installed parts have.
    require_repair_data(design_space.model, design_space.top_event)
    with design_space.model.within_limits():
        try:
            study = AvailabilityStudy(design_space, options)
            return study, *_fronts(study.front, methods, options)
        except NoSteadyStateError:
            study = AvailabilityStudy(design_space, options, is_steady=False)
            return study, *_fronts(study.front, methods, options)


def _for_own_target(
    selection: Selection, top_event: TopEvent, time_h: float, study: "AvailabilityStudy | None"
) -> tuple[Probability | None, TradePoint | None]:
    """Return the top event's strictest target on the objective, and the cheapest point that meets all of them."""
    if study is None:
        least = top_event.criteria.least_reliability(time_h)
        return least, selection.cheapest_meeting(least) if least else None
    limits = {own.tag: own.limit for own in top_event.criteria.with_repair if isinstance(own.limit, Probability)}
    least, most_down = limits.get("availabilityTarget"), limits.get("pfdTarget")
    on_average = Probability(most_down.complement, most_down.value) if most_down else None
    strictest = min(filter(None, (least, on_average)), key=lambda own: own.complement, default=None)
    if on_average and study.grid.is_steady:
        return strictest, selection.cheapest_meeting(least or Probability(0.0, 1.0), (on_average, study.mean_of))
    return strictest, selection.cheapest_meeting(strictest) if strictest else None


def _misses(point: TradePoint, target: float) -> bool:
    return is_missed(*objective_of(point)[::-1], Probability(target, 1 - target))


def _outranks(for_own_target: TradePoint, best: Recommendation) -> bool:
    """The model's own target decides, unless --target asks for more."""
    return best.reason not in ("target", "closest") or for_own_target.cost > best.point.cost


def _design_space(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog, options: Options
) -> DesignSpace | None:
    try:
        design_space = design_space_of(
            model, top_event, log, options.limits, judges_twins=not options.buys_availability
        )
    except InputError as error:
        if error.diagnostics[0].code not in (Code.LIMIT.text, Code.ONLY_RELIABILITY.text):
            raise
        message = f"the trade study is left out. With all possible spares, {error.diagnostics[0].message}"
        log.add(Code.NO_TRADE, message, top_event.source, top_event.name)
        return None
    if design_space is None and (options.is_limited or options.buys_availability):
        asked = "limits are given" if options.is_limited else "the objective is availability"
        message = f"{asked}, but there are no design options. Add a twinCost with failure data, or a spareCost."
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
    effort = design_space.model.architecture.outline.project.settings.max_effort
    return find_front(design_space.space, method, options.seed, effort, options.progress)


def _bound(
    design_space: DesignSpace, front: Front, method: str, log: DiagnosticLog, study: "AvailabilityStudy | None"
) -> float | None:
    """Return the most of the objective that the front may miss at any cost, or None if it is exact."""
    if not front.slack:
        return None
    cum_hazard = front.score[:, 0]
    floor = cum_hazard * math.exp(-front.slack) if front.slack < 600 else np.zeros_like(cum_hazard)
    ideal = study.least_score() if study else design_space.space.ideal_cum_hazard()
    bound = float(max(gains(np.maximum(floor, ideal), cum_hazard).max(), 0.0))
    cause = "the search reached max_effort under [limits]" if method == "exact" else f"{method} proves nothing"
    figure = "exact reliability"
    if study:
        cause = study.doubts.get(method, cause)
        figure = "simulated availability" if study.grid.is_simulated else "exact availability"
    message = (
        f"the front is not proven optimal, as {cause}. Every point is a real design with its {figure}, "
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
