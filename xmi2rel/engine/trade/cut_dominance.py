"""Which partial designs on one side of a cut through a decision diagram can matter, whatever the other side is."""

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.effort import Effort

# The relative error that each level of the diagram may add to a value.
ROUNDING = 1e-14
# The effort of one round of comparisons, however few.
_ROUND = 3000


def unbeaten_below(bands: Ints, values: Floats, reach: Floats, count: int, effort: Effort) -> tuple[Ints, Floats]:
    """Drop each row of `values` that another of its band matches for all chances within `reach`, which add up to 1.

    A band keeps at most `count` rows: the last stands for all the rest, with the least value at each node. The result
    is in order of band.
    """
    least, most = reach
    order = np.lexsort([values @ (least + most), bands])
    bands, values, usual = bands[order], values[order], int(most.argmax())
    kept_bands, kept = [], []
    for turn in range(count):
        effort.spend(_ROUND + values.size / 2)
        is_first = np.append(True, bands[1:] != bands[:-1])
        firsts = np.flatnonzero(is_first)
        kept_bands.append(bands[firsts])
        kept.append(values[firsts] if turn < count - 1 else np.minimum.reduceat(values, firsts))
        lead = values[firsts][np.cumsum(is_first) - 1] - values
        # What all nodes have in common counts in full, so only the rest needs the bounds.
        shift = lead[:, usual].copy()
        lead -= shift[:, None]
        worst = shift + ROUNDING * np.abs(shift) + np.maximum(lead, 0) @ most + np.minimum(lead, 0) @ least
        if not (still := worst > ROUNDING / 4 * (values @ least)).any():
            break
        bands, values = bands[still], values[still]
    order = np.argsort(bands := np.concatenate(kept_bands), kind="stable")
    return bands[order], np.concatenate(kept)[order]


def unbeaten_above(cost: Floats, reach: Floats, failing: Floats, rounding: float) -> Ints:
    """Return the rows of `reach` that their rival does not beat for all chances of failing within `failing`.

    A row's rival is the likely best of those that cost no more.
    """
    least, most = failing
    by_merit = np.argsort(reach @ (least + most), kind="stable")
    ranks = np.argsort(cost[by_merit], kind="stable")
    order, rivals = by_merit[ranks], by_merit[np.minimum.accumulate(ranks)]
    lead = reach[rivals] - reach[order]
    worst = np.maximum(lead, 0) @ most + np.minimum(lead, 0) @ least
    beaten = (worst + rounding * (reach @ most)[order] < 0) | ~lead.any(axis=1)
    return np.asarray(order[~beaten | (rivals == order)])
