"""Two systems, side by side."""

from collections.abc import Iterator
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, diagnose, some_of
from xmi2rel.passes.cutsets import single_points
from xmi2rel.passes.diff.details import Comparer, Details
from xmi2rel.passes.diff.matching import Pairs, match
from xmi2rel.passes.diff.results import Change, Diff, Version
from xmi2rel.passes.diff.shares import as_if_absent, clock_of, shares_from
from xmi2rel.reduce.system import System

_ROUNDING = 1e-12


def compare(old: System, new: System, max_drop: float | None) -> Diff:
    sides = _Sides(old, new)
    before, now = _version(old), _version(new)
    change, scale = None, 0.0
    if before.reliability is not None and before.unreliability is not None and now.unreliability is not None:
        assert now.reliability is not None
        small = (
            (before.unreliability, now.unreliability)
            if now.unreliability < 0.5
            else (now.reliability, before.reliability)
        )
        scale = max(small) * _ROUNDING
        change = small[0] - small[1] if abs(small[0] - small[1]) > scale else 0.0
    was_single, is_single = set(single_points(old)), set(single_points(new))
    earlier = [
        (event, old.events[sides.rows[row]] if row in sides.rows else None) for row, event in enumerate(new.events)
    ]
    result = Diff(
        old=before,
        new=now,
        change=change,
        changes=sides.changes(change, 100 * scale),
        new_single_points=tuple(
            one.path for one, was in earlier if one.path in is_single and not (was and was.path in was_single)
        ),
        new_missing_data=tuple(one.path for one, was in earlier if one.missing and not (was and was.missing)),
        diagnostics=(),
    )
    return replace(result, diagnostics=tuple(_verdict(result, new, max_drop, scale)))


def _version(system: System) -> Version:
    failed, working = (float(chance[0]) if system.has_data else None for chance in system.chances_at(system.end))
    complete = system.has_data and not any(event.missing for event in system.events)
    return Version(
        system=system.name, mission_time_h=system.time_h, reliability=working, unreliability=failed, complete=complete
    )


def _verdict(result: Diff, new: System, max_drop: float | None, rounding: float) -> Iterator[Diagnostic]:
    if max_drop is None:
        return
    if result.change is not None and -result.change > max_drop + rounding:
        losses = [one.path for one in result.changes if (one.share or 0) < 0]
        message = (
            f"the reliability of {new.name} drops by {-result.change:.6g}, more than --max-drop {max_drop:g} allows. "
            f"Most of that is from {some_of(losses, 3)}."
        )
        yield diagnose(Code.DROP, message, new.source, new.name)
    elif result.new_missing_data or result.new.reliability is None:
        lacking = result.new_missing_data or [event.path for event in new.events if event.missing]
        message = f"--max-drop cannot be judged: there is no lifetime for {some_of(lacking)}. Give each one."
        yield diagnose(Code.DROP_UNKNOWN, message, new.source, new.name)


class _Sides:
    def __init__(self, old: System, new: System) -> None:
        self._old, self._new = old, new
        self._pairs: Pairs = {}
        self._comparer: Comparer | None = None
        if old.structure and new.structure:
            there = ([one for one in side.components if one.installed] for side in (old.structure, new.structure))
            self._pairs = match(*there)
            self._comparer = Comparer(old.structure, new.structure, self._pairs)
        earlier = {event.component or event.path: row for row, event in enumerate(old.events)}
        keys = (self._pairs.get(event.component) if event.component else event.path for event in new.events)
        # From an event's new row to its old.
        self.rows = {row: earlier[key] for row, key in enumerate(keys) if key in earlier}

    def changes(self, total: float | None, rounding: float) -> tuple[Change, ...]:
        listed = list(self._listed())
        if total is None:
            return tuple(replace(change, share=None) for change, _ in listed)
        changes = [change for change, _ in listed]
        rest = total - sum(change.share or 0 for change in changes)
        logic = [place for place, (_, of_logic) in enumerate(listed) if of_logic]
        if abs(rest) > rounding + _ROUNDING * sum(abs(change.share or 0) for change in changes):
            # Where all changes of logic say the same of one part's copies, it is one change.
            alike = {(changes[place].path.rpartition("[")[0] or place, changes[place].details) for place in logic}
            if len(alike) == 1:
                for place in logic:
                    changes[place] = replace(changes[place], share=(changes[place].share or 0) + rest / len(logic))
            else:
                for place in logic:
                    changes[place] = replace(changes[place], share=changes[place].share or None)
                details = ("the changes of logic, wiring and mission, taken together",)
                changes.append(
                    Change(kind="structure", path=self._new.name, old_path=None, details=details, share=rest)
                )
        return tuple(sorted(changes, key=lambda change: -abs(change.share or 0)))

    def _listed(self) -> Iterator[tuple[Change, bool]]:
        """Each change, with the share of its lifetime, and whether it changes the logic too."""
        old, new, kept = self._old, self._new, set(self.rows.values())
        added, removed = (
            [row for row, event in enumerate(side.events) if row not in matched and event.kind == "lifetime"]
            for side, matched in ((new, self.rows), (old, kept))
        )
        was, has = clock_of(old).lifetimes, clock_of(new).lifetimes
        gained = shares_from(
            new, {row: was[one] for row, one in self.rows.items()} | as_if_absent(new, added, self._pairs)
        )
        lost = shares_from(old, as_if_absent(old, removed, set(self._pairs.values())))
        # A whole that stays, but gains or loses a lifetime of its own, has changed.
        own = {new.events[row].component or row: gained.get(row, 0.0) for row in range(len(new.events))}
        now_of = {before: now for now, before in self._pairs.items()}
        for row in removed:
            event, share = old.events[row], -lost.get(row, 0.0)
            if event.component in now_of:
                own[now_of[event.component]] = share
            else:
                yield Change(kind="removed", path=event.path, old_path=event.path, details=(), share=share), False
        for row in added:
            if (event := new.events[row]).component not in self._pairs:
                details = ("it has no lifetime",) if event.missing else ()
                yield (
                    Change(kind="added", path=event.path, old_path=None, details=details, share=gained.get(row, 0.0)),
                    False,
                )
        for now, before in self._pairs.items():
            assert self._comparer
            found, share = self._comparer.details(now), own.get(now, 0.0)
            renamed = [f"renamed from {before.name}"] if now.slot.step != before.slot.step else []
            if share and not found.texts:
                found = Details(["its rate follows the mission's length"], False)
            if found.texts or renamed:
                kind, details = "changed" if found.texts else "renamed", (*renamed, *found.texts)
                yield (
                    Change(kind=kind, path=now.path, old_path=before.path, details=details, share=share),
                    found.of_logic,
                )
        for row, earlier in self.rows.items():
            if new.structure is None and was[earlier] != has[row]:
                path, details = new.events[row].path, ("its probability",)
                yield Change(kind="changed", path=path, old_path=path, details=details, share=gained[row]), False
