"""A trained support vector machine as plain arrays, and its probabilities in numpy alone."""

from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.probability import Floats, Ints

# No pair is ever certain, which keeps the coupling solvable.
_SUREST = 1e-7
# Features are mostly logarithms, so this is 10%: a state seen in one steady recording varies more than it showed.
_LEAST_SPREAD = 0.1
_AT_ONCE = 512


@dataclass(frozen=True, slots=True, eq=False)
class Machine:
    """A trained support vector machine.

    Pairs of states run (0, 1), (0, 2), ... (1, 2), and a positive margin speaks for the first of a pair. `weights` has
    a row for each pair and a column for each of `vectors`. `low`, `high` and `spread` have a row for each state and a
    column for every feature, selected or not.
    """

    selected: Ints
    mean: Floats
    scale: Floats
    gamma: float
    vectors: Floats
    weights: Floats
    intercepts: Floats
    slopes: Floats
    offsets: Floats
    low: Floats
    high: Floats
    spread: Floats

    def probabilities(self, rows: Floats) -> Floats:
        """Return the probability of each state, (windows, states), from features (windows, features)."""
        return np.vstack(
            [self._probabilities(rows[start : start + _AT_ONCE]) for start in range(0, len(rows), _AT_ONCE)]
        )

    def _probabilities(self, rows: Floats) -> Floats:
        points = (rows[:, self.selected] - self.mean) / self.scale
        margins = np.exp(-self.gamma * squared_distances(points, self.vectors)) @ self.weights.T + self.intercepts
        return coupled((1 + np.tanh((self.slopes * margins + self.offsets) / 2)) / 2, len(self.low))

    def strangeness(self, rows: Floats) -> tuple[Floats, Ints]:
        """Return how far each window is outside the nearest state's range, and the feature in which it is furthest.

        Both are (windows,), and the distance is in standard deviations.
        """
        beyond = np.maximum(self.low - rows[:, None], rows[:, None] - self.high)
        beyond /= np.maximum(self.spread, _LEAST_SPREAD)
        nearest = beyond[np.arange(len(rows)), beyond.max(axis=2).argmin(axis=1)]
        return np.maximum(nearest.max(axis=1), 0), nearest.argmax(axis=1)


def squared_distances(a: Floats, b: Floats) -> Floats:
    """Return the squared Euclidean distance between each pair of rows, (len(a), len(b))."""
    squares: Floats = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
    return np.maximum(squares, 0)


def coupled(pairwise: Floats, count: int) -> Floats:
    """Return the probabilities (windows, count) of the states, from pairwise ones (windows, pairs).

    They are the p that sums to 1 and makes the sum of (r_ji p_i - r_ij p_j)^2 least, where r_ij is P(i | i or j).
    """
    first, second = np.triu_indices(count, 1)
    r = np.zeros((len(pairwise), count, count))
    r[:, first, second] = np.clip(pairwise, _SUREST, 1 - _SUREST)
    r[:, second, first] = 1 - r[:, first, second]
    # The last row and column hold the constraint and its multiplier.
    system = np.ones((len(pairwise), count + 1, count + 1))
    system[:, :count, :count] = -r * r.transpose(0, 2, 1) + (r**2).sum(axis=1)[:, None] * np.eye(count)
    system[:, count, count] = 0
    probabilities = np.maximum(np.linalg.solve(system, np.eye(count + 1)[count])[:, :count], 0)
    shares: Floats = probabilities / probabilities.sum(axis=1, keepdims=True)
    return shares
