"""Which component of the new version is which of the old."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from xmi2rel.reduce.components import Component

Pairs = dict[Component, Component]


def match(old: list[Component], new: list[Component]) -> Pairs:
    """From new to old. Both lists have each whole before its parts, and the system first."""
    pairs = {new[0]: old[0]}
    # By id within the same whole, by id wherever it has moved to, and then by name for tools that make ids afresh.
    ways: list[Callable[[Component, Component | None], Hashable]] = [
        lambda one, whole: (whole, _part(one), one.copy),
        lambda one, whole: (_part(one), one.copy),
        lambda one, whole: (whole, one.slot.step, one.copy),
        lambda one, whole: (whole, one.slot.block.id if one.slot.block else one, one.copy),
    ]
    for reach in range(1, len(ways) + 1):
        taken = set(pairs.values())
        free: list[dict[Hashable, list[Component]]] = [defaultdict(list) for _ in ways]
        for one in (one for one in old if one not in taken):
            for index, way in zip(free, ways, strict=True):
                index[way(one, one.parent)].append(one)
        for one in new:
            whole = pairs.get(one.parent) if one.parent else None
            for index, way in zip(free[:reach], ways, strict=False):
                if (
                    one not in pairs
                    and len(found := [o for o in index.get(way(one, whole), ()) if o not in taken]) == 1
                ):
                    pairs[one] = found[0]
                    taken.add(found[0])
    return pairs


def _part(component: Component) -> str:
    return component.slot.part.id if component.slot.part else ""
