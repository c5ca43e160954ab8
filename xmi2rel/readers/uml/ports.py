"""Ports: which one a node stands for, what it redefines, what is nested in it, and which way things flow."""

from collections.abc import Iterator, Sequence
from math import prod

from xmi2rel.model.elements import Direction, Part, PortKind, Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Node
from xmi2rel.readers.uml.structure import UmlStructure, parse_multiplicity
from xmi2rel.readers.uml.syntax import fold
from xmi2rel.readers.uml.unread import has_failure_data

_DIRECTIONS: dict[str, Direction] = {"in": "in", "out": "out", "inout": "inout"}
_REVERSED: dict[Direction, Direction] = {"in": "out", "out": "in", "inout": "inout"}
_OWN_TAGS = {"direction", "isconjugated", "isatomic"}
# Types that nest each other can describe more ports than memory holds.
_MOST_NESTED = 1000
_TOO_MANY = f"These ports hold more than {_MOST_NESTED} nested ports, and the rest are not read. Split them."


def is_interaction_point(node: Node) -> bool:
    """Return whether things flow through a node: a port, or a flow property."""
    return node.kind == "Port" or "flowproperty" in node.stereotypes


def original(structure: UmlStructure, node: Node) -> Node:
    """Return the feature that a node drawn inside a part or a port repeats, or else the node itself."""
    graph = structure.graph
    seen = {node.id}
    while (source := graph.node(node.copy_of)) and source.id not in seen:
        seen.add(source.id)
        node = source
    drawn = [node]
    while (owner := graph.node(drawn[-1].owner)) and owner.kind in ("Property", "Port") and owner.id not in seen:
        seen.add(owner.id)
        drawn.append(owner)
    shown = found = drawn.pop()
    for inner in reversed(drawn):
        found = graph.node(found.copy_of) or found
        holders = graph.lineage(shown.type or found.type) + ([found.id] if found is not shown else [])
        features = (other for holder in holders for other in structure.features.get(holder, ()))
        shown, found = inner, next((other for other in features if _is_like(other, inner)), inner)
    return found


def _is_like(other: Node, node: Node) -> bool:
    return (other.kind, other.name) == (node.kind, node.name) and bool(node.name or other.type == node.type)


def versions(structure: UmlStructure, port: Node) -> list[Node]:
    """Return a port and those that it redefines, or hides by its name, nearest first."""
    graph, found = structure.graph, [port]
    for known in found:
        older = [other for other in map(graph.node, known.redefines) if other and other.kind == "Port"]
        if not older and known.name:
            inherited = (other for key in graph.lineage(known.owner)[1:] for other in structure.features.get(key, ()))
            older = [other for other in inherited if _is_like(other, known)]
        found.extend(other for other in older if other not in found)
    return found


def identity(structure: UmlStructure, ports: Sequence[Node]) -> str:
    """Return the id of the last of some nested ports. All versions of a port have that of the oldest."""
    return "/".join(versions(structure, original(structure, port))[-1].id for port in ports)


def ports_of(structure: UmlStructure, block: str | None) -> list[Node]:
    """Return a classifier's own and inherited ports, without those that are redefined."""
    features = (node for key in structure.graph.lineage(block) for node in structure.features.get(key, ()))
    ports = [node for node in features if node.kind == "Port"]
    replaced = {older.id for port in ports for older in versions(structure, port)[1:]}
    return [port for port in ports if port.id not in replaced]


def in_force(structure: UmlStructure, port: Node, block: str | None) -> Node:
    """Return the port that redefines this one in a block, or else the port itself."""
    if block is None or block == port.owner or port.owner not in structure.graph.lineage(block):
        return port
    return next((other for other in ports_of(structure, block) if port in versions(structure, other)), port)


def type_of(structure: UmlStructure, shown: Node) -> str | None:
    """Return the id of a port's type, which it may have from a port that it redefines."""
    return next((port.type for port in versions(structure, original(structure, shown)) if port.type), shown.type)


def nested_in(structure: UmlStructure, ports: tuple[Node, ...]) -> list[tuple[Node, ...]]:
    """Return a path of ports, and then each longer path to a port that is nested in its last."""
    found = [ports]
    for path in found:
        kind, outer = type_of(structure, path[-1]), original(structure, path[-1])
        if any(type_of(structure, above) == kind for above in path[:-1]):
            kind = None
        drawn = (node for node in structure.features.get(outer.id, ()) if node.kind == "Port")
        inner = ports_of(structure, kind) + [node for node in drawn if original(structure, node) is node]
        if len(found) + len(inner) > _MOST_NESTED:
            structure.graph.leave_out("port", _TOO_MANY, ports[0], ends=((ports[0].owner or "",),))
            break
        found += [(*path, port) for port in inner if port not in path]
    return found


def direction_of(structure: UmlStructure, steps: Sequence[Node]) -> Direction | None:
    """Return the direction of the last step, seen from outside the first. Each conjugated port reverses it."""
    direction = None
    for shown in reversed(steps):
        direction = direction or own_direction(structure, shown)
        nodes = (shown, original(structure, shown))
        if direction and any(node.conjugated or node.tag("isconjugated").lower() in ("true", "1") for node in nodes):
            direction = _REVERSED[direction]
    return direction


