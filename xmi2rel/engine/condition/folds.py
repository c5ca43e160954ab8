"""Labelled windows, and how they are split so that no recording is on both sides."""

from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats, Ints

Split = tuple[Ints, Ints]


class Windows(NamedTuple):
    """A row of features for each window, in the order of time within a recording. States count from 0."""

    rows: Floats
    states: Ints
    recordings: Ints

    def only(self, places: Ints) -> "Windows":
        """Return the windows at these indices."""
        return Windows(self.rows[places], self.states[places], self.recordings[places])


def splits(windows: Windows, count: int, seed: int) -> list[Split]:
    """Return the indices of the training windows and of the held-out ones, for each fold.

    A state's only recording is cut into stretches.
    """
    rng, folds, dealt = np.random.default_rng(seed), np.zeros(len(windows.states), dtype=int), 0
    for state in np.unique(windows.states):
        own = windows.states == state
        recordings = np.unique(windows.recordings[own])
        if len(recordings) == 1:
            folds[own] = np.arange(own.sum()) * count // own.sum()
            continue
        for recording in rng.permutation(recordings):
            folds[windows.recordings == recording] = dealt % count
            dealt += 1
    return [(np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)) for fold in np.unique(folds)]
