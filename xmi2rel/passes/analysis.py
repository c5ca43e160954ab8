"""Every design-time analysis that a project has data for."""

from collections.abc import Sequence
from dataclasses import replace

from xmi2rel.model.project import Project
from xmi2rel.passes import survival
from xmi2rel.passes.availability import availability
from xmi2rel.passes.components import own_figures, with_importance
from xmi2rel.passes.cutsets import cut_sets, single_points
from xmi2rel.passes.drawings import views_of
from xmi2rel.passes.hints import give_hints
from xmi2rel.passes.options import Options
from xmi2rel.passes.performability import performability
from xmi2rel.passes.requirements import lost_with, requirement_results
from xmi2rel.passes.results import Analysis, ComponentResult
from xmi2rel.passes.sampler import sampler_of
from xmi2rel.passes.targets import asked_target, comparisons, targets
from xmi2rel.passes.trade import trade_study
from xmi2rel.passes.uncertainty import uncertainty, with_chances
from xmi2rel.reduce.layers import layer_vector
from xmi2rel.reduce.offers import check_offers
from xmi2rel.reduce.reduction import reduce_project
from xmi2rel.reduce.system import System


def analyse(project: Project, options: Options) -> Analysis:
    options.progress("Building the fault tree")
    system = reduce_project(project, options.system, options.mission_time)
    check_offers(system.structure)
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
                judged = with_chances(system, sampler, result.targets)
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
    return replace(result, diagnostics=project.diagnostics + system.findings.all())


def _reliability(system: System) -> Analysis:
    failed, working = system.chances_at(system.end)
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


def _qualitative(system: System, result: Analysis, options: Options) -> Analysis:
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


def _over_time(system: System, result: Analysis) -> Analysis:
    if not system.wears_out:
        return result
    return replace(
        result,
        curve=survival.curve(system),
        mttf_h=survival.mttf(system),
        availability=availability(system),
        performability=performability(system),
        trusted_time_h=survival.trusted_time(system),
    )


def _of_kind(system: System, results: Sequence[ComponentResult], kind: str) -> tuple[ComponentResult, ...]:
    return tuple(result for event, result in zip(system.events, results, strict=True) if event.kind == kind)
