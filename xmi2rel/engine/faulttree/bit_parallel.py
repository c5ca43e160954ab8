"""Which nodes of a fault tree are true in many scenarios at once. Scenario i is bit i of a number."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, NOT, FaultTree


class Scenarios:
    """A fault tree evaluated in `count` scenarios. `happens` maps an event's index to the scenarios that it is in."""

    def __init__(self, tree: FaultTree, count: int, happens: Callable[[int], int]) -> None:
        self._tree, self._happens = tree, happens
        self._all = (1 << count) - 1
        self._known = {NEVER: 0, ALWAYS: self._all}

    def of(self, node: int) -> int:
        """Return the bit mask of the scenarios in which the node is true."""
        tree, waiting = self._tree, [node]
        while waiting:
            gate = waiting[-1]
            if self._is_known(gate):
                waiting.pop()
            elif unknown := [child for child in tree.inputs[gate] if not self._is_known(child)]:
                waiting.extend(unknown)
            else:
                self._known[gate] = self._gate(tree.threshold[gate], len(tree.inputs[gate]), tree.inputs[gate])
        return self._value(node)

    def of_any(self, nodes: Iterable[int]) -> int:
        """Return the bit mask of the scenarios in which any of the nodes is true."""
        found = 0
        for node in set(nodes):
            found |= self.of(node)
        return found

    def _is_known(self, node: int) -> bool:
        return node in self._known or node in self._tree.event_of

    def _value(self, node: int) -> int:
        # Events are not kept: with a scenario each, they would take memory by the square.
        return self._known[node] if node in self._known else self._happens(self._tree.event_of[node])

    def _gate(self, threshold: int, size: int, inputs: Iterable[int]) -> int:
        values = map(self._value, inputs)
        if threshold == NOT:
            return self._all ^ next(values)
        # Count whichever is fewer: the true inputs that it takes, or the false ones that prevent it.
        flip = self._all if threshold > size - threshold + 1 else 0
        at_least = [self._all] + [0] * min(threshold, size - threshold + 1)
        for value in values:
            for count in range(len(at_least) - 1, 0, -1):
                at_least[count] |= at_least[count - 1] & (value ^ flip)
        return at_least[-1] ^ flip


class SingleFailures(Scenarios):
    """Scenarios of single failures: in scenario i, only event i has occurred. In a last one, none has."""

    def __init__(self, tree: FaultTree, events: int) -> None:
        super().__init__(tree, events + 1, lambda row: 1 << row)
        self._events = events

    def causes(self, nodes: Iterable[int]) -> int:
        """Return the bit mask of the events that alone make one of the nodes true, where it is not true anyway."""
        return self.of_any(node for node in nodes if not self.of(node) >> self._events)


def bits(number: int) -> Iterator[int]:
    """Yield the positions of the bits that are set, lowest first."""
    if number.bit_count() > 8:
        packed = np.frombuffer(number.to_bytes((number.bit_length() + 7) // 8, "little"), np.uint8)
        yield from np.flatnonzero(np.unpackbits(packed, bitorder="little")).tolist()
        return
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest
