"""The value of each kind of deviate at a score of the standard normal, with the parameters that SCRAM gives it."""

from collections.abc import Callable

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtr, ndtri

from xmi2rel.engine.probability import Floats


def _lognormal(score: Floats, *args: Floats) -> Floats:
    if len(args) == 2:
        return np.exp(args[0] + args[1] * score)
    mean, error_factor, level = args
    sigma = np.log(error_factor) / ndtri(level)
    return np.asarray(mean * np.exp(sigma * (score - sigma / 2)))


def _histogram(score: Floats, *args: Floats) -> Floats:
    """A bin's probability is in proportion to its weight, and is spread evenly over it."""
    table = np.array(np.broadcast_arrays(score, *args))[1:]
    bounds, weights = np.concatenate([table[:1], table[1::2]]), table[2::2]
    past = ndtr(score) * weights.sum(axis=0) - (weights.cumsum(axis=0) - weights)
    covered = np.where(weights > 0, np.clip(past / weights, 0, 1), past > 0)
    return np.asarray(bounds[0] + (covered * np.diff(bounds, axis=0)).sum(axis=0))


QUANTILES: dict[str, Callable[..., Floats]] = {
    "uniform-deviate": lambda score, low, high: low + (high - low) * ndtr(score),
    "normal-deviate": lambda score, mean, deviation: mean + deviation * score,
    "lognormal-deviate": _lognormal,
    "gamma-deviate": lambda score, shape, scale: gammaincinv(shape, ndtr(score)) * scale,
    "beta-deviate": lambda score, alpha, beta: betaincinv(alpha, beta, ndtr(score)),
    "histogram": _histogram,
}
