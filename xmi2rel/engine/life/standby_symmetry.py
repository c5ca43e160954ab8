"""Whether a circuit depends on a cold group only through how many of its members have failed.

Only then does it not matter which member ran when.
"""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.modular import PRIME, values_at
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.probability import Ints


def told_apart(circuit: Circuit, events: int, dependent_groups: Sequence[DependentGroup]) -> list[DependentGroup]:
    """Return the cold groups whose members the circuit treats differently."""
    used = set(circuit.rows.tolist())
    cold = [group for group in dependent_groups if group.is_cold and not used.isdisjoint(group.rows)]
    if not cold:
        return []
    point = np.random.default_rng(0).integers(2, PRIME, events)
    expected = _value(circuit, point)
    if _value(circuit, _collapsed(point, cold)) == expected:
        return []
    return [group for group in cold if _value(circuit, _collapsed(point, [group])) != expected]


def in_series(circuit: Circuit, events: int, members: Sequence[tuple[int, ...]]) -> bool:
    """Return whether the circuit depends on each member's basic events only through whether any has occurred."""
    point = np.random.default_rng(0).integers(2, PRIME, events)
    singly = [DependentGroup("", (member,), running=1) for member in members]
    return _value(circuit, _collapsed(point, singly)) == _value(circuit, point)


def _collapsed(point: Ints, dependent_groups: Sequence[DependentGroup]) -> Ints:
    """Another point, at which each group has the same probability to fail and one event decides it."""
    new = point.copy()
    for group in dependent_groups:
        assert group.running
        threshold = len(group.members) - group.running + 1
        at_least = [1] + [0] * threshold
        for member in group.members:
            working = 1
            for row in member:
                working = working * (1 - int(point[row])) % PRIME
            for count in range(threshold, 0, -1):
                at_least[count] = ((1 - working) * at_least[count - 1] + working * at_least[count]) % PRIME
        new[group.rows] = 0
        deciding = [member[0] for member in group.members if member][:threshold]
        if len(deciding) == threshold:
            new[deciding] = [at_least[threshold]] + [1] * (threshold - 1)
    return new


def _value(circuit: Circuit, point: Ints) -> int:
    return int(values_at(circuit, point[:, None])[0])
