"""The states that a simulation has met, as arrays. They are added as the paths reach them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair.dynamics import HIDDEN, Dynamics, Outcome, State
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.proof_tests import due_at


class _Rows:
    """An array that grows by rows."""

    def __init__(self, *shape: int, kind: type = float) -> None:
        self.array: NDArray[Any] = np.zeros((16, *shape), kind)
        self.count = 0

    def append(self, row: Any) -> None:
        if self.count == len(self.array):
            self.array = np.concatenate([self.array, np.zeros_like(self.array)])
        self.array[self.count] = row
        self.count += 1


class StateTable:
    """An event is a unit's failure, then the end of a unit's repair, then a set of tests, numbered in that order.

    The units that do not have a constant rate are `clocked`. A `view` is a distinct mask of units that are down.
    """

    def __init__(self, process: Process, absorbing: Gate | None) -> None:
        self.process, self._dynamics, self.absorbing = process, Dynamics(process), absorbing
        units = process.units
        self.clocked = [number for number, unit in enumerate(units) if unit.life.wear or unit.life.demand]
        self._rates = np.array([0.0 if unit.life.wear else unit.life.rate for unit in units])
        self._is_static = np.array([unit.is_static for unit in units])
        self._grouped = {unit for group in process.groups for unit in group.units}
        self._tested = np.array([[test in unit.tests for unit in units] for test in process.tests], bool).reshape(
            -1, len(units)
        )
        self._states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._test_events: dict[tuple[int, ...], int] = {}
        self.views: dict[int, int] = {}
        # By view: whether the absorbing gate is true.
        self.is_lost = _Rows(kind=bool)
        # By state: its view, the sum of its constant rates, and of those that would make the gate true.
        self.view, self.rate, self.critical_rate = _Rows(kind=int), _Rows(), _Rows()
        # By state: whether any failure would.
        self.is_critical = _Rows(kind=bool)
        # By state and clocked unit: its pace, and the probability that its failure makes the gate true.
        self.pace, self.critical = _Rows(len(self.clocked)), _Rows(len(self.clocked))
        # By state and test: whether that would find something.
        self.has_hidden = _Rows(len(process.tests), kind=bool)
        self._events, self._outcomes = _Draws(1), _Draws(3)
        self._known: dict[int, int] = {}
        self.start = self._number(max(self._dynamics.settled(self._dynamics.new)).state)

    def __len__(self) -> int:
        return len(self._states)

    def events_at_constant_rate(self, states: Ints, uniform: Floats) -> Ints:
        """Return which event ends the stay in each state, given that it is one with a constant rate."""
        return self._events.draw(states, uniform)[:, 0]

    def test_events(self, times: Floats) -> Ints:
        """Return the event for the tests that fall at each time."""
        distinct, which = np.unique(times, return_inverse=True)
        events = []
        for time in distinct.tolist():
            due = due_at(self.process.tests, time)
            units = tuple(n for n, unit in enumerate(self.process.units) if not due.isdisjoint(unit.tests))
            events.append(self._test_events.setdefault(units, 2 * len(self.process.units) + len(self._test_events)))
        return np.array(events, np.int64)[which]

    def outcomes(self, states: Ints, events: Ints, uniform: Floats) -> Ints:
        """Return for each event its next state, its view at that moment, and whether it is diagnosed: (3, events)."""
        keys, which = np.unique(states << 32 | events, return_inverse=True)
        rows = [self._known[key] if key in self._known else self._add_outcomes(key) for key in keys.tolist()]
        return self._outcomes.draw(np.array(rows, np.int64)[which], uniform).T

    def _add_outcomes(self, key: int) -> int:
        state, count = self._states[key >> 32], len(self.process.units)
        kind, unit = divmod(key & 0xFFFFFFFF, count)
        follow: list[Callable[[State, int], list[Outcome]]] = [self._dynamics.failed, self._dynamics.repaired]
        tested = list(self._test_events)[(key & 0xFFFFFFFF) - 2 * count] if kind > 1 else ()
        outcomes = follow[kind](state, unit) if kind < 2 else self._dynamics.tested(state, tested)
        rows = []
        for _, after, down, is_diagnosed in outcomes:
            view = self.view_of(down)
            # A path ends where the gate is true, so the state after that is never needed.
            rows.append((0 if self.is_lost.array[view] else self._number(after), view, is_diagnosed))
        self._known[key] = self._outcomes.add(np.array([outcome.probability for outcome in outcomes]), np.array(rows))
        return self._known[key]

    def view_of(self, down: int) -> int:
        """Return the number of a mask of units that are down."""
        if down not in self.views:
            self.views[down] = len(self.views)
            self.is_lost.append(bool(self.absorbing and self.absorbing.is_true(down)))
        return self.views[down]

    def _number(self, state: State) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self._states)
            self._states.append(state)
            self._describe(state)
        return self._numbers[state]

    def _describe(self, state: State) -> None:
        count, down = len(self._rates), self._dynamics.down(state)
        conditions = np.array(state[:count])
        paces = np.where(self._is_static, conditions == 0, self._dynamics.paces(state))
        rates = np.concatenate([self._rates * paces, np.zeros(count)])
        for unit, rate in self._dynamics.repair_rates(state):
            rates[count + unit] = rate
        events, critical = np.flatnonzero(rates), self._critical(state, down, paces)
        self._events.add(rates[events], events[:, None])
        self.view.append(self.view_of(down))
        self.rate.append(rates.sum())
        self.critical_rate.append(rates[:count] @ critical)
        self.is_critical.append(critical.any())
        self.pace.append(paces[self.clocked])
        self.critical.append(critical[self.clocked])
        self.has_hidden.append((self._tested & (conditions == HIDDEN)).any(axis=1))

    def _critical(self, state: State, down: int, paces: Floats) -> Floats:
        critical = np.zeros(len(paces))
        if gate := self.absorbing:
            critical[list(bits(gate.critical(down)))] = 1.0
            for unit in (unit for unit in self._grouped if paces[unit]):
                outcomes = self._dynamics.failed(state, unit)
                critical[unit] = sum(outcome.probability for outcome in outcomes if gate.is_true(outcome.down))
        return critical


class _Draws:
    """Many discrete distributions, end to end: that of number n has its cumulative shares between n and n + 1."""

    def __init__(self, width: int) -> None:
        self._limits, self._values, self._count, self._size = np.zeros(64), np.zeros((64, width), np.int64), 0, 0

    def add(self, weights: Floats, values: Ints) -> int:
        end = self._size + len(weights)
        while end > len(self._limits):
            self._limits, self._values = np.tile(self._limits, 2), np.tile(self._values, (2, 1))
        sums = np.cumsum(weights)
        self._limits[self._size : end], self._values[self._size : end] = self._count + sums / sums[-1:], values
        self._size, self._count = end, self._count + 1
        return self._count - 1

    def draw(self, numbers: Ints, uniform: Floats) -> Ints:
        places = np.searchsorted(self._limits[: self._size], numbers + uniform * (1 - 1e-9), "right")
        return np.asarray(self._values[places])
