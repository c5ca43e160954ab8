"""A log, whole or as it arrives, turned into steps."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, refuse
from xmi2rel.model.log import Entry
from xmi2rel.model.project import Project
from xmi2rel.model.vocabulary import fold
from xmi2rel.passes.monitor.evidence import BadRowsError
from xmi2rel.passes.monitor.results import Run, Step
from xmi2rel.passes.monitor.twin import Twin
from xmi2rel.passes.results import PhaseResult
from xmi2rel.reduce.assembly import system_of
from xmi2rel.reduce.structure import outline_of, structure_of

MOST_GRID_STEPS = 1_000_000


def twin_of(project: Project, system: str | None, mission_time: str | None) -> Twin:
    source = Source(project.model.file)
    if project.model.trees is not None:
        raise refuse(Code.USAGE, "is a fault tree, and monitor needs a model with components. Give one.", source)
    reduced = system_of(structure_of(outline_of(project, system, mission_time)), observed=True)
    if not reduced.has_data:
        message = (
            "no component has a lifetime, so there is nothing to update. Run `xmi2rel init` and fill in the sheet."
        )
        raise refuse(Code.NO_DATA, message, source)
    return Twin(reduced)


class Grid:
    """The regular times of --step, each given once."""

    def __init__(self, step_h: float | None) -> None:
        self._step, self._next = step_h, 0

    def check(self, until: float, entries: Sequence[Entry]) -> None:
        if self._step and until / self._step - self._next > MOST_GRID_STEPS:
            message = f"{until:g} h is over {MOST_GRID_STEPS:,} steps of {self._step:g} h. Give a longer --step."
            raise BadRowsError(Code.LIMIT, message, entries) if entries else refuse(Code.LIMIT, message)

    def before(self, time: float) -> Iterator[float]:
        # Rounded, so that 3 × 0.1 is the 0.3 of the log.
        while self._step and (due := float(f"{self._next * self._step:.12g}")) <= time * (1 + 1e-12):
            self._next += 1
            if not math.isclose(due, time, rel_tol=1e-12):
                yield due


def whole_log(
    twin: Twin, entries: Sequence[Entry], grid: Grid, until: float | None, progress: Callable[[str], object] = str
) -> Iterator[Step]:
    """The grid runs to the last row, or to `until` if that is later."""
    for earlier, entry in pairwise(entries):
        _check_order(earlier.time_h, entry)
    grid.check(max(until or 0, entries[-1].time_h if entries else 0), ())
    for time, rows in groupby(entries, lambda entry: entry.time_h):
        progress(f"Following the log: {time:g} h")
        yield from (twin.step(due, ()) for due in grid.before(time))
        yield twin.step(time, list(rows))
    yield from _to_the_end(twin, grid, entries[-1].time_h if entries else None, until)


def as_it_arrives(
    twin: Twin, arrivals: Iterable[Entry | InputError | None], grid: Grid, until: float | None
) -> Iterator[Step | Diagnostic]:
    """A step is answered when a later time comes, or nothing more does for now. A late row has it answered again."""
    rows: dict[tuple[object, str, str], Entry] = {}
    time, answered = None, True
    for arrival in arrivals:
        if isinstance(arrival, Entry):
            try:
                _check_order(time or 0.0, arrival)
                grid.check(arrival.time_h, [arrival])
                key = (twin.gatherer.component(arrival), arrival.kind, fold(arrival.name))
            except InputError as error:
                yield from error.diagnostics
                continue
            if arrival.time_h != time:
                yield from () if answered else _answer(twin, rows, final=True)
                yield from (twin.step(due, ()) for due in grid.before(arrival.time_h))
                time, rows = arrival.time_h, {}
            # A row that says the same thing again takes the earlier one's place, which bounds the memory.
            rows.pop(key, None)
            rows[key], answered = arrival, False
        elif arrival is not None:
            yield from arrival.diagnostics
        elif not answered:
            answers = list(_answer(twin, rows, final=False))
            answered = not rows or any(isinstance(one, Step) for one in answers)
            yield from answers
    yield from () if answered else _answer(twin, rows, final=True)
    yield from _to_the_end(twin, grid, time, until)


def _answer(twin: Twin, rows: dict[tuple[object, str, str], Entry], *, final: bool) -> Iterator[Step | Diagnostic]:
    """Rows that cannot be used are reported and dropped. Unless `final`, wait for the rest of a set of states."""
    while rows:
        entries = list(rows.values())
        try:
            yield twin.step(entries[0].time_h, entries)
        except BadRowsError as error:
            if error.unfinished and not final:
                return
            yield from error.diagnostics
            for key in [key for key, entry in rows.items() if entry in error.entries]:
                del rows[key]
        else:
            return


def _to_the_end(twin: Twin, grid: Grid, last: float | None, until: float | None) -> Iterator[Step]:
    """With no row at all, the mission is followed to its end."""
    end = until or (twin.system.time_h if last is None else last)
    if last is None or end > last:
        grid.check(end, ())
        yield from (twin.step(due, ()) for due in (*grid.before(end), end))


def _check_order(earlier: float, entry: Entry) -> None:
    if entry.time_h < earlier:
        message = f"time runs backwards, from {earlier:g} h to {entry.time_h:g} h. Put the rows in the order of time."
        raise BadRowsError(Code.BACKWARDS, message, [entry])


def finished_run(twin: Twin, steps: tuple[Step, ...], entries: Sequence[Entry], read: tuple[Diagnostic, ...]) -> Run:
    system = twin.system
    missing = tuple(event.path for event in system.events if event.missing)
    schedule = system.clock.schedule
    phases = (
        PhaseResult(name=name, end_h=end, reliability=None, unreliability=None)
        for name, end in zip(schedule.names, schedule.ends, strict=True)
    )
    return Run(
        system=system.name,
        complete=not missing,
        missing_data=missing,
        steps=steps,
        diagnostics=read + system.findings.all(),
        _entries=tuple(entries),
        _phases=tuple(phases) if schedule.names[0] else None,
    )
