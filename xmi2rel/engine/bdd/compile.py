"""Compile a fault tree's modules into a circuit."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.bdd.circuit import Circuit, CircuitLayer
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.bdd.table import Diagram
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER
from xmi2rel.engine.probability import Ints


def wire(modules: Sequence[Module], max_nodes: int) -> Circuit:
    """Return the circuit of the last module. Raise `TooLargeError` if a k-out-of-n gate exceeds `max_nodes`."""
    rows = [module.number for module in modules if module.kind == "event"]
    steps = _Steps(2 + len(rows), max_nodes)
    events = iter(range(2, 2 + len(rows)))
    values: list[int] = []
    depths: list[int] = []
    for module in modules:
        if module.kind == "event":
            value, depth = next(events), 0
        else:
            steps.depth = max((depths[child] for child in module.inputs), default=0)
            value = steps.module(module, [values[child] for child in module.inputs])
            depth = steps.depth
        values.append(value)
        depths.append(depth)
    return steps.circuit(np.array(rows, np.int64), values[-1])


class _Steps:
    """Steps in the order made, each with the layer that it will be in."""

    def __init__(self, first: int, max_nodes: int) -> None:
        self.depth = 0
        self._first = self._size = first
        self._max_nodes = max_nodes
        self._tables: list[Ints] = []
        self._loose: list[tuple[int, int, int, int]] = []

    def module(self, module: Module, inputs: list[int]) -> int:
        if module.diagram is not None:
            return self._diagram(module.diagram, inputs)
        if module.kind == "k_out_of_n":
            return self._k_out_of_n(module.number, inputs)
        if module.kind == "not":
            self.depth += 1
            return self._step(inputs[0], NEVER, ALWAYS)
        if not inputs:
            return ALWAYS if module.kind == "always" else NEVER
        # In pairs, so that a gate of n inputs takes log n layers.
        while len(inputs) > 1:
            self.depth += 1
            pairs = zip(inputs[::2], inputs[1::2], strict=False)
            joined = [self._step(a, ALWAYS, b) if module.kind == "or" else self._step(a, b, NEVER) for a, b in pairs]
            inputs = joined + inputs[2 * len(joined) :]
        return inputs[0]

    def circuit(self, rows: Ints, top: int) -> Circuit:
        self._flush()
        table = np.concatenate([np.zeros((4, 0), np.int32), *self._tables], axis=1)
        ors = table[2] == ALWAYS
        ands = (table[3] == NEVER) & ~ors
        order = np.argsort(3 * table[0].astype(np.int64) - 2 * ors - ands, kind="stable")
        place = np.arange(self._size)
        place[self._first + order] = np.arange(self._first, self._size)
        test, high, low = (place[column[order]] for column in table[1:])
        ends = np.cumsum(np.bincount(table[0])).tolist()
        plain = (np.bincount(table[0][kind], minlength=len(ends)).tolist() for kind in (ors, ands))
        layers = tuple(
            CircuitLayer(self._first + start, test[start:end], high[start:end], low[start:end], *counts)
            for start, end, *counts in zip([0, *ends], ends, *plain, strict=False)
            if end > start
        )
        return Circuit(rows, layers, self._size, int(place[top]))

    def _step(self, test: int, high: int, low: int) -> int:
        self._loose.append((self.depth, test, high, low))
        self._size += 1
        return self._size - 1

    def _many(self, depth: Ints | int, test: Ints | int, high: Ints, low: Ints) -> Ints:
        self._flush()
        self._tables.append(np.array(np.broadcast_arrays(depth, test, high, low), np.int32))
        self._size += len(high)
        return np.arange(self._size - len(high), self._size)

    def _flush(self) -> None:
        if self._loose:
            self._tables.append(np.array(self._loose, np.int32).T)
            self._loose = []

    def _k_out_of_n(self, threshold: int, inputs: list[int]) -> int:
        if threshold * (len(inputs) - threshold + 1) > self._max_nodes:
            raise TooLargeError
        at_least = np.array([ALWAYS] + [NEVER] * threshold)
        for done, test in enumerate(inputs, 1):
            self.depth += 1
            counts = np.arange(max(threshold - (len(inputs) - done), 1), min(done, threshold) + 1)
            at_least[counts] = self._many(self.depth, test, at_least[counts - 1], at_least[counts])
        return int(at_least[threshold])

    def _diagram(self, diagram: Diagram, inputs: list[int]) -> int:
        if diagram.top <= ALWAYS:
            return diagram.top
        tests = np.array(inputs)[np.array(diagram.order)][diagram.level]
        high, low = (np.where(node > ALWAYS, node + (self._size - 2), node) for node in (diagram.high, diagram.low))
        depth = self.depth + len(inputs) - diagram.level
        self.depth += len(inputs)
        return int(self._many(depth, tests, high, low)[diagram.top - 2])
