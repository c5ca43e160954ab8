"""Direct enumeration: every design, many at a time."""

from collections.abc import Callable

import numpy as np

from xmi2rel.engine.trade.front import Front, pool
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

MOST_DESIGNS = 1 << 24
_AT_ONCE = 1 << 16


def direct_front(space: ChoiceSpace, progress: Callable[[str], object] = str) -> Front:
    """Return the exact Pareto front, found by evaluating every design within the limits."""
    count = int(space.count(space.everything))
    front = Front.of_designs(space, np.zeros((1, len(space.choices)), np.int32))
    for start in range(0, count, _AT_ONCE):
        progress(f"Direct enumeration: {start / count:.0%}")
        levels = space.every(space.everything, start, min(start + _AT_ONCE, count))
        allowed = (space.use(Designs(space.everything, levels)) <= space.limits).all(axis=1)
        if allowed.any():
            front = pool([front, Front.of_designs(space, levels[allowed])], space.everything, space.limits)
    return front
