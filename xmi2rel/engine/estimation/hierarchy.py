"""Several plants: each has values of its own, drawn from a fleet's distribution whose mean and spread are learned.

The plants' own values are integrated out, so the chains move only those two. The axes are chain, plant, component.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import betaln, expit, gammaln

from xmi2rel.engine.estimation.chains import CHAINS, walk
from xmi2rel.engine.estimation.posterior import Counts
from xmi2rel.engine.probability import Floats

# The plants' coefficient of variation has a half-normal prior of scale 1, within these.
_LEAST_SPREAD, _MOST_SPREAD = 1e-3, 1.25


class _Fleet:
    """The centre is the logarithm of the mean or of its odds. The spread is that of the coefficient of variation."""

    def __init__(self, days: Floats, centre: Floats, width: Floats, random: np.random.Generator) -> None:
        self._random, self._plants = random, (days > 0).sum(axis=0)
        shape = (CHAINS, 1, days.shape[1])
        # One plant says nothing of a spread, and is its own fleet.
        self._most = np.where(self._plants > 1, _MOST_SPREAD, 1.01 * _LEAST_SPREAD)
        self._spread = np.log(random.uniform(_LEAST_SPREAD, self._most, shape))
        self._centre = centre + 2 * self._stride(width) * random.uniform(-1, 1, shape)

    def _stride(self, width: Floats) -> Floats:
        """About the centre's standard deviation. `width` is its variance, were the plants all alike."""
        return np.asarray(np.sqrt(width + np.exp(2 * self._spread) / self._plants))

    def _move(self, density: Callable[[Floats, Floats], Floats], width: Floats) -> None:
        def joint(centre: Floats, spread: Floats) -> Floats:
            value = np.exp(spread)
            prior = np.where((value > _LEAST_SPREAD) & (value < self._most), spread - value**2 / 2, -np.inf)
            return np.asarray(density(centre, np.clip(spread, -10, 1)) + prior)

        centre, spread, random = self._centre, self._spread, self._random
        centre, now = walk(centre, joint(centre, spread), lambda to: joint(to, spread), self._stride(width), random)
        self._spread, _ = walk(spread, now, lambda to: joint(centre, to), 1 / np.sqrt(self._plants), random)
        self._centre = centre


class FleetRates(_Fleet):
    """A fleet in which each plant's rate is Gamma.

    The prior of their mean is mean^(power - 1): Jeffreys' for 1/2, flat for 1.
    """

    def __init__(self, days: Floats, counts: Floats, power: float, random: np.random.Generator) -> None:
        self._days, self._power = days, power
        events = counts.sum(axis=0) + power
        super().__init__(days, np.log(events / days.sum(axis=0)), _log_variance(events), random)

    def prior(self) -> tuple[Floats, Floats]:
        """Return the shape and the rate (in days) of the fleet's Gamma distribution, each (chains, 1, components)."""
        return _gamma(self._centre, self._spread)

    def move(self, counts: Floats) -> None:
        """Advance every chain by one Metropolis step, given the counts by plant and component."""

        def density(mean: Floats, spread: Floats) -> Floats:
            shape, rate = _gamma(mean, spread)
            each = gammaln(shape + counts) - gammaln(shape) - shape * np.log1p(self._days / rate)
            each -= counts * np.log(rate + self._days)
            return np.asarray(each.sum(axis=1, keepdims=True) + self._power * mean)

        self._move(density, _log_variance(counts.sum(axis=-2, keepdims=True) + self._power))


class CriticalFractions(_Fleet):
    """A fleet in which each plant's fraction of critical disturbances is Beta. The prior of their mean is flat."""

    def __init__(self, counts: Counts, random: np.random.Generator) -> None:
        critical, harmless = counts.repairs.sum(axis=0) + 1, counts.maintenance.sum(axis=0) + 1
        width = _log_variance(critical) + _log_variance(harmless)
        super().__init__(counts.days, np.log(critical / harmless), width, random)

    def prior(self) -> tuple[Floats, Floats]:
        """Return the two parameters of the fleet's Beta distribution, each (chains, 1, components)."""
        return _beta(self._centre, self._spread)

    def move(self, critical: Floats, harmless: Floats) -> None:
        """Advance every chain by one Metropolis step, given both counts by plant and component."""

        def density(odds: Floats, spread: Floats) -> Floats:
            first, second = _beta(odds, spread)
            each = betaln(first + critical, second + harmless) - betaln(first, second)
            return np.asarray(each.sum(axis=1, keepdims=True) - np.logaddexp(0, odds) - np.logaddexp(0, -odds))

        widths = [_log_variance(events.sum(axis=-2, keepdims=True) + 1) for events in (critical, harmless)]
        self._move(density, widths[0] + widths[1])


def _log_variance(shape: Floats) -> Floats:
    """Return roughly the variance of the logarithm of a Gamma variable."""
    return np.asarray(1 / shape + 0.7 / shape**2)


def _gamma(mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    return np.exp(-2 * spread), np.exp(-2 * spread - mean)


def _beta(odds: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """Return Beta parameters under which a small fraction varies between plants as a rate does."""
    size = np.exp(-2 * spread)
    return size / expit(-odds), size / expit(odds)
