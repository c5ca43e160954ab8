"""Turn what a connector points at into a chain of parts and a port."""

from itertools import takewhile
from typing import NamedTuple

from xmi2rel.model.elements import End
from xmi2rel.readers.uml.graph import Node
from xmi2rel.readers.uml.ports import (
    direction_of,
    identity,
    in_force,
    is_interaction_point,
    nested_in,
    original,
    own_direction,
    type_of,
)
from xmi2rel.readers.uml.structure import UmlStructure


class Lane(NamedTuple):
    """An end, with the id and names of the nested ports that lead to it from where the connector is drawn."""

    end: End
    inner: str = ""
    names: tuple[str, ...] = ()


def resolve(structure: UmlStructure, path: tuple[str, ...]) -> list[End]:
    """Return the ends that a path of ids means, or none if it leads to no block or part."""
    return [lane.end for lane in lanes_at(structure, path, nested=False)]


def lanes_at(structure: UmlStructure, path: tuple[str, ...], *, nested: bool = True) -> list[Lane]:
    """Return the ends that a path of ids means, with one for each nested port unless `nested` is false."""
    steps = steps_of(structure, path)
    if not steps:
        return []
    if steps[-1].id in structure.block_ids:
        return [Lane(End(block=steps[-1].id))]
    if steps[0].id in structure.references:
        # The file does not say which use of its block a reference means, so it stands for the block.
        block = steps[0].type
        return _down(structure, steps[1:], block, nested) or [Lane(End(block=block))]
    return _down(structure, steps, steps[0].owner, nested)


def starts_at_reference(structure: UmlStructure, path: tuple[str, ...]) -> bool:
    """Return whether a path starts at a reference property."""
    return any(step.id in structure.references for step in steps_of(structure, path)[:1])


def _down(structure: UmlStructure, steps: list[Node], block: str | None, nested: bool) -> list[Lane]:
    chains: list[tuple[str, ...]] = [()]
    for number, step in enumerate(steps):
        if is_interaction_point(step):
            places = [End(chain, None if chain else block) for chain in chains if chain or block in structure.block_ids]
            if step.kind != "Port":
                port = identity(structure, (step,))
                direction = own_direction(structure, step)
                return [Lane(place._replace(port=port, port_name=step.name, direction=direction)) for place in places]
            return [lane for place in places for lane in _at_port(structure, steps[number:], place, nested)]
        found = structure.parts_for((original(structure, step).id,))
        if not found:
            # A part drawn inside a part, which the outer one's type lacks: the outer one stands for it.
            break
        chains = [(*chain, key) for chain in chains for key in found]
    return [Lane(End(chain)) for chain in chains if chain]


def steps_of(structure: UmlStructure, path: tuple[str, ...]) -> list[Node]:
    """Return the path's nodes, after any parts and ports that own its first."""
    graph = structure.graph
    steps = [graph.nodes[key] for key in path if key in graph.nodes]
    if not steps or len(steps) < len(path):
        return []
    seen = set(path)
    while (owner := graph.node(steps[0].owner)) and owner.kind in ("Property", "Port"):
        if owner.id in seen:
            break
        seen.add(owner.id)
        steps.insert(0, owner)
    return steps


def _at_port(structure: UmlStructure, steps: list[Node], place: End, lanes: bool) -> list[Lane]:
    """The end at the last port of some steps or, with `lanes`, one at each port in it that carries something."""
    block = structure.parts[place.parts[-1]].block if place.parts else place.block
    ports: tuple[Node, ...] = ()
    for step in takewhile(lambda step: step.kind == "Port", steps):
        ports += (in_force(structure, step, block),)
        block = type_of(structure, ports[-1])
    rest = steps[len(ports) :]
    paths = nested_in(structure, ports) if lanes and not rest else [ports]
    outer = {tuple(port.id for port in path[:-1]) for path in paths}
    found = []
    for path in paths:
        if tuple(port.id for port in path) in outer and not own_direction(structure, path[-1]):
            continue
        ids = [identity(structure, path[: depth + 1]) for depth in range(len(path))]
        name = ".".join(original(structure, port).name for port in path)
        direction = direction_of(structure, (*path, *rest))
        end = place._replace(port=ids[-1], port_name=name, direction=direction, outer_ports=tuple(ids[:-1]))
        inner = path[len(ports) :]
        found.append(Lane(end, identity(structure, inner), tuple(port.name for port in inner)))
    return found
