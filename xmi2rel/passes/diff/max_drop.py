"""The verdict of --max-drop, which fails where the drop cannot be known."""

from collections.abc import Iterator
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, diagnose, some_of
from xmi2rel.passes.diff.results import Diff
from xmi2rel.reduce.events import TopEvent


def verdict(
    result: Diff, old: TopEvent | None, new: TopEvent | None, max_drop: float | None, rounding: float
) -> Iterator[Diagnostic]:
    """Yield what stands against the change. `old` or `new` is None where that version lacks the top event."""
    if old and new:
        yield from _of_both(result, old, new, max_drop, rounding)
    elif new:
        message = f"{new.name} is new in this change, so there is no earlier figure. `check` holds its targets."
        yield diagnose(Code.TOP_EVENT_ON_ONE_SIDE, message, new.source, new.name)
        if max_drop is not None and not new.complete:
            yield _unknown(f"--max-drop cannot be judged: {_lack(new)}. Supply it.", new)
    elif old:
        message = f"{old.name} is no top event after this change. Restore it, or give --top another."
        if max_drop is None:
            yield diagnose(Code.TOP_EVENT_ON_ONE_SIDE, message, old.source, old.name)
        else:
            yield _unknown(f"--max-drop cannot be judged: {message}", old)


def if_simulated(
    result: Diff, new: TopEvent, before: tuple[float, float] | None, now: tuple[float, float] | None, max_drop: float
) -> Iterator[Diagnostic]:
    """Yield an error where the margins of a simulated figure allow a drop that its estimate does not show."""
    doubt = (before[0] if before else 0.0) + (now[1] if now else 0.0)
    if result.change and doubt and -result.change <= max_drop < doubt - result.change:
        message = (
            f"--max-drop cannot be judged: {new.name} is simulated, and may drop by up to {doubt - result.change:.3g}. "
            "Allow that much, or judge it by a target with `check`."
        )
        yield _unknown(message, new)


def _of_both(
    result: Diff, old: TopEvent, new: TopEvent, max_drop: float | None, rounding: float
) -> Iterator[Diagnostic]:
    if max_drop is None:
        if old.missing_structure and not new.missing_structure:
            message = f"the change may be wrong: in the earlier version, {_lack(old)}. Choose another to compare with."
            yield replace(_unknown(message, new), severity="warning")
        return
    gaps = tuple(gap for gap in new.basis.gaps if gap not in old.basis.gaps)
    if result.change is not None and -result.change > max_drop + rounding:
        losses = [entry.path for entry in result.changes if (entry.share or 0) < 0]
        message = (
            f"the reliability of {new.name} drops by {-result.change:.6g}, more than --max-drop {max_drop:g} allows. "
            f"Most of that is from {some_of(losses, 3)}."
        )
        yield diagnose(Code.DROP, message, new.source, new.name)
    elif new.missing_structure or result.new_missing_data or gaps or not new.has_data:
        newly = replace(new, missing=result.new_missing_data or new.missing, basis=new.basis._replace(gaps=gaps))
        yield _unknown(f"--max-drop cannot be judged: {_lack(newly)}. Supply it.", new)
    elif old.missing_structure:
        message = f"--max-drop cannot be judged: in the earlier version, {_lack(old)}. Choose another to compare with."
        yield _unknown(message, new)
    elif not old.has_data or not new.complete:
        # Where only the earlier version lacks some data, its figure is an upper bound, and so is the drop.
        which, version = ("both versions", new) if old.has_data else ("the earlier version", old)
        message = f"--max-drop may miss a drop: in {which}, {_lack(version)}. Check that it has all its sheets."
        yield replace(_unknown(message, new), severity="warning")
    if unrouted := [name for name in new.basis.unrouted if name not in old.basis.unrouted]:
        message = f"--max-drop may miss a drop: this change leaves {some_of(unrouted)} without a route. Allocate each."
        yield replace(_unknown(message, new), severity="warning")


def _unknown(message: str, top_event: TopEvent) -> Diagnostic:
    return diagnose(Code.DROP_UNKNOWN, message, top_event.source, top_event.name)


def _lack(top_event: TopEvent) -> str:
    if top_event.missing_structure:
        return f"a part of the model is missing ({some_of(top_event.missing_structure)})"
    if top_event.basis.gaps:
        return f"nothing in the system stands for {some_of(top_event.basis.gaps)}"
    return f"there is no failure data for {some_of(top_event.missing) or top_event.name}"
