"""Turn what a connector points at into a chain of parts and a port."""

from xmi2rel.model.elements import Direction, End
from xmi2rel.readers.uml.graph import Node
from xmi2rel.readers.uml.structure import UmlStructure

_DIRECTIONS: dict[str, Direction] = {"in": "in", "out": "out", "inout": "inout"}
_REVERSED: dict[Direction, Direction] = {"in": "out", "out": "in", "inout": "inout"}


def resolve(structure: UmlStructure, path: tuple[str, ...]) -> list[End]:
    """Return the ends that a path of ids means, or none if it leads to no block or part."""
    steps = _steps(structure, path)
    if not steps:
        return []
    if steps[-1].id in structure.block_ids:
        return [End(block=steps[-1].id)]
    if steps[0].id in structure.references:
        return _through_reference(structure, steps)
    return _down(structure, steps)


def starts_at_reference(structure: UmlStructure, path: tuple[str, ...]) -> bool:
    """Return whether a path starts at a reference property."""
    return any(step.id in structure.references for step in _steps(structure, path)[:1])


def _through_reference(structure: UmlStructure, steps: list[Node]) -> list[End]:
    """The file does not say which use of its block a reference means, so it stands for the block."""
    block, inner = steps[0].type, steps[1:]
    if inner and inner[0].kind == "Port":
        port = original(structure, inner[0])
        direction = _direction(structure, inner[-1]) or _direction(structure, inner[0])
        return [End((), block, port.id, port.name, direction)]
    found = _down(structure, inner) if inner else []
    return found or [End(block=block)]


def _down(structure: UmlStructure, steps: list[Node]) -> list[End]:
    chains: list[tuple[str, ...]] = [()]
    for step in steps:
        if step.kind == "Port":
            return _at_port(structure, step, steps[-1], chains)
        found = structure.parts_for((original(structure, step).id,))
        if not found:
            # A part drawn inside a part, which the outer one's type lacks: the outer one stands for it.
            return [End(chain) for chain in chains if chain]
        chains = [(*chain, key) for chain in chains for key in found]
    return [End(chain) for chain in chains]


def _steps(structure: UmlStructure, path: tuple[str, ...]) -> list[Node]:
    """The path's nodes, after any parts and ports that own its first."""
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


def original(structure: UmlStructure, node: Node) -> Node:
    """Return the feature of a part's type that a node drawn inside that part repeats, or else the node itself."""
    graph = structure.graph
    seen = {node.id}
    while (source := graph.node(node.copy_of)) and source.id not in seen:
        seen.add(source.id)
        node = source
    owner = graph.node(node.owner)
    if owner is None or owner.kind != "Property":
        return node
    for block in graph.lineage(owner.type):
        for other in structure.features.get(block, ()):
            if (other.kind, other.name) == (node.kind, node.name) and (node.name or other.type == node.type):
                return other
    return node


def _at_port(structure: UmlStructure, outer: Node, inner: Node, chains: list[tuple[str, ...]]) -> list[End]:
    port = original(structure, outer)
    direction = _direction(structure, inner) or _direction(structure, outer)
    if chains != [()]:
        return [End(chain, None, port.id, port.name, direction) for chain in chains]
    if outer.owner in structure.block_ids:
        return [End((), outer.owner, port.id, port.name, direction)]
    return []


def _direction(structure: UmlStructure, shown: Node) -> Direction | None:
    port = original(structure, shown)
    direction = _stated(port) or _stated(shown) or _of_type(structure, port.type or shown.type)
    if direction and any(p.conjugated or p.tag("isconjugated").lower() == "true" for p in (port, shown)):
        return _REVERSED[direction]
    return direction


def _stated(node: Node) -> Direction | None:
    return _DIRECTIONS.get(node.tag("direction").lower())


def _of_type(structure: UmlStructure, key: str | None) -> Direction | None:
    found = {
        _stated(feature) or "inout"
        for block in structure.graph.lineage(key)
        for feature in structure.features.get(block, ())
        if "flowproperty" in feature.stereotypes or (feature.kind == "Property" and _stated(feature))
    }
    return "inout" if len(found) > 1 else next(iter(found), None)
