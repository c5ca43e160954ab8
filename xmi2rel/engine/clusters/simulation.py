"""Simulate a cluster without repair until nothing more can fail.

Most paths draw lives that end within the mission, and are weighted to match. So a rare loss is seen often.
"""

import numpy as np

from xmi2rel.engine.clusters.chain import Classify
from xmi2rel.engine.clusters.cluster import Lives
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair.dynamics import Dynamics, State
from xmi2rel.engine.repair.lives import cum_hazard
from xmi2rel.engine.repair.paths import unseen
from xmi2rel.engine.repair.process import Process

BATCHES = 16
# With many units nearly every path meets states of its own, which are slow to work out.
_PATHS, _FEW_PATHS, _MANY_UNITS = 1 << 17, 1 << 13, 12
# Each path has one of these: the chance that a life is drawn short, and the share of the mission that it then lasts.
_TILTS = np.array([(0.0, 1.0), (0.3, 1.0), (0.9, 1.0), (0.9, 0.3)])


class Simulation:
    """`ages` are those that each unit may reach within the mission. A path ends in the `final` class."""

    def __init__(
        self,
        process: Process,
        lives: Lives,
        classify: Classify,
        final: int | None,
        ages: Floats,
        random: np.random.Generator,
    ) -> None:
        self._count = count = _PATHS if len(ages) <= _MANY_UNITS else _FEW_PATHS
        self.size = 400 if len(ages) <= _MANY_UNITS else 4000
        left, weights = _drawn(lives, ages, count, random)
        batch = np.arange(count) % BATCHES
        self._weights = weights / np.bincount(batch, weights)[batch]
        self._path, self._time, before, self._after = _changes(_States(process, classify), left, final, random)
        self.classes = np.unique(self._after).tolist()
        self._steps = [self._of_class(found, before) for found in self.classes]

    def at(self, times: Floats) -> Floats:
        """Return the probabilities (classes, times)."""
        return np.asarray(self.by_batch(times).mean(axis=0))

    def by_batch(self, times: Floats) -> Floats:
        """Return independent estimates of the probabilities, (batches, classes, times)."""
        found = [[levels[np.searchsorted(ends, times, "right")] for ends, levels in own] for own in self._steps]
        return np.array(found).swapaxes(0, 1)

    def unseen(self, found: int, time: float) -> float:
        """Return the further probability of a class that an interval must allow for, if few paths reached it."""
        seen = self._weights[self._path[(self._after == found) & (self._time <= time)]]
        return unseen(len(seen)) * (float(seen.mean()) / BATCHES if len(seen) else 1 / self._count)

    def _of_class(self, found: int, before: Ints) -> list[tuple[Floats, Floats]]:
        """Return, for each batch, the times at which the class's probability changes, and its values between."""
        changes = np.flatnonzero((self._after == found) | (before == found))
        changes = changes[np.argsort(self._time[changes], kind="stable")]
        steps = []
        for batch in range(BATCHES):
            own = changes[self._path[changes] % BATCHES == batch]
            signs = np.where(self._after[own] == found, 1, -1)
            # Rounding must not leave a probability where no path is.
            levels = np.maximum(np.cumsum(signs * self._weights[self._path[own]]), 0.0) * (np.cumsum(signs) > 0)
            steps.append((self._time[own], np.append(0.0, levels)))
        return steps


