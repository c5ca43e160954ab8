"""Latin hypercube samples of lognormal factors on the rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from xmi2rel.engine.probability import Floats

Scores = NDArray[np.float32]
_Z95 = float(ndtri(0.95))
_LEAST_SHUFFLES, _SAMPLES_PER_SHIFT = 50, 500


def normal_scores(draws: int, samples: int, seed: int) -> Scores:
    """Return scores (draws, samples).

    Each draw takes each of `samples` equally likely slices of the standard normal once. Shuffling is the slowest step,
    so among many draws a shuffle serves a few, rotated by a different amount for each. Those never take one slice in
    the same sample, which narrows the variance of their sum by 0.2% at most.
    """
    rng, ordered = np.random.default_rng(seed), _slice_means(samples).astype(np.float32)
    shuffles = min(draws, max(_LEAST_SHUFFLES, -(-draws // max(samples // _SAMPLES_PER_SHIFT, 1))))
    scores = np.empty((draws, samples), np.float32)
    for first in range(shuffles):
        twice, rows = np.tile(ordered[rng.permutation(samples)], 2), scores[first::shuffles]
        for row, shift in zip(rows, rng.choice(samples, len(rows), replace=False).tolist(), strict=True):
            row[:] = twice[shift : shift + samples]
    return scores


class Factors:
    """Lognormal factors on the rates.

    Each event follows one draw, and has an error factor of 1 if its rate is certain.
    """

    def __init__(self, scores: Scores, draw_of: Sequence[int], error_factors: Sequence[float]) -> None:
        self._scores, self._draw_of = scores, np.array(draw_of, np.int64)
        samples, spread = scores.shape[1], np.log(error_factors) / _Z95
        # A long tail has much of its mean in the last slice, so that one stands for the factor's mean over it.
        self._last_at = scores.argmax(axis=1)[self._draw_of]
        self._last = np.where(spread > 0, samples * ndtr(spread + ndtri(1 / samples)), 1.0)
        # Seven digits are plenty for a random factor, and quicker, but a vast spread needs the range of a double.
        self._is_vast = bool(spread.max() > 8)
        self._spread: NDArray[np.floating[Any]] = (spread if self._is_vast else spread.astype(np.float32))[:, None]

    def at(self, samples: slice) -> Floats:
        """Return the factors (events, samples) for a slice of the samples."""
        factors = self._scores[self._draw_of, samples].astype(self._spread.dtype, copy=False)
        factors -= self._spread / 2
        factors *= self._spread
        if self._is_vast:
            # Zero times an infinite cumulative hazard is no number.
            np.maximum(factors, -690.0, out=factors)
        found: Floats = np.exp(factors, out=factors).astype(np.float64, copy=False)
        rows = np.flatnonzero((self._last_at >= samples.start) & (self._last_at < samples.stop))
        found[rows, self._last_at[rows] - samples.start] = self._last[rows]
        return found


def shares_of_spread(scores: Scores, results: Floats) -> Floats:
    """Return each draw's squared rank correlation with the results, (draws,). Both are taken as normal scores."""
    _, which, counts = np.unique(results, return_inverse=True, return_counts=True)
    if len(counts) == 1:
        return np.zeros(len(scores))
    ordered = _slice_means(len(results))
    tied = np.add.reduceat(ordered, np.cumsum(counts) - counts) / counts
    theirs = (tied[which] / np.linalg.norm(tied[which]) / np.linalg.norm(ordered)).astype(np.float32)
    # Not a matrix product, whose last digits would depend on the number of threads.
    return np.array([float((row * theirs).sum()) ** 2 for row in scores])


def _slice_means(samples: int) -> Floats:
    density = np.exp(-(ndtri(np.linspace(0, 1, samples + 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(-samples * np.diff(density))
