"""A complete log, turned into steps."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, InputError, Source, refuse
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.project import Project
from xmi2rel.passes.monitor.course import Course
from xmi2rel.passes.monitor.evidence import BadRowsError
from xmi2rel.passes.monitor.monitor import Monitor
from xmi2rel.passes.monitor.results import Step, TracedRun
from xmi2rel.passes.results.analysis import PhaseResult
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.pipeline import require_architecture

MOST_GRID_STEPS = 1_000_000


def monitor_of(project: Project, system: str | None, mission_time: str | float | None) -> Monitor:
    """Return a monitor at time 0, in which every component has a basic event that evidence can bear on."""
    log = DiagnosticLog()
    model = model_of_architecture(require_architecture(project, system, mission_time, log), observed=True)
    model.require_circuit(None, "the monitor")
    if not model.primary.has_data:
        message = (
            "no component has failure data, so there is nothing to update. Run `xmi2rel init` and fill in the sheet."
        )
        raise refuse(Code.NO_DATA, message, Source(project.model.file))
    return Monitor(model.extended(), model.primary, log)


class Grid:
    """The regular times of --step, each given once."""

    def __init__(self, step_h: float | None) -> None:
        self.step_h, self._next = step_h, 0

    def check(self, until: float, entries: Sequence[Entry]) -> None:
        """Raise an input error if reaching `until`, in hours, takes too many steps."""
        if self.step_h and until / self.step_h - self._next > MOST_GRID_STEPS:
            message = f"{until:g} h is over {MOST_GRID_STEPS:,} steps of {self.step_h:g} h. Give a longer --step."
            raise BadRowsError(Code.LIMIT, message, entries) if entries else refuse(Code.LIMIT, message)

    def is_due(self, time: float) -> bool:
        """Return whether a regular time that is not yet given lies at or before this time."""
        return self.step_h is not None and self._next * self.step_h <= time * (1 + 1e-11)

    def before(self, time: float) -> Iterator[float]:
        """Yield the remaining regular times before this time, in hours."""
        # Rounded, so that 3 × 0.1 is the 0.3 of the log.
        while self.step_h and (due := float(f"{self._next * self.step_h:.12g}")) <= time * (1 + 1e-12):
            self._next += 1
            if not math.isclose(due, time, rel_tol=1e-12):
                yield due


def whole_log(
    monitor: Monitor,
    rows: Sequence[Entry | InputError],
    grid: Grid,
    until: float | None,
    course: Course | None = None,
    progress: Callable[[str], object] = str,
) -> Iterator[Step]:
    """Yield the steps up to the last row, or to `until` if that is later. All bad rows are raised at the end."""
    entries, errors = _usable(monitor, rows)
    last = entries[-1].time_h if entries else None
    end = end_of(monitor, grid, last, until)
    if not errors:
        grid.check(end, ())
    if course is not None:
        course.plan(end, len({entry.time_h for entry in entries}))
    step = monitor.step if course is None else course.step
    # What else is wrong with these may only follow from the row that is left out.
    doubted, reached = {found.element for found in errors if found.code != Code.BACKWARDS.text}, 0.0
    for time, group in groupby(entries, lambda entry: entry.time_h):
        progress(f"Following the log: {time:g} h")
        if time < reached:
            continue
        yield from () if errors else (step(due, ()) for due in grid.before(time))
        remaining, reached = list(group), time
        while remaining:
            try:
                yield step(time, remaining)
                break
            except BadRowsError as error:
                errors += (found for found in error.diagnostics if found.element not in doubted)
                remaining = [entry for entry in remaining if entry not in error.entries]
    if errors:
        raise InputError(*sorted(errors, key=lambda found: found.line or 0))
    yield from (step(due, ()) for due in after_the_rows(grid, last, end))


def _usable(monitor: Monitor, rows: Sequence[Entry | InputError]) -> tuple[list[Entry], list[Diagnostic]]:
    """Return the rows that are valid by themselves, and the errors in the others or in their order."""
    entries, errors = list[Entry](), list[Diagnostic]()
    for row in rows:
        try:
            if isinstance(row, InputError):
                raise row
            monitor.gatherer.component(row)
            entries.append(row)
            check_order(entries[-2].time_h if len(entries) > 1 else 0.0, row)
        except InputError as error:
            errors += error.diagnostics
    return entries, errors


def end_of(monitor: Monitor, grid: Grid, last: float | None, until: float | None) -> float:
    """Return the time of the last step in hours. With no row at all, it is the end of the mission."""
    if last is None:
        return monitor.model.time_h
    return max(last, until or 0.0) if grid.step_h else last


def after_the_rows(grid: Grid, last: float | None, end: float) -> Iterator[float]:
    """Yield the times of the steps after the last row, up to `end`, in hours."""
    if last is None or end > last:
        grid.check(end, ())
        yield from grid.before(end)
        yield end


def check_order(earlier: float, entry: Entry) -> None:
    """Raise `BadRowsError` if the row's time is before the earlier time."""
    if entry.time_h < earlier:
        message = (
            f"time runs backwards, from {earlier:.12g} h to {entry.time_h:.12g} h. Put the rows in the order of time."
        )
        raise BadRowsError(Code.BACKWARDS, message, [entry])


def finished_run(
    monitor: Monitor,
    steps: tuple[Step, ...],
    rows: Sequence[Entry | InputError],
    read: tuple[Diagnostic, ...],
    course: Course | None,
) -> TracedRun:
    """Return the result of a run from its steps. `read` are the diagnostics of reading the inputs."""
    schedule = monitor.model.event_model.schedule
    phases = (
        PhaseResult(name=name, end_h=end, reliability=None, unreliability=None)
        for name, end in zip(schedule.names, schedule.ends, strict=True)
    )
    return TracedRun(
        system=monitor.top_event.name,
        complete=monitor.complete,
        missing_data=monitor.top_event.missing,
        steps=steps,
        diagnostics=read + monitor.diagnostics,
        _entries=tuple(row for row in rows if isinstance(row, Entry)),
        _course=tuple(course.steps) if course else steps,
        _phases=tuple(phases) if schedule.names[0] else None,
    )
