"""Estimates from simulated paths.

Each comes as replicates: the estimate, the estimate with each batch left out, and a pessimistic one that allows for
events too rare to have been seen.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair import lives
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.paths import BATCHES, Paths, replicates, unseen
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.proof_tests import times_of
from xmi2rel.engine.repair.state_table import StateTable

REPLICATES = BATCHES + 2
# Work is counted in events and not timed, so that every machine gives the same figures.
WORK = 3_000_000
_ENOUGH_EVENTS = 20_000
_PER_STATE = 150
_MOST_EVENTS_PER_PATH = 600
_DEGREE = 2
# Student's t for 95% with BATCHES - 1 degrees of freedom.
_T_95 = 2.131


def half_width(values: Floats) -> Floats:
    """Return the half width of the 95% interval, by the jackknife, from replicates along the first axis."""
    return np.asarray(_T_95 * np.sqrt((BATCHES - 1) * values[1:-1].var(axis=0)))


def _rounds(
    table: StateTable, horizon: float, work: float, random: np.random.Generator, seen: Callable[[], int]
) -> Iterator[tuple[Paths, int]]:
    """Yield ever larger sets of paths with their sizes, until enough events are `seen` or the work is spent."""
    count, done, spent = 4 * BATCHES, 0, 0
    while count:
        paths, states = Paths(table, count, horizon, random), len(table)
        yield paths, count
        last = paths.work + (len(table) - states) * (_PER_STATE + 3 * len(table.process.units))
        done, spent = done + count, spent + last
        wanted = done * (1.1 * _ENOUGH_EVENTS / max(seen(), 1) - 1) if seen() < _ENOUGH_EVENTS else 0
        count = int(min(wanted, (work - spent) * count / max(last, 1), 16 * count, 1e6 / (8 + len(table.clocked))))
        count = count // BATCHES * BATCHES if count > done / 10 and work - spent > work / 10 else 0


class Changes(NamedTuple):
    """The events that changed which units are down. The weights add up to 1 in each batch of paths."""

    # The masks of the units that are down, by view.
    downs: list[int]
    start: int
    time: Floats
    batch: Ints
    weight: Floats
    before: Ints
    moment: Ints
    after: Ints
    is_diagnosed: Ints
    # The share of all histories that one path stands for.
    path_weight: float


def changes(
    process: Process,
    horizon: float,
    classes: Callable[[Sequence[int]], list[int]],
    work: float,
    random: np.random.Generator,
) -> Changes:
    """Simulate to the horizon. `classes` gives alike masks one number, and only changes of that are kept."""
    table, kept, found = StateTable(process, None), [np.zeros((7, 0))], np.zeros(0, np.int64)
    worst, seen, total, weight = classes([(1 << len(process.units)) - 1])[0], 0, 0, 0.0
    for paths, count in _rounds(table, horizon, work, random, lambda: seen):  # noqa: B023 (it is meant to see the latest)
        for step in paths.until(horizon):
            if len(found) < len(table.views):
                found = np.append(found, classes(list(table.views)[len(found) :]))
            before, moment = found[step.before], found[step.moment]
            some = np.flatnonzero((before != moment) | (before != found[step.after]))
            columns = (step.end, paths.batch[step.path], paths.weight[step.path] * count, *step[3:7])
            kept.append(np.array([column[some] for column in columns]))
            seen += int(((before != worst) & (moment == worst)).sum())
        total, weight = total + count, float(paths.weight[-1]) * count / BATCHES
    time, batch, weights, *views = np.concatenate(kept, axis=1)
    before, moment, after, is_diagnosed = (view.astype(np.int64) for view in views)
    start = int(table.view.array[table.start])
    return Changes(
        list(table.views),
        start,
        time,
        batch.astype(np.int64),
        weights / total,
        before,
        moment,
        after,
        is_diagnosed,
        weight / total,
    )


class Fit:
    """Turns events into curves: a polynomial on each panel, with the same integral as the events there."""

    def __init__(self, edges: Floats) -> None:
        self._edges, self._widths = edges, np.diff(edges)

    @classmethod
    def over_mission(cls, process: Process, end: float) -> "Fit":
        """Return panels that follow the tests, the repairs after them, and the wear."""
        starts = np.append(0.0, times_of(process.tests, 0, end))
        lengths = np.diff(starts, append=end)
        shortest = min((lives.mean_of(unit.life) for unit in process.units if unit.life.wear), default=end)
        parts = int(max(np.clip(2 * end / shortest, 8, 32) / len(starts), 2))
        settling = 4 * max(unit.repair_h or 0.0 for unit in process.units)
        inner = starts[:, None] + lengths[:, None] * np.arange(parts) / parts
        return cls(
            np.unique(np.concatenate([inner.ravel(), (starts + settling)[2 * settling < lengths / parts], [end]]))
        )

    def rate(self, found: Changes, is_counted: NDArray[np.bool_]) -> Floats:
        """Return the coefficients (batches, panels, degrees) of the rate of these events."""
        panel, place = self._located(found.time)
        return self._summed(
            found,
            panel,
            legendre.legvander(place, _DEGREE) * (found.weight * is_counted / self._widths[panel])[:, None],
        )

    def level(self, found: Changes, steps: Ints) -> Floats:
        """Return the coefficients of a probability that is 0 at first, and that each event changes by a step."""
        panel, place = self._located(found.time)
        rest = -legendre.legval(place, legendre.legint(np.eye(_DEGREE + 1), lbnd=1)).T / 2
        coefficients = self._summed(found, panel, rest * (found.weight * steps)[:, None])
        whole = self._summed(found, panel, (found.weight * steps)[:, None])[:, :, 0]
        coefficients[:, :, 0] += np.cumsum(whole, axis=1) - whole
        return coefficients

    def values(self, coefficients: Floats, times: Floats) -> Floats:
        """Return the values (..., times) of curves with the coefficients (..., panels, degrees)."""
        panel, place = self._located(times * (1 - 1e-12))
        return np.asarray((coefficients[..., panel, :] * legendre.legvander(place, _DEGREE)).sum(axis=-1))

    def _located(self, times: Floats) -> tuple[Ints, Floats]:
        panel = np.clip(np.searchsorted(self._edges, times, "right") - 1, 0, len(self._widths) - 1)
        return panel, 2 * (times - self._edges[panel]) / self._widths[panel] - 1

    def _summed(self, found: Changes, panel: Ints, values: Floats) -> Floats:
        count = len(self._widths)
        sums = [np.bincount(found.batch * count + panel, column, BATCHES * count) for column in values.T]
        return np.asarray(np.stack(sums, axis=-1).reshape(BATCHES, count, -1) * (2 * np.arange(len(sums)) + 1.0))


def settling_time(process: Process) -> float:
    """Return the hours after which a process has forgotten that it started new."""
    times = [0.0]
    for unit in (unit for unit in process.units if not unit.is_static):
        waits = (unit.repair_h or 0.0) + max((test.first + test.interval for test in unit.tests), default=0.0)
        is_renewed = unit.repair_h is not None and bool(unit.revealed == 1 or unit.tests)
        # Which member of a group runs is forgotten only after some failures.
        remembers = bool(unit.life.wear or process.groups)
        mean = lives.mean_of(unit.life) if unit.life.rate or unit.life.wear else 0.0
        times.append(10 * waits + (5 * remembers if is_renewed else 20) * mean)
    return max(times)


def affordable_time(process: Process) -> float:
    """Return the longest time in hours over which many paths can be followed."""
    return _MOST_EVENTS_PER_PATH / max(sum(2 / lives.mean_of(unit.life) for unit in process.units), 1e-300)


def cum_hazards(process: Process, gate: Gate, times: Floats, work: float, random: np.random.Generator) -> Floats:
    """Return replicates (replicates, times) of the cumulative hazard of a gate's first becoming true, at rising times.

    It adds up the hazard of the failures that would make it true, which gains an order over counting them.
    """
    table, seen, total, weight = StateTable(process, gate), 0, 0, 0.0
    expected, lost = np.zeros((2, BATCHES, len(times)))
    for paths, count in _rounds(table, float(times[-1]), work, random, lambda: seen):  # noqa: B023
        has_counted = np.zeros(len(paths.batch), bool)
        for column, time in enumerate(times.tolist()):
            for step in paths.until(time):
                batch, weights = paths.batch[step.path], paths.weight[step.path] * count
                expected[:, column] += np.bincount(batch, weights * step.expected, BATCHES)
                lost[:, column] += np.bincount(batch, weights * table.is_lost.array[step.moment], BATCHES)
                has_counted[step.path[step.expected > 0]] = True
        seen, total, weight = seen + int(has_counted.sum()), total + count, float(paths.weight[-1]) * count / BATCHES
    by_hazard, by_count = (replicates(np.cumsum(sums, axis=1) / total) for sums in (expected, lost))
    # Where failure is likely, counting is the more precise. Each span keeps to one estimator.
    rises = np.where(by_count[:1] < 0.2, np.diff(by_hazard, prepend=0.0), np.diff(by_count, prepend=0.0))
    at_risk = np.maximum(1 - np.column_stack([np.zeros(len(rises)), by_count[:, :-1]]), 1e-12)
    found = np.cumsum(-np.log1p(-np.clip(rises / at_risk, 0, 1 - 1e-12)), axis=1)
    worst = found[0] * (1 + unseen(seen) / seen) if seen else unseen(0) * weight / total * times / times[-1]
    return np.vstack([found, worst])
