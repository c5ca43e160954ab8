"""The design space: what can be bought, what it uses up, and what it does to each basic event."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.probability import Floats, Ints, cum_hazard_of, probabilities

# Cells with up to this many mixes of levels are worked out beforehand.
_TABLED = 128

# That each of these choices is bought at least so many times or, among alternatives, has exactly this level.
Condition = tuple[tuple[int, int], ...]
_ONCE: tuple[tuple[Condition, int], ...] = (((), 1),)


class Price(NamedTuple):
    """What one purchase uses up in each of the `assemblies`."""

    use: tuple[float, ...]
    assemblies: tuple[tuple[Condition, int], ...]


@dataclass(frozen=True, slots=True)
class Choice:
    """Bought from 0 to `most` times. `use` is per purchase, by resource, in integer units with cost first.

    A spare is paid for in each of its `assemblies`: so many that are there under each condition.
    Among `alternatives`, each level has its own price in place of `use`, and level 0 need not be free.
    """

    most: int
    use: tuple[float, ...]
    assemblies: tuple[tuple[Condition, int], ...] = _ONCE
    # For spares of an assembly, how deep it lies. Deciding those first, from the top, leaves copies that are alike.
    depth: float = math.inf
    alternatives: tuple[Price, ...] = ()

    @property
    def needs(self) -> set[int]:
        """Return the other choices on which this one's price depends."""
        prices = (self.assemblies, *(price.assemblies for price in self.alternatives))
        return {choice for assemblies in prices for condition, _ in assemblies for choice, _ in condition}


@dataclass(eq=False, frozen=True, slots=True)
class EventCluster:
    """Events that depend on some choices. `cum_hazards` maps mixes of their levels to (rows, mixes)."""

    rows: tuple[int, ...]
    choices: tuple[int, ...]
    cum_hazards: Callable[[Sequence[tuple[int, ...]]], Floats]


@dataclass(frozen=True, slots=True)
class Designs:
    """A row of `levels` per design and a column per choice. Other choices are as `fixed` says, or not bought."""

    choices: tuple[int, ...]
    levels: Ints
    fixed: Mapping[int, int] = field(default_factory=dict)

    def of(self, choices: Sequence[int]) -> Ints:
        """Return the levels of any choices, (designs, choices)."""
        if tuple(choices) == self.choices:
            return self.levels
        place = {choice: column for column, choice in enumerate(self.choices)}
        levels = np.empty((len(self.levels), len(choices)), np.int32)
        for column, choice in enumerate(choices):
            levels[:, column] = self.levels[:, place[choice]] if choice in place else self.fixed.get(choice, 0)
        return levels


