"""Find everything that is wrong with a project, at the severity that its settings give."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, InputError, Source, diagnose, some_of
from xmi2rel.model.policy import Policy, matches
from xmi2rel.model.project import Project
from xmi2rel.model.review import Accepted, Review, Unused, review
from xmi2rel.passes.dependability.cutsets import single_points
from xmi2rel.passes.dependability.targets import judge, targets_in
from xmi2rel.passes.hints import give_hints
from xmi2rel.passes.results.analysis import TargetResult
from xmi2rel.reduce.options.design_options import check_design_options
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ArchitectureModel, BasicEvent, ReliabilityModel, TopEvent


@dataclass(frozen=True, slots=True, kw_only=True)
class Check:
    """The result of `check`. `models` are the files checked; `passed` is false where the exit status is not 0."""

    models: tuple[str, ...]
    passed: bool
    unused: tuple[Unused, ...] = ()
    accepted: tuple[Accepted, ...] = ()
    diagnostics: tuple[Diagnostic, ...]


def check(project: Project, system: str | None, mission_time: str | float | None) -> Review:
    """Return the project's diagnostics, with missed targets and forbidden single points of failure."""
    policy = project.settings.policy
    log, targets = DiagnosticLog(), list[TargetResult]()
    try:
        model = reduce_project(project, system, mission_time, log)
        if isinstance(model, ArchitectureModel):
            check_design_options(model.architecture)
            give_hints(model, log)
            targets = [judge(model, target, log) for target in targets_in(model, log)]
        judged = [*_of_targets(targets, model, model.primary), *_of_single_points(model, model.primary, policy)]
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
            why = "nothing in the system that can fail is under it. Link it to a block, or remove the target."
            if top_event.missing_structure:
                why = f"a part of the model is missing ({some_of(top_event.missing_structure)}). Supply it."
            elif result.missing_data:
                why = (
                    f"there is no failure data for {some_of(result.missing_data)}. Give each a failureRate or an MTBF."
                )
            message = f"the target of {result.target!r} for {name} cannot be judged: {why}"
            yield diagnose(Code.TARGET_UNKNOWN, message, source, result.element)


def _below(reliability: float, unreliability: float, target: float) -> str:
    """Format the reliability with enough digits to show that it is below the target."""
    texts = (f"{reliability:.{digits}g}" for digits in range(6, 16))
    return next((text for text in texts if float(text) < target), f"1 - {unreliability:.6g}")


def _of_single_points(model: ReliabilityModel, top_event: TopEvent, policy: Policy) -> Iterator[Diagnostic]:
    found = set(single_points(model, top_event) if policy.forbid_single_points else ())
    accepted = policy.accepted_single_points
    events = [event for event in model.events if event.path in found]
    unaccepted = [event for event in events if not any(_names(pattern, event) for pattern in accepted)]
    stale = [
        pattern for pattern in accepted if unaccepted and not any(_names(pattern, event) for event in model.events)
    ]
    hint = f" That list has {some_of(stale)}, which matches nothing: was it renamed?" if stale else ""
    for event in unaccepted:
        path = event.component.usage.path if event.component else event.path
        message = (
            f"{path} is a single point of failure. Give it a backup, or list it in accepted_single_points "
            f"under [check] in xmi2rel.toml.{hint}"
        )
        yield diagnose(Code.SINGLE_POINT, message, event.source, path)


def _names(pattern: str, event: BasicEvent) -> bool:
    """Return whether the pattern matches the event's path, or its part's id, which survives a rename."""
    part = event.component.usage.part if event.component else None
    return matches(pattern, event.path) or (part is not None and pattern.strip() == part.id)
