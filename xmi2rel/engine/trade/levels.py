"""A narrow decision diagram, cut between each variable and the next.

At a cut, the probability of failure is the sum over its nodes of the chance of reaching the node, which depends only on
the variables above, times the chance of failing from there, which depends only on those below.
"""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.probability import Floats, Ints


@dataclass(frozen=True, slots=True)
class Level:
    """Where each node of the cut above a variable leads in the cut below, which has `width` nodes.

    The first cut is the top alone. The last is "works" and "fails".
    """

    row: int
    high: Ints
    low: Ints
    width: int

    def up(self, values: Floats, failed: Floats, working: Floats) -> Floats:
        """Return the values (options, cases, nodes) above the variable, from those (cases, nodes) below it."""
        return failed[:, None, None] * values[:, self.high] + working[:, None, None] * values[:, self.low]

    def down(self, reach: Floats, failed: Floats, working: Floats) -> Floats:
        """Return the chances (cases, options, nodes) of reaching the cut below, from those (cases, nodes) above."""
        nodes = np.eye(self.width)
        steps = failed[:, None] * nodes[self.high, None] + working[:, None] * nodes[self.low, None]
        return (reach @ steps.reshape(len(self.high), -1)).reshape(len(reach), len(failed), self.width)


def levels_of(circuit: Circuit, widest: int) -> list[Level] | None:
    """Return the levels from the top down, or None unless the circuit is an ordered diagram no wider than this."""
    events = 2 + len(circuit.rows)
    if not circuit.layers or circuit.size > widest * events or any(one.test.max() >= events for one in circuit.layers):
        return None
    nodes = {event: (event, 1, 0) for event in range(2, events)}
    for layer in circuit.layers:
        steps = zip(layer.test.tolist(), layer.high.tolist(), layer.low.tolist(), strict=True)
        nodes.update(enumerate(steps, layer.start))
    below: dict[int, set[int]] = {}
    for test, *children in nodes.values():
        below.setdefault(test, set()).update(nodes[child][0] for child in children if child > 1)
    try:
        order = list(TopologicalSorter(below).static_order())
    except CycleError:
        return None
    levels, cut = [], [circuit.top]
    for event in reversed(order):
        ends = [nodes[node][1:] if node > 1 and nodes[node][0] == event else (node, node) for node in cut]
        if any(high != low or high != node for node, (high, low) in zip(cut, ends, strict=True)):
            cut = sorted({node for pair in ends for node in pair})
            if len(cut) > widest:
                return None
            high, low = np.searchsorted(cut, ends).T
            levels.append(Level(int(circuit.rows[event - 2]), high, low, len(cut)))
    return levels if cut == [0, 1] else None


def reach_ranges(levels: list[Level], chances: list[tuple[Floats, Floats]]) -> list[Floats]:
    """Return bounds (2, nodes) on the chance of reaching each node of the cut above each level.

    `chances` are those of failed and of working, for each level's options. Each node may take its own option here.
    """
    least = most = np.zeros((0, 2))
    for level, (failed, working) in zip(levels[::-1], chances[::-1], strict=True):
        ends, own = [failed.argmin(), failed.argmax()], np.eye(len(level.high))
        least = np.vstack([own, level.up(least, failed[ends], working[ends]).min(axis=0)])
        most = np.vstack([own, level.up(most, failed[ends], working[ends]).max(axis=0)])
    return np.split(np.hstack([least, most]).T, np.cumsum([len(level.high) for level in levels])[:-1], axis=1)


def failure_ranges(levels: list[Level], chances: list[tuple[Floats, Floats]]) -> list[Floats]:
    """Return bounds (2, nodes) on the chance of failing from each node of the cut below each level."""
    ranges = [np.array([[0.0, 1.0], [0.0, 1.0]])]
    for level, (failed, working) in zip(levels[:0:-1], chances[:0:-1], strict=True):
        values = level.up(ranges[-1], failed, working)
        ranges.append(np.stack([values[:, 0].min(axis=0), values[:, 1].max(axis=0)]))
    return ranges[::-1]
