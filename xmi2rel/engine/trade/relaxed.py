"""Easier problems than a series under several limits, whose answers bound its own."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.front import Front

_BANDS = 64
# Of all the bands' linear programs together.
_MOST_VARIABLES = 250_000
_MOST_CELLS = 1 << 26


def bands_of(sets: Sequence[Front], limits: Floats) -> tuple[Floats, Floats]:
    """Return the last cost of each band, (bands,), and its prices, (resources, bands).

    Any prices of 0 or more give true bounds.
    """
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    use, score = np.concatenate([front.use for front in sets]), np.concatenate([front.score[:, 0] for front in sets])
    owner = np.repeat(np.arange(len(sets)), [len(front) for front in sets])
    one_each = csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    units, scale = np.maximum(limits, 1), float(score.mean()) or 1.0

    def relaxed(cost: float) -> tuple[float, Floats]:
        room = np.array([cost, *limits[1:]]) / units
        found = linprog(score / scale, (use / units).T, room, one_each, np.ones(len(sets)))  # type: ignore[call-overload]
        if not found.success:
            return cost, np.zeros(len(limits))
        return float(found.x @ use[:, 0]), np.maximum(-found.ineqlin.marginals, 0) * scale / units

    # The front bends most where it starts.
    shares = np.linspace(0, 1, min(_BANDS, _MOST_VARIABLES // len(use) + 1) + 1)[1:] ** 1.5
    inner = np.floor(min(relaxed(limits[0])[0], limits[0]) * shares)
    ends = np.unique(np.append(inner, np.floor(limits[0])))
    middles = ends - np.diff(ends, prepend=0) / 2
    return ends, np.column_stack([relaxed(middle)[1] for middle in middles])


class Remainder:
    """The excess that the sets still open must add, with one resource truly limited and the others only priced."""

    def __init__(self, sets: Sequence[Front], prices: Floats, resource: int, limit: float) -> None:
        self._resource, self._limit, self._price = resource, limit, prices[resource]
        # Amounts are rounded down to this unit, which can only lower the bound.
        self._unit = limit // max(_MOST_CELLS // (sum(map(len, sets)) * prices.shape[1]), 1) + 1
        self._tables = [np.zeros((int(limit // self._unit) + 1, prices.shape[1]))]
        for front in sets[:0:-1]:
            values = front.score + front.use @ prices
            values -= values.min(axis=0) + front.use[:, resource, None] * self._price
            later, table = self._tables[-1], np.full_like(self._tables[-1], np.inf)
            for used, value in zip((front.use[:, resource] // self._unit).astype(int), values, strict=True):
                np.minimum(table[used:], later[: len(table[used:])] + value, out=table[used:])
            self._tables.append(table)

    def after(self, stage: int, use: Floats, places: Ints, bands: Ints) -> Floats:
        """Return a lower bound on the excess that the sets after `stage` add, for each pair of `places` and `bands`."""
        left = self._limit - use[:, self._resource]
        least = self._tables[-1 - stage][(left // self._unit).astype(int)[places], bands]
        return np.asarray(least + left[places] * self._price[bands])
