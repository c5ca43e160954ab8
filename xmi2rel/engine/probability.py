"""Array types, and the conversions between a chance and its logarithm that keep every digit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]


def probabilities(cum_hazard: Floats) -> tuple[Floats, Floats]:
    """The chances of having failed and of working, each in its own right, from the cumulative hazard."""
    return -np.expm1(-cum_hazard), np.exp(-cum_hazard)


def cum_hazard_of(failed: Floats, working: Floats) -> Floats:
    """-ln(working), taken from whichever of the two chances is small and so has the digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))


def complement(cum_hazard: Floats) -> Floats:
    """-ln(1 - p) from -ln(p). It is its own inverse."""
    return cum_hazard_of(np.exp(-cum_hazard), -np.expm1(-cum_hazard))
