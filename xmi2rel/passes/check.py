"""Find everything that is wrong with a project, at the severity that its settings give."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, InputError, Source, diagnose, some_of
from xmi2rel.model.policy import Policy
from xmi2rel.model.project import Project
from xmi2rel.model.qualified_names import QualifiedName, ids_named
from xmi2rel.model.review import Accepted, Review, Unused, review
from xmi2rel.passes.dependability.cutsets import names_event, single_points
from xmi2rel.passes.dependability.repair_targets import Judged, judge_all
from xmi2rel.passes.dependability.targets import contributors, judge, targets_in
from xmi2rel.passes.dependability.top_events import fits, top_event_result
from xmi2rel.passes.hints import give_hints
from xmi2rel.passes.results.analysis import TargetResult, TopEventResult, TopEventTarget
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.options.design_options import check_design_options
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

_FIGURES = {
    "min_availability": ("an availability", ""),
    "min_mtbf": ("an MTBF", " h"),
    "max_pfd": ("a PFDavg", ""),
    "max_pfh": ("a PFH", " /h"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Check:
    """The result of `check`. `models` are the files checked; `passed` is false where the exit status is not 0."""

    models: tuple[str, ...]
    passed: bool
    unused: tuple[Unused, ...] = ()
    accepted: tuple[Accepted, ...] = ()
    diagnostics: tuple[Diagnostic, ...]


def check(project: Project, system: str | None, mission_time: str | float | None, seed: int = 0) -> Review:
    """Return the project's diagnostics, with missed targets and forbidden single points of failure."""
    policy = project.settings.policy
    log, targets = DiagnosticLog(), list[TargetResult]()
    try:
        model = reduce_project(project, system, mission_time, log).seeded(seed)
        if isinstance(model, ArchitectureModel):
            check_design_options(model.architecture)
            give_hints(model, log)
            targets = [judge(model, target, log) for target in targets_in(model, log)]
        subjects = [model.primary] if model.has_primary else model.top_events
        judged = [
            *_of_targets(targets, model, subjects[0]),
            *_of_top_events(model.by_modes, log),
            *(_of_repair(found) for found in judge_all(model, log, seed) if not found.met),
            *_of_single_points(model, subjects, policy, project.model.qualified_names),
        ]
    except InputError as error:
        read = review(project, gate=True)
        return read._replace(diagnostics=(*error.diagnostics, *read.diagnostics))
    return review(project, log, first=judged, gate=True)


def _of_targets(results: Iterable[TargetResult], model: ReliabilityModel, top_event: TopEvent) -> Iterator[Diagnostic]:
    for result in results:
        source = Source(result.file or top_event.source.file, result.line)
        name = f"requirement '{result.element}'" if result.kind == "requirement" else result.element
        if result.met is False:
            assert result.reliability is not None and result.unreliability is not None
            bound = "at most " if result.missing_data or top_event.missing_structure else ""
            blame = f" The biggest contributors are {', '.join(result.contributors)}." if result.contributors else ""
            figure = _below(result.reliability, result.unreliability, result.target)
            message = (
                f"{name} has a reliability of {bound}{figure} over "
                f"{model.time_h:g} h, below its target of {result.target!r}.{blame}"
            )
            yield diagnose(Code.TARGET_MISSED, message, source, result.element)
        elif result.met is None:
            why = _why_unknown(replace(top_event, missing=result.missing_data))
            message = f"the target of {result.target!r} for {name} cannot be judged: {why}"
            yield diagnose(Code.TARGET_UNKNOWN, message, source, result.element)


def _of_top_events(model: ReliabilityModel, log: DiagnosticLog) -> Iterator[Diagnostic]:
    for top_event in (event for event in model.top_events if any(event.criteria.without_repair)):
        if not fits(model, top_event, log):
            message = f"the target of {top_event.name} cannot be judged within max_nodes. Raise that under [limits]."
            yield diagnose(Code.LIMIT, message, top_event.source, top_event.name)
            continue
        result = top_event_result(model, top_event, log)
        for target in result.targets:
            source = Source(target.file, target.line)
            # The system's reliabilityTarget tag is judged with those of its components.
            if (
                top_event.kind == "system"
                and (own := model.components[0].claims.target)
                and own.source == source
                and target.kind == "max_probability"
            ):
                continue
            if target.met is False:
                yield diagnose(Code.TARGET_MISSED, _missed(model, top_event, result, target), source, result.name)
            elif target.met is None:
                message = f"the target of {result.name} cannot be judged: {_why_unknown(top_event)}"
                yield diagnose(Code.TARGET_UNKNOWN, message, source, result.name)


