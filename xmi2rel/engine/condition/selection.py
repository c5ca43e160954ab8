"""The features that set the states furthest apart, pair by pair."""

from itertools import combinations

import numpy as np

from xmi2rel.engine.probability import Floats, Ints

_WANTED = 12


def select(rows: Floats, states: Ints) -> Ints:
    """Return the indices of the chosen features.

    Every pair of states adds its next best feature, round after round, until there are enough. A pair's distance in a
    feature is |mean a - mean b| / sqrt(variance a + variance b). A ranking over all pairs at once would spend every
    feature on the state that is easiest to tell.
    """
    groups = [rows[states == state] for state in np.unique(states)]
    distances = [
        np.abs(a.mean(axis=0) - b.mean(axis=0)) / np.sqrt(a.var(axis=0) + b.var(axis=0) + 1e-12)
        for a, b in combinations(groups, 2)
    ]
    chosen = set[int]()
    for best in np.argsort(-np.array(distances), axis=1, kind="stable").T:
        chosen.update(best.tolist())
        if len(chosen) >= _WANTED:
            break
    return np.array(sorted(chosen))
