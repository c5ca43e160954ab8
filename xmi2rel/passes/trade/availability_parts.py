"""The system with repair as independent parts, each with its curve under any mix of the choices that reach it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.gather import events_in, gathered
from xmi2rel.engine.bdd.modules import Module, split
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.on_grid import Grid
from xmi2rel.engine.repair.process import Process, Unit
from xmi2rel.engine.trade.averages import Averages, Mix, Part
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.reduce.options.repaired_designs import RepairedDesigns, Ties

# In units of effort: solving a single unit, building a process (per basic event), and a simulation.
_SINGLE, _PER_EVENT, _SIMULATION = 1e4, 200, 4e6


class AvailabilityParts:
    """The steady state is taken if every design has one, unless `is_steady` rules it out."""

    def __init__(self, design_space: DesignSpace, seed: int, *, is_steady: bool = True) -> None:
        self._design_space, self._model = design_space, design_space.model
        self._modules = split(self._model.tree, design_space.top_event.nodes[0], self._model.max_nodes)
        self._designs = RepairedDesigns(self._model, design_space.offers)
        self._solved: dict[tuple[Process, object], Floats] = {}
        rows = self._designs.family(wire(self._modules, self._model.max_nodes).rows.tolist())
        is_steady = is_steady and all(unit.has_steady_state for unit in self._units(rows))
        self.grid = Grid(self._units(events_in(self._modules)), self._model.time_h, seed, is_steady=is_steady)

    def averages(self, counted: Ties = "all") -> Averages:
        """Return the figures of all designs, which are exact if all dependences are counted."""
        space = self._design_space.space
        designs = (
            self._designs if counted == "all" else RepairedDesigns(self._model, self._design_space.offers, counted)
        )
        modules, inner = gathered(self._modules, designs.ties)
        tie_of = {row: tie for tie in designs.ties for row in tie}
        parts = []
        for own in inner:
            rows = events_in(own)
            deciding = designs.choices(rows)
            # A spare's price can be known only with those of the spare assemblies above it.
            choices = tuple(sorted(deciding.union(*(space.choices[choice].needs for choice in deciding))))
            price = self._price(designs, rows, {tie_of[row] for row in rows if row in tie_of})
            parts.append(Part(choices, partial(self._solve, designs, own, choices), price))
        return Averages(modules, parts, self.grid.weights, space)

    def useless_twins(self) -> list[int]:
        """Return the twins that make no event less often down, if it is taken by itself."""

        def down(row: int, levels: dict[int, int]) -> float:
            units = self._designs.item(row, levels).units()
            curve = self._curve(Process(tuple(units)), [Module("event")], {0: list(range(len(units)))})
            return float(curve[0] @ self.grid.weights)

        counted, useful = set(self._designs.family(events_in(self._modules))), set[int]()
        for row in counted:
            for twin in set(self._designs.twins_of(row)) - useful:
                useful.update([twin] if down(row, {twin: 1}) < down(row, {}) * (1 - 1e-12) else [])
        return sorted({twin for row in counted for twin in self._designs.twins_of(row)} - useful)

    def _units(self, rows: Sequence[int]) -> list[Unit]:
        """The units of these events with no twin, with each by itself, and with all."""
        found = []
        for row in self._designs.family(rows):
            twins = self._designs.twins_of(row)
            for bought in {(), tuple(twins), *((twin,) for twin in twins)}:
                found += self._designs.item(row, dict.fromkeys(bought, 1)).units()
        return found

    def _price(self, designs: RepairedDesigns, rows: list[int], ties: set[tuple[int, ...]]) -> float:
        events, lives = self._model.events, self._model.event_model.failure_models
        price = _SINGLE * len(rows) + (_PER_EVENT * len(events) if designs.family(rows)[1:] else 0)
        for tie in ties:
            kinds = len({component.usage for row in tie if (component := events[row].component)})
            is_worn = any(lives[row].wear for row in tie)
            price += _SIMULATION if is_worn else min(_SINGLE * 3.0 ** min(len(tie), kinds + 2, 20), 2 * _SIMULATION)
        return price + (0 if self.grid.is_steady else _SIMULATION * any(lives[row].wear for row in rows))

    def _solve(
        self, designs: RepairedDesigns, modules: list[Module], choices: tuple[int, ...], mixes: Sequence[Mix]
    ) -> list[Floats]:
        built = (designs.process(events_in(modules), dict(zip(choices, mix, strict=True))) for mix in mixes)
        return [self._curve(process, modules, units_of) for process, units_of in built]

    def _curve(self, process: Process, modules: list[Module], units_of: dict[int, list[int]]) -> Floats:
        """An event occurs while any of its units is down, and always if it has none: it is a spare not bought."""
        over_units: list[Module] = []
        places: list[int] = []
        for module in modules:
            if module.kind != "event":
                over_units.append(replace(module, inputs=tuple(places[child] for child in module.inputs)))
            elif units := units_of.get(module.number):
                over_units += (Module("event", number=unit) for unit in units)
                over_units.append(Module("or", tuple(range(len(over_units) - len(units), len(over_units)))))
            else:
                over_units.append(Module("always"))
            places.append(len(over_units) - 1)
        key = process, tuple((own.kind, own.inputs, own.number, id(own.diagram)) for own in over_units)
        if key not in self._solved:
            self._solved[key] = self.grid.solve(process, wire(over_units, self._model.max_nodes))
        return self._solved[key]
