"""The exact front. Reliability rises with each module's, so only a module's own front can matter above it.

Past the effort allowed, fronts are thinned. A module's cumulative hazard is concave in each input's, so a relative
error there grows no larger on its way up: errors add, and in series the largest holds.
"""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.probability import Floats, Ints, complement
from xmi2rel.engine.trade.bound import Search
from xmi2rel.engine.trade.dominance import sorting_price
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.front import Front, Joined, pool
from xmi2rel.engine.trade.greedy import greedy_path
from xmi2rel.engine.trade.hull import hull_of_series
from xmi2rel.engine.trade.long_merge import LONG, merge_long
from xmi2rel.engine.trade.merge import combine, grid_for
from xmi2rel.engine.trade.pieces import Fixed, Pieces
from xmi2rel.engine.trade.priced_diagram import priced_front
from xmi2rel.engine.trade.prices import PricedSeries
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

# Up to this many designs, trying them all is quicker than being clever.
_FEW = 256
# A core that branch and bound cannot finish with this effort is worth pricing.
_BRIEF = 10_000_000
# In the units of `Effort`: any step at all, and a point that is pooled with others.
_STEP, _WIDE = 4000, 12
_CELLS_PER_UNIT = 10
# Under several limits, bounds pay for themselves once a front has so many points.
_LONG = 3000
# Past so many points in all the sets, even the bounds take too long.
_MOST_PRICED = 40_000
# A hull with no more slack than this is nearer than thinned fronts would come.
_FINE = 0.003

# How the cumulative hazards of several modules are put together. "apart" keeps a column for each, in the order given.
Joining = Literal["or", "and", "apart"]


def exact_front(space: ChoiceSpace, effort: Effort) -> Front:
    """Return the Pareto front of the system. It is exact, with a slack of 0, unless the effort runs out."""
    # The search recurses a few frames for each module and choice. Python's own frames need no C stack.
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + 8 * (len(space.modules) + len(space.choices)))
    try:
        return _Search(space, effort).front(len(space.modules) - 1, {})
    finally:
        sys.setrecursionlimit(usual)


