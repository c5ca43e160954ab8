"""The one way to compute a probability: a table of if-then-else steps, swept with numpy.

A step is `high if test else low`, where the test is independent of both. The probabilities of true and of false are
each a sum of products of non-negative numbers, so neither loses digits however small it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.probability import Floats, Ints

# Values held at once, per array. Larger batches are swept in slices.
_WORKING_SIZE = 1 << 22
# From this many values in a layer, it pays to treat its ORs and ANDs apart.
_WIDE = 2048


@dataclass(frozen=True, slots=True)
class CircuitLayer:
    """Steps that depend only on earlier layers. Their values lie from `start` on: `ors`, then `ands`, then the rest."""

    start: int
    test: Ints
    high: Ints
    low: Ints
    ors: int = 0
    ands: int = 0

    @property
    def span(self) -> slice:
        """Return the positions of this layer's values in the circuit."""
        return slice(self.start, self.start + len(self.test))


@dataclass(frozen=True, slots=True)
class Circuit:
    """Values 0 and 1 are the constants; then come the events in `rows`, then the steps."""

    rows: Ints
    layers: tuple[CircuitLayer, ...]
    size: int
    top: int

    def evaluate(self, failed: Floats, working: Floats) -> tuple[Floats, Floats]:
        """Return the probabilities that the top is true and false, each (cases,). The arguments are (events, cases)."""
        true, false = np.empty((2, failed.shape[1]))
        for cases in self.slices(failed.shape[1]):
            values = self.sweep(failed[:, cases], working[:, cases])
            true[cases], false[cases] = values[0][self.top], values[1][self.top]
        return np.minimum(true, 1.0), np.minimum(false, 1.0)

    def from_cum_hazards(self, cum_hazards: Floats) -> Floats:
        """Return `evaluate`'s result as (2, cases), from cumulative hazards (events, cases).

        It takes one slice of cases, and makes no copies on the way.
        """
        values = np.empty((2, self.size, cum_hazards.shape[1]))
        failed, working = values[:, 2 : 2 + len(self.rows)]
        np.negative(cum_hazards.take(self.rows, 0, working, "clip"), out=working)
        np.negative(np.expm1(working, out=failed), out=failed)
        np.exp(working, out=working)
        self._climb(*values)
        return np.minimum(values[:, self.top], 1.0)

    def slices(self, cases: int, other_rows: int = 0) -> Iterator[slice]:
        """Yield slices of the cases that fit the working memory, with `other_rows` more values held for each case."""
        width = max(_WORKING_SIZE // (self.size + other_rows), 1)
        return (slice(start, min(start + width, cases)) for start in range(0, cases, width))

    def sweep(self, failed: Floats, working: Floats) -> tuple[Floats, Floats]:
        """Return the probabilities that each value is true and false, each (size, cases)."""
        true, false = np.empty((2, self.size, failed.shape[1]))
        events = slice(2, 2 + len(self.rows))
        true[events], false[events] = failed[self.rows], working[self.rows]
        self._climb(true, false)
        return true, false

    def _climb(self, true: Floats, false: Floats) -> None:
        true[0], true[1], false[0], false[1] = 0.0, 1.0, 1.0, 0.0
        for layer in self.layers:
            test, high, low, span = layer.test, layer.high, layer.low, layer.span
            plain = layer.ors + layer.ands
            if plain == len(test) or plain * true.shape[1] >= _WIDE:
                _either(true, false, test[: layer.ors], low[: layer.ors], span.start)
                # An AND is an OR with true and false exchanged.
                _either(false, true, test[layer.ors : plain], high[layer.ors : plain], span.start + layer.ors)
                if plain == len(test):
                    continue
                test, high, low, span = test[plain:], high[plain:], low[plain:], slice(span.start + plain, span.stop)
            yes, no = true.take(test, 0), false.take(test, 0)
            for probability in (true, false):
                above, below = probability.take(high, 0), probability.take(low, 0)
                above *= yes
                below *= no
                np.add(above, below, out=probability[span])


def _either(true: Floats, false: Floats, first: Ints, second: Ints, start: int) -> None:
    """Compute OR steps: the general step without its products by 0 and 1, so the digits are the same."""
    if len(first):
        span = slice(start, start + len(first))
        no, then = false.take(first, 0), true.take(second, 0)
        then *= no
        np.add(true.take(first, 0), then, out=true[span])
        np.multiply(no, false.take(second, 0), out=false[span])
