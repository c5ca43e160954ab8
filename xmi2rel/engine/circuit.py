"""The one way to compute a probability: a table of if-then-else steps, swept with numpy.

A step is `high if test else low`, where the test is independent of both. The chances of true and of false
are each a sum of products of non-negative numbers, so neither loses digits however small it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.arrays import Floats, Ints

# Values held at once, per array. Larger batches are swept in slices.
_WORKING_SIZE = 1 << 22


@dataclass(frozen=True, slots=True)
class Layer:
    """Steps that depend only on earlier layers. Their values lie from `start` on."""

    start: int
    test: Ints
    high: Ints
    low: Ints

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.test))


@dataclass(frozen=True, slots=True)
class Circuit:
    """Values 0 and 1 are the constants; then come the events in `rows`, then the steps."""

    rows: Ints
    layers: tuple[Layer, ...]
    size: int
    top: int

    def evaluate(self, failed: Floats, working: Floats) -> tuple[Floats, Floats]:
        """The top's chances of true and of false. Events are rows; each column is one case."""
        true, false = np.empty((2, failed.shape[1]))
        for cases in self.slices(failed.shape[1]):
            values = self.sweep(failed[:, cases], working[:, cases])
            true[cases], false[cases] = values[0][self.top], values[1][self.top]
        return np.minimum(true, 1.0), np.minimum(false, 1.0)

    def slices(self, cases: int, other_rows: int = 0) -> Iterator[slice]:
        width = max(_WORKING_SIZE // (self.size + other_rows), 1)
        return (slice(start, min(start + width, cases)) for start in range(0, cases, width))

    def sweep(self, failed: Floats, working: Floats) -> tuple[Floats, Floats]:
        """Both chances of every value."""
        true, false = np.empty((2, self.size, failed.shape[1]))
        true[0], true[1], false[0], false[1] = 0.0, 1.0, 1.0, 0.0
        events = slice(2, 2 + len(self.rows))
        true[events], false[events] = failed[self.rows], working[self.rows]
        for layer in self.layers:
            yes, no = true.take(layer.test, 0), false.take(layer.test, 0)
            for chance in (true, false):
                high, low = chance.take(layer.high, 0), chance.take(layer.low, 0)
                high *= yes
                low *= no
                np.add(high, low, out=chance[layer.span])
        return true, false
