"""The Markov chain of a process with constant rates."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from xmi2rel.engine.repair.dynamics import Dynamics, Outcome, State
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.lumping import Family, canonical, multiplicities
from xmi2rel.engine.repair.process import Process, ProofTest
from xmi2rel.engine.repair.proof_tests import Cycle, cycle_of

# The matrices are dense, and their products cost the cube of this.
MOST_STATES = 1000
_MOST_WORK = 3e10
# From a state to another, with a rate or a probability.
Move = tuple[int, int, float]


@dataclass
class Chain:
    """States are numbers. With an absorbing gate, state 0 stands for all in which that has been true."""

    cycle: Cycle | None
    # The mask of the units that are down in each state.
    downs: list[int] = field(default_factory=list)
    initial: dict[int, float] = field(default_factory=dict)
    rates: list[Move] = field(default_factory=list)
    tests: dict[frozenset[ProofTest], list[Move]] = field(default_factory=lambda: defaultdict(list))
    # For each failure: its state, the units that are then down, its rate, and whether diagnostics reveal it.
    failures: list[tuple[int, int, float, bool]] = field(default_factory=list)


class _TooManyStatesError(Exception):
    pass


def chain_of(process: Process, families: Sequence[Family] = (), absorbing: Gate | None = None) -> Chain | None:
    """Return the chain, lumped by these families, or None if it is too large or a life is not exponential."""
    cycle = cycle_of(process.tests) if process.tests else None
    if not process.is_markov or (process.tests and not cycle):
        return None
    most = min(MOST_STATES, (_MOST_WORK / len(cycle.ends)) ** (1 / 3)) if cycle else MOST_STATES
    try:
        return _Explorer(process, families, absorbing, most, Chain(cycle)).explore()
    except _TooManyStatesError:
        return None


class _Explorer:
    def __init__(
        self, process: Process, families: Sequence[Family], absorbing: Gate | None, most: float, chain: Chain
    ) -> None:
        self._units, self._dynamics = process.units, Dynamics(process)
        self._families, self._absorbing, self._most, self._chain = families, absorbing, most, chain
        self._states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._is_lost: dict[int, bool] = {}
        self._due = {
            due: [number for number, unit in enumerate(self._units) if not due.isdisjoint(unit.tests)]
            for due in (chain.cycle.due if chain.cycle else ())
        }
        if absorbing:
            self._states.append(())
            chain.downs.append((1 << len(self._units)) - 1)

    def explore(self) -> Chain:
        self._start()
        for number, state in enumerate(self._states):
            if state:
                self._leave(number, state)
            for due, units in self._due.items():
                outcomes = self._dynamics.tested(state, units) if state else ()
                self._chain.tests[due] += self._moves(number, outcomes, 1.0) if state else [(0, 0, 1.0)]
        return self._chain

    def _start(self) -> None:
        """Settle the probabilities on demand, one unit after another."""
        found = {outcome.state: outcome.probability for outcome in self._dynamics.settled(self._dynamics.new)}
        initial: dict[int, float] = defaultdict(float)
        for number, unit in enumerate(self._units):
            if unit.life.demand:
                before, found = found, defaultdict(float)
                for state, probability in before.items():
                    found[state] += probability * math.exp(-unit.life.demand)
                    for outcome in self._dynamics.failed(state, number):
                        share = -math.expm1(-unit.life.demand) * probability * outcome.probability
                        if self._is_absorbed(outcome.down):
                            initial[0] += share
                        else:
                            found[outcome.state] += share
                if len(found) > 20 * self._most:
                    raise _TooManyStatesError
        for state, probability in found.items():
            initial[self._number(state, self._dynamics.down(state))] += probability
        self._chain.initial = initial

    def _leave(self, number: int, state: State) -> None:
        dynamics, chain, counts = self._dynamics, self._chain, multiplicities(state, self._families)
        for unit, pace in enumerate(dynamics.paces(state)):
            if rate := self._units[unit].life.rate * pace * counts[unit]:
                outcomes = dynamics.failed(state, unit)
                chain.rates += self._moves(number, outcomes, rate)
                chain.failures += ((number, down, rate * share, safe) for share, _, down, safe in outcomes)
        for unit, rate in dynamics.repair_rates(state):
            if counts[unit]:
                chain.rates += self._moves(number, dynamics.repaired(state, unit), rate * counts[unit])

    def _moves(self, number: int, outcomes: Iterable[Outcome], rate: float) -> list[Move]:
        return [(number, self._number(state, down), rate * share) for share, state, down, _ in outcomes]

    def _is_absorbed(self, down: int) -> bool:
        if down not in self._is_lost:
            self._is_lost[down] = bool(self._absorbing and self._absorbing.is_true(down))
        return self._is_lost[down]

    def _number(self, state: State, down: int) -> int:
        if self._is_absorbed(down):
            return 0
        state = canonical(state, self._families) if self._families else state
        if state not in self._numbers:
            if len(self._states) >= self._most:
                raise _TooManyStatesError
            self._numbers[state] = len(self._states)
            self._states.append(state)
            self._chain.downs.append(self._dynamics.down(state))
        return self._numbers[state]
