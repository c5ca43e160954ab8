"""Variable orders for a subtree. The size of its decision diagram depends on little else."""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_

import numpy as np

from xmi2rel.engine.bdd.subtree import Subtree

# The greedy order takes time and memory of about variables × gates.
_MOST_FOR_GREEDY = 20_000_000
_SETTLING_ROUNDS = 30


def orders(subtree: Subtree) -> Iterator[list[int]]:
    """Yield distinct orders of the subtree's variables, each worked out only when it is asked for."""
    tried = []
    for order in _candidates(subtree):
        if subtree.kin:
            order = _with_kin_together(order, subtree.kin)
        if order not in tried:
            tried.append(order)
            yield order


def _candidates(subtree: Subtree) -> Iterator[list[int]]:
    size = [1.0] * subtree.variables
    for _, inputs in subtree.gates:
        size.append(min(sum(size[child] for child in inputs), 1e300))
    largest_first = _depth_first(subtree, lambda node: -size[node])
    yield largest_first
    if subtree.variables * subtree.top <= _MOST_FOR_GREEDY:
        yield _fewest_new_first(subtree)
    else:
        yield _depth_first(subtree, size.__getitem__)
    yield _settled(subtree, largest_first)
    weight = _weights(subtree)
    yield _depth_first(subtree, lambda node: -weight[node])
    yield _depth_first(subtree, lambda node: 0)


def _weights(subtree: Subtree) -> list[float]:
    """Return each node's weight. The top has 1, and each gate shares its weight evenly among its inputs."""
    weight = [0.0] * subtree.top + [1.0]
    for gate in range(subtree.top, subtree.variables - 1, -1):
        inputs = subtree.inputs(gate)
        for child in inputs:
            weight[child] += weight[gate] / len(inputs)
    return weight


def _fewest_new_first(subtree: Subtree) -> list[int]:
    """Return a depth-first order that always enters the input that the fewest further variables would complete."""
    below = [1 << variable for variable in range(subtree.variables)]
    for _, inputs in subtree.gates:
        below.append(reduce(or_, (below[child] for child in inputs)))
    left = below[subtree.top]
    order = []
    path = [[subtree.top]]
    while path:
        path[-1] = unfinished = [node for node in path[-1] if below[node] & left]
        if not unfinished:
            path.pop()
            continue
        node = min(unfinished, key=lambda node: ((below[node] & left).bit_count(), -below[node].bit_count()))
        if node < subtree.variables:
            order.append(node)
            left ^= below[node]
        else:
            path.append(list(subtree.inputs(node)))
    return order


def _settled(subtree: Subtree, start: list[int]) -> list[int]:
    """Return the FORCE order: each node is moved repeatedly to the mean of the centres of the gates that it is in."""
    places = dict(zip(start, map(float, range(len(start))), strict=True))
    for gate, (_, inputs) in subtree.numbered_gates():
        places[gate] = sum(places[child] for child in inputs) / len(inputs)
    place = np.array([places[node] for node in range(subtree.top + 1)])
    gates, members = np.array([(at, node) for at, (_, inputs) in subtree.numbered_gates() for node in (*inputs, at)]).T
    sizes, uses = np.maximum(np.bincount(gates), 1), np.bincount(members)
    for _ in range(_SETTLING_ROUNDS):
        centres = np.bincount(gates, place[members]) / sizes
        place[np.argsort(np.bincount(members, centres[gates]) / uses, kind="stable")] = np.arange(len(place))
    return list(np.argsort(place[: subtree.variables]).tolist())


def _with_kin_together(order: list[int], kin: tuple[int, ...]) -> list[int]:
    first: dict[int, int] = {}
    return sorted(order, key=lambda variable: (first.setdefault(kin[variable], len(first)), variable))


def _depth_first(subtree: Subtree, key: Callable[[int], float]) -> list[int]:
    seen: dict[int, None] = {}
    waiting = [subtree.top]
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen[node] = None
            waiting.extend(sorted(subtree.inputs(node), key=key)[::-1])
    return [node for node in seen if node < subtree.variables]
