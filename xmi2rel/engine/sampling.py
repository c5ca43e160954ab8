"""Latin hypercube samples of lognormal factors on the rates."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from xmi2rel.engine.arrays import Floats, Ints

_Z95 = float(ndtri(0.95))


def strata(draws: int, samples: int, seed: int) -> Ints:
    """A row per draw: which of `samples` equally likely slices of its range each sample takes."""
    ordered = np.tile(np.arange(samples, dtype=np.int32), (draws, 1))
    return np.random.default_rng(seed).permuted(ordered, axis=1, out=ordered)


class Factors:
    """For each event: the draw that it follows, and its error factor, which is 1 where its rate is certain."""

    def __init__(self, taken: Ints, draw_of: Sequence[int], error_factors: Sequence[float]) -> None:
        self.samples = taken.shape[1]
        self._taken, self._draw_of = taken, np.array(draw_of, np.int64)
        spreads, which = np.unique(np.log(error_factors) / _Z95, return_inverse=True)
        # Each slice stands for its own mean, so the factors' mean is exactly 1 however long the tail.
        edges = ndtri(np.linspace(0, 1, self.samples + 1))
        means = self.samples * np.diff(ndtr(edges - spreads[:, None]), axis=1)
        self._table = np.where(spreads[:, None] > 0, np.maximum(means, 1e-300), 1.0).ravel()
        self._start = (which * self.samples)[:, None]

    def at(self, samples: slice) -> Floats:
        """A row per event and a column per sample."""
        return np.asarray(self._table.take(self._taken[:, samples][self._draw_of] + self._start))


def shares_of_spread(taken: Ints, results: Floats) -> Floats:
    """For each draw, the square of its rank correlation with the results."""
    ranks = np.unique(results, return_inverse=True)[1].astype(np.float32)
    ranks -= ranks.mean()
    if not ranks.any():
        return np.zeros(len(taken))
    own = np.arange(len(results)).std() * np.linalg.norm(ranks) * np.sqrt(len(results))
    return np.array([float(row.astype(np.float32) @ ranks / own) ** 2 for row in taken])
