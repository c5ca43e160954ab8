"""Array types, and the conversions between probabilities and cumulative hazards that keep every digit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]


def probabilities(cum_hazard: Floats) -> tuple[Floats, Floats]:
    """Return the probabilities of failed and of working, in the argument's shape.

    Each is computed directly, to keep its digits.
    """
    return -np.expm1(-cum_hazard), np.exp(-cum_hazard)


def cum_hazard_of(failed: Floats, working: Floats) -> Floats:
    """Return the cumulative hazard -ln(working), from whichever probability is small and so has the digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))


def complement(cum_hazard: Floats) -> Floats:
    """Return -ln(1 - p) from -ln(p). The function is its own inverse."""
    return cum_hazard_of(np.exp(-cum_hazard), -np.expm1(-cum_hazard))
