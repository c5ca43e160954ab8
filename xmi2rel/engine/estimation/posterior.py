"""The counts that go into an estimation of failure rates, and the posterior that comes out."""

from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.probability import Floats

QUANTILES = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True, slots=True)
class Counts:
    """Counts as (plants, components). `days` is 0 where a plant has no record of a component."""

    days: Floats
    repairs: Floats
    maintenance: Floats
    # By plant: maintenance of no known component.
    unattributed: Floats


@dataclass(frozen=True, slots=True)
class Convergence:
    """How well the Markov chains have settled."""

    chains: int
    draws: int
    # The worst over all components.
    r_hat: float
    effective_size: float

    @property
    def is_poor(self) -> bool:
        """Return whether R-hat is above 1.05 or the effective sample size is below 400."""
        return self.r_hat > 1.05 or self.effective_size < 400


@dataclass(frozen=True, slots=True)
class Posterior:
    """The posterior of each component's failure rate.

    `mean` is the mean daily probability of a critical failure, and `rate` is per day. `rate_quantiles` is (QUANTILES,
    components).
    """

    mean: Floats
    rate: Floats
    rate_quantiles: Floats
    # Of the rate, a row per draw. A probability would round to 1 where the rate is high.
    draws: Floats
    convergence: Convergence | None = None

    @property
    def quantiles(self) -> Floats:
        """Return the quantiles of the daily probability, (QUANTILES, components)."""
        return np.asarray(-np.expm1(-self.rate_quantiles))


def rate_of(probability: Floats) -> Floats:
    """Return the constant rate per day that gives each daily probability."""
    return np.asarray(-np.log1p(-np.minimum(probability, 1 - 1e-16)))
