"""Every design-time analysis that a project has data for."""

from collections.abc import Sequence
from dataclasses import replace

from xmi2rel.model.project import Project
from xmi2rel.passes.dependability import reliability as survival
from xmi2rel.passes.dependability.availability import availability
from xmi2rel.passes.dependability.cutsets import cut_sets, single_points
from xmi2rel.passes.dependability.importance import own_figures, with_importance
from xmi2rel.passes.dependability.layer_vector import layer_vector
from xmi2rel.passes.dependability.requirements import lost_with, requirement_results
from xmi2rel.passes.dependability.targets import asked_target, comparisons, targets
from xmi2rel.passes.hints import give_hints
from xmi2rel.passes.options import Options
from xmi2rel.passes.performability.analysis import performability
from xmi2rel.passes.results.analysis import Analysis, ComponentResult
from xmi2rel.passes.trade.analysis import trade_study
from xmi2rel.passes.uncertainty.analysis import uncertainty, with_probabilities
from xmi2rel.passes.uncertainty.sampler import sampler_of
from xmi2rel.passes.views.collect import views_of
from xmi2rel.reduce.options.design_options import check_design_options
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ReliabilityModel


def analyse(project: Project, options: Options) -> Analysis:
    options.progress("Building the fault tree")
    system = reduce_project(project, options.system, options.mission_time)
    check_design_options(system.architecture)
    options.progress("Solving the fault tree")
    result, events = _reliability(system), own_figures(system)
    if options.only is None:
        result = _qualitative(system, result, options)
        if result.unreliability is not None:
            options.progress("Importance and reliability over time; --only reliability skips these")
            events = with_importance(system, events, result.unreliability)
            result = _over_time(system, result)
            if sampler := sampler_of(system, options.seed):
                options.progress("Sampling the uncertain rates")
                judged = with_probabilities(system, sampler, result.targets)
                result = replace(result, uncertainty=uncertainty(system, sampler), targets=judged)
            options.progress("Trade study")
            result = replace(result, trade=trade_study(system, options, sampler))
        for row, lost in lost_with(system).items():
            events[row] = replace(events[row], requirements_lost=tuple(one.id for one in lost))
    result = replace(
        result, components=_of_kind(system, events, "lifetime"), common_causes=_of_kind(system, events, "common cause")
    )
    if options.views:
        options.progress("Drawing the report")
        result = replace(result, _views=views_of(project, system, events, effects=options.only is None))
    return replace(result, diagnostics=project.diagnostics + system.log.all())


def _reliability(system: ReliabilityModel) -> Analysis:
    failed, working = system.probabilities_at(system.end)
    missing = tuple(event.path for event in system.events if event.missing)
    return Analysis(
        system=system.name,
        mission_time_h=system.time_h,
        reliability=float(working[0]) if system.has_data else None,
        unreliability=float(failed[0]) if system.has_data else None,
        complete=system.has_data and not missing,
        missing_data=missing,
        layer_vector=layer_vector(system),
        phases=survival.phase_ends(system),
    )


def _qualitative(system: ReliabilityModel, result: Analysis, options: Options) -> Analysis:
    """What has something to say even without data."""
    give_hints(system)
    options.progress("Cut sets and requirements")
    return replace(
        result,
        single_points=single_points(system),
        cut_sets=cut_sets(system, options.cut_sets) if options.cut_sets else None,
        requirements=requirement_results(system),
        targets=asked_target(system, options.target) + targets(system),
        comparisons=comparisons(system),
    )


def _over_time(system: ReliabilityModel, result: Analysis) -> Analysis:
    if not system.is_monotone:
        return result
    return replace(
        result,
        curve=survival.curve(system),
        mttf_h=survival.mttf(system),
        availability=availability(system),
        performability=performability(system),
        trusted_time_h=survival.trusted_time(system),
    )


def _of_kind(system: ReliabilityModel, results: Sequence[ComponentResult], kind: str) -> tuple[ComponentResult, ...]:
    return tuple(result for event, result in zip(system.events, results, strict=True) if event.kind == kind)
