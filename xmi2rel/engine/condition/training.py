"""Selection, scaling, tuning and calibration, all from the windows given and no others."""

from itertools import combinations
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from xmi2rel.engine.condition.folds import Split, Windows, splits
from xmi2rel.engine.condition.machine import Machine, squared_distances
from xmi2rel.engine.condition.selection import select
from xmi2rel.engine.condition.tuning import tune
from xmi2rel.engine.probability import Floats, Ints

_INNER_FOLDS = 3


def train(windows: Windows, seed: int) -> tuple[Machine, float]:
    """Return the trained machine, and the cost C that it was trained with."""
    selected, states = select(windows.rows, windows.states), windows.states
    chosen = windows.rows[:, selected]
    mean, scale = chosen.mean(axis=0), np.maximum(chosen.std(axis=0), 1e-6)
    points = (chosen - mean) / scale
    distances, folds = squared_distances(points, points), splits(windows, _INNER_FOLDS, seed)

    def loss(cost: float, gamma: float) -> float:
        return _ramp_loss(_held_out_margins(np.exp(-gamma * distances), states, folds, cost), states)

    with config_context(assume_finite=True, skip_parameter_validation=True):
        cost, gamma = tune(loss, len(selected), seed)
    kernel = np.exp(-gamma * distances)
    support, weights, intercepts = pair_weights(_fitted(kernel, states, cost))
    slopes, offsets = _sigmoids(_held_out_margins(kernel, states, folds, cost), states)
    groups = [windows.rows[states == state] for state in np.unique(states)]
    low, high, spread = (np.array([measure(rows, axis=0) for rows in groups]) for measure in (np.min, np.max, np.std))
    machine = Machine(
        selected, mean, scale, gamma, points[support], weights, intercepts, slopes, offsets, low, high, spread
    )
    return machine, cost


def pair_weights(svm: Any) -> tuple[Ints, Floats, Floats]:
    """Return the indices of an SVC's support vectors, its weights (pairs, vectors) and its intercepts (pairs,)."""
    count = len(svm.classes_)
    owner, dual = np.repeat(np.arange(count), svm.n_support_), svm.dual_coef_
    weights = np.array([(owner == a) * dual[b - 1] + (owner == b) * dual[a] for a, b in combinations(range(count), 2)])
    # With two classes alone, scikit-learn's margin speaks for the second.
    sign = -1 if count == 2 else 1
    return svm.support_, sign * weights, sign * svm.intercept_


def _fitted(kernel: Floats, states: Ints, cost: float) -> Any:
    return SVC(C=cost, kernel="precomputed", class_weight="balanced", random_state=0).fit(kernel, states)


def _held_out_margins(kernel: Floats, states: Ints, folds: list[Split], cost: float) -> Floats:
    count = states.max() + 1
    margins = np.zeros((len(states), count * (count - 1) // 2))
    for seen, held in folds:
        support, weights, intercepts = pair_weights(_fitted(kernel[seen].take(seen, axis=1), states[seen], cost))
        margins[held] = kernel[np.ix_(held, seen[support])] @ weights.T + intercepts
    return margins


def _sides(states: Ints) -> Floats:
    """For each window and pair: 1 if it is of the first state, -1 if of the second, else 0."""
    first, second = np.triu_indices(states.max() + 1, 1)
    sides: Floats = (states[:, None] == first) * 1.0 - (states[:, None] == second)
    return sides


def _ramp_loss(margins: Floats, states: Ints) -> float:
    """An error rate in which all states weigh alike and a narrow win counts a little, so that the swarm has a slope."""
    sides = _sides(states)
    narrowest = np.where(sides == 0, np.inf, sides * margins).min(axis=1)
    return float((np.bincount(states, np.clip(1 - narrowest, 0, 2)) / np.bincount(states)).mean())


def _sigmoids(margins: Floats, states: Ints) -> tuple[Floats, Floats]:
    """Platt's scaling for each pair. Both states weigh alike: their shares of the recordings are no prior."""
    fits = []
    for margin, side in zip(margins.T, _sides(states).T, strict=True):
        values, first = margin[side != 0], side[side != 0] > 0
        alike = np.where(first, first.sum(), (~first).sum())
        # His targets stop short of 0 and 1, so that a few clean windows do not give certainty.
        target = np.where(first, alike + 1, 1) / (alike + 2)
        shares = np.concatenate([target / alike, (1 - target) / alike])
        model = LogisticRegression(C=1e12, tol=1e-9, max_iter=1000)
        model.fit(np.tile(values, 2)[:, None], np.repeat([1, 0], len(values)), shares)
        fits.append((model.coef_[0, 0], model.intercept_[0]))
    slopes, offsets = np.array(fits).T
    # Margins that point the wrong way on held-out recordings are worthless, not to be trusted in reverse.
    return np.maximum(slopes, 0), np.where(slopes > 0, offsets, 0)
