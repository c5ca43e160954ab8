"""A system's mean unavailability under each design, from the curves of its independent parts on one time grid.

Figures are held as -ln(availability), which the searches treat as they do a cumulative hazard. A steady state is a
grid of one time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.gather import below, events_in, gathered
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.probability import Floats, Ints, cum_hazard_of
from xmi2rel.engine.trade.space import ChoiceSpace, Designs, EventCluster

Mix = tuple[int, ...]
_NO_CAP = 1 << 62
_WORKING_SIZE = 1 << 21
# So many steps of a circuit, each at one time, make a unit of `Effort`.
_STEPS_PER_UNIT = 8


@dataclass(eq=False, frozen=True, slots=True)
class Part:
    """A part that is independent of all others. `solve` gives (mixes, 2, times): its chances of being down and up."""

    choices: tuple[int, ...]
    solve: Callable[[Sequence[Mix]], Sequence[Floats]]
    # The effort of solving one mix.
    price: float
    known: dict[Mix, Floats] = field(default_factory=dict)

    def mixes(self, designs: Designs) -> tuple[list[Mix], Ints]:
        """Return its distinct mixes among the designs, and which of them each design has."""
        if not self.choices:
            return [()], np.zeros(len(designs.levels), np.int64)
        levels = np.ascontiguousarray(designs.of(self.choices), np.int32)
        # Rows sort far faster as bytes than by columns.
        rows = levels.view(f"V{4 * len(self.choices)}").ravel()
        _, first, which = np.unique(rows, return_index=True, return_inverse=True)
        return [tuple(mix) for mix in levels[first].tolist()], which.ravel()

    def curves(self, designs: Designs) -> tuple[Floats, Ints]:
        """Return the curves of its distinct mixes, and which of them each design has."""
        mixes, which = self.mixes(designs)
        if new := [mix for mix in mixes if mix not in self.known]:
            self.known.update(zip(new, self.solve(new), strict=True))
        return np.array([self.known[mix] for mix in mixes]), which


class Averages:
    """The events of `modules` are the `parts`. `space` gives the choices and the limits."""

    def __init__(self, modules: list[Module], parts: list[Part], weights: Floats, space: ChoiceSpace) -> None:
        self._modules, self._parts, self._weights, self._space = modules, parts, weights, space
        self._circuit, self._inputs = self._wired(modules)
        self.per_design = (self._circuit.size + len(parts)) * len(weights) / _STEPS_PER_UNIT

    @property
    def price_of_parts(self) -> float:
        """The effort of solving every mix of every part."""
        return sum(part.price * self._space.count(part.choices) for part in self._parts)

    def price(self, levels: Ints) -> float:
        """Return the effort of evaluating these designs."""
        designs = Designs(self._space.everything, levels)
        unsolved = (part.price * sum(mix not in part.known for mix in part.mixes(designs)[0]) for part in self._parts)
        return len(levels) * self.per_design + sum(unsolved)

    def of(self, levels: Ints) -> Floats:
        """Return the exact figure (designs,) for the levels of complete designs."""
        return self._means(self._circuit, self._inputs, Designs(self._space.everything, levels))[0]

    def as_space(self, effort: float) -> tuple[ChoiceSpace, float]:
        """Return a space whose events are the largest modules that can be averaged within the effort, and a share.

        No design's true figure is below that share of its figure in the space. In a steady state the two are equal.
        """
        is_steady, space = len(self._weights) == 1, self._space
        modules, inner = gathered(self._modules, [] if is_steady else self._averaged_whole(effort))
        cells, peaks = [], np.zeros(len(inner))
        for row, own in enumerate(inner):
            circuit, parts = self._wired(own)
            choices = _choices_of(parts)
            cells.append(EventCluster((row,), choices, partial(self._table, circuit, parts, choices)))
            if not is_steady:
                few = space.count(choices) * circuit.size * len(self._weights) <= effort * _STEPS_PER_UNIT
                peaks[row] = self._means(circuit, parts, Designs(choices, space.every(choices)))[1] if few else 1.0
        fixed = np.array([0.0 if cell.choices else cell.cum_hazards([()])[0, 0] for cell in cells])
        open_cells = [cell for cell in cells if cell.choices]
        found = ChoiceSpace(modules, wire(modules, _NO_CAP), fixed, space.choices, open_cells, space.limits.tolist())
        if is_steady or len(inner) < 2:
            return found, 1.0
        # In series, with all peaks adding up to m, the sum of the means overstates by a factor of at most 1/(1 - m)².
        in_series = all(module.kind in ("event", "or") for module in modules)
        return found, max(1 - float(peaks.sum()), 0.0) ** 2 if in_series else 0.0

    def _averaged_whole(self, effort: float) -> list[list[int]]:
        """The parts of each module below the system's series whose designs can all be tried."""
        top = self._modules[-1]
        waiting = list(top.inputs) if top.kind == "or" else [len(self._modules) - 1]
        room, found = effort * _STEPS_PER_UNIT / len(self._weights) / len(waiting) / 2, []
        for place in waiting:
            own = below(self._modules, self._modules[place])
            parts = [self._parts[number] for number in events_in(own)]
            if self._space.count(_choices_of(parts)) * 2 * len(own) <= room:
                found.append(events_in(own))
            else:
                waiting += self._modules[place].inputs
        return found

    def _wired(self, modules: list[Module]) -> tuple[Circuit, list[Part]]:
        new = {number: row for row, number in enumerate(events_in(modules))}
        own = [Module("event", number=new[module.number]) if module.kind == "event" else module for module in modules]
        return wire(own, _NO_CAP), [self._parts[number] for number in new]

    def _table(self, circuit: Circuit, parts: list[Part], choices: tuple[int, ...], mixes: Sequence[Mix]) -> Floats:
        levels = np.array(mixes, np.int32).reshape(len(mixes), len(choices))
        return self._means(circuit, parts, Designs(choices, levels))[0][None]

    def _means(self, circuit: Circuit, parts: list[Part], designs: Designs) -> tuple[Floats, float]:
        """Return each design's figure, and the highest unavailability of any design at any time."""
        curves, times = [part.curves(designs) for part in parts], len(self._weights)
        found, peak = np.empty(len(designs.levels)), 0.0
        width = max(_WORKING_SIZE // (times * (circuit.size + len(parts))), 1)
        for start in range(0, len(found), width):
            some = slice(start, start + width)
            inputs = np.empty((2, len(parts), len(found[some]), times))
            for row, (table, which) in enumerate(curves):
                inputs[:, row] = table[which[some]].swapaxes(0, 1)
            down, up = circuit.evaluate(*inputs.reshape(2, len(parts), len(found[some]) * times))
            found[some] = cum_hazard_of(*(np.minimum(own.reshape(-1, times) @ self._weights, 1) for own in (down, up)))
            peak = max(peak, float(down.max()))
        return found, peak


def _choices_of(parts: Sequence[Part]) -> tuple[int, ...]:
    return tuple(sorted({choice for part in parts for choice in part.choices}))
