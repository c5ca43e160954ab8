"""The block diagram, as nested boxes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.passes.results.views import Box
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.operation import Operation
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.logic.block_diagram import BlockDiagram


def boxes_of(
    architecture: Architecture, networks: Mapping[Component, BlockDiagram], results: Mapping[str, ComponentResult]
) -> tuple[Box, ...]:
    """Return the boxes with the system first. They are built from the lowest level up, and then reversed."""
    boxes: list[Box] = []
    place: dict[Component, int] = {}
    phases = architecture.outline.mission.schedule.names

    def add(box: Box) -> int:
        boxes.append(box)
        return len(boxes) - 1

    def group_box(group: RedundancyGroup) -> int:
        members = tuple(place[member] for member in group.members if member in place)
        notes = _group_notes(group, architecture.operations.get(group), phases)
        if len(members) == 1 and (group.required == group.fitted or not group.essential):
            only = boxes[members[0]]
            boxes[members[0]] = replace(only, essential=group.essential, notes=only.notes + notes)
            return members[0]
        return add(
            Box(
                kind="group",
                name=group.name,
                children=members,
                required=group.required,
                essential=group.essential,
                notes=notes,
            )
        )

    for component in reversed(architecture.components):
        own = _own_box(component, results, phases)
        if rivals := architecture.outline.alternatives.group_of.get(component.usage):
            others = some_of(member.step for member in rivals.members if member is not component.usage)
            own = replace(own, notes=(*own.notes, f"alternatives: {others or 'none'}"))
        if not component.installed:
            if component.parent and component.parent.installed and component.spares_on_offer:
                place[component] = add(own)
            continue
        network = networks.get(component)
        inside = []
        if network:
            nodes = tuple(map(group_box, network.nodes))
            inside.append(add(Box(kind="network", name=component.name, children=nodes, links=network.links)))
        loose = (group for group in architecture.groups.get(component, ()) if not (network and group in network.nodes))
        inside += [group_box(group) for group in loose if group.fitted or group.required or group.on_offer]
        if inside or component.parent is None:
            children = (add(replace(own, choice="", notes=())), *inside) if component.path in results else tuple(inside)
            path = component.path if component.parent else ""
            own = replace(own, kind="assembly", path=path, children=children, missing=False, unreliability=None)
        place[component] = add(own)
    last = len(boxes) - 1
    return tuple(replace(box, children=tuple(last - child for child in box.children)) for box in reversed(boxes))


def _own_box(component: Component, results: Mapping[str, ComponentResult], phases: Sequence[str]) -> Box:
    result = results.get(component.path) if component.installed else None
    active = [name for number, name in enumerate(phases) if component.is_active(number)]
    limited = component.parent is not None and component.phases != component.parent.phases
    return Box(
        kind="component",
        name=component.name if component.parent else component.path,
        path=component.path,
        choice=component.usage.path,
        missing=result is not None and result.unreliability is None,
        unreliability=result.unreliability if result else None,
        installed=component.installed,
        last_copy=component.copy >= component.copies,
        role="actor" if component.usage.is_actor else "link" if component.usage.stands_for else "",
        notes=(f"only in {', '.join(active)}" if active else "in no phase",) if limited else (),
    )


def _group_notes(group: RedundancyGroup, operation: Operation | None, phases: Sequence[str]) -> tuple[str, ...]:
    notes = []
    if len(set(filter(None, group.by_phase))) > 1:
        counts = zip(phases, group.by_phase, strict=True)
        notes.append("needs " + ", ".join(f"{count} in {name}" for name, count in counts if count))
    given = [member.redundancy for member in group.members]
    switch = next((member.switch for member in given if member.switch), None)
    beta = next((member.beta for member in given if member.beta), None)
    if operation and operation.running is not None:
        standby = _standby(set(operation.dormancy.values()))
        standby = standby if group.fitted > group.required else f"spares in {standby}"
        notes.append(f"{standby}, switch {switch.text}" if switch else standby)
    if operation and operation.exponent:
        notes.append(f"load sharing{'' if group.fitted > 1 else ' with spares'}, exponent {operation.exponent:g}")
    if beta and beta.probability.value and group.fitted + group.on_offer > 1:
        notes.append(f"common cause{'' if group.fitted > 1 else ' with spares'}, β = {beta.text}")
    return tuple(notes)


def _standby(dormancies: set[float]) -> str:
    if not any(dormancies):
        return "cold standby"
    return "warm standby, dormancy " + " to ".join(dict.fromkeys(f"{pick(dormancies):.3g}" for pick in (min, max)))
