"""Trusted time: when the unreliability, or the hazard rate per day, first passes a limit (Abaei et al., 2022)."""

from collections.abc import Callable

import numpy as np

from xmi2rel.engine.probability import Floats, cum_hazard_of

ProbabilitiesAt = Callable[[Floats], tuple[Floats, Floats]]
DAY_H = 24.0
_STEP = 1e-4
# The error of the daily hazard rate, in units of the cumulative hazard over the time.
_ROUNDING = DAY_H * 1e-15 / _STEP
# Past this cumulative hazard the reliability underflows, and has no slope.
UNDERFLOW = 690.0


def daily_hazard_rate(probabilities_at: ProbabilitiesAt, times: Floats) -> Floats:
    """Return the hazard rate per day at each of the times, which are in hours."""
    return np.asarray(_measures(probabilities_at, times)[1])


def crossings(
    probabilities_at: ProbabilitiesAt, scan: Floats, limits: Floats, gone: float = UNDERFLOW
) -> tuple[list[float | None], list[float | None]]:
    """Return the hours at which the unreliability, and then the hazard rate per day, first pass each limit.

    A time is 0 where the limit is passed from the start. It is None where the measure stays below the limit over the
    `scan` times, or until the cumulative hazard reaches `gone`.
    """
    from scipy.optimize.elementwise import find_root

    measure, limit = np.repeat([0, 1], len(limits)), np.tile(limits, 2)
    scanned = _measures(probabilities_at, scan, gone)
    # Right after a probability of failing on demand, the slope is lost in rounding. Start where it is clear.
    clear = np.where(np.isfinite(scanned[1]), scanned[2], 0) * _ROUNDING / scan < 1e-2 * limits.min()
    start = measure * clear.argmax()
    past = (scanned[measure] > limit[:, None]) & (np.arange(len(scan)) >= start[:, None])
    first, ever = past.argmax(axis=1), past.any(axis=1)
    inside = np.flatnonzero(first > start)

    def excess(log_times: Floats, which: Floats, level: Floats) -> Floats:
        found = _measures(probabilities_at, np.exp(log_times), gone)
        return np.asarray(np.log(np.clip(np.where(which, found[1], found[0]) / level, 1e-30, 1e30)))

    times = np.zeros(len(limit))
    if len(inside):
        low, high = np.log(scan[first[inside] - 1]), np.log(scan[first[inside]])
        root = find_root(excess, (low, high), args=(measure[inside], limit[inside]), tolerances={"xatol": 1e-10})
        # A bracket fails only where rounding puts the crossing on its very edge.
        edge = np.where(np.abs(root.f_bracket[0]) < np.abs(root.f_bracket[1]), low, high)
        times[inside] = np.exp(np.where(root.success, root.x, edge))
        # The jump at `gone` is no crossing: the hazard rate stayed below the limit for all the system's life.
        reached = _measures(probabilities_at, times[inside] * (1 - 1e-9))[2]
        ever[inside] = reached < 0.99 * gone
    found = [float(f"{time:.9g}") if crosses else None for time, crosses in zip(times, ever, strict=True)]
    return found[: len(limits)], found[len(limits) :]


def _measures(probabilities_at: ProbabilitiesAt, times: Floats, gone: float = UNDERFLOW) -> Floats:
    """Return the unreliability, the hazard rate per day and the cumulative hazard, (3, times).

    The slope looks back, to stay in the phase.
    """
    failed, working = probabilities_at(np.concatenate([times * (1 - back * _STEP) for back in range(3)]))
    now, before, earlier = cum_hazard_of(failed, working).reshape(3, -1)
    with np.errstate(invalid="ignore"):
        slope = (1.5 * (now - before) - 0.5 * (before - earlier)) / (_STEP * times)
    return np.array([failed[: len(times)], np.where(now < gone, DAY_H * slope, np.inf), now])