def _missed(model: ReliabilityModel, top_event: TopEvent, result: TopEventResult, target: TopEventTarget) -> str:
    if target.kind == "min_order":
        alone = f" Single points of failure: {some_of(result.single_points)}." if result.single_points else ""
        return f"{result.name} has a cut set of order {target.value}, below its target of {target.limit}.{alone}"
    figure = f"{'' if result.complete else 'at least '}{target.value:.6g}"
    what = f"a rate of {figure} /h" if target.kind == "max_rate" else f"a probability of {figure}"
    blame = f" The biggest contributors are {', '.join(found)}." if (found := contributors(model, top_event)) else ""
    return f"{result.name} has {what} over {model.time_h:g} h, above its target of {target.limit:.6g}.{blame}"


def _of_repair(judged: Judged) -> Diagnostic:
    loss, target = judged.loss, judged.target
    name = f"requirement '{loss.name}'" if loss.kind == "requirement" else loss.name
    if judged.met is None:
        message = f"the {target.tag} of {name} cannot be judged: {judged.obstacle or _why_unknown(loss)}"
        return diagnose(Code.TARGET_UNKNOWN, message, target.source, loss.name)
    assert judged.repair and judged.value is not None
    (what, unit), repair, limit = _FIGURES[target.kind], judged.repair, judged.limit
    texts = (f"{judged.value:.{digits}g}" for digits in range(6, 18))
    is_least = target.kind.startswith("min")
    figure = next(
        (text for text in texts if float(text) != limit and (float(text) < limit) == is_least), repr(judged.value)
    )
    end = " at the pessimistic end of its simulated interval" if judged.is_simulated else ""
    causes = some_of((" and ".join(cause.paths) for cause in repair.downtime_causes[:3]), 3)
    message = (
        f"{name} has {what} of {figure}{unit} with repair{end}, {'below' if is_least else 'above'} its target of "
        f"{limit:.15g}{unit}.{f' Most downtime comes from {causes}.' if causes else ''}"
    )
    return diagnose(Code.TARGET_MISSED, message, target.source, loss.name)


def _why_unknown(top_event: TopEvent) -> str:
    if top_event.missing_structure:
        return f"a part of the model is missing ({some_of(top_event.missing_structure)}). Supply it."
    if top_event.basis.gaps and not top_event.unallocated:
        return "the chain is empty. Add its functions."
    if top_event.basis.gaps:
        return f"nothing in the system stands for {some_of(top_event.basis.gaps)}. Allocate each to a component."
    if top_event.missing:
        return f"there is no failure data for {some_of(top_event.missing)}. Give each a failureRate or an MTBF."
    return "nothing in the system that can fail is under it. Link it to a block, or remove the target."


def _below(reliability: float, unreliability: float, target: float) -> str:
    """Format the reliability with enough digits to show that it is below the target."""
    texts = (f"{reliability:.{digits}g}" for digits in range(6, 16))
    return next((text for text in texts if float(text) < target), f"1 - {unreliability:.6g}")


def _of_single_points(
    model: ReliabilityModel, subjects: Sequence[TopEvent], policy: Policy, names: Mapping[str, QualifiedName]
) -> Iterator[Diagnostic]:
    found = {path for event in subjects if policy.forbid_single_points for path in single_points(model, event)}
    accepted = {pattern: {pattern.strip(), *ids_named(names, pattern)} for pattern in policy.accepted_single_points}
    events = [event for event in model.events if event.path in found]
    unaccepted = [
        event for event in events if not any(names_event(pattern, accepted[pattern], event) for pattern in accepted)
    ]
    stale = [
        pattern
        for pattern in accepted
        if unaccepted and not any(names_event(pattern, accepted[pattern], event) for event in model.events)
    ]
    hint = f" That list has {some_of(stale)}, which matches nothing: was it renamed?" if stale else ""
    for event in unaccepted:
        path = event.component.usage.path if event.component else event.path
        message = (
            f"{path} is a single point of failure. Give it a backup, or list it in accepted_single_points "
            f"under [check] in xmi2rel.toml.{hint}"
        )
        yield diagnose(Code.SINGLE_POINT, message, event.source, path)
