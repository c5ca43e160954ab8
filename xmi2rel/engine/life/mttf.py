"""The mean time to failure: the area under R(t)."""

from collections.abc import Callable

import numpy as np

from xmi2rel.engine.probability import Floats

_DECADES = np.logspace(-12, 60, 73, dtype=np.float64)
_NEGLIGIBLE = 1e-13


def mean_life(survival: Callable[[Floats], Floats], *, noisy: bool = False) -> float | None:
    """Return the MTTF in hours, to about nine digits, or None where the system may last for ever.

    A `noisy` survival is an integral itself, so refining without end would only chase its error.
    """
    from scipy.integrate import cubature

    # Times to failure span many decades, so integrate t R(t) over ln t, where it is one smooth hump.
    hump = _DECADES * survival(_DECADES)
    if not hump.any():
        return 0.0
    wanted = np.flatnonzero(hump > _NEGLIGIBLE * hump.max())
    if wanted[-1] == len(_DECADES) - 1:
        return None
    edges = np.log(_DECADES[[wanted[0], hump.argmax(), wanted[-1] + 1]])

    def integrand(points: Floats) -> Floats:
        times = np.exp(points[:, 0])
        return times * survival(times)

    most = 25 if noisy else 10_000
    area = cubature(integrand, edges[:1], edges[2:], rtol=1e-10, max_subdivisions=most, points=[edges[1:2]])
    return float(area.estimate + hump[wanted[0]])
