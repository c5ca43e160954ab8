"""What can be bought, what it uses up, and what it does to each event."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xmi2rel.engine.arrays import Floats, Ints
from xmi2rel.engine.modules import Module


@dataclass(frozen=True, slots=True)
class Choice:
    """Bought from 0 to `most` times. `use` is per purchase, by resource, in whole units with cost first."""

    most: int
    use: tuple[float, ...]


@dataclass(eq=False, frozen=True, slots=True)
class Cell:
    """Events whose hazards at the mission's end depend on some choices: from their levels, one hazard a row."""

    rows: tuple[int, ...]
    choices: tuple[int, ...]
    hazards: Callable[[tuple[int, ...]], Sequence[float]]


@dataclass(frozen=True, slots=True)
class Designs:
    """A row of `levels` per design and a column per choice. Other choices are as `fixed` says, or not bought."""

    choices: tuple[int, ...]
    levels: Ints
    fixed: Mapping[int, int] = field(default_factory=dict)

    def columns(self) -> Callable[[int], Ints | int]:
        place = {choice: column for column, choice in enumerate(self.choices)}
        return lambda choice: self.levels[:, place[choice]] if choice in place else self.fixed.get(choice, 0)


class Space:
    def __init__(
        self,
        modules: list[Module],
        hazards: Floats,
        choices: list[Choice],
        cells: list[Cell],
        limits: Sequence[float],
    ) -> None:
        self.modules = modules
        self.choices = choices
        self.limits = np.array(limits, float)
        self.cell_of = {row: (cell, place) for cell in cells for place, row in enumerate(cell.rows)}
        self._hazards = hazards
        self._known: dict[tuple[Cell, tuple[int, ...]], Sequence[float]] = {}

    def count(self, choices: Sequence[int]) -> float:
        """How many designs these choices allow."""
        return math.prod(self.choices[choice].most + 1.0 for choice in choices)

    def every(self, choices: Sequence[int], start: int = 0, stop: int | None = None) -> Ints:
        """The levels of the designs that these choices allow, or of a run of them."""
        numbers = np.arange(start, int(self.count(choices)) if stop is None else stop)
        levels = np.empty((len(numbers), len(choices)), np.int16)
        for column, choice in enumerate(choices):
            numbers, levels[:, column] = np.divmod(numbers, self.choices[choice].most + 1)
        return levels

    def use(self, designs: Designs) -> Floats:
        """What the designs' own choices use up: a row per design."""
        each = np.array([self.choices[choice].use for choice in designs.choices], float)
        return np.asarray(designs.levels @ each.reshape(-1, len(self.limits)))

    def hazards(self, rows: Sequence[int], designs: Designs) -> Floats:
        """A row per event and a column per design."""
        hazards = np.repeat(self._hazards[list(rows)], len(designs.levels), axis=1)
        level_of = designs.columns()
        tables: dict[Cell, tuple[Floats, Ints]] = {}
        for place, row in enumerate(rows):
            if row in self.cell_of:
                cell, column = self.cell_of[row]
                if cell not in tables:
                    tables[cell] = self._table(cell, [level_of(choice) for choice in cell.choices])
                table, which = tables[cell]
                hazards[place] = table[which, column]
        return hazards

    def _table(self, cell: Cell, levels: list[Ints | int]) -> tuple[Floats, Ints]:
        """The cell's hazards for each mix of levels that occurs, and which mix each design has."""
        if len(levels) == 1:
            mixes = [(level,) for level in range(self.choices[cell.choices[0]].most + 1)]
            which = np.asarray(levels[0])
        else:
            columns = np.broadcast_arrays(*map(np.atleast_1d, levels))
            found, which = np.unique(np.stack(columns, axis=1), axis=0, return_inverse=True)
            mixes = [tuple(mix) for mix in found.tolist()]
        for mix in mixes:
            if (cell, mix) not in self._known:
                self._known[cell, mix] = cell.hazards(mix)
        return np.array([self._known[cell, mix] for mix in mixes]), which
