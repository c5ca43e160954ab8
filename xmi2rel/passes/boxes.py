"""The block diagram, as nested boxes."""

from collections.abc import Mapping
from dataclasses import replace

from xmi2rel.passes.results import ComponentResult
from xmi2rel.passes.views import Box
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.groups import Group
from xmi2rel.reduce.networks import Network
from xmi2rel.reduce.structure import Structure


def boxes_of(
    structure: Structure, networks: Mapping[Component, Network], results: Mapping[str, ComponentResult]
) -> tuple[Box, ...]:
    """Built from the leaves up, then turned round so that the system is first."""
    boxes: list[Box] = []
    place: dict[Component, int] = {}

    def add(box: Box) -> int:
        boxes.append(box)
        return len(boxes) - 1

    def group_box(group: Group) -> int:
        members = tuple(place[member] for member in group.members if member.installed)
        if len(members) == 1 == group.required:
            boxes[members[0]] = replace(boxes[members[0]], essential=group.essential)
            return members[0]
        choice = "" if group.declared else group.members[0].slot.path
        required, essential = group.required, group.essential
        return add(
            Box(
                kind="group",
                name=group.name,
                choice=choice,
                children=members,
                required=required,
                essential=essential,
            )
        )

    for component in reversed(structure.components):
        if not component.installed:
            continue
        own = _own_box(component, results)
        network = networks.get(component)
        inside = []
        if network:
            nodes = tuple(map(group_box, network.nodes))
            inside.append(add(Box(kind="network", name=component.name, children=nodes, links=network.links)))
        loose = (group for group in structure.groups.get(component, ()) if not (network and group in network.nodes))
        inside += [group_box(group) for group in loose if group.fitted or group.required]
        if inside or component.parent is None:
            children = (add(own), *inside) if component.path in results else tuple(inside)
            path = component.path if component.parent else ""
            own = Box(kind="assembly", name=own.name, path=path, choice=own.choice, children=children)
        place[component] = add(own)
    last = len(boxes) - 1
    return tuple(replace(box, children=tuple(last - child for child in box.children)) for box in reversed(boxes))


def _own_box(component: Component, results: Mapping[str, ComponentResult]) -> Box:
    result = results.get(component.path)
    return Box(
        kind="component",
        name=component.name if component.parent else component.path,
        path=component.path,
        choice=component.slot.path,
        missing=result is not None and result.unreliability is None,
        unreliability=result.unreliability if result else None,
    )
