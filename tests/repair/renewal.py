"""Units with Weibull lives and exponential repair, from the renewal equation on a grid."""

import numpy as np
from scipy.signal import lfilter


def course(scale, shape, mttr, end, steps=6000):
    """One unit's probability of being down, and its rate of failure, in each step of the mission."""
    step = end / steps
    ages = np.arange(steps + 1) * step
    first = -np.diff(np.exp(-((ages / scale) ** shape)))
    # From the middle of a step to each later step.
    life = -np.diff(np.exp(-((np.maximum(ages - step / 2, 0) / scale) ** shape)))
    repair = -np.diff(np.exp(-np.maximum(ages - step / 2, 0) / mttr))
    failures = lfilter([1], np.eye(1, steps)[0] - np.convolve(life, repair)[:steps], first)
    at_ends = np.convolve(failures, np.exp(-(ages[1:] - step / 2) / mttr))[:steps]
    return (at_ends + np.append(0, at_ends[:-1])) / 2, failures / step


def parallel(copies, scale, shape, mttr, end):
    """The figures of alike units of which one is enough."""
    down, rate = course(scale, shape, mttr, end)
    return {
        "unavailability": down[-1] ** copies,
        "mean_unavailability": np.mean(down**copies),
        "peak_unavailability": np.max(down**copies),
        "failure_frequency_per_h": np.mean(copies * rate * down ** (copies - 1)),
    }
