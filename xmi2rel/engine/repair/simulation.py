"""Estimates from simulated paths.

Each comes as replicates: the estimate, the estimate with each batch left out, and a pessimistic one that allows for
events too rare to have been seen.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair import lives
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.limits import TooMuchWorkError
from xmi2rel.engine.repair.paths import BATCHES, Paths, Renewals, Step, replicates, unseen
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.state_table import StateTable

REPLICATES = BATCHES + 2
# Work is counted in events and not timed, so that every machine gives the same figures.
WORK = 3_000_000
_MOST_WORK = 40_000_000
_ENOUGH_EVENTS = 20_000
_PER_STATE = 150
_MOST_EVENTS_PER_PATH = 600
# Student's t for 95% with BATCHES - 1 degrees of freedom.
_T_95 = 2.131


def half_width(values: Floats) -> Floats:
    """Return the half width of the 95% interval, by the jackknife, from replicates along the first axis."""
    return np.asarray(_T_95 * np.sqrt((BATCHES - 1) * values[1:-1].var(axis=0)))


def unbiased(values: Floats) -> Floats:
    """Return replicates without the bias that the jackknife finds, which arises where units share a simulation."""
    bias = (BATCHES - 1) * (values[1:-1].mean() - values[0]) if len(values) > 1 else 0.0
    return values - bias if abs(bias) < values[0] / 2 else values


def _rounds(
    table: StateTable, ends: Floats, work: float, random: np.random.Generator, seen: Callable[[], int], most: float
) -> Iterator[tuple[Paths, Iterator[Step], int]]:
    """Yield ever larger sets of paths with their steps and sizes, until enough events are `seen` or the work is spent.

    The first set must be followed to its end, and may cost the `most`.
    """
    horizon, done, spent = float(ends[-1]), 0, 0
    count = BATCHES if horizon > affordable_time(table.process) else 4 * BATCHES
    kind = Renewals if Renewals.fits(table) and not table.absorbing else Paths

    def cost(paths: Paths, states: int) -> int:
        return paths.work + (len(table) - states) * (_PER_STATE + 3 * len(table.process.units))

    def steps(paths: Paths, states: int) -> Iterator[Step]:
        for step in paths.until(ends):
            if not done and cost(paths, states) > most:
                raise TooMuchWorkError("too many failures and repairs depend on each other to simulate the mission")
            yield step

    while count:
        paths, states = kind(table, count, horizon, random), len(table)
        yield paths, steps(paths, states), count
        last = cost(paths, states)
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
    for paths, steps, count in _rounds(table, np.array([horizon]), work, random, lambda: seen, _MOST_WORK):  # noqa: B023
        for step in steps:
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
    cycles = (lives.mean_of(unit.life) + (unit.repair_h or 0.0) for unit in process.units)
    return _MOST_EVENTS_PER_PATH / max(sum(2 / cycle for cycle in cycles), 1e-300)


def cum_hazards(process: Process, gate: Gate, times: Floats, work: float, random: np.random.Generator) -> Floats:
    """Return replicates (replicates, times) of the cumulative hazard of a gate's first becoming true, at rising times.

    It adds up the hazard of the failures that would make it true, which gains an order over counting them.
    """
    table, seen, total, weight = StateTable(process, gate), 0, 0, 0.0
    expected, lost = np.zeros((2, BATCHES, len(times)))
    for paths, steps, count in _rounds(table, times, work, random, lambda: seen, _MOST_WORK / 5):  # noqa: B023
        has_counted = np.zeros(len(paths.batch), bool)
        for step in steps:
            is_lost = table.is_lost.array[step.moment]
            if len(some := np.flatnonzero((step.expected > 0) | is_lost)):
                own = step.path[some]
                cells, weights = (paths.batch[own], np.searchsorted(times, step.end[some])), paths.weight[own] * count
                np.add.at(expected, cells, weights * step.expected[some])
                np.add.at(lost, cells, weights * is_lost[some])
                has_counted[own] = True
        seen, total, weight = seen + int(has_counted.sum()), total + count, float(paths.weight[-1]) * count / BATCHES
    by_hazard, by_count = (replicates(np.cumsum(sums, axis=1) / total) for sums in (expected, lost))
    # Where failure is likely, counting is the more precise. Each span keeps to one estimator.
    rises = np.where(by_count[:1] < 0.2, np.diff(by_hazard, prepend=0.0), np.diff(by_count, prepend=0.0))
    at_risk = np.maximum(1 - np.column_stack([np.zeros(len(rises)), by_count[:, :-1]]), 1e-12)
    found = np.cumsum(-np.log1p(-np.clip(rises / at_risk, 0, 1 - 1e-12)), axis=1)
    worst = found[0] * (1 + unseen(seen) / seen) if seen else unseen(0) * weight / total * times / times[-1]
    return np.vstack([found, worst])
