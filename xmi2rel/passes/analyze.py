"""Every design-time analysis that a project has data for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.passes.dependability import reliability
from xmi2rel.passes.dependability.cutsets import cut_sets, single_points
from xmi2rel.passes.dependability.fmea import fmea
from xmi2rel.passes.dependability.importance import own_figures, with_importance
from xmi2rel.passes.dependability.in_clusters import note_missing_importance
from xmi2rel.passes.dependability.layer_vector import layer_vector
from xmi2rel.passes.dependability.mode_sums import by_component
from xmi2rel.passes.dependability.repair import repaired_top_events
from xmi2rel.passes.dependability.repair_targets import element_results, with_repair_targets
from xmi2rel.passes.dependability.requirements import lost_with, requirement_results
from xmi2rel.passes.dependability.targets import Target, asked_target, comparisons, judge, targets_in
from xmi2rel.passes.dependability.top_events import top_event_results
from xmi2rel.passes.hints import give_hints
from xmi2rel.passes.options import Options
from xmi2rel.passes.performability.analysis import performability
from xmi2rel.passes.results.analysis import Analysis, ComponentResult
from xmi2rel.passes.results.views import Views
from xmi2rel.passes.trade.analysis import require_repair_data, trade_study
from xmi2rel.passes.trade.comparison import compared_designs
from xmi2rel.passes.uncertainty.analysis import shares_met, uncertainty
from xmi2rel.passes.uncertainty.sampler import Sampler, sampler_of
from xmi2rel.passes.views.collect import views_of
from xmi2rel.passes.views.repair_data import repair_data_of
from xmi2rel.reduce.bare_assemblies import bare_assemblies
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.options.design_options import check_design_options
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel


class AnalysisRun(NamedTuple):
    """An analysis, and what goes with it but is no part of its JSON."""

    analysis: Analysis
    # Works out the drawings and tables of the HTML report.
    views: Callable[[], Views]
    # How long each compared method of the trade study took.
    method_seconds: Mapping[str, float]


def analyze(project: Project, options: Options) -> AnalysisRun:
    """Run every design-time analysis that the project has data for, on its primary top event."""
    options.progress("Building the fault tree")
    log, seconds = DiagnosticLog(), dict[str, float]()
    model = reduce_project(project, options.system, options.mission_time, log, options.top).seeded(options.seed)
    if not model.has_primary:
        return _of_all_top_events(project, model, log, options)
    top_event, full = model.primary, options.only is None
    # The one place that asks whether the input has components, or is a fault tree.
    system = model if isinstance(model, ArchitectureModel) else None
    if system:
        check_design_options(system.architecture)
    if options.buys_availability:
        require_repair_data(model, top_event)
    options.progress("Solving the fault tree")
    result, events = _reliability(model, top_event, log), own_figures(model)
    if system:
        bare = dict.fromkeys(component.usage.path for component in bare_assemblies(system.architecture))
        result = replace(result, assemblies_without_data=tuple(bare))
    if full:
        result, targets = _qualitative(model, system, log, result, options)
        exact = model.for_members(top_event.nodes)
        reliability.warn_of_carried(model, log)
        if result.unreliability is not None and model.is_carried(top_event.nodes):
            result = _over_time(model, top_event, log, result)
        elif result.unreliability is not None and _has_all_analyses(exact, top_event, log):
            options.progress("Importance and reliability over time; --only reliability skips these")
            events = with_importance(exact, top_event, events, result.unreliability)
            note_missing_importance(exact, top_event, log)
            result = _over_time(exact, top_event, log, result) if top_event.is_monotone else result
            if isinstance(exact, ArchitectureModel):
                result, seconds = _of_components(exact, top_event, log, result, targets, options)
            else:
                result = _uncertain(model, top_event, sampler_of(model, top_event, log, options.seed), result, targets)
        for row, lost in lost_with(model).items():
            events[row] = replace(events[row], requirements_lost=tuple(requirement.id for requirement in lost))
        if system:
            options.progress("Failure modes and effects")
            result = replace(result, fmea=fmea(model, log, events))
    result = replace(
        _with_interval(model, top_event, log, result),
        components=by_component(
            model.for_members(top_event.nodes) if full else model, top_event, events, result.unreliability
        ),
        common_causes=_of_kind(model, events, "common cause"),
        **review(project, log)._asdict(),
        _repair_data=repair_data_of(project, model),
    )

    def views() -> Views:
        designs = compared_designs(project, model, result, options)
        return replace(views_of(project, model, result, events, effects=full), designs=designs)

    return AnalysisRun(result, views, seconds)


def _of_all_top_events(project: Project, model: ReliabilityModel, log: DiagnosticLog, options: Options) -> AnalysisRun:
    """List the top events of Open-PSA files that have several. There are no overall figures."""
    full, events, count = options.only is None, own_figures(model), len(model.top_events)
    if options.buys_availability:
        require_repair_data(model, model.top_events[0])
    if options.target is not None:
        raise refuse(Code.USAGE, f"--target needs one of the {count} top events. Choose it with --top.")
    names = some_of(event.name for event in model.top_events)
    message = f"there are {count} top events, and so no overall figures: {names}. Choose one with --top."
    log.add(Code.NOT_COMPUTED if full else Code.NO_FIGURE, message, Source(project.model.file))
    options.progress("Top events")
    listed = top_event_results(model, log, options.cut_sets) if full else ()
    if full:
        repaired = repaired_top_events(model, model.top_events, log, options.seed)
        listed = with_repair_targets(model, listed, repaired, log, options.seed)
    result = Analysis(
        system=project.model.name,
        mission_time_h=model.time_h,
        reliability=None,
        unreliability=None,
        complete=all(event.complete for event in (listed or model.top_events)),
        missing_data=tuple(event.path for event in model.events if event.missing),
        layer_vector=None,
        top_events=listed,
        components=_of_kind(model, events, "failure"),
        common_causes=_of_kind(model, events, "common cause"),
        **review(project, log)._asdict(),
        _repair_data=repair_data_of(project, model),
    )
    return AnalysisRun(result, partial(views_of, project, model, result, events, effects=full), {})


def _has_all_analyses(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> bool:
    if apart := model.cold_groups_told_apart(top_event.nodes):
        message = (
            f"{top_event.name} depends on single members of {apart[0].name}, which is in cold standby. Its importance "
            "measures, curve, uncertainty and trade study are left out."
        )
        log.add(Code.NO_TRADE, message, top_event.source, top_event.name)
    return not apart


def _reliability(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> Analysis:
    failed, working = model.figures(top_event, log)
    return Analysis(
        system=model.components[0].path if model.components else top_event.name,
        top_event=model.chosen.name if model.chosen else None,
        mission_time_h=model.time_h,
        reliability=working,
        unreliability=failed,
        complete=top_event.complete,
        missing_data=top_event.missing,
        missing_structure=top_event.missing_structure,
        layer_vector=layer_vector(model, top_event),
        phases=reliability.phase_ends(model, top_event),
    )


def _with_interval(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog, result: Analysis) -> Analysis:
    if not (model.clusters or model.carried):
        return result
    interval = reliability.interval(model, top_event, model.figures(top_event, log), result.mttf_h)
    return replace(result, method="simulation", interval=interval) if interval else result


def _qualitative(
    model: ReliabilityModel, system: ArchitectureModel | None, log: DiagnosticLog, result: Analysis, options: Options
) -> tuple[Analysis, list[Target]]:
    """Add the analyses that give results even without failure data."""
    top_event = model.primary
    # A target on availability is the trade study's to answer.
    targets = (
        [] if options.target is None or options.buys_availability else [asked_target(model, top_event, options.target)]
    )
    if system:
        give_hints(system, log)
    options.progress("Cut sets and requirements")
    split = model.by_modes
    listed = cut_sets(split, split.primary, log, options.cut_sets) if options.cut_sets else None
    result = replace(result, single_points=single_points(model, top_event), cut_sets=listed)
    options.progress("Top events")
    results = top_event_results(split, log, options.cut_sets, listed)
    repaired = repaired_top_events(model, split.top_events, log, options.seed)
    results = with_repair_targets(model, results, repaired, log, options.seed)
    repair, availability = repaired[split.top_events.index(split.primary)]
    result = replace(result, top_events=results, repair=repair, availability=availability if system else None)
    if system:
        result = replace(result, requirements=requirement_results(system, log), comparisons=comparisons(system, log))
        result = replace(result, repair_targets=element_results(system, log, options.seed))
        own = targets_in(system, log)
        given = {(target.kind, target.reliability.value) for target in own}
        targets = [asked for asked in targets if (asked.kind, asked.reliability.value) not in given] + own
    result = replace(result, targets=tuple(judge(model, target, log) for target in targets))
    return result, targets


def _over_time(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog, result: Analysis) -> Analysis:
    return replace(
        result,
        curve=reliability.curve(model, top_event),
        mttf_h=reliability.mttf(model, top_event, log),
        trusted_time_h=reliability.trusted_time(model, top_event, log),
    )


def _of_components(
    model: ArchitectureModel,
    top_event: TopEvent,
    log: DiagnosticLog,
    result: Analysis,
    targets: Sequence[Target],
    options: Options,
) -> tuple[Analysis, dict[str, float]]:
    """Add the analyses that need an architecture with failure data."""
    if top_event.kind == "system" and not model.carried_rows:
        result = replace(result, performability=performability(model, top_event, log))
    if sampler := sampler_of(model, top_event, log, options.seed):
        options.progress("Sampling the uncertain rates")
        result = _uncertain(model, top_event, sampler, result, targets)
    options.progress("Trade study")
    trade, seconds = trade_study(model, top_event, log, options, sampler)
    return replace(result, trade=trade), seconds


def _uncertain(
    model: ReliabilityModel, top_event: TopEvent, sampler: Sampler | None, result: Analysis, targets: Sequence[Target]
) -> Analysis:
    if sampler is None:
        return result
    shares = zip(result.targets, shares_met(model, sampler, targets), strict=True)
    judged = tuple(replace(target, chance_met=share) for target, share in shares)
    return replace(result, uncertainty=uncertainty(model, top_event, sampler), targets=judged)


def _of_kind(model: ReliabilityModel, results: Sequence[ComponentResult], kind: str) -> tuple[ComponentResult, ...]:
    return tuple(result for event, result in zip(model.events, results, strict=True) if event.kind == kind)
