"""Which states of some units are the same to a circuit."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.modular import PRIME, values_at
from xmi2rel.engine.probability import Ints


class Fingerprint:
    """Compares what a circuit over `count` units makes of the states of some of them, which are numbered from zero."""

    def __init__(self, circuit: Circuit, count: int) -> None:
        self._circuit, self._point = circuit, np.random.default_rng(0).integers(2, PRIME, count)

    def of(self, units: Sequence[int], downs: Sequence[int]) -> list[int]:
        """Return a number for each mask of `units` that are down. Equal numbers mean the same function of the rest."""
        found: list[int] = []
        for some in self._circuit.slices(len(downs), len(self._point)):
            points = np.repeat(self._point[:, None], len(downs[some]), axis=1)
            points[list(units)] = unpacked(downs[some], len(units))
            found += values_at(self._circuit, points).tolist()
        return found

    def with_each(self, units: Sequence[int]) -> list[int]:
        """Return the number of the circuit as it is, and then that with each of these units down by itself."""
        points = np.repeat(self._point[:, None], len(units) + 1, axis=1)
        points[list(units), np.arange(len(units)) + 1] = 1
        return list(values_at(self._circuit, points).tolist())

    def is_symmetric(self, blocks: Sequence[Sequence[int]], up: Sequence[int] = ()) -> bool:
        """Return whether these blocks of units can be exchanged at will, while some other units are `up`."""
        points, places = np.repeat(self._point[:, None], 3, axis=1), np.array(blocks)
        points[list(up)] = 0
        # A swap and a rotation generate all permutations.
        points[places[:2], 1] = self._point[places[1::-1]]
        points[places, 2] = self._point[np.roll(places, 1, axis=0)]
        return len(set(values_at(self._circuit, points).tolist())) == 1


def unpacked(masks: Sequence[int], count: int) -> Ints:
    """Return the bits of the masks, with shape (count, masks)."""
    size = (count + 7) // 8
    packed = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
    return np.unpackbits(packed.reshape(len(masks), size), axis=1, count=count, bitorder="little").T.astype(np.int64)
