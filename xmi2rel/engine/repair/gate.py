"""A coherent function of which units are down. A set of units is a bit mask."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree

# At least so many of these units and of these earlier steps.
Step = tuple[int, tuple[int, ...], tuple[int, ...]]


def mask_of(units: Iterable[int]) -> int:
    """Return the bit mask of a set of units."""
    return sum(1 << unit for unit in set(units))


@dataclass(frozen=True)
class Gate:
    """The last step is the result. Equal gates are equal objects, so they can be keys."""

    steps: tuple[Step, ...]

    @classmethod
    def of(cls, tree: FaultTree, top: int) -> "Gate":
        """Return the gate for a node without NOT gates under it. The tree's events are the units."""
        if top in (NEVER, ALWAYS):
            return cls(((ALWAYS - top, (), ()),))
        steps: list[Step] = []
        place: dict[int, int] = {}
        for node in (node for node in tree.below(top) if node == top or node not in tree.event_of):
            inputs = tree.inputs[node] or (node,)
            units = [tree.event_of[child] for child in inputs if child in tree.event_of]
            inner = [place[child] for child in inputs if child not in tree.event_of]
            # A unit that stands twice in a vote counts twice.
            for unit in set(units) if len(set(units)) < len(units) else ():
                steps.append((1, (unit,), ()))
                inner += [len(steps) - 1] * (units.count(unit) - 1)
            place[node] = len(steps)
            steps.append((max(tree.threshold[node], 1), tuple(sorted(set(units))), tuple(inner)))
        return cls(tuple(steps))

    @cached_property
    def units(self) -> frozenset[int]:
        return frozenset(unit for _, units, _ in self.steps for unit in units)

    @cached_property
    def _masks(self) -> list[tuple[int, int, tuple[int, ...]]]:
        return [(threshold, mask_of(units), inner) for threshold, units, inner in self.steps]

    def renumbered(self, new: Mapping[int, int]) -> "Gate":
        """Return the gate on renumbered units. Those that get no number never fail."""
        return Gate(
            tuple(
                (threshold, tuple(sorted(new[unit] for unit in units if unit in new)), inner)
                for threshold, units, inner in self.steps
            )
        )

    def is_true(self, down: int) -> bool:
        """Return whether the gate is true while these units are down."""
        values: list[bool] = []
        for threshold, units, inner in self._masks:
            values.append((down & units).bit_count() + sum([values[step] for step in inner]) >= threshold)
        return values[-1]

    def critical(self, down: int) -> int:
        """Return the units whose failure would make a false gate true."""
        # For each step: None if it is true, or else its critical units.
        found: list[int | None] = []
        for threshold, units, inner in self._masks:
            false = [critical for step in inner if (critical := found[step]) is not None]
            lacking = threshold - (down & units).bit_count() - (len(inner) - len(false))
            if lacking <= 0:
                found.append(None)
                continue
            at_least = [-1] + [0] * min(lacking, len(false) + 2)
            for critical in (units & ~down, *false):
                for count in range(len(at_least) - 1, 0, -1):
                    at_least[count] |= at_least[count - 1] & critical
            found.append(at_least[-1])
        return found[-1] or 0
