"""Units and members that are alike, so that a chain need only count them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from xmi2rel.engine.repair.dynamics import Dynamics, State
from xmi2rel.engine.repair.process import Member, Process

# Blocks that can be exchanged. Each is the places in a state of one unit, or of one member's units and role.
Family = tuple[tuple[int, ...], ...]
IsSymmetric = Callable[[Sequence[Sequence[int]]], bool]


def families_in(process: Process, is_symmetric: IsSymmetric) -> tuple[Family, ...]:
    """Return the families whose exchange changes neither the process nor, by `is_symmetric`, what is asked of it."""
    crew_of = {unit: number for number, crew in enumerate(process.crews) for unit in crew.units}

    def kind(unit: int) -> object:
        return process.units[unit], crew_of.get(unit)

    def is_family(blocks: list[tuple[int, ...]]) -> bool:
        units = [unit for block in blocks for unit in block]
        # A test queues what it finds in the units' order.
        is_ordered = any(unit in crew_of and process.units[unit].tests for unit in units)
        is_fair = not is_ordered or units == list(range(units[0], units[0] + len(blocks)))
        return len(blocks) > 1 and is_fair and is_symmetric(blocks)

    grouped = {unit for group in process.groups for unit in group.units}
    loose: dict[object, list[tuple[int, ...]]] = defaultdict(list)
    for unit in range(len(process.units)):
        if unit not in grouped:
            loose[kind(unit)].append((unit,))
    found = [tuple(blocks) for alike in loose.values() for blocks in _parted(alike, is_family)]
    for group, roles in zip(process.groups, Dynamics(process).roles if process.groups else (), strict=True):
        others = {unit for other in process.groups if other is not group for unit in other.units}
        shapes = [_shape(member, kind, others) for member in group.members]
        # Members start in their order, so only neighbours can be exchanged.
        for shape, run in groupby(zip(shapes, group.members, roles, strict=True), itemgetter(0)):
            alike = list(run)
            if shape and is_family([member.units for _, member, _ in alike]):
                found.append(tuple((role, *member.units) for _, member, role in alike))
    return tuple(found)


def _parted(
    blocks: list[tuple[int, ...]], is_family: Callable[[list[tuple[int, ...]]], bool]
) -> Iterator[list[tuple[int, ...]]]:
    """Alike units of several votes make a family each."""
    if is_family(blocks):
        yield blocks
        return
    families: list[list[tuple[int, ...]]] = []
    for block in blocks:
        if families and is_family([families[-1][-1], block]):
            families[-1].append(block)
        else:
            families.append([block])
    yield from (family for family in families if family[1:])


def _shape(member: Member, kind: Callable[[int], object], elsewhere: set[int]) -> object:
    """Return what members must share to be exchanged, or None for one that is more than its own units in series."""
    is_series = member.unable.units == set(member.units) and all(step[0] == 1 for step in member.unable.steps)
    return (member.dormancy, *map(kind, member.units)) if is_series and elsewhere.isdisjoint(member.units) else None


def canonical(state: State, families: Sequence[Family]) -> State:
    """Return the one state that stands for all that differ from this by exchanges."""
    slots = list(state)
    for family in families:
        values = sorted([state[slot] for slot in block] for block in family)
        for block, own in zip(family, values, strict=True):
            for slot, value in zip(block, own, strict=True):
                slots[slot] = value
    return tuple(slots)


def multiplicities(state: State, families: Sequence[Family]) -> list[int]:
    """Return for how many alike each unit of a canonical state stands. The others have 0."""
    counts = [1] * len(state)
    for family in families:
        for _, run in groupby(family, lambda block: [state[slot] for slot in block]):
            first, *rest = run
            for slot in first:
                counts[slot] = 1 + len(rest)
            for slot in (slot for block in rest for slot in block):
                counts[slot] = 0
    return counts
