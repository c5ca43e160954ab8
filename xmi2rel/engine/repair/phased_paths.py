"""Simulate dependent units through the phases of a mission, with forced failures.

Each path splits into one in which nothing more fails in the phase and one in which something does. The paths are then
thinned to as many for each number of failures, so a rare loss is estimated as well as a frequent one.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.life.distributions import FailureModels
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair.paths import BATCHES, replicates
from xmi2rel.engine.repair.phased_chain import Histories, Sight
from xmi2rel.engine.repair.phased_process import LOST, Outcomes, PhasedDynamics, PhasedUnit

_UP = np.iinfo(np.int32).max


class _Paths(NamedTuple):
    batch: Ints
    weight: Floats
    state: Ints
    # Hours since the phase began.
    time: Floats
    # By path and unit: its age, and the phase occurrence in which it went down.
    age: Floats
    since: Ints

    def some(self, which: Ints) -> "_Paths":
        return _Paths._make(column[which] for column in self)

    @staticmethod
    def joined(parts: list["_Paths"]) -> "_Paths":
        return _Paths(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


class PhasedPaths:
    """The same seed gives the same paths, whatever was asked before. They are densest up to the hour `horizon`."""

    def __init__(self, dynamics: PhasedDynamics, horizon: float, seed: tuple[int, ...]) -> None:
        self._dynamics, self._seed, self._schedule = dynamics, seed, dynamics.process.schedule
        self._units = [dynamics.process.units[unit] for unit in range(len(dynamics.process.units))]
        self._tables = [_table(unit, self._schedule.ends[-1]) for unit in self._units]
        # So many paths for each batch and number of failures.
        self._width = int(np.clip(20_000 // len(self._units) ** 2, 16, 512))
        self._horizon, self._starts = horizon, dict[int, _Paths]()
        self._stays = lru_cache(maxsize=2)(self._stays_until)

    def histories(self, sight: Sight, occurrence: int, times: Floats) -> Histories:
        """Return the probabilities of the histories at these hours, which lie in one phase occurrence."""
        start, length = self._schedule.end_of(occurrence - 1), self._schedule.lengths[occurrence % len(self._schedule)]
        until = min(self._horizon - start, length) if times.max() <= self._horizon else length
        hours, (paths, ends) = np.clip(times - start, 0.0, until), self._stays(occurrence, until)
        units, whens = np.array(sight.looks).T
        is_down = (paths.since[:, units] <= whens) | (paths.state == LOST)[:, None]
        packed = np.ascontiguousarray(np.packbits(is_down, axis=1, bitorder="little"))
        distinct, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)
        alike = sight.alike([int.from_bytes(row.tobytes(), "little") for row in distinct], occurrence)
        place = {history: number for number, history in enumerate(dict.fromkeys(alike))}
        cells = paths.batch * len(place) + np.array([place[history] for history in alike])[which]
        sums = [
            np.bincount(cells, paths.weight * ((paths.time <= hour) & (hour < ends)), BATCHES * len(place))
            for hour in hours.tolist()
        ]
        found = replicates(np.array(sums, float).T.reshape(BATCHES, len(place), len(hours)))
        return {history: np.maximum(found[:, number], 0.0) for history, number in place.items()}

    def _stays_until(self, occurrence: int, hours: float) -> tuple[_Paths, Floats]:
        stays = self._run(self._at_start(occurrence), occurrence, hours)
        return _Paths.joined([stay for stay, _ in stays]), np.concatenate([end for _, end in stays])

    def _at_start(self, occurrence: int) -> _Paths:
        if not self._starts:
            count, shape = BATCHES, (BATCHES, len(self._units))
            new = _Paths(
                np.arange(count),
                np.ones(count),
                np.ones(count, int),
                np.zeros(count),
                np.zeros(shape),
                np.full(shape, _UP),
            )
            self._starts[0] = self._moved(new, new.state, lambda _: self._dynamics.start, 0)
        first = max(known for known in self._starts if known <= occurrence)
        paths = self._starts[first]
        for earlier in range(first, occurrence):
            stays = self._run(paths, earlier, self._schedule.lengths[earlier % len(self._schedule)])
            paths = self._entered(_Paths.joined([stay for stay, end in stays if np.isinf(end).all()]), earlier + 1)
        # A mission of many turns must not fill the memory.
        self._starts = {known: kept for known, kept in self._starts.items() if known < 2 * len(self._schedule)}
        self._starts[occurrence] = paths
        return paths

    def _entered(self, paths: _Paths, occurrence: int) -> _Paths:
        phase, paths = occurrence % len(self._schedule), paths._replace(time=np.zeros(len(paths.time)))
        return self._moved(paths, paths.state, lambda state: self._dynamics.entered(phase, state), occurrence)

    def _run(self, paths: _Paths, occurrence: int, hours: float) -> list[tuple[_Paths, Floats]]:
        """Return stays in a state, each with its end. Those that last have no end, and their last age."""
        random, phase = np.random.default_rng((*self._seed, occurrence)), occurrence % len(self._schedule)
        stays, count = [], len(self._units)
        while len(paths.state):
            paths = self._thinned(paths, random)
            states, which = np.unique(paths.state, return_inverse=True)
            paces = np.array([self._dynamics.paces(phase, state) for state in states.tolist()])[which]
            last = paths.age + paces * (hours - paths.time)[:, None]
            now = self._cum_hazards(paths.age, phase)
            limits = np.clip(self._cum_hazards(last, phase) - now, 0.0, 700.0)
            total = limits.sum(axis=1)
            stays.append((paths._replace(weight=paths.weight * np.exp(-total), age=last), np.full(len(total), np.inf)))
            paths = paths._replace(weight=paths.weight * -np.expm1(-total))
            if not len(some := np.flatnonzero(paths.weight > 1e-280)):
                break
            paths, paces, limits = paths.some(some), paces[some], limits[some]
            draws = _with_a_failure(limits, random)
            with np.errstate(divide="ignore", invalid="ignore"):
                waits = (self._ages(now[some] + draws, phase) - paths.age) / paces
            waits = np.where((draws <= limits) & (limits > 0), np.maximum(waits, 0.0), np.inf)
            wait = np.minimum(waits.min(axis=1), hours - paths.time)
            time = np.minimum(paths.time + wait, hours)
            stays.append((paths, time))
            paths = self._moved(
                paths._replace(time=time, age=paths.age + paces * wait[:, None]),
                paths.state * count + waits.argmin(axis=1),
                lambda key: self._dynamics.failed(phase, *divmod(key, count)),
                occurrence,
            )
        return stays

    def _moved(self, paths: _Paths, keys: Ints, follow: Callable[[int], Outcomes], occurrence: int) -> _Paths:
        """Return a path for each outcome of each path's event."""
        distinct, which = np.unique(keys, return_inverse=True)
        outcomes = [follow(key) for key in distinct.tolist()]
        states = [state for found in outcomes for state in found]
        shares = np.array([share for found in outcomes for share in found.values()])
        downs = (self._dynamics.downs[state] for state in states)
        is_down = np.array([[down >> unit & 1 for unit in range(len(self._units))] for down in downs], bool)
        sizes = np.array([len(found) for found in outcomes])
        origin = np.repeat(np.arange(len(keys)), sizes[which])
        rows = np.cumsum(sizes)[which][origin] - np.cumsum(sizes[which])[origin] + np.arange(len(origin))
        paths = paths.some(origin)
        since = np.where(is_down[rows], np.minimum(paths.since, occurrence), _UP)
        return paths._replace(weight=paths.weight * shares[rows], state=np.array(states)[rows], since=since)

    def _thinned(self, paths: _Paths, random: np.random.Generator) -> _Paths:
        """Draw `_width` paths from those of each batch with each number of units down. Their weight stays the same."""
        paths = paths.some(np.flatnonzero(paths.weight > 0))
        level = np.where(paths.state == LOST, -1, (paths.since < _UP).sum(axis=1))
        order = np.lexsort((paths.state, paths.batch, level))
        _, starts, which = np.unique((level * BATCHES + paths.batch)[order], return_index=True, return_inverse=True)
        totals = np.bincount(which, paths.weight[order])
        edges = np.cumsum(paths.weight[order] / totals[which])
        points = (np.arange(self._width) + random.random((len(totals), self._width))) / self._width
        drawn = np.searchsorted(edges, np.arange(len(totals))[:, None] + points)
        drawn = np.clip(drawn, starts[:, None], np.append(starts[1:], len(order))[:, None] - 1)
        return paths.some(order[drawn.ravel()])._replace(weight=np.repeat(totals / self._width, self._width))

    def _cum_hazards(self, ages: Floats, phase: int) -> Floats:
        columns = zip(self._units, self._tables, ages.T, strict=True)
        return np.column_stack([unit.shares[phase] * np.interp(own, *table) for unit, table, own in columns])

    def _ages(self, cum_hazards: Floats, phase: int) -> Floats:
        columns = zip(self._units, self._tables, cum_hazards.T, strict=True)
        return np.column_stack([np.interp(own / unit.shares[phase], *table[::-1]) for unit, table, own in columns])


