"""Two systems, side by side."""

from collections.abc import Iterator
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, diagnose, some_of
from xmi2rel.model.policy import without_copies
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.passes.dependability.cutsets import single_points
from xmi2rel.passes.diff.changes import Listed, list_changes
from xmi2rel.passes.diff.matching import Sides
from xmi2rel.passes.diff.results import Change, Diff, Version
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ReliabilityModel, TopEvent

_ROUNDING = 1e-12


def diff_projects(
    earlier: Project, later: Project, system: str | None, mission_time: str | float | None, max_drop: float | None
) -> Diff:
    """Return what changed between two versions, and each change's share of the change in reliability."""
    log = DiagnosticLog()
    new = reduce_project(later, system, mission_time, log)
    old = reduce_project(earlier, system, mission_time, DiagnosticLog())
    sides, before, now = Sides(old, new), _version(old), _version(new)
    change, rounding = _change(before, now)
    was_single, is_single = set(single_points(old, old.primary)), set(single_points(new, new.primary))
    events = [(event, sides.earlier(row)) for row, event in enumerate(new.events)]
    changes = _adding_up(list_changes(sides), change, 100 * rounding, new.primary.name)
    result = Diff(
        old=before,
        new=now,
        change=change,
        changes=tuple(sorted(changes, key=lambda entry: -abs(entry.share or 0))),
        new_single_points=tuple(
            event.path for event, was in events if event.path in is_single and not (was and was.path in was_single)
        ),
        new_missing_data=tuple(event.path for event, was in events if event.missing and not (was and was.missing)),
        diagnostics=(),
    )
    borrowed = (found for found in earlier.diagnostics if found.code == Code.BORROWED.text)
    verdict = _verdict(result, old.primary, new.primary, max_drop, rounding)
    return replace(result, diagnostics=(*verdict, *borrowed, *review(later, log).diagnostics))


def _change(old: Version, new: Version) -> tuple[float | None, float]:
    """Return the gain in reliability and its rounding error, from whichever of R and Q keeps more digits."""
    if old.reliability is None or old.unreliability is None or new.reliability is None or new.unreliability is None:
        return None, 0.0
    first, second = (
        (old.unreliability, new.unreliability) if new.unreliability < 0.5 else (new.reliability, old.reliability)
    )
    rounding = max(first, second) * _ROUNDING
    return first - second if abs(first - second) > rounding else 0.0, rounding


def _adding_up(listed: list[Listed], total: float | None, rounding: float, system: str) -> list[Change]:
    """Return changes whose shares sum to the total. What the failure models leave unexplained is due to logic."""
    changes = [entry.change for entry in listed]
    if total is None:
        return [replace(entry, share=None) for entry in changes]
    rest = total - sum(entry.share or 0 for entry in changes)
    if abs(rest) <= rounding + _ROUNDING * sum(abs(entry.share or 0) for entry in changes):
        return changes
    logic = [entry.change for entry in listed if entry.of_logic]
    others = [entry.change for entry in listed if not entry.of_logic]
    # The same change to each copy of one part is one change.
    if len({(without_copies(entry.path), entry.details) for entry in logic}) == 1:
        return [*others, *(replace(entry, share=(entry.share or 0) + rest / len(logic)) for entry in logic)]
    details = ("the changes of logic, wiring and mission, taken together",)
    together = Change(kind="structure", path=system, old_path=None, details=details, share=rest)
    return [*others, *(replace(entry, share=entry.share or None) for entry in logic), together]


def _version(model: ReliabilityModel) -> Version:
    top_event = model.primary
    failed, working = model.figures(top_event, DiagnosticLog())
    return Version(
        system=top_event.name,
        mission_time_h=model.time_h,
        reliability=working,
        unreliability=failed,
        complete=top_event.complete,
    )


def _verdict(
    result: Diff, old: TopEvent, new: TopEvent, max_drop: float | None, rounding: float
) -> Iterator[Diagnostic]:
    if max_drop is None:
        if old.missing_structure and not new.missing_structure:
            message = f"the change may be wrong: in the earlier version, {_lack(old)}. Choose another to compare with."
            yield replace(diagnose(Code.DROP_UNKNOWN, message, new.source, new.name), severity="warning")
        return
    if result.change is not None and -result.change > max_drop + rounding:
        losses = [entry.path for entry in result.changes if (entry.share or 0) < 0]
        message = (
            f"the reliability of {new.name} drops by {-result.change:.6g}, more than --max-drop {max_drop:g} allows. "
            f"Most of that is from {some_of(losses, 3)}."
        )
        yield diagnose(Code.DROP, message, new.source, new.name)
    elif new.missing_structure or result.new_missing_data or not new.has_data:
        lack = _lack(replace(new, missing=result.new_missing_data or new.missing))
        yield diagnose(Code.DROP_UNKNOWN, f"--max-drop cannot be judged: {lack}. Supply it.", new.source, new.name)
    elif old.missing_structure:
        message = f"--max-drop cannot be judged: in the earlier version, {_lack(old)}. Choose another to compare with."
        yield diagnose(Code.DROP_UNKNOWN, message, new.source, new.name)
    elif not old.has_data or not new.complete:
        # Where only the earlier version lacks some data, its figure is an upper bound, and so is the drop.
        which, version = ("both versions", new) if old.has_data else ("the earlier version", old)
        message = f"--max-drop may miss a drop: in {which}, {_lack(version)}. Check that it has all its sheets."
        yield replace(diagnose(Code.DROP_UNKNOWN, message, new.source, new.name), severity="warning")


def _lack(top_event: TopEvent) -> str:
    if top_event.missing_structure:
        return f"a part of the model is missing ({some_of(top_event.missing_structure)})"
    return f"there is no failure data for {some_of(top_event.missing) or top_event.name}"
