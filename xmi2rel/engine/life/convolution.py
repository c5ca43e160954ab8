"""The sum of two times to failure of any distribution, given only their cumulative hazards."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities

# From ages to cumulative hazards, in the same shape.
Curve = Callable[[Floats], Floats]

# Up to this cumulative hazard a sum keeps its digits.
EXACT_UNTIL = 46.0
_TOLERANCE = 1e-10
_CELLS = [1 << power for power in range(7, 14)]
_AT_ONCE = 1 << 20
_NODES = chebyshev.chebpts1(13)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_LOG_AGES = np.arange(-96.0, 145.0, 8.0)
_LEAST, _MOST = 1e-290, 700.0


class Sum:
    """The cumulative hazard of two items in sequence: the second starts new when the first fails."""

    def __init__(self, first: Curve, second: Curve) -> None:
        self._first, self._second = first, second

    def __call__(self, ages: Floats) -> Floats:
        return self._integrated(ages)[0]

    def _integrated(self, ages: Floats) -> tuple[Floats, Floats]:
        """The cumulative hazard and its relative error, by Romberg's method on ever finer grids until each age has
        settled.
        """
        times = ages.ravel()
        result, doubt = np.zeros((2, 2, len(times)))
        unsettled = np.arange(len(times))
        previous: list[Floats] = []
        for cells in _CELLS:
            pieces = np.array_split(times[unsettled], len(unsettled) * cells // _AT_ONCE + 1)
            row = [np.hstack([self._trapezoid(piece, cells) for piece in pieces])]
            for order, coarser in enumerate(previous[:3], 1):
                row.append(row[-1] + (row[-1] - coarser) / (4**order - 1))
            # Far out in a tail, extrapolation can overshoot.
            result[:, unsettled] = np.where(row[-1] > 0, row[-1], row[0])
            change = np.abs(row[-1] - previous[-1]) if previous else np.inf
            doubt[:, unsettled] = change
            moving = (change > _TOLERANCE * row[0] + [[1e-60], [1e-30]]).any(axis=0)
            unsettled, previous = unsettled[moving], [estimate[:, moving] for estimate in row]
            if not len(unsettled):
                break
        error = (doubt / np.maximum(result, _LEAST)).max(axis=0)
        return cum_hazard_of(*np.minimum(result, 1.0)).reshape(ages.shape), error.reshape(ages.shape)

    def tabulated(self, ages: Floats) -> Floats:
        """Return the cumulative hazard at these ages in hours, in their shape, from a table.

        The table is what makes a sum of many terms affordable.
        """
        edges, series = self._table
        place = np.clip(np.log(np.maximum(ages, _LEAST)), edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, place, side="right"), len(edges) - 1) - 1
        within = 2 * (place - edges[panel]) / np.diff(edges)[panel] - 1
        cum_hazard = np.exp(np.minimum(chebyshev.chebval(within, series[:, panel], tensor=False), 7))
        return np.where(cum_hazard > 1e10 * _LEAST, cum_hazard, 0.0)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Chebyshev series of ln H over ln t, which is nearly straight, on panels halved until they fit."""
        starts, width = _LOG_AGES[:-1], float(_LOG_AGES[1] - _LOG_AGES[0])
        done_starts, done_series = [], []
        while len(starts):
            cum_hazard, noise = self._integrated(np.exp(starts + width * (_NODES[:, None] + 1) / 2))
            cum_hazard = np.clip(cum_hazard, _LEAST, _MOST)
            series = _TO_SERIES @ np.log(cum_hazard)
            error = np.abs(series[-2:]).sum(axis=0)
            far_out = ((cum_hazard.min(axis=0) > 50) & (error < 0.1)) | ((cum_hazard.max(axis=0) < 1e-50) & (error < 9))
            fits = far_out | (error < 10 * _TOLERANCE / min(width, 1)) | (width < 1e-5) | (len(starts) > 100)
            # Across a kink the integral itself is less exact, and halving would only chase its noise.
            fits |= error < np.minimum(noise.max(axis=0), 1e-6)
            done_starts.append(starts[fits])
            done_series.append(series[:, fits])
            width /= 2
            starts = np.concatenate([starts[~fits], starts[~fits] + width])
        edges = np.concatenate(done_starts)
        order = np.argsort(edges)
        return np.append(edges[order], _LOG_AGES[-1]), np.hstack(done_series)[:, order]

    def _trapezoid(self, times: Floats, cells: int) -> Floats:
        """Both probabilities, as sums over when the second would end. The grid crowds towards either end."""
        odds = np.exp(np.sinh(np.linspace(-5.0, 5.0, cells + 1)))
        shares = np.concatenate([[0.0], (odds / (1 + odds))[1:-1], [1.0]])
        second = np.minimum(self._second(times[:, None] * shares), 1e3)
        mass = np.exp(-second[:, :-1]) * -np.expm1(-np.maximum(np.diff(second), 0))
        at_once = -np.expm1(-second[:, 0])
        failed, working = (
            at_once * probability[:, 0] + (mass * (probability[:, 1:] + probability[:, :-1])).sum(axis=1) / 2
            for probability in probabilities(self._first(times[:, None] * shares[::-1]))
        )
        return np.array([failed, working + np.exp(-second[:, -1])])
