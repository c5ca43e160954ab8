"""The cheapest design under several constraints, and how near one gets where there is none."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.constrained_blocks import MARGIN, Block, Blocks, crossed
from xmi2rel.engine.trade.constrained_figures import Constraint, Flags
from xmi2rel.engine.trade.constrained_rivals import rivals
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

# With up to so many designs left by the blocks, trying them is quicker than loading HiGHS.
FEW = 1 << 14
# The effort of one batch of designs.
_BATCH = 1e6


class Found(NamedTuple):
    """The levels of a design, or None. It is `proven` if no design is better, or if there is none at all."""

    levels: Ints | None
    proven: bool


class ConstrainedSearch:
    """Searches the designs of a space within its limits. `seeds` are designs that may be good, (designs, choices)."""

    def __init__(self, space: ChoiceSpace, seeds: Ints, allowed: float) -> None:
        self._space, self._seeds, self._allowed = space, seeds, allowed
        self._effort = Effort(allowed)

    def designs(self, levels: Ints) -> Designs:
        """Return complete designs with these levels, which may be those of a single one."""
        return Designs(self._space.everything, np.atleast_2d(levels))

    def cheapest(self, constraints: Sequence[Constraint]) -> Found:
        """Return the cheapest design that meets the constraints."""
        self._effort = Effort(self._allowed)
        found = self._best(constraints, None)
        if not found.proven:
            self._effort = Effort(self._allowed / 4)
            starts = [*([] if found.levels is None else [found.levels]), *self._seeds[:: len(self._seeds) // 4 + 1]]
            repaired = [own for start in starts if (own := self._repaired(start, constraints)) is not None]
            lean = [self._trimmed(own, constraints) for own in repaired]
            return Found(min(lean, key=lambda own: self._use(own)[0, 0], default=None), False)
        return found if found.levels is None else Found(self.without_idle(found.levels, constraints), True)

    def meets(self, levels: Ints, constraints: Sequence[Constraint]) -> bool:
        """Return whether a design is within the limits and meets the constraints."""
        return bool(self._meet(levels, constraints)[0])

    def without_idle(self, levels: Ints, constraints: Sequence[Constraint]) -> Ints:
        """Return the design without the purchases that cost nothing and are not needed."""
        is_free = (self._space.each[:, 0] == 0)[levels > 0].any() or self._space.tied
        return self._trimmed(levels, constraints, free=True) if is_free else levels

    def exists(self, constraints: Sequence[Constraint]) -> bool | None:
        """Return whether any design meets the constraints, or None if that was not found out."""
        self._effort = Effort(self._allowed / 4)
        if self._scan(self._seeds[:: len(self._seeds) // 16 + 1], constraints, None).levels is not None:
            return True
        found = self._best(constraints, None)
        return True if found.levels is not None else False if found.proven else None

    def nearest(self, objective: Constraint, others: Sequence[Constraint]) -> Found:
        """Return the design with the lowest score of `objective` that meets the other constraints."""
        self._effort = Effort(self._allowed / 4)
        # Where it would not apply it would be met, so those designs are ruled out by the others or by the limits.
        objective = replace(objective, most=math.inf, applies=None, conditions=frozenset())
        found = self._best(others, objective)
        if found.proven:
            return found
        self._effort = Effort(self._allowed / 8)
        tried = np.vstack([*([] if found.levels is None else [found.levels]), self._seeds[::-1]])
        return Found(self._scan(tried, others, objective).levels, False)

    def _best(self, constraints: Sequence[Constraint], objective: Constraint | None) -> Found:
        every = [*constraints, *([objective] if objective else [])]
        nothing = self.designs(np.zeros(len(self._space.choices), np.int32))
        if any(not own.scores(nothing)[0] <= own.most for own in constraints if not own.choices | own.conditions):
            return Found(None, True)
        finder = Blocks(self._space, every, self._space.limits, self._effort)
        blocks = finder.find()
        count = math.prod(len(block.use) for block in blocks)
        if count <= FEW:
            levels = reduce(crossed, (block.designs.levels for block in blocks)) if count else nothing.levels[:0]
            levels = (
                levels[:, np.argsort([choice for block in blocks for choice in block.designs.choices])]
                if count
                else levels
            )
            found = self._scan(levels, constraints, objective)
        else:
            found = self._by_programme(blocks, every, objective)
        return Found(found.levels, found.proven and finder.is_complete)

    def _scan(self, levels: Ints, constraints: Sequence[Constraint], objective: Constraint | None) -> Found:
        """Try designs from the cheapest on. The constraints that are slow to score see only what the others leave."""
        slow = [own for own in constraints if not own.is_exact]
        levels = levels[self._meet(levels, [own for own in constraints if own.is_exact])]
        for own in slow:
            if own.tree and own.applies is None and len(levels):
                levels = levels[own.tree.of_top(self.designs(levels)) * own.share <= own.most * (1 + MARGIN)]
        order = np.argsort(self._use(levels)[:, 0], kind="stable")
        # The dearest are likely to come nearest, in case not all can be tried.
        levels = levels[order[::-1] if objective else order]
        size = int(_BATCH / (1 + sum(own.price for own in [*slow, *([objective] if objective else [])]))) + 1
        best, lowest = None, math.inf
        for start in range(0, len(levels), size):
            if start and self._effort.is_spent:
                return Found(best, False)
            some = levels[start : start + size]
            some = some[self._meet(some, slow)]
            if len(some) and objective is None:
                return Found(some[0], True)
            if len(some) and objective:
                scores = self._scores(objective, some)[::-1]
                if scores.min() <= lowest:
                    best, lowest = some[::-1][scores.argmin()], scores.min()
        return Found(best, True)

    def _by_programme(self, blocks: list[Block], every: list[Constraint], objective: Constraint | None) -> Found:
        from xmi2rel.engine.trade.constrained_programme import Programme

        nothing = self.designs(np.zeros(len(self._space.choices), np.int32))
        fixed = {
            number: sum(
                float(tree.of(tree.modules[place], nothing)[0]) for place in tree.terms if not tree.reach[place]
            )
            for number, own in enumerate(every)
            if (tree := own.tree) and own.applies is None and own.most < math.inf and own.share
        }

        def room(*, is_safe: bool) -> dict[int, float]:
            """If it `is_safe`, it holds each tree's whole score, and so leaves out designs that only just suffice."""
            return {
                number: every[number].most * (every[number].share * (1 - 1e-5) if is_safe else 1 + MARGIN)
                - every[number].share * always
                for number, always in fixed.items()
            }

        limits, aim = self._space.limits, len(every) - 1 if objective else None
        relaxed, known, is_first = Programme(blocks, limits, room(is_safe=False), aim), None, True
        while is_first or not self._effort.is_spent:
            levels, is_best = relaxed.solve(self._effort)
            if levels is None:
                return Found(known, is_best and known is None)
            missed = [own.choices | own.conditions for own in every if not self._scores(own, levels)[0] <= own.most]
            missed += [] if self.meets(levels, ()) else [frozenset(self._space.everything)]
            if not missed:
                return Found(levels, is_best and (objective is None or objective.is_exact))
            for choices in missed:
                relaxed.exclude(levels, choices)
            if is_first:
                safe, _ = Programme(blocks, limits, room(is_safe=True), aim).solve(self._effort)
                known, is_first = safe if safe is not None and self.meets(safe, every) else None, False
                cost = None if known is None or objective else self._use(known)[0, 0]
                if cost is not None and (cheaper := rivals(blocks, room(is_safe=False), cost)) is not None:
                    found = self._scan(cheaper, every, None)
                    return Found(known if found.levels is None else found.levels, found.proven)
        return Found(known, False)

    def _repaired(self, levels: Ints, constraints: Sequence[Constraint]) -> Ints | None:
        """Make the change that closes most of the gap for its cost, until all constraints are met."""

        def gaps(some: Ints) -> Floats:
            ratios = (np.minimum(self._scores(own, some), 1e3) / max(own.most, 1e-300) for own in constraints)
            return np.asarray(sum(np.log(np.maximum(ratio, 1)) for ratio in ratios))

        while not self._meet(levels, constraints)[0]:
            near = self._changes(levels, constraints)
            if not len(near):
                return None
            closed = gaps(levels) - gaps(near)
            if not closed.max() > 0:
                return None
            levels = near[np.argmax(closed / np.maximum(self._use(near)[:, 0] - self._use(levels)[0, 0], 1e-9))]
        return levels

    def _trimmed(self, levels: Ints, constraints: Sequence[Constraint], *, free: bool = False) -> Ints:
        """Give up what is not needed, the dearest first, or else only what is `free`."""
        while True:
            near = self._changes(levels, () if free else constraints)
            saved = self._use(levels)[0, 0] - self._use(near)[:, 0]
            near = near[((saved > 0) & (not free)) | ((saved == 0) & (near.sum(axis=1) < levels.sum()))]
            if not len(near) or (simpler := self._scan(near, constraints, None).levels) is None:
                return levels
            levels = simpler

    def _changes(self, levels: Ints, constraints: Sequence[Constraint]) -> Ints:
        """The designs within the limits that differ in one choice, or none if there is no effort left to score them."""
        pairs = [(own, level) for own in self._space.everything for level in range(self._space.most[own] + 1)]
        choices, values = np.array([pair for pair in pairs if levels[pair[0]] != pair[1]], int).reshape(-1, 2).T
        if constraints and len(choices) * sum(own.price for own in constraints) > self._effort.left:
            return levels[None][:0]
        near = np.repeat(levels[None], len(choices), axis=0)
        near[np.arange(len(near)), choices] = values
        return np.asarray(near[self._meet(near, ())])

    def _meet(self, levels: Ints, constraints: Sequence[Constraint]) -> Flags:
        levels = np.atleast_2d(levels)
        meets: Flags = np.asarray((self._use(levels) <= self._space.limits).all(axis=1))
        for own in sorted(constraints, key=lambda own: own.price):
            if meets.any():
                meets[meets] = self._scores(own, levels[meets]) <= own.most
        return meets

    def _scores(self, constraint: Constraint, levels: Ints) -> Floats:
        designs = self.designs(levels)
        self._effort.spend(constraint.price * len(designs.levels))
        return constraint.scores(designs)

    def _use(self, levels: Ints) -> Floats:
        return self._space.use(self.designs(levels))
