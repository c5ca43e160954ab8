"""The expected values of functions of a Markov chain's state, at any time.

Matrices are only multiplied and added, with no negative entry, so a probability of 1e-12 keeps its digits. Values are
tabulated against the time since the last test, 32 to each doubling of that time, and interpolated to about ten digits.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair.chain import Chain, Move
from xmi2rel.engine.repair.process import ProofTest
from xmi2rel.engine.repair.proof_tests import SAME

_PER_DOUBLING, _ORDER = 32, 10
_WORKING_SIZE = 1 << 20


class Transients:
    """Many chains, each with its functions of the state as a matrix (states, functions).

    `horizon` is a time in hours that matters, so that slow chains are resolved finely enough.
    """

    def __init__(self, chains: Sequence[tuple[Chain, Floats]], horizon: float) -> None:
        starts = np.cumsum([0, *(functions.shape[1] for _, functions in chains)])
        self.count = int(starts[-1])
        alike: dict[object, list[int]] = defaultdict(list)
        for number, (chain, functions) in enumerate(chains):
            alike[functions.shape, id(chain.cycle)].append(number)
        self._batches = [
            (
                np.concatenate([np.arange(starts[n], starts[n + 1]) for n in numbers]),
                _Batch([chains[n] for n in numbers], horizon),
            )
            for numbers in alike.values()
        ]
        self.fastest = max((batch.fastest for _, batch in self._batches), default=0.0)

    def at(self, times: Floats) -> Floats:
        """Return the expected values (functions, times), the chains' in turn. At a test, it is the value before it."""
        values = np.empty((self.count, len(times)))
        for rows, batch in self._batches:
            values[rows] = batch.at(times).reshape(len(rows), -1)
        return values

    def steady(self) -> Floats:
        """Return the expected values (functions,) in the long run. They are NaN for a chain with tests."""
        values = np.full(self.count, np.nan)
        for rows, batch in self._batches:
            if not batch.cycle:
                values[rows] = batch.steady().ravel()
        return values