def own_direction(structure: UmlStructure, shown: Node) -> Direction | None:
    """Return the direction that a port states, or that the flow properties of its type give it."""
    port, *older = versions(structure, original(structure, shown))
    stated = _stated(port) or _stated(shown) or _of_type(structure, port.type or shown.type)
    return stated or next(filter(None, (_stated(other) or _of_type(structure, other.type) for other in older)), None)


def _stated(node: Node) -> Direction | None:
    """An enumeration's literal may be qualified, and Modelio has a stereotype for each direction."""
    words = [node.tag("direction").rpartition(":")[2].rpartition(".")[2]]
    words += [name.removeprefix("flowport") for name in node.stereotypes if name.startswith("flowport")]
    return next((_DIRECTIONS[word] for word in map(fold, words) if word in _DIRECTIONS), None)


def _of_type(structure: UmlStructure, key: str | None) -> Direction | None:
    found = _directions_in(structure, key)
    return "inout" if len(found) > 1 else next(iter(found), None)


def is_two_way(structure: UmlStructure, port: Node) -> bool:
    """Return whether a port's type has flow properties that differ in direction."""
    return len(_directions_in(structure, type_of(structure, port))) > 1


def _directions_in(structure: UmlStructure, key: str | None) -> set[Direction]:
    return {
        _stated(feature) or "inout"
        for block in structure.graph.lineage(key)
        for feature in structure.features.get(block, ())
        if "flowproperty" in feature.stereotypes or (feature.kind == "Property" and _stated(feature))
    }


def read_ports(structure: UmlStructure) -> tuple[Part, ...]:
    """Return the ports of all blocks, each as the part that it is if it has failure data."""
    ports = [node for node in structure.graph.nodes.values() if node.kind == "Port"]
    for port in ports:
        if _has_own_values(structure, port):
            reason = "Values on a port drawn on a part are not used. Give them to the block's port, or in a data sheet."
            structure.graph.leave_out("port", reason, port, ends=((_holder(structure, port),),))
    return tuple(part for port in ports if port.owner in structure.block_ids for part in _as_parts(structure, port))


def _holder(structure: UmlStructure, node: Node) -> str:
    """Return the id of the part or the block that a port is drawn on, at any depth."""
    seen = {node.id}
    while node.id not in structure.parts and node.kind in ("Property", "Port"):
        if (owner := structure.graph.node(node.owner)) is None or owner.id in seen:
            break
        seen.add(owner.id)
        node = owner
    return node.id


def _has_own_values(structure: UmlStructure, port: Node) -> bool:
    """Return whether a port drawn on a part has values that no port of the part's block has."""
    source = original(structure, port)
    if source is port and _holder(structure, port) not in structure.parts:
        return False
    known = set() if source is port else {(tag.name, tag.text) for tag in source.tags}
    if any((tag.name, tag.text) not in known and recognise(tag.name) for tag in port.tags):
        return True
    is_retyped = source is port or port.type != type_of(structure, source)
    return is_retyped and has_failure_data(structure.inherited_tags(port.type))


def _as_parts(structure: UmlStructure, outer: Node) -> Iterator[Part]:
    for path in nested_in(structure, (outer,)):
        port, kind = path[-1], type_of(structure, path[-1])
        if any(above.owner in structure.block_ids for above in path[1:]):
            # It comes with the block that types the port around it.
            continue
        block = kind if kind in structure.block_ids else None
        own = tuple(tag for tag in port.tags if fold(tag.name) not in _OWN_TAGS)
        tags = own if block else _with_tags_of_type(structure, own, kind)
        inner = f"/{identity(structure, path[1:])}" if path[1:] else ""
        older = tuple(version.id + inner for version in versions(structure, outer)[1:])
        lower, upper = _copies_of(path)
        name = ".".join(step.name or "port" for step in path)
        role: PortKind = "full" if "fullport" in port.stereotypes else "plain"
        yield Part(outer.id + inner, name, outer.owner or "", block, port.source, lower, upper, tags, older, port=role)


def _copies_of(path: Sequence[Node]) -> tuple[int, int | None]:
    """Each copy of an outer port has all the ports that are nested in it."""
    lowers, uppers = zip(*(parse_multiplicity(port.multiplicity) or (1, 1) for port in path), strict=True)
    upper = 0 if 0 in uppers else None if None in uppers else prod(uppers)
    return (prod(max(lower, 1) for lower in lowers) if upper != 0 and any(lowers) else 0), upper


def _with_tags_of_type(structure: UmlStructure, own: tuple[Tag, ...], kind: str | None) -> tuple[Tag, ...]:
    """An interface block is no block of the model, so its port carries its values, unless it has its own."""
    tags = own
    for node in filter(None, map(structure.graph.node, structure.graph.lineage(kind))):
        features = (other for other in structure.features.get(node.id, ()) if "flowproperty" not in other.stereotypes)
        values = [structure.value_of(other, other.default) for other in features if other.default]
        names = {fold(tag.name) for tag in tags}
        tags += tuple(tag for tag in (*node.tags, *values) if fold(tag.name) not in names)
    return tags
