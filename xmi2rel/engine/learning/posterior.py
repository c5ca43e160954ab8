"""What goes into a method of learning, and what comes out."""

from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.arrays import Floats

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


@dataclass(frozen=True, slots=True)
class Posterior:
    """By component: the mean daily chance of a critical failure, its `QUANTILES` as rows, and the rate per day."""

    mean: Floats
    quantiles: Floats
    rate: Floats
    # Of the daily chance, a row per draw.
    draws: Floats
    convergence: Convergence | None = None