class ChoiceSpace:
    """The designs of a system, and their evaluation.

    `cum_hazards` (events,) holds for the events that are in no cluster. The design whose levels are all 0 is the
    cheapest within the limits.
    """

    def __init__(
        self,
        modules: list[Module],
        circuit: Circuit,
        cum_hazards: Floats,
        choices: list[Choice],
        cells: list[EventCluster],
        limits: Sequence[float],
    ) -> None:
        modules, cum_hazards, cells = _reaching_alternatives(modules, cum_hazards, choices, cells)
        self.modules, self.circuit, self.choices = modules, circuit, choices
        self.limits = np.array(limits, float)
        self.most = np.array([choice.most for choice in choices], np.int32)
        self.everything = tuple(range(len(choices)))
        self.cell_of = {row: (cell, place) for cell in cells for place, row in enumerate(cell.rows)}
        self.each = np.array([choice.use for choice in choices], float).reshape(-1, len(self.limits))
        # Choices whose price depends on others, and those others.
        nested = [number for number, choice in enumerate(choices) if choice.assemblies != _ONCE or choice.alternatives]
        self.tied = sorted({*nested, *(other for number in nested for other in choices[number].needs)})
        # Choices that cost something even where they change nothing, and those that their prices depend on.
        paid = [number for number, choice in enumerate(choices) if choice.alternatives]
        self.unavoidable = frozenset(paid).union(*(choices[number].needs for number in paid))
        self._known: dict[EventCluster, dict[tuple[int, ...], Floats]] = {}
        # A row's cumulative hazard is `_table[_start[row] + levels[_picks[row]] @ _strides[row]]`.
        tabled = [cell for cell in cells if self.count(cell.choices) <= _TABLED]
        self._lazy = {row for cell in set(cells).difference(tabled) for row in cell.rows}
        self._start = np.arange(len(cum_hazards))
        self._picks, self._strides = np.zeros(
            (2, len(cum_hazards), max((len(c.choices) for c in tabled), default=0)), int
        )
        tables, size = [cum_hazards], len(cum_hazards)
        for cell in tabled:
            counts = [choices[choice].most + 1 for choice in cell.choices]
            table = cell.cum_hazards(list(product(*map(range, counts))))
            rows = list(cell.rows)
            self._start[rows] = size + table.shape[1] * np.arange(len(rows))
            self._picks[rows, : len(counts)] = cell.choices
            self._strides[rows, : len(counts)] = [math.prod(counts[place + 1 :]) for place in range(len(counts))]
            tables.append(table.ravel())
            size += table.size
        self._table = np.concatenate(tables)

    def count(self, choices: Sequence[int]) -> float:
        """Return the number of designs that these choices allow."""
        return math.prod(self.choices[choice].most + 1.0 for choice in choices)

    def every(self, choices: Sequence[int], start: int = 0, stop: int | None = None) -> Ints:
        """Return the levels (designs, choices) of the designs that these choices allow, from `start` to `stop`."""
        numbers = np.arange(start, int(self.count(choices)) if stop is None else stop)
        levels = np.empty((len(numbers), len(choices)), np.int32)
        for column, choice in enumerate(choices):
            numbers, levels[:, column] = np.divmod(numbers, self.choices[choice].most + 1)
        return levels

    def use(self, designs: Designs) -> Floats:
        """Return what the designs' own choices use up, (designs, resources)."""
        purchases = designs.levels.astype(float)
        of_alternatives, held = np.zeros((len(purchases), len(self.limits))), dict[Condition, Floats]()

        def times(assemblies: tuple[tuple[Condition, int], ...]) -> Floats | int:
            held.update((own, self.holds(own, designs)) for own, _ in assemblies if own not in held)
            return sum(count * held[condition] for condition, count in assemblies)

        for column, choice in enumerate(designs.choices if self.tied else ()):
            if (assemblies := self.choices[choice].assemblies) != _ONCE:
                purchases[:, column] *= times(assemblies)
            for level, price in enumerate(self.choices[choice].alternatives):
                of_alternatives += np.outer((designs.levels[:, column] == level) * times(price.assemblies), price.use)
        return np.asarray(purchases @ self.each[list(designs.choices)] + of_alternatives)

    def holds(self, condition: Condition, designs: Designs) -> Floats:
        """Return 1 for each design in which the condition holds, and 0 for the others."""
        levels, least = designs.of([choice for choice, _ in condition]), [level for _, level in condition]
        most = [level if self.choices[choice].alternatives else math.inf for choice, level in condition]
        return np.asarray(((levels >= least) & (levels <= most)).all(axis=1), float)

    def cum_hazards(self, rows: Sequence[int], designs: Designs) -> Floats:
        """Return the cumulative hazards of these events, (rows, designs)."""
        if len(rows) == 1 and rows[0] not in self._lazy:
            choices = self.cell_of[rows[0]][0].choices if rows[0] in self.cell_of else ()
            return self._table[
                None, self._start[rows[0]] + designs.of(choices) @ self._strides[rows[0], : len(choices)]
            ]
        picks, strides = self._picks[rows], self._strides[rows]
        wanted = self.everything
        if designs.choices != wanted:
            some, picks = np.unique(picks, return_inverse=True)
            wanted = tuple(some.tolist())
        levels = designs.of(wanted).T
        places = np.repeat(self._start[rows][:, None], len(designs.levels), axis=1)
        for column in range(strides.shape[1]):
            places += strides[:, column, None] * levels[picks.reshape(strides.shape)[:, column]]
        cum_hazards: Floats = self._table[places]
        tables: dict[EventCluster, Floats] = {}
        for place, row in enumerate(rows if self._lazy else ()):
            if row in self._lazy:
                cell, column = self.cell_of[row]
                if cell not in tables:
                    tables[cell] = self._worked_out(cell, designs.of(cell.choices))
                cum_hazards[place] = tables[cell][column]
        return cum_hazards

    def system_cum_hazard(self, levels: Ints, ceiling: float = math.inf) -> Floats:
        """Return the system's cumulative hazard (designs,) for the levels of complete designs.

        No event's cumulative hazard is taken as higher than `ceiling`.
        """
        found = np.empty(len(levels))
        for some in self.circuit.slices(len(levels), len(self._start)):
            cum_hazards = np.minimum(self.all_cum_hazards(levels[some]), ceiling)
            found[some] = cum_hazard_of(*self.circuit.evaluate(*probabilities(cum_hazards)))
        return found

    def all_cum_hazards(self, levels: Ints) -> Floats:
        """Return the cumulative hazards (events, designs) for the levels of complete designs."""
        return self.cum_hazards(range(len(self._start)), Designs(self.everything, levels))

    def ideal_cum_hazard(self) -> float:
        """Return a cumulative hazard that no design can beat: that with each event at its best."""
        least = self._table[self._start]
        for row, (cell, _) in self.cell_of.items():
            mixes = slice(self._start[row], self._start[row] + int(min(self.count(cell.choices), _TABLED)))
            least[row] = 0.0 if row in self._lazy else self._table[mixes].min()
        return float(cum_hazard_of(*self.circuit.evaluate(*probabilities(least[:, None])))[0])

    def _worked_out(self, cell: EventCluster, levels: Ints) -> Floats:
        found, which = np.unique(levels, axis=0, return_inverse=True)
        known, mixes = self._known.setdefault(cell, {}), [tuple(mix) for mix in found.tolist()]
        if new := [mix for mix in mixes if mix not in known]:
            known.update(zip(new, cell.cum_hazards(new).T, strict=True))
        return np.array([known[mix] for mix in mixes]).reshape(-1, len(cell.rows))[which.ravel()].T


def _reaching_alternatives(
    modules: list[Module], cum_hazards: Floats, choices: list[Choice], cells: list[EventCluster]
) -> tuple[list[Module], Floats, list[EventCluster]]:
    """Alternatives that change nothing must still be paid for, so each such choice gets an event that never occurs."""
    rows = {module.number for module in modules if module.kind == "event"}
    reached = {choice for cell in cells if not rows.isdisjoint(cell.rows) for choice in cell.choices}
    if not (idle := [number for number, choice in enumerate(choices) if choice.alternatives and number not in reached]):
        return modules, cum_hazards, cells
    added = [
        EventCluster((row,), tuple(sorted({number, *choices[number].needs})), lambda mixes: np.zeros((1, len(mixes))))
        for row, number in enumerate(idle, len(cum_hazards))
    ]
    below, inputs = (modules[:-1], modules[-1].inputs) if modules[-1].kind == "or" else (modules, (len(modules) - 1,))
    top = Module("or", (*inputs, *range(len(below), len(below) + len(idle))))
    events = [Module("event", number=cell.rows[0]) for cell in added]
    return [*below, *events, top], np.append(cum_hazards, np.zeros(len(idle))), cells + added
