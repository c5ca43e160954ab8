"""Constraints on designs, and the figures that they limit. A figure is a score: the lower, the better."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.gather import below
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

Flags = NDArray[np.bool_]
_NO_CAP = 1 << 62
_HIGHEST_ORDER = 50


class ModuleScores:
    """A score for each module that rises with those of its inputs, and adds up over the inputs of an OR at the top.

    `inputs` gives the values (rows, designs) of basic events, and `combine` a circuit's score from them.
    """

    def __init__(
        self,
        modules: list[Module],
        choices_of: Callable[[int], Iterable[int]],
        inputs: Callable[[Sequence[int], Designs], Floats],
        combine: Callable[[Circuit, Floats], Floats],
    ) -> None:
        self.modules, self._inputs, self._combine = modules, inputs, combine
        # The choices that can change each module.
        self.reach: list[frozenset[int]] = []
        for module in modules:
            own = frozenset(choices_of(module.number) if module.kind == "event" else ())
            self.reach.append(own.union(*(self.reach[child] for child in module.inputs)))
        # The modules whose scores add up.
        self.terms = [len(modules) - 1]
        while any(modules[place].kind == "or" for place in self.terms):
            inner = (modules[place].inputs if modules[place].kind == "or" else (place,) for place in self.terms)
            self.terms = [place for places in inner for place in places]
        self._circuits: dict[tuple[str, tuple[int, ...], int], tuple[Circuit, list[int]]] = {}

    def of(self, module: Module, designs: Designs) -> Floats:
        """Return the score (designs,) of a module, which may be made up of others for the purpose."""
        key = module.kind, module.inputs, module.number
        if key not in self._circuits:
            circuit = wire(below(self.modules, module), _NO_CAP)
            self._circuits[key] = replace(circuit, rows=np.arange(len(circuit.rows))), circuit.rows.tolist()
        circuit, rows = self._circuits[key]
        found = np.empty(len(designs.levels))
        for some in circuit.slices(len(found)):
            own = replace(designs, levels=designs.levels[some])
            found[some] = self._combine(circuit, self._inputs(rows, own) if rows else np.zeros((0, len(own.levels))))
        return found

    def of_top(self, designs: Designs) -> Floats:
        """Return the score (designs,) of the whole."""
        return self.of(self.modules[-1], designs)


@dataclass(frozen=True, slots=True, eq=False)
class Constraint:
    """That a design's `score`, which only `choices` bear on, is at most `most`.

    The score is that of `tree` if the constraint `is_exact`. Otherwise it is at least `share` of that.
    `price` is the effort of scoring one design. `applies` says which designs it holds for, by their `conditions`.
    """

    most: float
    choices: frozenset[int]
    score: Callable[[Designs], Floats]
    price: float
    tree: ModuleScores | None = None
    is_exact: bool = False
    share: float = 1.0
    conditions: frozenset[int] = frozenset()
    applies: Callable[[Designs], Flags] | None = None

    @classmethod
    def on(cls, tree: ModuleScores, most: float) -> "Constraint":
        """Return the constraint on the score of a tree."""
        return cls(most, tree.reach[-1], tree.of_top, len(tree.modules) / 8, tree, is_exact=True)

    def scores(self, designs: Designs) -> Floats:
        """Return the scores (designs,), which are 0 where the constraint does not apply."""
        if self.applies is None:
            return self.score(designs)
        found, applies = np.zeros(len(designs.levels)), self.applies(designs)
        if applies.any():
            found[applies] = self.score(replace(designs, levels=designs.levels[applies]))
        return found


def cum_hazard_scores(space: ChoiceSpace) -> ModuleScores:
    """Return the cumulative hazards of a space's modules."""
    return ModuleScores(
        space.modules,
        lambda row: space.cell_of[row][0].choices if row in space.cell_of else (),
        space.cum_hazards,
        lambda circuit, cum_hazards: cum_hazard_of(*circuit.evaluate(*probabilities(cum_hazards))),
    )


class OrderScale:
    """Scores for the order of the smallest cut set. Those of any number of modules add up to less than one step."""

    def __init__(self, modules: Sequence[Module]) -> None:
        self._base = len(modules) + 2.0

    def most(self, least_order: int) -> float:
        """Return the highest score of a tree whose cut sets all have at least this order."""
        return float((self._base - 1) * self._base ** -min(least_order, _HIGHEST_ORDER))

    def order(self, score: float) -> float | None:
        """Return the order with this score, or None if there is no cut set."""
        return round(-math.log(score, self._base)) if score else None

    def combine(self, circuit: Circuit, weights: Floats) -> Floats:
        """Return the scores. An event weighs 1, or 0 if it has occurred, or infinitely much if it cannot."""
        true, false = np.zeros((2, circuit.size, weights.shape[1]))
        true[0] = false[1] = np.inf
        events = slice(2, 2 + len(weights))
        true[events], false[events] = weights, np.where(weights == 0, np.inf, 0)
        for layer in circuit.layers:
            for fewest in (true, false):
                fewest[layer.span] = np.minimum(
                    true[layer.test] + fewest[layer.high], false[layer.test] + fewest[layer.low]
                )
        return np.asarray(self._base ** -true[circuit.top])
