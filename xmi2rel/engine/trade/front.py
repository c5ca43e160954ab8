"""A set of designs, none better than another in everything, and how to combine such sets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xmi2rel.engine.arrays import Floats, Ints
from xmi2rel.engine.trade.dominance import undominated
from xmi2rel.engine.trade.space import Designs

_CANDIDATES_AT_ONCE = 1 << 21


@dataclass(frozen=True, slots=True)
class Joined:
    """Each point is one point of every part. Only their places are kept: whole designs would not fit in memory."""

    parts: tuple[tuple["Joined | Designs", Ints], ...]


@dataclass(frozen=True, slots=True)
class Front:
    """A row per point: what it uses by resource, and its scores. A score is a hazard unless said otherwise."""

    use: Floats
    score: Floats
    origin: Joined | Designs

    def __len__(self) -> int:
        return len(self.use)

    def at(self, places: Ints) -> "Front":
        origin = self.origin
        if isinstance(origin, Designs):
            return Front(self.use[places], self.score[places], replace(origin, levels=origin.levels[places]))
        return Front(
            self.use[places],
            self.score[places],
            Joined(tuple((part, at[places]) for part, at in origin.parts)),
        )

    def pruned(self, limits: Floats) -> "Front":
        return self.at(_survivors(self.use, self.score, limits))

    def levels(self, choices: Sequence[int]) -> Ints:
        """A row per point and a column per choice."""
        column = {choice: place for place, choice in enumerate(choices)}
        levels = np.zeros((len(self), len(choices)), np.int16)
        waiting: list[tuple[Joined | Designs, Ints]] = [(self.origin, np.arange(len(self)))]
        while waiting:
            origin, places = waiting.pop()
            if isinstance(origin, Joined):
                waiting.extend((part, at[places]) for part, at in origin.parts)
            else:
                levels[:, [column[choice] for choice in origin.choices]] = origin.levels[places]
        return levels

    def times_bought(self) -> Iterator[tuple[int, int]]:
        """For each choice, at how many points it is bought."""
        waiting: list[tuple[Joined | Designs, Floats | Ints]] = [(self.origin, np.ones(len(self)))]
        while waiting:
            origin, weights = waiting.pop()
            if isinstance(origin, Joined):
                waiting.extend((part, np.bincount(at[: len(weights)], weights)) for part, at in origin.parts)
            else:
                counts = weights @ (origin.levels[: len(weights)] > 0)
                yield from zip(origin.choices, counts.astype(int).tolist(), strict=True)


def combine(first: Front, second: Front, limits: Floats, *, side_by_side: bool = False) -> Front:
    """Every point of one with every point of the other, their scores added or else kept side by side."""
    step = max(_CANDIDATES_AT_ONCE // max(len(first), 1), 1)
    use = np.zeros((0, first.use.shape[1]))
    score = np.zeros((0, first.score.shape[1] + (second.score.shape[1] if side_by_side else 0)))
    pairs = np.zeros(0, np.int64)
    for start in range(0, len(second), step):
        some = slice(start, start + step)
        added = second.score[some]
        if side_by_side:
            more = np.hstack([np.tile(first.score, (len(added), 1)), np.repeat(added, len(first), 0)])
        else:
            more = (first.score[None] + added[:, None]).reshape(-1, 1)
        use = np.concatenate([use, (first.use[None] + second.use[some, None]).reshape(-1, use.shape[1])])
        score = np.concatenate([score, more])
        pairs = np.concatenate([pairs, start * len(first) + np.arange(len(more))])
        kept = _survivors(use, score, limits)
        use, score, pairs = use[kept], score[kept], pairs[kept]
    in_second, in_first = np.divmod(pairs, max(len(first), 1))
    parts = ((first.origin, _narrow(in_first, len(first))), (second.origin, _narrow(in_second, len(second))))
    return Front(use, score, Joined(parts))


def pool(fronts: Sequence[Front], choices: Sequence[int], limits: Floats) -> Front:
    """The best of several fronts over the same choices."""
    designs = Designs(tuple(choices), np.concatenate([front.levels(choices) for front in fronts]))
    use, score = (
        np.concatenate([front.use for front in fronts]),
        np.concatenate([front.score for front in fronts]),
    )
    return Front(use, score, designs).pruned(limits)


def _survivors(use: Floats, score: Floats, limits: Floats) -> Ints:
    if np.isinf(limits).all():
        return undominated(use, score)
    allowed = np.flatnonzero((use <= limits).all(axis=1))
    return allowed[undominated(use[allowed], score[allowed])]


def _narrow(places: Ints, size: int) -> Ints:
    return places.astype(np.int8 if size < 128 else np.int32)
