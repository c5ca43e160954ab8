"""The architecture as each phase sees it: what is not active is absent."""

from collections import defaultdict
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.flows.dependencies import Dependency


def per_phase(architecture: Architecture) -> list[Architecture]:
    """Return the architecture of each phase. Phases that are alike share one object."""
    phases = range(len(architecture.outline.mission.schedule))
    masks = {component.phases for component in architecture.components}
    counts = {group.by_phase for inside in architecture.groups.values() for group in inside if group.by_phase}
    if not counts and masks == {(1 << len(phases)) - 1}:
        return [architecture] * len(phases)
    seen: dict[object, Architecture] = {}
    views = []
    for phase in phases:
        key = (*(mask >> phase & 1 for mask in masks), *(count[phase] for count in counts))
        if key not in seen:
            seen[key] = _in_phase(architecture, phase)
            _warn_of_lost_suppliers(architecture, phase)
            _warn_of_new_ends(architecture, phase)
        views.append(seen[key])
    return views


def _in_phase(architecture: Architecture, phase: int) -> Architecture:
    def active(components: tuple[Component, ...] | list[Component]) -> list[Component]:
        return [component for component in components if component.is_active(phase)]

    def narrowed(groups: list[RedundancyGroup]) -> list[RedundancyGroup]:
        there = ((group, members) for group in groups if (members := active(group.members)))
        return [
            RedundancyGroup(original.name, original.declared, members, original.required_in(phase), original.essential)
            for original, members in there
        ]

    groups = {
        assembly: narrowed(inside) for assembly, inside in architecture.groups.items() if assembly.is_active(phase)
    }
    root = architecture.components[0]
    group_of = {member: group for inside in groups.values() for group in inside for member in group.members}
    dependencies = [
        replace(dependency, suppliers=tuple(suppliers), receivers=tuple(receivers))
        for dependency in map(_between_parts, architecture.dependencies)
        if (suppliers := active(dependency.suppliers)) and (receivers := active(dependency.receivers))
    ]
    return replace(
        architecture,
        components=active(architecture.components),
        groups=groups,
        group_of={root: architecture.group_of[root], **group_of},
        dependencies=dependencies,
    )


def _between_parts(dependency: Dependency) -> Dependency:
    """A link of a block diagram is there while the parts that it joins are, whatever rests inside them."""
    if not dependency.is_link:
        return dependency
    depth = dependency.assembly.usage.depth + 1
    givers, takers = (
        tuple(component.at_depth(depth) for component in end) for end in (dependency.suppliers, dependency.receivers)
    )
    return replace(dependency, suppliers=givers, receivers=takers)


def _warn_of_lost_suppliers(architecture: Architecture, phase: int) -> None:
    fed: dict[Component, list[Component]] = defaultdict(list)
    for dependency in architecture.dependencies:
        for receiver in () if dependency.is_link else dependency.receivers:
            if receiver.installed and receiver.is_active(phase):
                fed[receiver].extend(supplier for supplier in dependency.suppliers if supplier.installed)
    for receiver, suppliers in fed.items():
        absent = [supplier for supplier in suppliers if not supplier.is_active(phase)]
        present = [supplier for supplier in suppliers if supplier.is_active(phase)] if absent else []
        ways: dict[RedundancyGroup, set[Component]] = defaultdict(set)
        for step in (step for supplier in present for step in supplier.upwards()):
            ways[architecture.group_of[step]].add(step)
        for supplier in absent:
            if not any(ways[architecture.group_of[step]] - {step} for step in supplier.upwards()):
                name = architecture.outline.mission.schedule.names[phase]
                message = (
                    f"{receiver.usage.path} is active in {name} but its supplier {supplier.usage.path} is not, so it "
                    "is taken to work without. If it cannot, add the phase to the supplier's activePhases."
                )
                architecture.outline.log.add(
                    Code.NO_SUPPLIER, message, receiver.usage.source, receiver.usage.path, cause="inactive"
                )


def _warn_of_new_ends(architecture: Architecture, phase: int) -> None:
    """In a block diagram any active neighbour is an alternative. With none, the paths start or end early."""
    neighbours: dict[tuple[RedundancyGroup, str], bool] = defaultdict(bool)
    for giver, taker in (dependency.sides for dependency in architecture.dependencies if dependency.is_link):
        for side, other, role in ((taker, giver, "supplier"), (giver, taker, "receiver")):
            group, beside = architecture.group_of[side], architecture.group_of[other]
            if beside.essential and any(member.is_active(phase) for member in group.members):
                neighbours[group, role] |= any(member.is_active(phase) for member in beside.members)
    for (group, role), any_active in neighbours.items():
        if not any_active:
            usage, name = group.members[0].usage, architecture.outline.mission.schedule.names[phase]
            message = (
                f"{usage.path} is active in {name} but no {role} of it in the block diagram is, so it is taken to "
                f"need none. If it does, add the phase to a {role}'s activePhases."
            )
            architecture.outline.log.add(Code.NO_SUPPLIER, message, usage.source, usage.path, cause="new end")