def _table(unit: PhasedUnit, length: float) -> tuple[Floats, Floats]:
    """Return ages in hours, and the cumulative hazard that is gained by each."""
    terms = [term for life in unit.lives for term in life.wear]
    spans = (term.onset + term.scale * np.append(0.0, np.geomspace(1e-6, 1e2, 8000)) for term in terms)
    usual = length * np.geomspace(1e-9, 1e12, 2 if all(life.is_exponential for life in unit.lives) else 20000)
    ages = np.unique(np.concatenate([[0.0], usual, *spans]))
    found = np.minimum(FailureModels(unit.lives).cum_hazard(ages[None, :]), 1e200).sum(axis=0)
    return ages, np.maximum.accumulate(found - found[0])


def _with_a_failure(limits: Floats, random: np.random.Generator) -> Floats:
    """Return exponential draws (paths, units), given that in each path one at least lies below its limit."""
    reached = -np.expm1(-np.cumsum(limits, axis=1))
    first = (reached <= random.random((len(limits), 1)) * reached[:, -1:]).sum(axis=1, keepdims=True)
    columns = np.arange(limits.shape[1])
    below = np.minimum(-np.log1p(np.expm1(-limits) * random.random((len(limits), 1))), limits)
    return np.where(
        columns == first, below, np.where(columns < first, np.inf, random.standard_exponential(limits.shape))
    )
