"""The mean and the peak of an unavailability that is known only as a function of time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.proof_tests import SAME
from xmi2rel.engine.repair.quadrature import gauss

# From hours to probabilities.
Course = Callable[[Floats], Floats]
_TOLERANCE, _MOST_HALVINGS = 1e-10, 60


class Sampled(NamedTuple):
    """A course's mean, and its values at rising times."""

    mean: float
    times: Floats
    values: Floats


def sampled(course: Course, edges: Floats, most: float) -> Sampled | None:
    """Integrate a course that jumps only at the edges, halving panels as needed.

    Return None if it has no value somewhere, or needs more than `most` values.
    """
    span, left, right = float(edges[-1] - edges[0]), edges[:-1], edges[1:]
    if 26 * len(left) > most:
        return None
    sides = np.concatenate([edges[:1], left * (1 + SAME), right * (1 - SAME)])
    times, values = [sides], [course(sides)]
    unit_nodes, unit_weights = gauss(np.array([0.0, 1.0]))

    def areas(left: Floats, right: Floats) -> Floats:
        times.append((left[:, None] + (right - left)[:, None] * unit_nodes).ravel())
        values.append(course(times[-1]))
        return np.asarray(values[-1].reshape(len(left), -1) @ unit_weights * (right - left))

    total, coarse = 0.0, areas(left, right)
    for _ in range(_MOST_HALVINGS):
        if sum(map(len, times)) + 16 * len(left) > most:
            break
        middle = (left + right) / 2
        left, right = np.append(left, middle), np.append(middle, right)
        halves = areas(left, right)
        if not all(np.isfinite(own).all() for own in values):
            break
        fine = halves.reshape(2, -1).sum(axis=0)
        is_done = np.abs(fine - coarse) <= _TOLERANCE * (fine + (total + fine.sum()) / (len(edges) + 100))
        total += float(fine[is_done].sum())
        if is_done.all():
            rising, places = np.unique(np.concatenate(times), return_index=True)
            return Sampled(min(total / span, 1.0), rising, np.concatenate(values)[places])
        left, right, coarse = (own[np.tile(~is_done, 2)] for own in (left, right, halves))
    return None


def peak(course: Course, times: Floats, down: Floats) -> float:
    """A curve may rise and fall between tests, so close in on the highest of its values."""
    highest = float(down.max())
    for _ in range(3):
        place = int(down.argmax())
        if place in (0, len(times) - 1) or down[place - 1 : place + 2].min() >= highest * (1 - 1e-10):
            break
        times = np.linspace(times[place - 1], times[place + 1], 33)
        down = course(times)
        if down.max() <= highest:
            break
        highest = float(down.max())
    return min(highest, 1.0)
