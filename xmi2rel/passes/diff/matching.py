"""Which component of the new version is which of the old."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import BasicEvent, ReliabilityModel

Pairs = dict[Component, Component]


class Sides:
    """Two systems, with their components and events matched. A fault tree's events match by name."""

    def __init__(self, old: ReliabilityModel, new: ReliabilityModel) -> None:
        self.old, self.new = old, new
        before, now = ([part for part in side.components if part.installed] for side in (old, new))
        self.pairs = _match(before, now) if before and now else {}
        self.kept = set(self.pairs.values())
        old_rows = {event.component or event.path: row for row, event in enumerate(old.events)}
        keys = (self.pairs.get(event.component) if event.component else event.path for event in new.events)
        # From an event's new row to its old.
        self.rows = {row: old_rows[key] for row, key in enumerate(keys) if key in old_rows}
        self.added = _failure_models_but(new, set(self.rows))
        self.removed = _failure_models_but(old, set(self.rows.values()))

    def earlier(self, row: int) -> BasicEvent | None:
        return self.old.events[self.rows[row]] if row in self.rows else None


def _failure_models_but(model: ReliabilityModel, matched: set[int]) -> list[int]:
    return [row for row, event in enumerate(model.events) if row not in matched and event.kind == "failure"]


def _match(old: list[Component], new: list[Component]) -> Pairs:
    """From new to old. Both lists have each whole before its parts, and the system first."""
    pairs = {new[0]: old[0]}
    # By id within the same whole, by id wherever it has moved to, and then by name for tools that make ids afresh.
    ways: list[Callable[[Component, Component | None], Hashable]] = [
        lambda one, assembly: (assembly, _part(one), one.copy),
        lambda one, assembly: (_part(one), one.copy),
        lambda one, assembly: (assembly, one.usage.step, one.copy),
        lambda one, assembly: (assembly, one.usage.block.id if one.usage.block else one, one.copy),
    ]
    for reach in range(1, len(ways) + 1):
        taken = set(pairs.values())
        free: list[dict[Hashable, list[Component]]] = [defaultdict(list) for _ in ways]
        for one in (one for one in old if one not in taken):
            for index, way in zip(free, ways, strict=True):
                index[way(one, one.parent)].append(one)
        for one in new:
            assembly = pairs.get(one.parent) if one.parent else None
            for index, way in zip(free[:reach], ways, strict=False):
                found = [] if one in pairs else [o for o in index.get(way(one, assembly), ()) if o not in taken]
                if len(found) == 1:
                    pairs[one] = found[0]
                    taken.add(found[0])
    return pairs


def _part(component: Component) -> str:
    return component.usage.part.id if component.usage.part else ""
