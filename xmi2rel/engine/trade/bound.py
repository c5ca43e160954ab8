"""Branch and bound, for a module whose inputs are independent but do not simply add up."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.probability import Floats, Ints, cum_hazard_of, probabilities
from xmi2rel.engine.trade.dominance import beaten, staircase, undominated
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.front import Front, Joined

# Partial designs are compared with each other while this few values carry all that they have decided.
_NARROW = 24
_NARROWEST_BEAM = 500


class Search:
    """The front from one point of each set of options. `rows[i]` are the circuit's events that set i gives.

    The sets are decided one at a time. A partial design is dropped once a complete design that uses no more does as
    well as it could with the best of every set still open, or another partial design is as good in every way.
    """

    def __init__(self, options: Sequence[Front], rows: list[list[int]], circuit: Circuit, limits: Floats) -> None:
        self._options, self._rows, self._circuit, self._limits = options, rows, circuit, limits
        self._plain, self._best = np.zeros((2, sum(map(len, rows)), 1))
        for option, some in zip(options, rows, strict=True):
            self._plain[some, 0], self._best[some, 0] = option.score[0], option.score.min(axis=0)
        self._decided: list[int] = []
        # A partial design is charged the least that each open set uses, which its first option may pass.
        self._least = np.array([option.use.min(axis=0) for option in options])
        self._first_extra = np.array([option.use[0] for option in options]) - self._least

    def front(self, effort: Effort) -> Front:
        """Return the Pareto front. Its slack is above 0 if the effort ran out and designs had to be given up."""
        found = self._front(effort, None)
        assert found is not None
        return found

    def proven_front(self, effort: Effort, most: float) -> Front | None:
        """Return the Pareto front, or None as soon as it would take more than this much of the effort."""
        return self._front(effort, effort.left - most)

    def _front(self, effort: Effort, reserve: float | None) -> Front | None:
        options, self._decided = self._options, []
        picks, use = np.zeros((1, len(options)), np.int32), self._least.sum(axis=0, keepdims=True)
        found = self._completed(picks, use)
        if (use > self._limits).any():
            return found
        abandoned = np.zeros((0, 2))
        order, carriers = self._plan()
        for place, carrying in zip(order, carriers, strict=True):
            # What one partial design costs to extend and judge.
            price = len(options[place]) * (
                self._circuit.size + len(options) + 40 + len(found) // 20 * (use.shape[1] > 1)
            )
            if reserve is not None and effort.left - len(picks) * price < reserve:
                return None
            if len(picks) > (beam := max(effort.room // price, _NARROWEST_BEAM // len(options[place]), 2)):
                hopes = np.column_stack([use[:, 0], self._cum_hazard(picks, self._best)])
                abandoned = np.concatenate([abandoned, hopes])
                abandoned = abandoned[staircase(*abandoned.T)]
                kept = self._most_promising(picks, use, beam)
                picks, use = picks[kept], use[kept]
            effort.spend(len(picks) * price)
            picks, use = self._extended(picks, use, place)
            if len(carrying) <= _NARROW:
                kept = undominated(use, self._carried(picks, carrying))
                picks, use = picks[kept], use[kept]
            found = self._completed(picks, use, found)
            hopes = np.column_stack([use, self._cum_hazard(picks, self._best)])
            hopeful = ~beaten(hopes, np.hstack([found.use, found.score]))
            picks, use = picks[hopeful], use[hopeful]
        # Without one design that uses the least of everything, those given up may fit where none that was found does.
        short = math.inf if len(abandoned) and self._first_extra.any() else _shortfall(found, abandoned)
        return replace(found, slack=sum(option.slack for option in options) + short)

    def _plan(self) -> tuple[list[int], list[Ints]]:
        """The order of the sets, and after each the values through which all that is decided reaches the top.

        From the bottom of the diagram up, if that keeps those few. Otherwise the largest gain first.
        """
        layers = self._circuit.layers
        first_use = np.full(self._circuit.size, len(layers))
        for number, layer in reversed(list(enumerate(layers))):
            for inputs in (layer.test, layer.high, layer.low):
                first_use[inputs] = number
        by_row = first_use[2 : 2 + len(self._plain)]
        order = sorted(range(len(self._options)), key=lambda place: by_row[self._rows[place]].min())
        carriers = self._carriers(order)
        if max(map(len, carriers)) > _NARROW:
            trials = np.repeat(self._plain, len(order), axis=1)
            for place, rows in enumerate(self._rows):
                trials[rows, place] = self._best[rows, 0]
            order = np.argsort(self._circuit.evaluate(*probabilities(trials))[0], kind="stable").tolist()
            carriers = self._carriers(order)
        return order, carriers

    def _carriers(self, order: list[int]) -> list[Ints]:
        settled, needed = np.full((2, self._circuit.size), -1)
        for stage, place in enumerate(order):
            settled[2 + np.array(self._rows[place])] = stage
        for layer in self._circuit.layers:
            settled[layer.span] = np.maximum.reduce([settled[layer.test], settled[layer.high], settled[layer.low]])
            for inputs in (layer.test, layer.high, layer.low):
                np.maximum.at(needed, inputs, settled[layer.span])
        needed[self._circuit.top] = len(order)
        return [np.flatnonzero((settled >= 0) & (settled <= stage) & (needed > stage)) for stage in range(len(order))]

    def _extended(self, picks: Ints, use: Floats, place: int) -> tuple[Ints, Floats]:
        self._decided.append(place)
        option = self._options[place]
        picks = np.repeat(picks, len(option), axis=0)
        picks[:, place] = np.tile(np.arange(len(option)), len(use))
        use = np.repeat(use, len(option), axis=0) + (option.use - self._least[place])[picks[:, place]]
        allowed = (use <= self._limits).all(axis=1)
        return picks[allowed], use[allowed]

    def _completed(self, picks: Ints, use: Floats, found: Front | None = None) -> Front:
        """Return the front of what is found so far, and of these partial designs with each open set's first option."""
        use = use + np.delete(self._first_extra, self._decided, axis=0).sum(axis=0)
        score = self._cum_hazard(picks, self._plain)[:, None]
        if found is not None:
            assert isinstance(found.origin, Joined)
            picks = np.concatenate([np.stack([at for _, at in found.origin.parts], axis=1), picks])
            use, score = np.concatenate([found.use, use]), np.concatenate([found.score, score])
        origin = Joined(tuple((option.origin, picks[:, place]) for place, option in enumerate(self._options)))
        return Front(use, score, origin).pruned(self._limits)

    def _most_promising(self, picks: Ints, use: Floats, count: int) -> Ints:
        """The best in each band of cost, with the open sets taken at half their gain."""
        halfway = np.sqrt(np.clip(self._plain, 0, 30) * np.clip(self._best, 0, 30))
        order = np.argsort(use[:, 0], kind="stable")
        band = np.arange(len(order)) * count // len(order)
        ranked = np.lexsort([self._cum_hazard(picks, halfway)[order], band])
        return np.union1d(order[ranked[np.flatnonzero(np.diff(band, prepend=-1))]], order[:1])

    def _inputs(self, picks: Ints, rest: Floats) -> tuple[Floats, Floats]:
        cum_hazards = np.repeat(rest, len(picks), axis=1)
        for place in self._decided:
            cum_hazards[self._rows[place]] = self._options[place].score[picks[:, place]].T
        return probabilities(cum_hazards)

    def _cum_hazard(self, picks: Ints, rest: Floats) -> Floats:
        pieces = (self._circuit.evaluate(*self._inputs(picks[some], rest)) for some in self._circuit.slices(len(picks)))
        return np.concatenate([np.zeros(0), *(cum_hazard_of(*piece) for piece in pieces)])

    def _carried(self, picks: Ints, values: Ints) -> Floats:
        sweeps = (
            self._circuit.sweep(*self._inputs(picks[some], self._plain)) for some in self._circuit.slices(len(picks))
        )
        pieces = (cum_hazard_of(true[values], false[values]).T for true, false in sweeps)
        return np.concatenate([np.zeros((0, len(values))), *pieces])


def _shortfall(found: Front, abandoned: Floats) -> float:
    """Return by how much, in ln(cumulative hazard), abandoned designs might beat those found at their cost."""
    if not len(abandoned):
        return 0.0
    if found.use.shape[1] > 1:
        # They may use less of something else than any point but the first.
        reached = np.full(len(abandoned), found.score[0, 0])
    else:
        reached = found.score[np.searchsorted(found.use[:, 0], abandoned[:, 0], side="right") - 1, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(reached > abandoned[:, 1], reached / abandoned[:, 1], 1.0)
    return math.log(float(ratio.max()))
