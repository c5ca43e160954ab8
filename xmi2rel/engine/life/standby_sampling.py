"""A cold group whose rates are not constant, under many mixes of factors on its members' hazards.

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
    """For each row of factors, the first row that is the same, or -1 if it is 1 throughout."""
    rows = [row.tobytes() for row in factors]
    return [-1 if (row == 1).all() else rows.index(key) for row, key in zip(factors, rows, strict=True)]


def fits_a_grid(axes: int, lives: int) -> bool:
    """A sum of three lives or more needs a table per mix, which is too slow for a grid in two factors."""
    return axes <= (_MOST_AXES if lives <= 2 else 1)


def sampled(group: DependentGroup, lives: Sequence[Member], age: float, factors: Floats) -> FailureCounts:
    """As `used_up`, at one age. `factors` has a row per event of the team. On the grid it is good to about 1%."""
    running = group.running
    assert running
    # Groups that are alike share their convolutions.
    group = DependentGroup("", (), group.beta, running=group.running)
    axis_of = axes_of(factors)
    axes = sorted(set(axis_of) - {-1})
    if not axes or not fits_a_grid(len(axes), len(lives) - running + 1):
        mixes, which = np.unique(factors.T, axis=0, return_inverse=True)
        return probabilities(
            np.array([_cum_hazards(group, tuple(lives), age, tuple(mix)) for mix in mixes.tolist()]).T[:, which]
        )
    place = np.arcsinh(np.log(factors[axes]) / _WIDTH) / _STEP
    cell = np.floor(place).astype(np.int64)
    weights = _cubic(place - cell)
    steps = list(product(range(len(_NEAR)), repeat=len(axes)))
    lowest = cell.min(axis=1) + _NEAR[0]
    shape = tuple(cell.max(axis=1) + _NEAR[-1] - lowest + 1)
    nodes = [np.ravel_multi_index(tuple(cell + (_NEAR[list(step)] - lowest)[:, None]), shape) for step in steps]
    table = np.zeros((len(lives) - running + 1, int(np.prod(shape))))
    for node in np.flatnonzero(np.bincount(np.concatenate(nodes))).tolist():
        logs = np.clip(_WIDTH * np.sinh(_STEP * (np.unravel_index(node, shape) + lowest)), -690, 690)
        factor = dict(zip(axes, np.exp(logs).tolist(), strict=True))
        cum_hazards = _cum_hazards(group, tuple(lives), age, tuple(factor.get(axis, 1.0) for axis in axis_of))
        table[:, node] = np.log(np.clip(cum_hazards, 1e-300, 750))
    around = np.array([table[:, some] for some in nodes])
    weight = np.array([weights[list(step), range(len(axes))].prod(axis=0) for step in steps])
    # The hazard only grows with the factors, so it lies between the corners of its cell.
    low, high = (around[steps.index((corner,) * len(axes))] for corner in (1, 2))
    found = np.clip((around * weight[:, None]).sum(axis=0), np.minimum(low, high), np.maximum(low, high))
    return probabilities(np.where(found < -690, 0.0, np.exp(found)))


def _cubic(x: Floats) -> Floats:
    """Lagrange's weights of the points in `_NEAR`."""
    return np.array([np.prod([(x - k) / (j - k) for k in _NEAR if k != j], axis=0) for j in _NEAR])


@lru_cache(maxsize=8192)
def _cum_hazards(group: DependentGroup, lives: tuple[Member, ...], age: float, mix: tuple[float, ...]) -> Floats:
    factor = iter(mix)
    scaled = [tuple(life.scaled(next(factor)) for life in member) for member in lives]
    # `used_up` reads the members' own hazards only if their rates are constant.
    own = np.array([[sum(life.rate for life in member if life.can_fail) * age] for member in scaled])
    reached, short = used_up(group, scaled, own - group.beta * own.min(), np.array([age]))
    return cum_hazard_of(np.minimum(reached, 1.0), np.minimum(short, 1.0))[:, 0]
