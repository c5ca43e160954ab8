"""What goes into a method of learning, and what comes out."""

from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.probability import Floats

QUANTILES = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True, slots=True)
class Counts:
    """A row per plant and a column per component. `days` is 0 where a plant has no record of it."""

    days: Floats
    repairs: Floats
    maintenance: Floats
    # By plant: maintenance of no known component.
    unattributed: Floats


@dataclass(frozen=True, slots=True)
class Convergence:
    chains: int
    draws: int
    # The worst over all components.
    r_hat: float
    effective_size: float

    @property
    def is_poor(self) -> bool:
        return self.r_hat > 1.05 or self.effective_size < 400


@dataclass(frozen=True, slots=True)
class Posterior:
    """By component: the mean daily chance of a critical failure, and the rate per day with its `QUANTILES` as rows."""

    mean: Floats
    rate: Floats
    rate_quantiles: Floats
    # Of the rate, a row per draw. A chance would round to 1 where the rate is high.
    draws: Floats
    convergence: Convergence | None = None

    @property
    def quantiles(self) -> Floats:
        """Of the daily chance."""
        return np.asarray(-np.expm1(-self.rate_quantiles))


def rate_of(probability: Floats) -> Floats:
    return np.asarray(-np.log1p(-np.minimum(probability, 1 - 1e-16)))
