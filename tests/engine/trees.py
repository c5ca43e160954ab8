"""Random fault trees, and their truth tables."""

import random

import numpy as np

from xmi2rel.engine.faulttree.graph import ALWAYS, EVENT, NOT, FaultTree


def random_tree(seed, events=9, gates=14, negation=True):
    rng = random.Random(seed)
    tree = FaultTree()
    nodes = [tree.event(row) for row in range(events)]
    for _ in range(gates):
        pool = nodes[-6:] if rng.random() < 0.4 else nodes
        inputs = [rng.choice(pool) for _ in range(rng.randint(2, 4))]
        if negation and rng.random() < 0.15:
            inputs[0] = tree.negate(inputs[0])
        nodes.append(tree.at_least(rng.choice([1, 1, len(inputs), len(inputs), 2]), inputs))
    return tree, tree.at_least(rng.randint(1, 2), nodes[-3:])


def truth_table(tree, top, events):
    """In state s, event i has happened if bit i of s is set."""
    states = np.arange(2**events)
    values = {}
    for node in tree.below(top):
        inputs = [values[child] for child in tree.inputs[node]]
        if node <= ALWAYS:
            values[node] = np.full(len(states), node == ALWAYS)
        elif tree.threshold[node] == EVENT:
            values[node] = (states >> tree.event_of[node]) & 1 == 1
        else:
            values[node] = ~inputs[0] if tree.threshold[node] == NOT else np.sum(inputs, axis=0) >= tree.threshold[node]
    return values[top]


def weights(failed):
    states = np.arange(2 ** len(failed))
    return np.prod([np.where((states >> row) & 1, q, 1 - q) for row, q in enumerate(failed)], axis=0)


def chain(events):
    """Alternating AND and OR gates, each over one more event and the gate before."""
    tree = FaultTree()
    top = tree.event(0)
    for row in range(1, events):
        top = tree.at_least(1 + row % 2, [top, tree.event(row)])
    return tree, top


def ladder(events):
    """Any two neighbours in a row. It does not split, so its diagram has a level for each event."""
    tree = FaultTree()
    return tree, tree.any_of([tree.all_of([tree.event(row), tree.event(row + 1)]) for row in range(events - 1)])
