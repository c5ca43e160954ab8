"""The order of the smallest cut set, without finding the cut sets."""

from collections.abc import Collection

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit


def min_order(circuit: Circuit, impossible: Collection[int]) -> int | None:
    """Return the fewest basic events that make the top true, or None if no set of possible events does."""
    # For each value: the fewest events that make it true, and that make it false.
    true, false = np.zeros((2, circuit.size))
    true[0] = false[1] = np.inf
    true[2 : 2 + len(circuit.rows)] = np.where(np.isin(circuit.rows, list(impossible)), np.inf, 1)
    for layer in circuit.layers:
        for fewest in (true, false):
            fewest[layer.span] = np.minimum(
                true[layer.test] + fewest[layer.high], false[layer.test] + fewest[layer.low]
            )
    return int(true[circuit.top]) if np.isfinite(true[circuit.top]) else None
