"""The designs that may still beat a known one, where the blocks give only a lower bound of some score."""

from collections.abc import Mapping, Sequence

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.constrained_blocks import Block
from xmi2rel.engine.trade.dominance import staircase

_MOST_PAIRS = 1 << 18


def rivals(blocks: Sequence[Block], room: Mapping[int, float], cost: float) -> Ints | None:
    """Return the levels of all designs below this cost whose blocks fit the room, or None if they are too many."""
    added = [
        np.column_stack([block.use[:, 0], *(block.adds.get(number, np.zeros(len(block.use))) for number in room)])
        for block in blocks
    ]
    fronts = [_fronts_after([own[:, [0, column + 1]] for own in added], cost) for column in range(len(room))]
    sums, picks = np.zeros((1, len(room) + 1)), np.zeros((1, 0), np.int32)
    for place, own in enumerate(added):
        if len(sums) * len(own) > _MOST_PAIRS:
            return None
        sums = (sums[:, None] + own).reshape(-1, own.shape[1])
        kept = sums[:, 0] < cost
        for column, (most, after) in enumerate(zip(room.values(), fronts, strict=True), 1):
            affordable = np.searchsorted(after[place][:, 0], cost - sums[:, 0])
            kept &= sums[:, column] + np.append(np.inf, after[place][:, 1])[affordable] <= most
        before, row = np.divmod(np.flatnonzero(kept), len(own))
        sums, picks = sums[kept], np.column_stack([picks[before], row.astype(np.int32)])
    levels = np.zeros((len(picks), sum(len(block.designs.choices) for block in blocks)), np.int32)
    for block, rows in zip(blocks, picks.T, strict=True):
        levels[:, list(block.designs.choices)] = block.designs.levels[rows]
    return levels


def _fronts_after(points: Sequence[Floats], cost: float) -> list[Floats]:
    """For each block, a front of cost and score that the blocks after it cannot beat."""
    fronts = [np.zeros((1, 2))]
    for own in points[:0:-1]:
        last = fronts[-1]
        if (step := len(last) * len(own) // _MOST_PAIRS + 1) > 1:
            last = np.minimum.reduceat(last, np.arange(0, len(last), step))
        both = (last[:, None] + own).reshape(-1, 2)
        both = both[both[:, 0] < cost]
        fronts.append(both[staircase(both[:, 0], both[:, 1])])
    return fronts[::-1]