class _Search:
    def __init__(self, space: ChoiceSpace, effort: Effort) -> None:
        self._space, self._effort = space, effort
        self._limits = space.limits
        self._pieces = Pieces(space)

    def front(self, place: int, fixed: Fixed) -> Front:
        module = self._space.modules[place]
        free = self._pieces.free([place], fixed)
        if self._space.count(free) <= _FEW:
            return self._try([module], Designs(tuple(free), self._space.every(free), fixed))
        if module.kind == "event":
            return self._branch("apart", [place], free, fixed)
        if module.kind in ("or", "and"):
            is_system = place == len(self._space.modules) - 1
            return self._join("or" if module.kind == "or" else "and", module.inputs, fixed, is_system=is_system)
        return self._branch_and_bound(module, fixed)

    def _try(self, modules: Sequence[Module], designs: Designs) -> Front:
        self._effort.spend(len(modules) * (_STEP + 20 * len(designs.levels)))
        score = np.array([self._pieces.cum_hazard(module, designs) for module in modules]).T
        return Front(self._space.use(designs), score, designs).pruned(self._limits)

    def _join(self, how: Joining, places: Sequence[int], fixed: Fixed, *, is_system: bool = False) -> Front:
        """Nemhauser-Ullmann: add one independent set at a time, and prune."""
        self._effort.spend(200 * len(places))
        clusters = self._pieces.clusters(places, fixed)
        sets = [self._cluster(how, cluster, fixed) for cluster in clusters]
        if not all(map(len, sets)):
            return self._no_design(len(places) if how == "apart" else 1, sets)
        fronts = sets[::-1]
        may_price = is_system and how == "or" and len(self._limits) > 1 and sum(map(len, sets)) <= _MOST_PRICED
        may_price = may_price and all(front.score.min() < np.inf and _starts_with_least(front) for front in sets)
        may_price = may_price and bool((sum(front.use[0] for front in sets) <= self._limits).all())
        to_come = sum(map(self._partners, sets[1:]))
        while len(fronts) > 1:
            if not len(fronts[-1]):
                return self._no_design(len(places) if how == "apart" else 1, fronts)
            if may_price and len(fronts[-1]) > _LONG and not grid_for(fronts[-1], fronts[-2], self._limits):
                cheapest = np.sum([front.at(np.array([0])).levels(self._space.everything) for front in sets], axis=0)
                known = Front.of_designs(self._space, cheapest)
                return PricedSeries(sets, self._limits).front(known, self._space.everything, self._effort)
            # Fronts seldom shrink, so this much is still to come.
            if len(fronts[-1]) * to_come > self._effort.left:
                if how == "or" and len(self._limits) == 1 and (hull := hull_of_series(sets)).slack < _FINE:
                    return hull.pruned(self._limits)
                break
            to_come -= self._partners(fronts[-2])
            fronts.append(self._merge(how, fronts.pop(), fronts.pop()))
        fronts.reverse()
        # In pairs from here on, so that each point is thinned only a few times.
        while len(fronts) > 1:
            merged = [self._merge(how, a, b) for a, b in zip(fronts[::2], fronts[1::2], strict=False)]
            fronts = merged + fronts[2 * len(merged) :]
        if how != "apart":
            return fronts[0]
        column = {place: number for number, place in enumerate(member for cluster in clusters for member in cluster)}
        return replace(fronts[0], score=fronts[0].score[:, [column[place] for place in places]])

    def _no_design(self, scores: int, parts: Sequence[Front]) -> Front:
        """Return the front of a part whose every design passes a limit, as it can where no option is free."""
        slack = max((part.slack for part in parts if not len(part)), default=0.0)
        return Front(np.zeros((0, len(self._limits))), np.zeros((0, scores)), Joined(()), slack)

    def _partners(self, front: Front) -> int:
        """Return with about how many of this front's points a merge pairs each point of another."""
        return min(len(front), LONG) if len(self._limits) == 1 and np.isfinite(front.score).all() else len(front)

    def _merge(self, how: Joining, first: Front, second: Front) -> Front:
        if how != "apart" and len(self._limits) == 1 and min(len(first), len(second)) > LONG:
            both = merge_long(_additive(how, first), _additive(how, second), self._limits[0], self._effort)
            if both is not None:
                return _joined(how, both, first, second)
        scores = first.score.shape[1] + second.score.shape[1] if how == "apart" else 1
        if not len(first) or not len(second):
            return self._no_design(scores, [first, second])
        price = sorting_price(len(self._limits) + scores)
        if how != "apart" and (shape := grid_for(first, second, self._limits)):
            price = math.prod(shape) / max(len(first), len(second)) / _CELLS_PER_UNIT
        if len(first) * len(second) > (room := max(int(self._effort.room / price), 4)):
            second = second.thinned(max(room // len(first), math.isqrt(room)))
            first = first.thinned(max(room // len(second), 2))
        self._effort.spend(_STEP + price * len(first) * len(second))
        if how == "apart":
            return combine(first, second, self._limits, side_by_side=True)
        return _joined(how, combine(_additive(how, first), _additive(how, second), self._limits), first, second)

    def _cluster(self, how: Joining, places: list[int], fixed: Fixed) -> Front:
        """Return the front of modules that are tied together by choices which reach several of them."""
        if len(places) == 1:
            return self.front(places[0], fixed)
        free = self._pieces.free(places, fixed)
        if self._space.count(free) <= _FEW:
            return self._try(self._as_modules(how, places), Designs(tuple(free), self._space.every(free), fixed))
        self._effort.spend(_STEP * len(places))
        if self._pieces.alike(places, fixed):
            first = self.front(places[0], fixed)
            slack = first.slack * (1 if how == "or" else len(places))
            return replace(first, score=_repeated(how, first.score, len(places)), slack=slack)
        return self._branch(how, places, free, fixed)

    def _branch(self, how: Joining, places: list[int], free: list[int], fixed: Fixed) -> Front:
        if self._effort.is_spent:
            guesses = Designs(tuple(free), np.unique(self._greedy[:, free], axis=0), fixed)
            return replace(self._try(self._as_modules(how, places), guesses), slack=math.inf)
        choice = self._pieces.next_choice(places, fixed)
        fronts = []
        for level in self._space.every([choice]):
            bought = Designs((choice,), level[None, :], fixed)
            if (self._space.use(bought) <= self._limits).all():
                rest = self._join(how, places, {**fixed, choice: int(level[0])})
                price = Front(self._space.use(bought), np.zeros((1, 0)), bought)
                fronts.append(combine(rest, price, self._limits, side_by_side=True))
        if not fronts:
            return self._no_design(len(places) if how == "apart" else 1, [])
        self._effort.spend(sum(map(len, fronts)) * (_WIDE + len(free)))
        return pool(fronts, free, self._limits)

    def _branch_and_bound(self, module: Module, fixed: Fixed) -> Front:
        clusters = self._pieces.clusters(module.inputs, fixed)
        row = {place: number for number, place in enumerate(module.inputs)}
        options = [self._cluster("apart", cluster, fixed) for cluster in clusters]
        if not all(map(len, options)):
            return self._no_design(1, options)
        options = [option.thinned(max(self._effort.room // 64, 64)) for option in options]
        rows = [[row[place] for place in cluster] for cluster in clusters]
        circuit, priced = self._pieces.alone(module), None
        search = Search(options, rows, circuit, self._limits)
        if len(self._limits) == 1:
            if (found := search.proven_front(self._effort, min(_BRIEF, self._effort.left / 16))) is not None:
                return found
            priced = priced_front(options, rows, circuit, self._limits[0], self._effort)
        if priced is None:
            return search.front(self._effort)
        if priced.slack <= sum(option.slack for option in options):
            return priced
        # Neither search is always the better, and each one's bound holds for the points of both.
        found = search.front(self._effort)
        both = pool([found, priced], self._pieces.free(module.inputs, fixed), self._limits)
        return replace(both, slack=min(found.slack, priced.slack))

    def _as_modules(self, how: Joining, places: list[int]) -> list[Module]:
        return [self._space.modules[place] for place in places] if how == "apart" else [Module(how, tuple(places))]

    @cached_property
    def _greedy(self) -> Ints:
        return greedy_path(self._space, "marginal")


def _starts_with_least(front: Front) -> bool:
    return bool((front.use[0] <= front.use).all())


def _additive(how: Joining, front: Front) -> Front:
    """Return the front with scores that add up. In parallel that is ln Q."""
    return front if how == "or" else replace(front, score=-complement(front.score))


def _joined(how: Joining, both: Front, first: Front, second: Front) -> Front:
    """Return the sum of two additive fronts in cumulative hazards again."""
    if how == "and":
        return replace(both, score=complement(-both.score))
    return replace(both, slack=max(first.slack, second.slack)) if both.slack else both


def _repeated(how: Joining, cum_hazard: Floats, copies: int) -> Floats:
    if how == "apart":
        return np.repeat(cum_hazard, copies, axis=1)
    return cum_hazard * copies if how == "or" else complement(complement(cum_hazard) * copies)