class _States:
    """The states that the paths have met."""

    def __init__(self, process: Process, classify: Classify) -> None:
        self._dynamics, self._classify, self._units = Dynamics(process), classify, len(process.units)
        self._states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._outcomes: dict[int, list[tuple[float, int]]] = {}
        self.start = self._number(max(self._dynamics.settled(self._dynamics.new)).state)

    def describe(self, numbers: Ints) -> tuple[Ints, Floats, Floats]:
        """Return for each state its class, the units' paces, and whether each unit is up."""
        distinct, which = np.unique(numbers, return_inverse=True)
        states = [self._states[number] for number in distinct.tolist()]
        classes = np.array(self._classify([self._dynamics.down(state) for state in states]))
        is_up = np.array(states)[:, : self._units] == 0
        return classes[which], np.array([self._dynamics.paces(state) for state in states])[which], is_up[which]

    def after(self, numbers: Ints, units: Ints, uniform: Floats) -> Ints:
        """Return the state that follows each failure of a unit."""
        keys, which = np.unique(numbers * self._units + units, return_inverse=True)
        outcomes = [self._failed(key) for key in keys.tolist()]
        width = max(map(len, outcomes))
        table = np.array([own + [(0.0, own[-1][1])] * (width - len(own)) for own in outcomes])
        places = (table[:, :-1, 0].cumsum(axis=1)[which] <= uniform[:, None]).sum(axis=1)
        return np.asarray(table[which, places, 1], np.int64)

    def _failed(self, key: int) -> list[tuple[float, int]]:
        if key not in self._outcomes:
            outcomes = self._dynamics.failed(self._states[key // self._units], key % self._units)
            self._outcomes[key] = [(outcome.probability, self._number(outcome.state)) for outcome in outcomes]
        return self._outcomes[key]

    def _number(self, state: State) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]


def _changes(
    table: _States, left: Floats, final: int | None, random: np.random.Generator
) -> tuple[Ints, Floats, Ints, Ints]:
    """Return each change of class: its path, its time, and the classes before and after. `left` are the lives."""
    paths, found = np.arange(len(left)), []
    states, time, before = np.full(len(left), table.start), np.zeros(len(left)), np.full(len(left), -1)
    while len(paths):
        classes, paces, is_up = table.describe(states)
        has_changed = classes != before
        found.append((paths[has_changed], time[has_changed], before[has_changed], classes[has_changed]))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # A life of 0 is a failure on demand, which is settled at the start.
            waits = np.where(paces > 0, np.maximum(left, 0) / paces, np.where((left == 0) & is_up, 0.0, np.inf))
        units, wait = waits.argmin(axis=1), waits.min(axis=1)
        on = np.flatnonzero(np.isfinite(wait) & (classes != final))
        if not len(on):
            break
        paths, time, before, left = paths[on], time[on] + wait[on], classes[on], left[on] - paces[on] * wait[on, None]
        states = table.after(states[on], units[on], random.random(len(on)))
    path, when, start, end = map(np.concatenate, zip(*found, strict=True))
    return path, when, start, end


def _drawn(lives: Lives, ages: Floats, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return lives in hours (paths, units), and each path's weight."""
    chances, shares = _TILTS.T
    tilt = np.arange(count) // BATCHES % len(_TILTS)
    drawn, density = np.empty((count, len(ages))), np.ones((len(_TILTS), count))
    for unit, age in enumerate(ages.tolist()):
        short = -np.expm1(-lives.demands[unit, 0] - _cum_hazard(lives, unit, age * shares))
        short = np.where(short > 1e-30, short, 1.0)
        level = random.random(count) * np.where(random.random(count) < chances[tilt], short[tilt], 1.0)
        density *= 1 - chances[:, None] + (level < short[:, None]) * (chances / short)[:, None]
        density = np.minimum(density, 1e250)
        drawn[:, unit] = _age_at(lives, unit, -np.log1p(-level) - lives.demands[unit, 0])
    return drawn, 1 / density.mean(axis=0)


def _cum_hazard(lives: Lives, unit: int, ages: Floats) -> Floats:
    return np.asarray(
        sum((share * cum_hazard(life, ages) for life, share in lives.terms[unit]), lives.rates[unit] * ages)
    )


def _age_at(lives: Lives, unit: int, cum_hazards: Floats) -> Floats:
    """Return the ages at which a unit reaches these cumulative hazards, which are infinite if it never does."""
    terms = {term for life, _ in lives.terms[unit] for term in life.wear}
    spans = (term.onset + term.scale * np.geomspace(1e-6, 1e2, 4000) for term in terms)
    ages = np.unique(np.concatenate([[0.0], np.geomspace(1e-20, 1e30, 5000), *spans]))
    reached = np.minimum(_cum_hazard(lives, unit, ages), 1e300)
    wanted, reached = cum_hazards - reached[0], reached - reached[0]
    if not (usable := reached > 1e-300).any():
        return np.where(wanted < 0, 0.0, np.inf)
    logs = np.interp(np.log(np.maximum(wanted, 1e-300)), np.log(reached[usable]), np.log(ages[usable]), right=np.inf)
    return np.where(wanted < 0, 0.0, np.exp(logs))
