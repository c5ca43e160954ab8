"""The structure as each phase sees it: what is not active is absent."""

from collections import defaultdict
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.groups import Group
from xmi2rel.reduce.structure import Structure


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
        for supply in structure.supplies
        if (suppliers := active(supply.suppliers)) and (receivers := active(supply.receivers))
    ]
    return replace(
        structure,
        components=active(structure.components),
        groups=groups,
        group_of={root: structure.group_of[root], **group_of},
        supplies=supplies,
    )


def _warn_of_lost_suppliers(structure: Structure, phase: int) -> None:
    fed: dict[Component, list[Component]] = defaultdict(list)
    for supply in structure.supplies:
        for receiver in supply.receivers:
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