class _Batch:
    """Chains of one size with the same tests. The first axis of each array is the chain."""

    def __init__(self, chains: Sequence[tuple[Chain, Floats]], horizon: float) -> None:
        self._chains, self.cycle = [chain for chain, _ in chains], chains[0][0].cycle
        self._functions = np.array([functions for _, functions in chains])
        self._size = self._functions.shape[1]
        self._initial = self._matrices(
            [(0, state, share) for state, share in chain.initial.items()] for chain in self._chains
        )[:, :1]
        rates, diagonal = self._matrices(chain.rates for chain in self._chains), np.arange(self._size)
        rates[:, diagonal, diagonal] = 0.0
        leaving = rates.sum(axis=2)
        self.fastest = max(float(leaving.max()), 1e-300)
        rates[:, diagonal, diagonal] = self.fastest - leaving
        self._jumps = rates / self.fastest
        self._step_h = min(1 / (64 * self.fastest), min(horizon, self.cycle.period if self.cycle else horizon) / 4096)
        self._step = self._over(self._step_h)
        self._latest = self._functions
        self._times, self._rows = [0.0], [self._seen(self._functions)]
        self._table = np.zeros(0)
        self._extend(_PER_DOUBLING)
        self._lengths: dict[float, Floats] = {}
        self._tests: dict[frozenset[ProofTest], Floats] = {}
        self._powers: list[Floats] = []

    def at(self, times: Floats) -> Floats:
        """Return the expected values (chains, functions, times)."""
        starts, which, since = self._located(times)
        self._tabulate(float(since.max(initial=0)))
        chains, _, functions = self._functions.shape
        values, order = np.empty((chains, functions, len(times))), np.argsort(since)
        distinct, place = np.unique(since[order], return_inverse=True)
        width = max(_WORKING_SIZE // self._rows[0].size, 1)
        for first in range(0, len(distinct), width):
            span = slice(*np.searchsorted(place, [first, first + width]))
            rising = np.argsort(order[span])
            some, own = order[span][rising], place[span][rising] - first
            rows = self._interpolated(distinct[first : first + width])
            if len(starts) * len(rows) <= 4 * len(some):
                # The same times follow each test, so nearly every product is needed.
                products = starts.swapaxes(0, 1)[:, None] @ np.ascontiguousarray(rows.transpose(1, 3, 2, 0))
                values[:, :, some] = products.reshape(chains, functions, -1).take(which[some] * len(rows) + own, axis=2)
            else:
                for part in (slice(start, start + width) for start in range(0, len(some), width)):
                    values[:, :, some[part]] = np.einsum("tcs,tcsf->cft", starts[which[some[part]]], rows[own[part]])
        return np.maximum(values, 0.0, out=values)

    def steady(self) -> Floats:
        """Return the expected values (chains, 1, functions) in the long run."""
        matrix = self._over(1 / self.fastest)
        for _ in range(200):
            before, matrix = matrix, _squared(matrix)
            if np.allclose(matrix, before, rtol=1e-13, atol=1e-300):
                break
        return np.asarray(self._initial @ matrix @ self._functions)

    def _matrices(self, moves: Iterable[Sequence[Move]]) -> Floats:
        table = np.array([(number, *move) for number, own in enumerate(moves) for move in own]).reshape(-1, 4)
        matrices = np.zeros((len(self._chains), self._size, self._size))
        np.add.at(matrices, tuple(table[:, :3].astype(np.int64).T), table[:, 3])
        return matrices

    def _over(self, hours: float, least_halvings: int = 0) -> Floats:
        """Return the transition matrices for a time without tests."""
        halvings = max(math.ceil(math.log2(max(hours * self.fastest * 64, 1))), least_halvings)
        jumps, matrix = hours * self.fastest * 0.5**halvings * self._jumps, np.eye(self._size)
        for order in range(7, 0, -1):
            matrix = np.eye(self._size) + (jumps @ matrix if order < 7 else jumps) / order
        matrix /= matrix.sum(axis=2, keepdims=True)
        for _ in range(halvings):
            matrix = _squared(matrix)
        return matrix

    def _seen(self, values: Floats) -> Floats:
        """Without tests, only the initial distribution is ever asked for."""
        return values if self.cycle else self._initial @ values

    def _extend(self, count: int) -> None:
        for _ in range(count):
            self._latest = self._step @ self._latest
            self._times.append(self._times[-1] + self._step_h)
            self._rows.append(self._seen(self._latest))

    def _tabulate(self, until: float) -> None:
        while self._times[-_ORDER] <= until:
            self._extend(_PER_DOUBLING)
            self._step, self._step_h = _squared(self._step), 2 * self._step_h
        if len(self._table) < len(self._rows):
            self._table = np.array(self._rows)

    def _interpolated(self, since: Floats) -> Floats:
        times = np.array(self._times)
        nearest = np.maximum(np.searchsorted(times, since) - _ORDER // 2, 0)[:, None] + np.arange(_ORDER)
        nodes, others = times[nearest], ~np.eye(_ORDER, dtype=bool)
        gaps = np.where(others, nodes[:, :, None] - nodes[:, None, :], 1.0)
        weights = np.where(others, (since[:, None] - nodes)[:, None, :] / gaps, 1.0).prod(axis=2)
        table = self._table.reshape(len(self._table), -1)
        values = np.empty((len(since), table.shape[1]))
        firsts, starts = np.unique(nearest[:, 0], return_index=True)
        for first, start, end in zip(firsts, starts, [*starts[1:], len(since)], strict=True):
            values[start:end] = weights[start:end] @ table[first : first + _ORDER]
        return values.reshape(len(since), *self._table.shape[1:])

    def _located(self, times: Floats) -> tuple[Floats, Ints, Floats]:
        """Return distributions after tests (tests, chains, states), each time's index in them, and the hours since."""
        if not self.cycle:
            return np.ones((1, len(self._chains), 1)), np.zeros(len(times), np.int64), times
        edges, lead, period = np.array((0.0, *self.cycle.ends)), self.cycle.lead, self.cycle.period
        early = times * (1 - SAME)
        turns = np.maximum(np.floor((early - edges[lead]) / period), 0)
        segments = np.clip(np.searchsorted(edges, early - turns * period, "right") - 1, 0, len(edges) - 2)
        segments = np.where(turns > 0, np.maximum(segments, lead), segments)
        since = np.clip(times - turns * period - edges[segments], 0, np.diff(edges)[segments])
        distinct, turn = np.unique(turns, return_inverse=True)
        keys, which = np.unique(segments * len(distinct) + turn, return_inverse=True)
        starts, state = np.empty((len(keys), len(self._chains), self._size)), self._initial
        bounds = np.searchsorted(keys, np.arange(len(edges)) * len(distinct)).tolist()
        for segment in range(int(segments.max(initial=0)) + 1):
            state = self._after_turns(state, distinct) if segment == lead else state
            wanted = slice(bounds[segment], bounds[segment + 1])
            starts[wanted] = state[:, keys[wanted] % len(distinct)].swapaxes(0, 1)
            state = self._through(state, segment)
        # Times that differ only by rounding are then interpolated once.
        mantissa, exponent = np.frexp(since)
        return starts, which, np.ldexp(np.round(mantissa * 2.0**40), exponent - 40)

    def _through(self, state: Floats, segment: int) -> Floats:
        assert self.cycle
        ends, due = self.cycle.ends, self.cycle.due[segment]
        length = float(f"{ends[segment] - (ends[segment - 1] if segment else 0):.11e}")
        if length not in self._lengths:
            self._lengths[length] = self._over(length, 8)
        if due not in self._tests:
            self._tests[due] = self._matrices(chain.tests[due] for chain in self._chains)
        return np.asarray(state @ self._lengths[length] @ self._tests[due])

    def _after_turns(self, state: Floats, turns: Floats) -> Floats:
        assert self.cycle
        state = np.repeat(state, len(turns), axis=1)
        for power in range(math.ceil(math.log2(turns.max() + 1)) + 1 if turns.any() else 0):
            if not self._powers:
                matrix = np.eye(self._size)
                for segment in range(self.cycle.lead, len(self.cycle.ends)):
                    matrix = self._through(matrix, segment)
                self._powers.append(matrix)
            if power == len(self._powers):
                self._powers.append(_squared(self._powers[-1]))
            turns, is_odd = np.divmod(turns, 2)
            state[:, is_odd > 0] = state[:, is_odd > 0] @ self._powers[power]
        return state


def _squared(matrix: Floats) -> Floats:
    squared = matrix @ matrix
    # An error in a row's sum would double each time, and numbers near underflow are slow.
    squared[squared < 1e-290] = 0.0
    return np.asarray(squared / squared.sum(axis=-1, keepdims=True))
