"""Curves over time from simulated events."""

import math

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair import lives
from xmi2rel.engine.repair.paths import BATCHES
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.proof_tests import times_of
from xmi2rel.engine.repair.simulation import Changes

_DEGREE = 2
# Each polynomial's integral from a place to the end of its panel, as a share of the panel.
_REST = -legendre.legint(np.eye(_DEGREE + 1), lbnd=1) / 2


class Fit:
    """Turns events into curves: a polynomial on each panel, with the same integral as the events there."""

    def __init__(self, edges: Floats) -> None:
        self.edges, self._widths = edges, np.diff(edges)

    @classmethod
    def over_mission(cls, process: Process, end: float) -> "Fit":
        """Return panels that follow the tests, the repairs after them, and the wear."""
        starts = np.append(0.0, times_of(process.tests, 0, end, 30_000))
        lengths = np.diff(starts, append=end)
        worn = [unit.life for unit in process.units if unit.life.wear]
        terms = [term for life in worn for term in life.wear if not term.is_lognormal]
        # The more alike the lives are, the closer together do the failures come.
        widths = [end, *(lives.mean_of(life) / 2 for life in worn), *(term.scale / term.shape for term in terms)]
        # Powers of two, so that the panels of several sources share their edges.
        parts = 2 ** round(math.log2(max(np.clip(end / min(widths), 8, 128) / len(starts), 2)))
        settling = 4 * max(unit.repair_h or 0.0 for unit in process.units)
        inner = starts[:, None] + lengths[:, None] * np.arange(parts) / parts
        # A hazard rate that falls is infinite where it begins.
        early = [term.onset + end * 0.25 ** np.arange(1.0, 12.0) for term in terms if term.shape < 1]
        edges = np.concatenate([inner.ravel(), (starts + settling)[2 * settling < lengths / parts], [end], *early])
        return cls(np.unique(edges[edges <= end]))

    def rate(self, found: Changes, is_counted: NDArray[np.bool_]) -> Floats:
        """Return the coefficients (batches, panels, degrees) of the rate of these events."""
        panel, place = self._located(found.time)
        return self._summed(
            found,
            panel,
            legendre.legvander(place, _DEGREE) * (found.weight * is_counted / self._widths[panel])[:, None],
        )

    def level(self, found: Changes, steps: Ints) -> Floats:
        """Return the coefficients of a probability that is 0 at first, and that each event changes by a step."""
        panel, place = self._located(found.time)
        rest = legendre.legval(place, _REST).T
        coefficients = self._summed(found, panel, rest * (found.weight * steps)[:, None])
        whole = self._summed(found, panel, (found.weight * steps)[:, None])[:, :, 0]
        coefficients[:, :, 0] += np.cumsum(whole, axis=1) - whole
        return coefficients

    def continued(self, coefficients: Floats, end: float) -> tuple["Fit", Floats]:
        """Return curves that go on to `end` at the mean of their last half."""
        weights = self._widths * (self.edges[1:] > self.edges[-1] / 2)
        last = np.zeros_like(coefficients[..., :1, :])
        last[..., 0, 0] = coefficients[..., 0] @ weights / weights.sum()
        return Fit(np.append(self.edges, end)), np.concatenate([coefficients, last], axis=-2)

    def values(self, coefficients: Floats, times: Floats) -> Floats:
        """Return the values (..., times) of curves with the coefficients (..., panels, degrees)."""
        panel, place = self._located(times * (1 - 1e-12))
        return np.asarray(
            sum(
                coefficients[..., degree].take(panel, axis=-1) * own
                for degree, own in enumerate(legendre.legvander(place, _DEGREE).T)
            )
        )

    def _located(self, times: Floats) -> tuple[Ints, Floats]:
        panel = np.clip(np.searchsorted(self.edges, times, "right") - 1, 0, len(self._widths) - 1)
        return panel, 2 * (times - self.edges[panel]) / self._widths[panel] - 1

    def _summed(self, found: Changes, panel: Ints, values: Floats) -> Floats:
        count = len(self._widths)
        sums = [np.bincount(found.batch * count + panel, column, BATCHES * count) for column in values.T]
        return np.asarray(np.stack(sums, axis=-1).reshape(BATCHES, count, -1) * (2 * np.arange(len(sums)) + 1.0))
