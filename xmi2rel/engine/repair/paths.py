"""Simulate many histories of a process at once, from event to event."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair import lives
from xmi2rel.engine.repair.proof_tests import SAME
from xmi2rel.engine.repair.state_table import StateTable

# The paths are dealt into so many batches, whose spread gives the intervals.
BATCHES = 16


class Step(NamedTuple):
    """For each path that is still running: a stay in a state, and the event that ends it, if any."""

    path: Ints
    start: Floats
    end: Floats
    # The views during the stay, at the moment of the event, and after it.
    before: Ints
    moment: Ints
    after: Ints
    is_diagnosed: Ints
    # The expected number of failures in the stay that would make the absorbing gate true.
    expected: Floats


class Paths:
    """`count` paths in which something fails by the horizon, and before them one for each batch in which nothing does.

    Their weights add up to 1 in each batch. So a rare first failure costs no more paths than a frequent one.
    """

    def __init__(self, table: StateTable, count: int, horizon: float, random: np.random.Generator) -> None:
        self._table, self._random = table, random
        # The table has the constant rate of a life without wear.
        clocked = (table.process.units[unit].life for unit in table.clocked)
        self._lives = [life if life.wear else replace(life, rate=0.0) for life in clocked]
        self._clocked = np.array(table.clocked, np.int64)
        paces, rate = table.pace.array[table.start], float(table.rate.array[table.start])
        limits = [life.cum_hazard(pace * horizon) for life, pace in zip(self._lives, paces.tolist(), strict=True)]
        draws, share = _with_a_failure(np.minimum([*limits, rate * horizon], 700.0), count, random)
        self.batch = np.arange(BATCHES + count) % BATCHES
        self.weight = np.append(np.full(BATCHES, 1 - share), np.full(count, share * BATCHES / count))
        self._is_alive = ~table.is_lost.array[table.view.array[np.full(len(self.batch), table.start)]]
        self._state, self._time = np.full(len(self.batch), table.start), np.zeros(len(self.batch))
        self._age = np.zeros((len(self.batch), len(self._lives)))
        self._life = np.array(
            [lives.age_at(life, own) for life, own in zip(self._lives, draws, strict=False)]
        ).T.reshape(self._age.shape)
        self._next = draws[-1] / rate if rate else np.full(len(self.batch), np.inf)
        self.work = 0

    def until(self, ends: Floats) -> Iterator[Step]:
        """Advance all paths to the last of these rising hours, or until the absorbing gate is true.

        A stay in which a failure would make the gate true is cut at each of them.
        """
        paths = np.flatnonzero(self._is_alive)
        while len(paths):
            self.work += len(paths) * (1 + len(self._lives) // 8) + 300
            step = self._step(paths, ends)
            yield step
            paths = paths[(step.end < ends[-1] * (1 - SAME)) & self._is_alive[paths]]

    def _step(self, paths: Ints, ends: Floats) -> Step:
        table, states, start = self._table, self._state[paths], self._time[paths]
        paces, ages = table.pace.array[states], self._age[paths]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            left = np.where(paces > 0, np.maximum(self._life[paths] - ages, 0) / paces, np.inf)
        clocks = np.column_stack([start[:, None] + left, self._next[paths], self._next_test(states, start)])
        kind = clocks.argmin(axis=1)
        due = clocks[np.arange(len(paths)), kind]
        end = np.where(table.is_critical.array[states], ends[np.searchsorted(ends, start, "right")], ends[-1])
        time = np.minimum(due, end)
        has_event = (due <= end) & (due < ends[-1] * (1 - SAME))
        self._time[paths], self._age[paths] = time, ages + paces * (time - start)[:, None]
        expected = table.critical_rate.array[states] * (time - start) + self._worn(states, ages, self._age[paths])
        before = table.view.array[states]
        moment, is_diagnosed, some = before.copy(), np.zeros(len(paths), np.int64), np.flatnonzero(has_event)
        if len(some):
            moment[some], is_diagnosed[some] = self._happen(paths[some], kind[some])
            # A failure on demand has no hazard rate, and is counted as it happens.
            expected += has_event & (time == 0) & table.is_lost.array[moment]
        after = table.view.array[self._state[paths]]
        return Step(paths, start, time, before, moment, after, is_diagnosed, expected)

    def _worn(self, states: Ints, before: Floats, after: Floats) -> Floats:
        total, critical = np.zeros(len(states)), self._table.critical.array[states]
        for column in np.flatnonzero(critical.any(axis=0)).tolist():
            some, life = np.flatnonzero(critical[:, column]), self._lives[column]
            hazards = lives.cum_hazard(life, np.concatenate([after[some, column], before[some, column]]))
            total[some] += critical[some, column] * (hazards[: len(some)] - hazards[len(some) :])
        return total

    def _next_test(self, states: Ints, times: Floats) -> Floats:
        found = np.full(len(states), np.inf)
        hidden = self._table.has_hidden.array[states]
        for column in np.flatnonzero(hidden.any(axis=0)).tolist():
            (interval, first), some = self._table.process.tests[column], np.flatnonzero(hidden[:, column])
            turns = np.maximum(np.floor((times[some] * (1 + 8 * SAME) - first) / interval) + 1, 0)
            found[some] = np.minimum(found[some], first + turns * interval)
        return found

    def _happen(self, paths: Ints, kind: Ints) -> tuple[Ints, Ints]:
        table, random, count = self._table, self._random, len(self._lives)
        states, events = self._state[paths], np.zeros(len(paths), np.int64)
        for column in np.unique(kind[kind < count]).tolist():
            # It does not age while it is down, so its next life can be drawn now.
            some = paths[kind == column]
            self._age[some, column] = 0.0
            life, draws = self._lives[column], random.standard_exponential(len(some))
            self._life[some, column] = lives.age_at(life, draws) if life.wear else np.inf
        events[kind < count] = self._clocked[kind[kind < count]]
        is_constant, is_test = kind == count, kind > count
        events[is_constant] = table.events_at_constant_rate(states[is_constant], random.random(int(is_constant.sum())))
        events[is_test] = table.test_events(self._time[paths[is_test]])
        self._state[paths], moment, is_diagnosed = table.outcomes(states, events, random.random(len(paths)))
        self._is_alive[paths] = ~table.is_lost.array[moment]
        # The first draw says whether the path has a failure at all, so what is left of it is kept.
        rates, now = table.rate.array, self._time[paths]
        with np.errstate(divide="ignore", invalid="ignore"):
            kept = (self._next[paths] - now) * rates[states]
            left = np.where(is_constant | ~np.isfinite(kept), random.standard_exponential(len(paths)), kept)
            self._next[paths] = now + left / rates[self._state[paths]]
        return moment, is_diagnosed


class Renewals(Paths):
    """The paths of one clocked unit whose every failure is repaired at once. A step draws many of its lives."""

    @staticmethod
    def fits(table: StateTable) -> bool:
        """Return whether the table is that of such a unit."""
        unit, *others = table.process.units
        return not others and bool(unit.life.wear) and not unit.life.demand and unit.has_steady_state

    def until(self, ends: Floats) -> Iterator[Step]:
        (unit,), up, down = self._table.process.units, self._table.view_of(0), self._table.view_of(1)
        repair_h, end, random = unit.repair_h or 0.0, ends[-1], self._random
        paths, fails = np.arange(len(self.batch)), self._life[:, 0]
        width = int(np.clip(1.2 * end / (lives.mean_of(unit.life) + repair_h) + 2, 2, 2 + 100_000 / len(paths)))
        while (is_due := fails < end).any():
            paths, fails = paths[is_due], fails[is_due]
            stays = random.standard_exponential((len(paths), 2 * width))
            stays[:, ::2] *= repair_h
            stays[:, 1::2] = lives.age_at(unit.life, stays[:, 1::2])
            times = np.column_stack([fails, stays]).cumsum(axis=1)
            row, column = np.nonzero((times[:, :-1] < end) & ((np.arange(2 * width) % 2 == 0) | (repair_h > 0)))
            is_failure, time, fails = column % 2 == 0, times[row, column], times[:, -1]
            before, moment = np.where(is_failure, up, down), np.where(is_failure, down, up)
            after = moment if repair_h else before
            self.work += len(time) + 300
            yield Step(paths[row], time, time, before, moment, after, is_failure * unit.is_diagnosed, time * 0)


def _with_a_failure(limits: Floats, count: int, random: np.random.Generator) -> tuple[Floats, float]:
    """Return exponential draws (limits, paths) of which some lie below their limits, and the probability of that.

    In the first `BATCHES` paths none does.
    """
    reached = -np.expm1(-np.cumsum(limits))
    share = float(reached[-1])
    first = np.append(np.full(BATCHES, len(limits)), np.searchsorted(reached, random.random(count) * share, "right"))
    columns = np.arange(len(limits))[:, None]
    draws = random.standard_exponential((len(limits), BATCHES + count)) + limits[:, None] * (columns < first)
    below = -np.log1p(np.expm1(-limits)[:, None] * random.random(BATCHES + count))
    return np.where(columns == first, below, draws), share


def replicates(sums: Floats) -> Floats:
    """From estimates by batch (batches, ...), return their mean, and then the means with each batch left out."""
    total = sums.sum(axis=0)
    return np.concatenate([total[None] / BATCHES, (total - sums) / (BATCHES - 1)])


def unseen(seen: int) -> float:
    """Return how many more events than those seen a 95% interval must allow for, where too few were seen to judge."""
    return 3.7 + 1.5 * math.sqrt(seen) if seen < 100 else 0.0
