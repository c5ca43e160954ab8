"""A cold group whose rates are not constant, under many mixes of factors on its members' cumulative hazards.

Each mix costs a convolution. Where there are many, those are done on a fixed grid of factors, and read off between.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup, Member, used_up
from xmi2rel.engine.life.standby import FailureCounts
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities

# The grid is even in asinh(ln(factor) / _WIDTH), so it thins out where samples are few and the curve is straight.
_WIDTH, _STEP = 3.0, 0.2
_NEAR = np.arange(-1, 3)
_MOST_AXES = 2


def axes_of(factors: Floats) -> list[int]:
    """Return, for each row of factors (events, samples), the first equal row, or -1 if it is 1 throughout."""
    rows = [row.tobytes() for row in factors]
    return [-1 if (row == 1).all() else rows.index(key) for row, key in zip(factors, rows, strict=True)]


def fits_a_grid(axes: int, terms: int) -> bool:
    """Return whether a sum of so many terms can be interpolated on a grid in so many factors.

    A sum of three or more takes a table per mix, which is too slow for a grid in two factors.
    """
    return axes <= (_MOST_AXES if terms <= 2 else 1)


def sampled(group: DependentGroup, models: Sequence[Member], age: float, factors: Floats) -> FailureCounts:
    """Return `used_up` at one age in hours, for `factors` (the group's events, samples).

    On the grid it is good to about 1%.
    """
    running = group.running
    assert running
    # Groups that are alike share their convolutions.
    group = DependentGroup("", (), group.beta, running=group.running)
    axis_of = axes_of(factors)
    axes = sorted(set(axis_of) - {-1})
    if not axes or not fits_a_grid(len(axes), len(models) - running + 1):
        mixes, which = np.unique(factors.T, axis=0, return_inverse=True)
        return probabilities(
            np.array([_cum_hazards(group, tuple(models), age, tuple(mix)) for mix in mixes.tolist()]).T[:, which]
        )
    place = np.arcsinh(np.log(factors[axes]) / _WIDTH) / _STEP
    cell = np.floor(place).astype(np.int64)
    weights = _cubic(place - cell)
    steps = list(product(range(len(_NEAR)), repeat=len(axes)))
    lowest = cell.min(axis=1) + _NEAR[0]
    shape = tuple(cell.max(axis=1) + _NEAR[-1] - lowest + 1)
    nodes = [np.ravel_multi_index(tuple(cell + (_NEAR[list(step)] - lowest)[:, None]), shape) for step in steps]
    table = np.zeros((len(models) - running + 1, int(np.prod(shape))))
    for node in np.flatnonzero(np.bincount(np.concatenate(nodes))).tolist():
        logs = np.clip(_WIDTH * np.sinh(_STEP * (np.unravel_index(node, shape) + lowest)), -690, 690)
        factor = dict(zip(axes, np.exp(logs).tolist(), strict=True))
        cum_hazards = _cum_hazards(group, tuple(models), age, tuple(factor.get(axis, 1.0) for axis in axis_of))
        table[:, node] = np.log(np.clip(cum_hazards, 1e-300, 750))
    around = np.array([table[:, some] for some in nodes])
    weight = np.array([weights[list(step), range(len(axes))].prod(axis=0) for step in steps])
    # The cumulative hazard only grows with the factors, so it lies between the corners of its cell.
    low, high = (around[steps.index((corner,) * len(axes))] for corner in (1, 2))
    found = np.clip((around * weight[:, None]).sum(axis=0), np.minimum(low, high), np.maximum(low, high))
    return probabilities(np.where(found < -690, 0.0, np.exp(found)))


def _cubic(x: Floats) -> Floats:
    """Lagrange's weights of the points in `_NEAR`."""
    return np.array([np.prod([(x - k) / (j - k) for k in _NEAR if k != j], axis=0) for j in _NEAR])


@lru_cache(maxsize=8192)
def _cum_hazards(group: DependentGroup, models: tuple[Member, ...], age: float, mix: tuple[float, ...]) -> Floats:
    factor = iter(mix)
    scaled = [tuple(model.scaled(next(factor)) for model in member) for member in models]
    # `used_up` reads the members' own cumulative hazards only if their rates are constant.
    own = np.array([[sum(model.rate for model in member if model.can_fail) * age] for member in scaled])
    reached, short = used_up(group, scaled, own - group.beta * own.min(), np.array([age]))
    return cum_hazard_of(np.minimum(reached, 1.0), np.minimum(short, 1.0))[:, 0]
