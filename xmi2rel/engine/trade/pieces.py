"""The modules as the trade study sees them: which choices reach each, and its hazard under any design."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.arrays import Floats, chances, hazard_of
from xmi2rel.engine.circuit import Circuit
from xmi2rel.engine.loops import strong_components
from xmi2rel.engine.modules import Module
from xmi2rel.engine.trade.space import Designs, Space
from xmi2rel.engine.wiring import wire

Fixed = Mapping[int, int]
_NO_CAP = 1 << 62


class Pieces:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._modules = space.modules
        self._reach: list[frozenset[int]] = []
        for module in self._modules:
            cell = space.cell_of.get(module.number) if module.kind == "event" else None
            below = (self._reach[child] for child in module.inputs)
            self._reach.append(frozenset(cell[0].choices if cell else ()).union(*below))
        self._circuits: dict[tuple[str, tuple[int, ...], int], tuple[Circuit, list[int]]] = {}

    def free(self, places: Sequence[int], fixed: Fixed) -> list[int]:
        return sorted(frozenset().union(*(self._reach[place] for place in places)).difference(fixed))

    def clusters(self, places: Sequence[int], fixed: Fixed) -> list[list[int]]:
        """Sets of modules that share no open choice with each other. Those with no choice at all are one set."""
        links: dict[int, list[int]] = {place: [] for place in places}
        for place in places:
            # Choices are negative here; the very first stands for "no choice".
            for choice in [-2 - one for one in self._reach[place] if one not in fixed] or [-1]:
                links[place].append(choice)
                links.setdefault(choice, []).append(place)
        return [sorted(node for node in loop if node >= 0) for loop in strong_components(places, links.__getitem__)]

    def most_shared(self, places: Sequence[int], fixed: Fixed) -> int:
        counts = Counter(choice for place in places for choice in self._reach[place] if choice not in fixed)
        return min(counts, key=lambda choice: (-counts[choice], choice))

    def alike(self, places: Sequence[int], fixed: Fixed) -> bool:
        """Whether these modules have the same hazard under every design, as copies of one part do."""
        if len({self._reach[place].difference(fixed) for place in places}) > 1:
            return False
        known: dict[Hashable, int] = {}
        return len({self._shape(place, fixed, known) for place in places}) == 1

    def hazard(self, module: Module, designs: Designs) -> Floats:
        if module.kind == "event":
            return self._space.hazards([module.number], designs).ravel()
        key = (module.kind, module.inputs, module.number)
        if key not in self._circuits:
            self._circuits[key] = self._wire(module)
        circuit, rows = self._circuits[key]
        slices = circuit.slices(len(designs.levels))
        some = (self._space.hazards(rows, replace(designs, levels=designs.levels[one])) for one in slices)
        return np.concatenate([np.zeros(0), *(hazard_of(*circuit.evaluate(*chances(one))) for one in some)])

    @staticmethod
    def alone(module: Module) -> Circuit:
        """A module's own circuit, with its inputs as the events."""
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
        shapes: dict[int, int] = {}
        for place in self._below([top]):
            module = self._modules[place]
            shape: Hashable
            if module.kind == "event":
                free = tuple(self.free([place], fixed))
                shape = (free, self.hazard(module, Designs(free, self._space.every(free), fixed)).tobytes())
            else:
                inputs = [shapes[child] for child in module.inputs]
                shape = (
                    module.kind,
                    module.number,
                    id(module.diagram),
                    *(inputs if module.diagram else sorted(inputs)),
                )
            shapes[place] = known.setdefault(shape, len(known))
        return shapes[top]
