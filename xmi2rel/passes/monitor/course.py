"""The figures between the steps of a run, for its charts."""

from collections import deque
from collections.abc import Sequence
from copy import copy

from xmi2rel.model.operating_log import Entry
from xmi2rel.passes.monitor.monitor import Monitor
from xmi2rel.passes.monitor.results import Step

_EVEN_TIMES = 100
# More than a chart has room for.
_MOST_JUMPS = 1000


class Course:
    """Records the monitor's steps, and adds regular times and both sides of each jump: at a row or a phase's end."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._due, self._rows_are_few = monitor, deque[float](), True
        self.steps: list[Step] = []

    def plan(self, end: float, logged_times: int) -> None:
        """Choose the extra times up to `end`, in hours, for a log with this many distinct times."""
        times = {end * (n / _EVEN_TIMES) for n in range(_EVEN_TIMES)}
        schedule = self._monitor.model.event_model.schedule
        if (count := len(schedule)) > 1:
            cycles = schedule.occurrence_at(end) // count + 1
            # Of very many cycles, some complete ones show the range that the figures sweep.
            for cycle in range(0, cycles, cycles * count // _MOST_JUMPS + 1):
                ends = [schedule.end_of(cycle * count + phase) for phase in range(count)]
                times.update(ends, (time * (1 + 1e-11) for time in ends))
        self._due, self._rows_are_few = deque(sorted(times)), logged_times <= _MOST_JUMPS

    def step(self, time: float, entries: Sequence[Entry]) -> Step:
        """Record the extra steps that are due, then return the monitor's step at this time."""
        while self._due and self._due[0] <= time:
            if (due := self._due.popleft()) < time:
                self._look_at(due)
        # A failure or a repair after a long quiet time is a jump even among very many rows.
        if entries and (self._rows_are_few or any(entry.kind in ("failed", "repaired") for entry in entries)):
            self._look_at(time)
        self.steps.append(self._monitor.step(time, entries))
        return self.steps[-1]

    def _look_at(self, time: float) -> None:
        """Record a step of a copy of the monitor, so that asking for a report changes no digit of the results."""
        if not self.steps or time > self.steps[-1].time_h:
            self.steps.append(copy(self._monitor).step(time, ()))
