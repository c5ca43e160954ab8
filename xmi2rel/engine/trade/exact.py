"""The exact front. Reliability rises with each module's, so only a module's own front can matter above it."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Literal

import numpy as np

from xmi2rel.engine.arrays import Floats, chances, complement, hazard_of
from xmi2rel.engine.modules import Module
from xmi2rel.engine.trade.bound import branch_and_bound
from xmi2rel.engine.trade.front import Front, combine, pool
from xmi2rel.engine.trade.pieces import Fixed, Pieces
from xmi2rel.engine.trade.space import Designs, Space

# Up to this many designs, trying them all is quicker than being clever.
_FEW = 256

# How the hazards of several modules are put together. "apart" keeps a column for each, in the order given.
Joining = Literal["or", "and", "apart"]


def exact_front(space: Space) -> Front:
    # The search recurses a few frames for each module and choice. Python's own frames need no C stack.
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + 8 * (len(space.modules) + len(space.choices)))
    try:
        return _Search(space).front(len(space.modules) - 1, {})
    finally:
        sys.setrecursionlimit(usual)


class _Search:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._limits = space.limits
        self._pieces = Pieces(space)

    def front(self, place: int, fixed: Fixed) -> Front:
        module = self._space.modules[place]
        free = self._pieces.free([place], fixed)
        if module.kind == "event" or self._space.count(free) <= _FEW:
            return self._try_all([module], free, fixed)
        if module.kind in ("or", "and"):
            return self._join("or" if module.kind == "or" else "and", module.inputs, fixed)
        return self._core(module, fixed)

    def _try_all(self, modules: Sequence[Module], free: Sequence[int], fixed: Fixed) -> Front:
        designs = Designs(tuple(free), self._space.every(free), fixed)
        score = np.stack([self._pieces.hazard(module, designs) for module in modules], axis=1)
        return Front(self._space.use(designs), score, designs).pruned(self._limits)

    def _join(self, how: Joining, places: Sequence[int], fixed: Fixed) -> Front:
        """Nemhauser-Ullmann: add one independent set at a time, and prune."""
        clusters = self._pieces.clusters(places, fixed)
        fronts = [self._cluster(how, cluster, fixed) for cluster in clusters]
        if how == "and":
            # In parallel it is ln Q that adds up.
            fronts = [replace(front, score=-complement(front.score)) for front in fronts]
        front = reduce(lambda left, right: combine(left, right, self._limits, side_by_side=how == "apart"), fronts)
        if how == "apart":
            column = {place: number for number, place in enumerate(one for cluster in clusters for one in cluster)}
            return replace(front, score=front.score[:, [column[place] for place in places]])
        return replace(front, score=complement(-front.score)) if how == "and" else front

    def _cluster(self, how: Joining, places: list[int], fixed: Fixed) -> Front:
        """Modules that are tied together by choices which reach several of them."""
        if len(places) == 1:
            return self.front(places[0], fixed)
        free = self._pieces.free(places, fixed)
        if self._space.count(free) <= _FEW:
            apart = [self._space.modules[place] for place in places]
            return self._try_all(apart if how == "apart" else [Module(how, tuple(places))], free, fixed)
        if self._pieces.alike(places, fixed):
            one = self.front(places[0], fixed)
            return replace(one, score=_repeated(how, one.score, len(places)))
        choice = self._pieces.most_shared(places, fixed)
        fronts = []
        for level in self._space.every([choice]):
            bought = Designs((choice,), level[None, :], fixed)
            if (self._space.use(bought) <= self._limits).all():
                rest = self._join(how, places, {**fixed, choice: int(level[0])})
                price = Front(self._space.use(bought), np.zeros((1, 0)), bought)
                fronts.append(combine(rest, price, self._limits, side_by_side=True))
        return pool(fronts, free, self._limits)

    def _core(self, module: Module, fixed: Fixed) -> Front:
        clusters = self._pieces.clusters(module.inputs, fixed)
        columns = np.argsort([module.inputs.index(place) for cluster in clusters for place in cluster])
        circuit = self._pieces.alone(module)

        def rule(hazards: Floats) -> Floats:
            return hazard_of(*circuit.evaluate(*chances(hazards.T[columns])))

        return branch_and_bound([self._cluster("apart", cluster, fixed) for cluster in clusters], rule, self._limits)


def _repeated(how: Joining, hazard: Floats, copies: int) -> Floats:
    if how == "apart":
        return np.repeat(hazard, copies, axis=1)
    return hazard * copies if how == "or" else complement(complement(hazard) * copies)
