"""The Markov chain of a cluster without repair. It has no cycle, and its rates may differ from case to case."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from xmi2rel.engine.clusters.cluster import Lives
from xmi2rel.engine.life.standby import transient
from xmi2rel.engine.probability import Floats, Ints, probabilities
from xmi2rel.engine.repair.chain import Chain
from xmi2rel.engine.repair.dynamics import Dynamics, State
from xmi2rel.engine.repair.lumping import Family, canonical, multiplicities
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.transient import Transients

# From masks of units that are down to their classes.
Classify = Callable[[Sequence[int]], list[int]]
MOST_STATES = 1000
# Up to so many states, each case has its own matrix exponential. Larger chains are tabulated over time.
SMALL = 24
# Uniformisation takes about as many steps as the fastest state has jumps.
_MOST_JUMPS, _WORKING_SIZE = 100, 1 << 21


def chain_of(
    process: Process, families: Sequence[Family], lives: Lives, classify: Classify, final: int | None, time_h: float
) -> "ClusterChain | None":
    """Return the chain, or None if it is too large. States of the `final` class are one, and are never left."""
    dynamics = Dynamics(process)
    if (start := _start(dynamics, lives)) is None:
        return None
    numbers: dict[State, int] = {}
    states: list[State] = []
    classes: list[int] = []

    def numbered(found: Sequence[State]) -> list[int]:
        found, places = [canonical(state, families) for state in found], []
        for state, own in zip(found, classify([dynamics.down(state) for state in found]), strict=True):
            key = () if own == final else state
            if key not in numbers:
                numbers[key] = len(states)
                states.append(key)
                classes.append(own)
            places.append(numbers[key])
        return places

    initial, done = list(zip(numbered(list(start)), start.values(), strict=True)), 0
    moves: list[tuple[int, int, int, float]] = []
    can_fail = (lives.rates.max(axis=1) > 0).tolist()
    while done < len(states) <= MOST_STATES:
        found = []
        for number in (number for number in range(done, len(states)) if states[number]):
            state, counts = states[number], multiplicities(states[number], families)
            for unit, pace in enumerate(dynamics.paces(state)):
                if weight := pace * counts[unit] * can_fail[unit]:
                    found += [(number, each, unit, weight) for each in dynamics.failed(state, unit)]
        done = len(states)
        ends = zip(found, numbered([outcome.state for _, outcome, _, _ in found]), strict=True)
        moves += ((number, end, unit, weight * outcome.probability) for (number, outcome, unit, weight), end in ends)
    return ClusterChain(classes, initial, moves, lives.rates, time_h) if len(states) <= MOST_STATES else None


def _start(dynamics: Dynamics, lives: Lives) -> dict[State, Floats] | None:
    """Settle the probabilities on demand, one unit after another."""
    ones = np.ones(lives.demands.shape[1])
    found = {outcome.state: outcome.probability * ones for outcome in dynamics.settled(dynamics.new)}
    for unit in np.flatnonzero(lives.demands.any(axis=1)).tolist():
        failed, working = probabilities(lives.demands[unit])
        before, found = found, defaultdict(lambda: 0 * ones)
        for state, share in before.items():
            if working.any():
                found[state] += share * working
            for outcome in dynamics.failed(state, unit):
                found[outcome.state] += share * failed * outcome.probability
        if len(found) > 5 * MOST_STATES:
            return None
    return found


class ClusterChain:
    """A move is from a state to another by the failure of a unit, at a multiple of that unit's rate."""

    def __init__(
        self,
        classes: list[int],
        initial: list[tuple[int, Floats]],
        moves: list[tuple[int, int, int, float]],
        rates: Floats,
        time_h: float,
    ) -> None:
        self.size, self.classes, self._time_h = len(classes), list(dict.fromkeys(classes)), time_h or 1.0
        self._is_in = (np.array(classes)[:, None] == np.array(self.classes)).astype(float)
        self._initial = np.zeros((self.size, rates.shape[1]))
        for state, share in initial:
            self._initial[state] += share
        table = np.array(moves).reshape(-1, 4)
        self._before, self._after, self._units = table[:, :3].astype(np.int64).T
        self._weights, self._rates, self._depth = table[:, 3:], rates, len(rates)
        self._tabulated = cache(self._table)

    def at(self, times: Floats) -> Floats:
        """Return the probabilities (classes, cases). Either the times or the rates have one case, or both have all."""
        cases, times = np.broadcast_arrays(np.arange(self._rates.shape[1]), times)
        if self.size > SMALL and self._rates.shape[1] == 1 < len(times):
            return self._read(0, times)
        found = np.empty((len(self.classes), len(times)))
        step = max(_WORKING_SIZE // max(min(self.size, SMALL) ** 2, len(self._before)), 1)
        for start in range(0, len(times), step):
            some = slice(start, start + step)
            found[:, some] = self._of_cases(cases[some], times[some])
        return found

    def _of_cases(self, cases: Ints, times: Floats) -> Floats:
        wear = np.minimum(self._weights * self._rates[:, cases][self._units] * times, 1e100)
        leaving = np.zeros((self.size, len(cases)))
        np.add.at(leaving, self._before, wear)
        is_far, found = leaving.max(axis=0) > _MOST_JUMPS, np.empty((len(self.classes), len(cases)))
        near, far = np.flatnonzero(~is_far), np.flatnonzero(is_far)
        if len(near):
            states = self._uniformised(self._initial[:, cases[near]], wear[:, near], leaving[:, near])
            found[:, near] = self._is_in.T @ states
        if len(far) and self.size <= SMALL:
            matrices = np.zeros((len(far), self.size, self.size))
            np.add.at(matrices, (np.arange(len(far))[:, None], self._before, self._after), wear[:, far].T)
            found[:, far] = np.einsum("sc,cst,tk->kc", self._initial[:, cases[far]], transient(matrices), self._is_in)
        for case in far.tolist() if self.size > SMALL else ():
            found[:, case] = self._read(int(cases[case]), times[case : case + 1])[:, 0]
        return found

    def _uniformised(self, initial: Floats, wear: Floats, leaving: Floats) -> Floats:
        """Only terms that are not negative are added, so tiny probabilities keep their digits."""
        from scipy.sparse import csr_array

        count, most = len(self._after), leaving.max(axis=0)
        into = csr_array((np.ones(count), (self._after, np.arange(count))), shape=(self.size, count))
        total = term = initial * np.exp(-most)
        staying = most - leaving
        for order in range(1, int(most.max() + 9 * np.sqrt(most.max())) + self._depth + 14):
            term = (term * staying + into @ (term[self._before] * wear)) / order
            total = total + term
        return np.asarray(total)

    def _read(self, case: int, times: Floats) -> Floats:
        table, settled = self._tabulated(case)
        return table.at(np.minimum(times, settled))

    def _table(self, case: int) -> tuple[Transients, float]:
        """Return the probabilities over time, and a time after which they no longer change."""
        rates = self._weights[:, 0] * self._rates[self._units, case]
        moves = list(zip(self._before.tolist(), self._after.tolist(), rates.tolist(), strict=True))
        chain = Chain(None, initial=dict(enumerate(self._initial[:, case].tolist())), rates=moves)
        leaving = np.bincount(self._before, rates)
        slowest = float(leaving[leaving > 0].min(initial=np.inf))
        return Transients([(chain, self._is_in)], self._time_h), (1500 + 10 * self._depth) / slowest
