"""The structure as each phase sees it: what is not active is absent."""

from collections import defaultdict
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.groups import Group
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.supplies import Supply


def per_phase(structure: Structure) -> list[Structure]:
    """Phases that see the same share one object."""
    phases = range(len(structure.outline.mission.schedule))
    masks = {component.phases for component in structure.components}
    counts = {group.by_phase for inside in structure.groups.values() for group in inside if group.by_phase}
    if not counts and masks == {(1 << len(phases)) - 1}:
        return [structure] * len(phases)
    seen: dict[object, Structure] = {}
    views = []
    for phase in phases:
        key = (*(mask >> phase & 1 for mask in masks), *(count[phase] for count in counts))
        if key not in seen:
            seen[key] = _in_phase(structure, phase)
            _warn_of_lost_suppliers(structure, phase)
            _warn_of_new_ends(structure, phase)
        views.append(seen[key])
    return views


def _in_phase(structure: Structure, phase: int) -> Structure:
    def active(components: tuple[Component, ...] | list[Component]) -> list[Component]:
        return [component for component in components if component.is_active(phase)]

    def narrowed(groups: list[Group]) -> list[Group]:
        there = ((group, members) for group in groups if (members := active(group.members)))
        return [Group(one.name, one.declared, members, one.required_in(phase), one.essential) for one, members in there]

    groups = {whole: narrowed(inside) for whole, inside in structure.groups.items() if whole.is_active(phase)}
    root = structure.components[0]
    group_of = {member: group for inside in groups.values() for group in inside for member in group.members}
    supplies = [
        replace(supply, suppliers=tuple(suppliers), receivers=tuple(receivers))
        for supply in map(_between_parts, structure.supplies)
        if (suppliers := active(supply.suppliers)) and (receivers := active(supply.receivers))
    ]
    return replace(
        structure,
        components=active(structure.components),
        groups=groups,
        group_of={root: structure.group_of[root], **group_of},
        supplies=supplies,
    )


def _between_parts(supply: Supply) -> Supply:
    """A line of a block diagram is there while the parts that it joins are, whatever rests inside them."""
    if not supply.is_link:
        return supply
    depth = supply.whole.slot.depth + 1
    givers, takers = (tuple(one.at_depth(depth) for one in end) for end in (supply.suppliers, supply.receivers))
    return replace(supply, suppliers=givers, receivers=takers)


def _warn_of_lost_suppliers(structure: Structure, phase: int) -> None:
    fed: dict[Component, list[Component]] = defaultdict(list)
    for supply in structure.supplies:
        for receiver in () if supply.is_link else supply.receivers:
            if receiver.installed and receiver.is_active(phase):
                fed[receiver].extend(supplier for supplier in supply.suppliers if supplier.installed)
    for receiver, suppliers in fed.items():
        absent = [supplier for supplier in suppliers if not supplier.is_active(phase)]
        present = [supplier for supplier in suppliers if supplier.is_active(phase)] if absent else []
        ways: dict[Group, set[Component]] = defaultdict(set)
        for step in (step for supplier in present for step in supplier.upwards()):
            ways[structure.group_of[step]].add(step)
        for supplier in absent:
            if not any(ways[structure.group_of[step]] - {step} for step in supplier.upwards()):
                name = structure.outline.mission.schedule.names[phase]
                message = (
                    f"{receiver.slot.path} is active in {name} but its supplier {supplier.slot.path} is not, so it "
                    "is taken to work without. If it cannot, add the phase to the supplier's activePhases."
                )
                structure.outline.findings.add(Code.NO_SUPPLIER, message, receiver.slot.source, receiver.slot.path)


def _warn_of_new_ends(structure: Structure, phase: int) -> None:
    """In a block diagram any active neighbour is an alternative. With none, the paths start or end early."""
    neighbours: dict[tuple[Group, str], bool] = defaultdict(bool)
    for giver, taker in (supply.sides for supply in structure.supplies if supply.is_link):
        for one, other, role in ((taker, giver, "supplier"), (giver, taker, "receiver")):
            group, beside = structure.group_of[one], structure.group_of[other]
            if beside.essential and any(member.is_active(phase) for member in group.members):
                neighbours[group, role] |= any(member.is_active(phase) for member in beside.members)
    for (group, role), any_active in neighbours.items():
        if not any_active:
            slot, name = group.members[0].slot, structure.outline.mission.schedule.names[phase]
            message = (
                f"{slot.path} is active in {name} but no {role} of it in the block diagram is, so it is taken to "
                f"need none. If it does, add the phase to a {role}'s activePhases."
            )
            structure.outline.findings.add(Code.NO_SUPPLIER, message, slot.source, slot.path)
