"""The modules as the trade study sees them: which choices reach each, and its cumulative hazard under any design."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.graphs import strong_components
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

Fixed = Mapping[int, int]
_NO_CAP = 1 << 62
_CERTAIN = 1e3


class Pieces:
    """The modules of a design space, with the choices that reach each. `fixed` gives the choices already decided."""

    def __init__(self, space: ChoiceSpace) -> None:
        self._space = space
        self._modules = space.modules
        self._reach: list[frozenset[int]] = []
        # For a module that is a spare assembly: the event that says whether it is there.
        self._presence: dict[int, list[int]] = {}
        for place, module in enumerate(self._modules):
            cell = space.cell_of.get(module.number) if module.kind == "event" else None
            below = (self._reach[child] for child in module.inputs)
            self._reach.append(frozenset(cell[0].choices if cell else ()).union(*below))
            if module.kind == "or" and (deciding := [child for child in module.inputs if self._is_presence(child)]):
                self._presence[place] = deciding
        self._circuits: dict[tuple[str, tuple[int, ...], int], tuple[Circuit, list[int]]] = {}

    def free(self, places: Sequence[int], fixed: Fixed) -> list[int]:
        """Return the open choices that can change any of these modules."""
        return sorted(frozenset().union(*(self._open(place, fixed) for place in places)))

    def clusters(self, places: Sequence[int], fixed: Fixed) -> list[list[int]]:
        """Return sets of modules that share no open choice with each other. Those with no choice at all are one set."""
        links: dict[int, list[int]] = {place: [] for place in places}
        for place in places:
            # Choices are negative here; the very first stands for "no choice".
            for choice in [-2 - index for index in self._open(place, fixed)] or [-1]:
                links[place].append(choice)
                links.setdefault(choice, []).append(place)
        return [sorted(node for node in loop if node >= 0) for loop in strong_components(places, links.__getitem__)]

    def next_choice(self, places: Sequence[int], fixed: Fixed) -> int:
        """Return the choice to branch on: spares of assemblies from the top down, then the most shared."""
        counts = Counter(choice for place in places for choice in self._open(place, fixed))
        return min(counts, key=lambda choice: (self._space.choices[choice].depth, -counts[choice], choice))

    def alike(self, places: Sequence[int], fixed: Fixed) -> bool:
        """Return whether these modules have the same cumulative hazard in every design, as instances of a part do."""
        if len({self._open(place, fixed) for place in places}) > 1:
            return False
        known: dict[Hashable, int] = {}
        return len({self._shape(place, fixed, known) for place in places}) == 1

    def _open(self, place: int, fixed: Fixed) -> frozenset[int]:
        """Return the choices that can still change a module. In a spare that is not bought, only prices matter."""
        if not fixed:
            return self._reach[place]
        for event in self._presence.get(place, ()):
            if self._reach[event].issubset(fixed) and self._mixes(event, fixed)[1][0] >= _CERTAIN:
                return (self._reach[place] & self._space.unavoidable).difference(fixed)
        return self._reach[place].difference(fixed)

    def _is_presence(self, place: int) -> bool:
        choices = (self._space.choices[choice] for choice in self._reach[place])
        return self._modules[place].kind == "event" and any(choice.depth < math.inf for choice in choices)

    def _mixes(self, event: int, fixed: Fixed) -> tuple[tuple[int, ...], Floats]:
        free = tuple(sorted(self._reach[event].difference(fixed)))
        return free, self.cum_hazard(self._modules[event], Designs(free, self._space.every(free), fixed))

    def cum_hazard(self, module: Module, designs: Designs) -> Floats:
        """Return the module's cumulative hazard under each design, (designs,)."""
        if module.kind == "event":
            return self._space.cum_hazards([module.number], designs).ravel()
        key = (module.kind, module.inputs, module.number)
        if key not in self._circuits:
            self._circuits[key] = self._wire(module)
        circuit, rows = self._circuits[key]
        slices = circuit.slices(len(designs.levels))
        some = (self._space.cum_hazards(rows, replace(designs, levels=designs.levels[part])) for part in slices)
        return np.concatenate([np.zeros(0), *(cum_hazard_of(*circuit.evaluate(*probabilities(case))) for case in some)])

    @staticmethod
    def alone(module: Module) -> Circuit:
        """Return a module's own circuit, with its inputs as the events."""
        events = [Module("event", number=row) for row in range(len(module.inputs))]
        return wire([*events, replace(module, inputs=tuple(range(len(events))))], _NO_CAP)

    def _below(self, places: Sequence[int]) -> list[int]:
        found = list(places)
        for place in found:
            found.extend(self._modules[place].inputs)
        return sorted(found)

    def _wire(self, top: Module) -> tuple[Circuit, list[int]]:
        below = self._below(top.inputs)
        number = {place: new for new, place in enumerate(below)}
        rows: list[int] = []
        modules = []
        for module in (*(self._modules[place] for place in below), top):
            if module.kind == "event":
                modules.append(replace(module, number=len(rows)))
                rows.append(module.number)
            else:
                modules.append(replace(module, inputs=tuple(number[child] for child in module.inputs)))
        return wire(modules, _NO_CAP), rows

    def _shape(self, top: int, fixed: Fixed, known: dict[Hashable, int]) -> int:
        """Return a number that is equal for modules that are the same function. -1 is "never"."""
        shapes: dict[int, int] = {}
        for place in self._below([top]):
            module = self._modules[place]
            inputs = [shapes[child] for child in module.inputs if module.kind != "or" or shapes[child] >= 0]
            if module.kind == "event":
                free, cum_hazards = self._mixes(place, fixed)
                shapes[place] = known.setdefault((free, cum_hazards.tobytes()), len(known)) if cum_hazards.any() else -1
            elif module.kind == "or" and len(inputs) < 2:
                shapes[place] = inputs[0] if inputs else -1
            else:
                shape = (
                    module.kind,
                    module.number,
                    id(module.diagram),
                    *(inputs if module.diagram else sorted(inputs)),
                )
                shapes[place] = known.setdefault(shape, len(known))
        return shapes[top]
