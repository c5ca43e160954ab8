"""Split the choices into blocks whose scores add up under every constraint, and find each block's Pareto set.

Blocks grow from the basic events upwards. A partial design is dropped if another uses no more, is no worse in any
module that the block decides, and agrees with it on each choice that also bears on something outside.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.constrained_figures import Constraint, ModuleScores
from xmi2rel.engine.trade.dominance import sorting_price, undominated
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

# Scores that were added up in another order may differ by this much, relatively.
MARGIN = 1e-9
# In the units of `Effort`: any step at all.
_STEP = 4000
_MOST_PAIRS = 1 << 18


class Block(NamedTuple):
    """Designs over some choices, with what they use, and what they add to each constraint's tree, by its index."""

    designs: Designs
    use: Floats
    adds: dict[int, Floats]


class Blocks:
    """`is_complete` says that no design was dropped for want of effort."""

    def __init__(self, space: ChoiceSpace, constraints: Sequence[Constraint], limits: Floats, effort: Effort) -> None:
        self._space, self._constraints, self._limits, self._effort = space, constraints, limits, effort
        self.is_complete = True
        self._reached: dict[int, list[int]] = defaultdict(list)
        for number, constraint in enumerate(constraints):
            for choice in constraint.choices | constraint.conditions:
                self._reached[choice].append(number)
        prices = [frozenset({number, *own.needs}) for number, own in enumerate(space.choices) if own.needs]
        self._prices = {choice: [tie for tie in prices if choice in tie] for choice in frozenset().union(*prices)}
        self._ties = sorted(dict.fromkeys([*prices, *(tie for own in constraints for tie in _ties_of(own))]), key=len)

    def find(self) -> list[Block]:
        """Return the blocks. One without designs means that no design meets the constraints."""
        home = {
            choice: self._pruned(Designs((choice,), self._space.every([choice]))) for choice in self._space.everything
        }
        for tie in self._ties:
            waiting = list({id(home[choice]): home[choice] for choice in sorted(tie)}.values())
            # In pairs, so that both sides stay short.
            while len(waiting) > 1:
                joined = (self._joined(a, b) for a, b in zip(waiting[::2], waiting[1::2], strict=False))
                waiting = [*joined, *waiting[len(waiting) & ~1 :]]
            home.update(dict.fromkeys(waiting[0].designs.choices, waiting[0]))
        return list({id(block): block for block in home.values()}.values())

    def _joined(self, first: Block, second: Block) -> Block:
        choices = first.designs.choices + second.designs.choices
        price = len(choices) / 4 + sorting_price(len(self._limits) + max(len(first.adds), len(second.adds), 1) + 1)
        room = max(min(int(self._effort.left / 4 / price), _MOST_PAIRS), 256)
        if len(first.use) * len(second.use) > room:
            self.is_complete = False
            second = _thinned(second, max(room // len(first.use), math.isqrt(room)))
            first = _thinned(first, room // len(second.use))
        self._effort.spend(price * len(first.use) * len(second.use))
        return self._pruned(Designs(choices, crossed(first.designs.levels, second.designs.levels)))

    def _pruned(self, designs: Designs) -> Block:
        own, use = frozenset(designs.choices), self._space.use(designs)
        kept, columns, adds = (use <= self._limits).all(axis=1), list[Floats](), {}
        keys = {choice for choice in own if any(not tie <= own for tie in self._prices.get(choice, ()))}
        for number in sorted({number for choice in own for number in self._reached[choice]}):
            self._effort.spend(_STEP)
            constraint = self._constraints[number]
            tree, most = constraint.tree, constraint.most * (1 + MARGIN)
            if constraint.is_exact and constraint.choices | constraint.conditions <= own and most < math.inf:
                kept &= constraint.scores(designs) <= constraint.most
                continue
            keys |= own & (constraint.conditions if constraint.is_exact else constraint.choices | constraint.conditions)
            if tree is None:
                continue
            terms = [place for place in tree.terms if tree.reach[place] & own]
            if decided := tuple(place for place in terms if tree.reach[place] <= own):
                columns.append(tree.of(Module("or", decided, 1) if decided[1:] else tree.modules[decided[0]], designs))
                if constraint.applies is None:
                    adds[number] = columns[-1] * constraint.share
                    kept &= adds[number] <= most
            for place in (place for place in terms if not tree.reach[place] <= own):
                columns += (tree.of(module, designs) for module in _decided_in(tree, place, own, keys))
        rows = np.flatnonzero(kept)
        scores = np.array(columns or [np.zeros(len(use))]).T[rows]
        rows = rows[_undominated(use[rows], scores, designs.of(sorted(keys))[rows])]
        return _at(Block(designs, use, adds), rows)


def crossed(first: Ints, second: Ints) -> Ints:
    """Return each row of the first levels beside each row of the second."""
    return np.hstack([np.repeat(first, len(second), axis=0), np.tile(second, (len(first), 1))])


def _ties_of(constraint: Constraint) -> Iterator[frozenset[int]]:
    """Yield the sets of choices that must end in one block."""
    if tree := constraint.tree:
        places = list(tree.terms)
        for place in places:
            places += tree.modules[place].inputs
        yield from (tree.reach[place] for place in places if len(tree.reach[place]) > 1)
    if constraint.is_exact and constraint.conditions:
        yield constraint.choices | constraint.conditions


def _decided_in(tree: ModuleScores, place: int, own: frozenset[int], keys: set[int]) -> Iterator[Module]:
    """Yield the largest parts of a module that these choices decide. Add those that bear on the rest to `keys`."""
    waiting = [place]
    for place in waiting:
        module = tree.modules[place]
        if module.kind in ("event", "not") or (module.kind == "subtree" and not module.monotone):
            keys |= tree.reach[place] & own
            continue
        reached = [child for child in module.inputs if tree.reach[child] & own]
        decided = tuple(child for child in reached if tree.reach[child] <= own)
        waiting += (child for child in reached if not tree.reach[child] <= own)
        if module.kind in ("or", "and") and len(decided) > 1:
            yield Module(module.kind, decided, 1 if module.kind == "or" else len(decided))
        else:
            yield from (tree.modules[child] for child in decided)


def _undominated(use: Floats, scores: Floats, keys: Ints) -> Ints:
    """Only designs with the same keys are compared."""
    if len(use) < 2:
        return np.arange(len(use))
    if not keys.shape[1]:
        return undominated(use, scores)
    _, which, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    order, ends = np.argsort(which.ravel(), kind="stable"), np.cumsum(counts)
    alike = (order[end - count : end] for end, count in zip(ends[counts > 1], counts[counts > 1], strict=True))
    kept = [order[ends[counts == 1] - 1], *(rows[undominated(use[rows], scores[rows])] for rows in alike)]
    return np.sort(np.concatenate(kept))


def _thinned(block: Block, size: int) -> Block:
    """Keep designs evenly from the cheapest to the dearest."""
    order = np.argsort(block.use[:, 0], kind="stable")
    return _at(block, order[np.unique(np.linspace(0, len(order) - 1, min(size, len(order))).round().astype(int))])


def _at(block: Block, rows: Ints) -> Block:
    designs = Designs(block.designs.choices, block.designs.levels[rows])
    return Block(designs, block.use[rows], {number: added[rows] for number, added in block.adds.items()})
