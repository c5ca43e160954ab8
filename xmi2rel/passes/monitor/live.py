"""A log turned into steps as its rows arrive."""

from collections.abc import Iterable, Iterator
from copy import copy

from xmi2rel.model.diagnostics import Diagnostic, InputError
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.passes.monitor.evidence import BadRowsError
from xmi2rel.passes.monitor.follow import Grid, after_the_rows, check_order, end_of
from xmi2rel.passes.monitor.monitor import Monitor
from xmi2rel.passes.monitor.results import Step

# By component, kind and name. A row that says the same again takes the earlier one's place, which bounds the memory.
_Rows = dict[tuple[object, str, str], Entry]


def as_it_arrives(
    monitor: Monitor, arrivals: Iterable[Entry | InputError | None], grid: Grid, until: float | None
) -> Iterator[Step | Diagnostic]:
    """Yield steps and the diagnostics of bad rows. An arrival of None means that the input is idle.

    A time is answered when a later one arrives or the input is idle. A late row has it answered again.
    """
    live, any_row = _Live(monitor, grid), False
    for arrival in arrivals:
        any_row = any_row or arrival is not None
        if arrival is None:
            yield from live.answer(final=False)
        elif isinstance(arrival, InputError):
            yield from arrival.diagnostics
        else:
            try:
                yield from live.take(arrival)
            except BadRowsError as error:
                yield from error.diagnostics
    yield from live.answer(final=True)
    if any_row and live.time is None and not (grid.step_h and until):
        # Every row was bad. The mission's end, as for an empty log, would look like an answer to them.
        return
    yield from (
        monitor.step(due, ()) for due in after_the_rows(grid, live.time, end_of(monitor, grid, live.time, until))
    )


class _Live:
    """Only rows that are accepted move `time` on, so a bad row's time binds no later row."""

    def __init__(self, monitor: Monitor, grid: Grid) -> None:
        self._monitor, self._grid = monitor, grid
        self.time: float | None = None
        self._accepted: _Rows = {}
        self._waiting: _Rows = {}
        self._waiting_time = 0.0

    def take(self, entry: Entry) -> Iterator[Step | Diagnostic]:
        """Queue a row. If it starts a new time, first yield the steps of the time before."""
        key = (self._monitor.gatherer.component(entry), entry.kind, fold(entry.name))
        check_order(self.time or 0.0, entry)
        self._grid.check(entry.time_h, [entry])
        if entry.time_h != self._waiting_time:
            yield from self.answer(final=True)
            check_order(self.time or 0.0, entry)
            self._waiting_time = entry.time_h
        if entry.kind == "working" and (key in self._waiting or key in self._kept()):
            # Two probabilities for one moment contradict each other, as they do in a file.
            rows = self._merged(self._waiting)
            self._monitor.gatherer.gather(
                [*(row for at, row in rows.items() if at == key or at[1] == "repaired"), entry]
            )
        self._waiting.pop(key, None)
        self._waiting[key] = entry

    def answer(self, *, final: bool) -> Iterator[Step | Diagnostic]:
        """Yield the steps of the queued rows, and report and drop bad rows. Unless `final`, unfinished states wait."""
        new, self._waiting = self._waiting, {}
        while new:
            rows = self._merged(new)
            try:
                yield from self._steps(list(rows.values()))
            except BadRowsError as error:
                blamed = {key: entry for key, entry in new.items() if entry in error.entries}
                if blamed and error.unfinished and not final:
                    self._waiting |= blamed
                else:
                    yield from error.diagnostics
                if not blamed:
                    self._accepted = {key: row for key, row in self._accepted.items() if row not in error.entries}
                new = {key: entry for key, entry in new.items() if key not in blamed}
            else:
                self.time, self._accepted = self._waiting_time, rows
                return

    def _steps(self, entries: list[Entry]) -> Iterator[Step]:
        time = self._waiting_time
        if self._grid.is_due(time):
            # Try the rows first: the grid cannot be taken back.
            copy(self._monitor).step(time, entries)
            yield from (self._monitor.step(due, ()) for due in self._grid.before(time))
        yield self._monitor.step(time, entries)

    def _kept(self) -> _Rows:
        return self._accepted if self.time == self._waiting_time else {}

    def _merged(self, new: _Rows) -> _Rows:
        return {key: entry for key, entry in self._kept().items() if key not in new} | new
