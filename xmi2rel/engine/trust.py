"""Trusted time: when the unreliability, or the hazard per day, first passes a limit (Abaei et al., 2022)."""

from collections.abc import Callable

import numpy as np

from xmi2rel.engine.arrays import Floats, hazard_of

Chances = Callable[[Floats], tuple[Floats, Floats]]
DAY_H = 24.0
_STEP = 1e-4


def daily_hazard(chances_at: Chances, times: Floats) -> Floats:
    return np.asarray(_measures(chances_at, times)[1])


def crossings(chances_at: Chances, scan: Floats, limits: Floats) -> tuple[list[float | None], list[float | None]]:
    """0 where it is past the limit from the start, and None where it stays below it over the scan."""
    from scipy.optimize.elementwise import find_root

    measure, limit = np.repeat([0, 1], len(limits)), np.tile(limits, 2)
    past = _measures(chances_at, scan)[measure] > limit[:, None]
    first = past.argmax(axis=1)
    inside = np.flatnonzero(first)

    def excess(log_times: Floats, which: Floats, level: Floats) -> Floats:
        found = _measures(chances_at, np.exp(log_times))
        return np.asarray(np.log(np.clip(np.where(which, found[1], found[0]) / level, 1e-30, 1e30)))

    times = np.zeros(len(limit))
    if len(inside):
        low, high = np.log(scan[first[inside] - 1]), np.log(scan[first[inside]])
        root = find_root(excess, (low, high), args=(measure[inside], limit[inside]), tolerances={"xatol": 1e-10})
        # A bracket fails only where rounding puts the crossing on its very edge.
        edge = np.where(np.abs(root.f_bracket[0]) < np.abs(root.f_bracket[1]), low, high)
        times[inside] = np.exp(np.where(root.success, root.x, edge))
    found = [float(f"{time:.9g}") if ever else None for time, ever in zip(times, past.any(axis=1), strict=True)]
    return found[: len(limits)], found[len(limits) :]


def _measures(chances_at: Chances, times: Floats) -> Floats:
    """The unreliability and the hazard per day. The slope is taken backwards, to stay within the time's phase."""
    failed, working = chances_at(np.concatenate([times * (1 - back * _STEP) for back in range(3)]))
    now, before, earlier = hazard_of(failed, working).reshape(3, -1)
    with np.errstate(invalid="ignore"):
        slope = (1.5 * (now - before) - 0.5 * (before - earlier)) / (_STEP * times)
    return np.array([failed[: len(times)], np.where(np.isfinite(now), DAY_H * slope, np.inf)])
