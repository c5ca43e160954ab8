"""Pareto fronts: sets of designs of which none is better than another in everything."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.dominance import undominated
from xmi2rel.engine.trade.space import ChoiceSpace, Designs


@dataclass(frozen=True, slots=True)
class Joined:
    """The origin of points that each join one point of every part.

    Only indices are kept: complete designs would not fit in memory.
    """

    parts: tuple[tuple["Joined | Designs", Ints], ...]


@dataclass(frozen=True, slots=True)
class Front:
    """A Pareto front.

    `use` is (points, resources), and `score` is (points, scores): cumulative hazards unless said otherwise. `slack` is
    0 for an exact front. Otherwise no design beats the points that use no more by over a factor exp(slack) in
    cumulative hazard.
    """

    use: Floats
    score: Floats
    origin: Joined | Designs
    slack: float = 0.0

    @classmethod
    def of_designs(cls, space: ChoiceSpace, levels: Ints) -> "Front":
        """Return the Pareto front of these complete designs, given as levels (designs, choices)."""
        designs = Designs(space.everything, levels)
        return cls(space.use(designs), space.system_cum_hazard(levels)[:, None], designs).pruned(space.limits)

    def __len__(self) -> int:
        return len(self.use)

    def at(self, places: Ints) -> "Front":
        """Return the points at these indices."""
        origin = self.origin
        if isinstance(origin, Designs):
            origin = Designs(origin.choices, origin.levels[places], origin.fixed)
        else:
            origin = Joined(tuple((part, at[places]) for part, at in origin.parts))
        return Front(self.use[places], self.score[places], origin, self.slack)

    def thinned(self, size: int) -> "Front":
        """Return at most about `size` points: the cheapest in each band of ln(cumulative hazard).

        The slack grows to match.
        """
        if len(self) <= size:
            return self
        logs = np.log(np.clip(self.score, 1e-300, 1e300))
        usual = logs[np.abs(logs) < 690]
        width = max(float(np.ptp(usual)) if len(usual) else 0.0, 1e-9) / size
        while len(kept := undominated(self.use, np.floor(logs / width))) > size and width < 1e4:
            width *= 1.6
        return replace(self.at(kept), slack=self.slack + width * self.score.shape[1])

    def pruned(self, limits: Floats) -> "Front":
        """Return the undominated points that are within the limits, cheapest first."""
        return self.at(survivors(self.use, self.score, limits))

    def levels(self, choices: Sequence[int]) -> Ints:
        """Return how many times each point buys each of these choices, (points, choices)."""
        column = {choice: place for place, choice in enumerate(choices)}
        levels = np.zeros((len(self), len(choices)), np.int32)
        waiting: list[tuple[Joined | Designs, Ints]] = [(self.origin, np.arange(len(self)))]
        while waiting:
            origin, places = waiting.pop()
            if isinstance(origin, Joined):
                waiting.extend((part, at[places]) for part, at in origin.parts)
            else:
                levels[:, [column[choice] for choice in origin.choices]] = origin.levels[places]
        return levels

    def times_bought(self) -> Iterator[tuple[int, int]]:
        """Yield each choice with the number of points at which it is bought."""
        waiting: list[tuple[Joined | Designs, Floats | Ints]] = [(self.origin, np.ones(len(self)))]
        while waiting:
            origin, weights = waiting.pop()
            if isinstance(origin, Joined):
                waiting.extend((part, np.bincount(at[: len(weights)], weights)) for part, at in origin.parts)
            else:
                counts = weights @ (origin.levels[: len(weights)] > 0)
                yield from zip(origin.choices, counts.astype(int).tolist(), strict=True)


def pool(fronts: Sequence[Front], choices: Sequence[int], limits: Floats) -> Front:
    """Return the Pareto front of several fronts over the same choices."""
    designs = Designs(tuple(choices), np.concatenate([front.levels(choices) for front in fronts]))
    use, score = (np.concatenate([front.use for front in fronts]), np.concatenate([front.score for front in fronts]))
    return Front(use, score, designs, max(front.slack for front in fronts)).pruned(limits)


def survivors(use: Floats, score: Floats, limits: Floats) -> Ints:
    """Return the indices of the undominated points that are within the limits, cheapest first."""
    if min(limits) == math.inf:
        return undominated(use, score)
    allowed = np.flatnonzero((use <= limits).all(axis=1))
    return allowed[undominated(use[allowed], score[allowed])]
