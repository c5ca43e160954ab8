"""A circuit as a polynomial modulo a prime, to compare circuits at a random point.

There is no rounding, and two different ones agree by chance about once in ten million.
"""

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.probability import Ints

PRIME = 2**31 - 1


def values_at(circuit: Circuit, points: Ints) -> Ints:
    """Return the circuit's value modulo `PRIME` at each point. `points` is (events, cases)."""
    found = np.empty(points.shape[1], np.int64)
    for cases in circuit.slices(len(found)):
        values = np.zeros((circuit.size, cases.stop - cases.start), np.int64)
        values[1], values[2 : 2 + len(circuit.rows)] = 1, points[circuit.rows, cases]
        for layer in circuit.layers:
            low = values[layer.low]
            values[layer.span] = (low + values[layer.test] * (values[layer.high] - low)) % PRIME
        found[cases] = values[circuit.top]
    return found
