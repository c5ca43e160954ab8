"""Two systems, side by side."""

from collections.abc import Iterable
from dataclasses import replace

from xmi2rel.engine.faulttree.graph import NEVER
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.policy import without_copies
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.passes.dependability.cutsets import single_points
from xmi2rel.passes.diff.changes import Listed, list_changes
from xmi2rel.passes.diff.matching import Sides
from xmi2rel.passes.diff.max_drop import if_simulated, verdict
from xmi2rel.passes.diff.repair import figure_changes
from xmi2rel.passes.diff.results import Change, Diff, Version
from xmi2rel.passes.diff.top_events import ROUNDING, gain, results_of, subjects, top_event_changes
from xmi2rel.passes.results.analysis import TopEventResult
from xmi2rel.passes.results.repair import Repair
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ReliabilityModel


def diff_projects(
    earlier: Project,
    later: Project,
    system: str | None,
    mission_time: str | float | None,
    max_drop: float | None,
    top: str | None = None,
    seed: int = 0,
) -> Diff:
    """Return what changed between two versions, and each change's share of the change in reliability.

    That is the reliability of the system, or of the top event named `top`.
    """
    log = DiagnosticLog()
    new = reduce_project(later, system, mission_time, log)
    old = reduce_project(earlier, system, mission_time, DiagnosticLog())
    results_before, results_now = results_of(old, DiagnosticLog(), seed), results_of(new, log, seed)
    was: TopEvent | None = None
    subject: TopEvent | None = None
    if top is None:
        # --max-drop needs one figure, so `primary` then asks for --top.
        if max_drop is not None or (old.has_primary and new.has_primary):
            was, subject = old.primary, new.primary
    else:
        was, subject = subjects(old.by_modes, new.by_modes, top)
        if any(event and event.basis.modes for event in (was, subject)):
            old, new = old.by_modes, new.by_modes
        was, subject = was and old.counterpart(was), subject and new.counterpart(subject)
        old, new = replace(old, chosen=was), replace(new, chosen=subject)
    old, new = _with_primary(old, earlier), _with_primary(new, later)
    sides, before, now = Sides(old, new), _version(old, was, DiagnosticLog()), _version(new, subject, log)
    change, rounding = gain((before.unreliability, before.reliability), (now.unreliability, now.reliability))
    name = (subject or was or new.primary).name
    if is_carried := any(side.is_carried(side.primary.nodes) for side in (old, new)):
        message = "the changes have no shares, since standby or load sharing runs through phases that differ."
        log.add(Code.NOT_COMPUTED, message, new.primary.source, name)
    changes = _adding_up(list_changes(sides), None if is_carried else change, 100 * rounding, name)
    result = Diff(
        old=before,
        new=now,
        change=change,
        changes=tuple(sorted(changes, key=lambda entry: -abs(entry.share or 0))),
        new_single_points=_newly(
            sides, single_points(old, was) if was else (), single_points(new, subject) if subject else ()
        ),
        new_missing_data=(*_newly(sides, was.missing if was else (), subject.missing), *_unrated(sides, was))
        if subject
        else (),
        diagnostics=(),
        top_event=None if top is None else name,
        top_events=tuple(top_event_changes(sides, results_before, results_now)),
        repair_changes=figure_changes(_repair_of(was, results_before), _repair_of(subject, results_now)),
    )
    borrowed = (found for found in earlier.diagnostics if found.code == Code.BORROWED.text)
    findings = [*verdict(result, was, subject, max_drop, rounding)]
    if was and subject and max_drop is not None:
        findings += if_simulated(result, subject, old.margins(was.nodes), new.margins(subject.nodes), max_drop)
    return replace(result, diagnostics=(*findings, *borrowed, *review(later, log).diagnostics))


def _repair_of(top_event: TopEvent | None, results: Iterable[TopEventResult]) -> Repair | None:
    own = (found for found in results if top_event and (found.name, found.kind) == (top_event.name, top_event.kind))
    return next((found.repair for found in own), None)


def _with_primary(model: ReliabilityModel, project: Project) -> ReliabilityModel:
    """Where no top event stands for the whole, one that never occurs takes its place, and no change has a share."""
    if model.has_primary:
        return model
    return replace(
        model, chosen=TopEvent(project.model.name, "system", Source(project.model.file), (NEVER,), (), False)
    )


def _newly(sides: Sides, before: Iterable[str], now: Iterable[str]) -> tuple[str, ...]:
    earlier = sides.carried_over(before)
    return tuple(path for path in now if path not in earlier)


def _unrated(sides: Sides, top_event: TopEvent | None) -> list[str]:
    """Return the links and actors under the old top event that have lost their data, and so count as perfect."""
    rows = sides.old.tree.events_below(*top_event.nodes) if top_event and sides.unrated else ()
    under = (sides.old.events[row] for row in rows)
    return list(dict.fromkeys(event.item for event in under if event.component in sides.unrated))


def _adding_up(listed: list[Listed], total: float | None, rounding: float, system: str) -> list[Change]:
    """Return changes whose shares sum to the total. What the failure models leave unexplained is due to logic."""
    changes = [entry.change for entry in listed]
    if total is None:
        return [replace(entry, share=None) for entry in changes]
    rest = total - sum(entry.share or 0 for entry in changes)
    if abs(rest) <= rounding + ROUNDING * sum(abs(entry.share or 0) for entry in changes):
        return changes
    logic = [entry.change for entry in listed if entry.of_logic]
    others = [entry.change for entry in listed if not entry.of_logic]
    # The same change to each copy of one part is one change.
    if len({(without_copies(entry.path), entry.details) for entry in logic}) == 1:
        return [*others, *(replace(entry, share=(entry.share or 0) + rest / len(logic)) for entry in logic)]
    details = ("the changes of logic, wiring and mission, taken together",)
    together = Change(kind="structure", path=system, old_path=None, details=details, share=rest)
    return [*others, *(replace(entry, share=entry.share or None) for entry in logic), together]


def _version(model: ReliabilityModel, top_event: TopEvent | None, log: DiagnosticLog) -> Version:
    failed, working = model.figures(top_event, log) if top_event else (None, None)
    return Version(
        system=model.components[0].path if model.components else model.primary.name,
        mission_time_h=model.time_h,
        reliability=working,
        unreliability=failed,
        complete=bool(top_event and top_event.complete),
    )
