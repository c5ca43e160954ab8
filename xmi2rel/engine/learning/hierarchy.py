"""Several plants: each has values of its own, drawn from a fleet's distribution whose mean and spread are learned.

The plants' own values are integrated out, so the chains move only those two. The axes are chain, plant, component.
"""

import numpy as np
from scipy.special import betaln, expit, gammaln

from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.learning.chains import CHAINS, walk

# The plants' coefficient of variation has a half-normal prior of scale 1, within these.
_LEAST_SPREAD, _MOST_SPREAD = 1e-3, 1.25


class Rates:
    """Each plant's rate is Gamma. The prior of their mean is mean^(power - 1): Jeffreys' for 1/2, flat for 1."""

    def __init__(self, days: Floats, counts: Floats, power: float, random: np.random.Generator) -> None:
        self._days, self._power, self._random = days, power, random
        shape = (CHAINS, 1, days.shape[1])
        self._mean = np.log((counts.sum(axis=0) + power) / days.sum(axis=0)) + random.normal(size=shape)
        self._spread = _first_spreads(shape, random)

    def prior(self) -> tuple[Floats, Floats]:
        """The shape and the rate."""
        return _gamma(self._mean, self._spread)

    def move(self, counts: Floats) -> None:
        def density(mean: Floats, spread: Floats) -> Floats:
            shape, rate = _gamma(mean, spread)
            each = gammaln(shape + counts) - gammaln(shape) - shape * np.log1p(self._days / rate)
            each -= counts * np.log(rate + self._days)
            return np.asarray(each.sum(axis=1, keepdims=True) + self._power * mean + _spread_prior(spread))

        self._mean = walk(self._mean, lambda mean: density(mean, self._spread), self._random)
        self._spread = walk(self._spread, lambda spread: density(self._mean, spread), self._random)


class Shares:
    """Each plant's share of disturbances that are critical is Beta. The prior of their mean is flat."""

    def __init__(self, components: int, random: np.random.Generator) -> None:
        self._random = random
        self._odds = random.normal(size=(CHAINS, 1, components))
        self._spread = _first_spreads(self._odds.shape, random)

    def prior(self) -> tuple[Floats, Floats]:
        return _beta(self._odds, self._spread)

    def move(self, critical: Floats, harmless: Floats) -> None:
        def density(odds: Floats, spread: Floats) -> Floats:
            first, second = _beta(odds, spread)
            each = betaln(first + critical, second + harmless) - betaln(first, second)
            flat = -np.logaddexp(0, odds) - np.logaddexp(0, -odds)
            return np.asarray(each.sum(axis=1, keepdims=True) + flat + _spread_prior(spread))

        self._odds = walk(self._odds, lambda odds: density(odds, self._spread), self._random)
        self._spread = walk(self._spread, lambda spread: density(self._odds, spread), self._random)


def _first_spreads(shape: tuple[int, ...], random: np.random.Generator) -> Floats:
    return np.log(random.uniform(0.05, _MOST_SPREAD, shape))


def _spread_prior(spread: Floats) -> Floats:
    value = np.exp(spread)
    return np.where((value > _LEAST_SPREAD) & (value < _MOST_SPREAD), spread - value**2 / 2, -np.inf)


def _gamma(mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    return np.exp(-2 * spread), np.exp(-2 * spread - mean)


def _beta(odds: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """So that a small share varies between plants as a rate does."""
    size = np.exp(-2 * spread)
    return size / expit(-odds), size / expit(odds)
