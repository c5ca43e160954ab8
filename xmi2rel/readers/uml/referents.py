"""References that say which part they mean, by subsetting it or by a binding connector."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.readers.uml.connectors import is_binding
from xmi2rel.readers.uml.graph import Link, Node
from xmi2rel.readers.uml.structure import UmlStructure, parse_multiplicity

Path = tuple[str, ...]
_UNSURE = (
    "These references stand for certain parts only, but their connectors are taken to reach the nearest uses of "
    "their block. Draw the connectors to the parts themselves."
)


class _Referent(NamedTuple):
    """Seen from the block `context`, the reference of the parts `holder` means the part at `path`."""

    context: str | None
    holder: Path
    path: Path
    binding: str | None = None


def follow_references(structure: UmlStructure) -> None:
    """Redraw in the graph each connector that ends on a reference to the part that it means, where that is certain."""
    graph = structure.graph
    if not structure.references:
        return
    lines: dict[str, list[Link]] = defaultdict(list)
    for link in graph.links.values():
        for key in {key for path in link.sources + link.targets for key in path} & structure.references:
            lines[key].append(link)
    for key, links in lines.items():
        node = graph.nodes[key]
        referents = _subsetted(structure, node) or [*filter(None, (_bound(structure, node, link) for link in links))]
        bindings = {referent.binding for referent in referents}
        others = [link for link in links if link.id not in bindings]
        if referents and _is_certain(structure, node, referents) and _can_move(structure, node, others, referents):
            for link in others:
                _redraw(structure, link, key, referents)
            for binding in filter(None, bindings):
                message = "These binding connectors say which part a reference means."
                graph.remark(Code.READ_ASSUMPTION, message, graph.links.pop(binding))
            structure.followed.add(key)
        elif referents and not any(bindings):
            graph.leave_out("reference", _UNSURE, node, code=Code.CONNECTOR_DOUBT, ends=((node.owner or "",),))
    for node in graph.nodes.values():
        for key in {key for key, _ in node.slot_instances if key in lines} - structure.followed:
            graph.leave_out("reference", _UNSURE, graph.nodes[key], code=Code.CONNECTOR_DOUBT, ends=((node.id,),))


def _subsetted(structure: UmlStructure, node: Node) -> list[_Referent]:
    return [_Referent(node.owner, (), (key,)) for key in structure.parts_for(node.subsets)]


def _bound(structure: UmlStructure, node: Node, link: Link) -> _Referent | None:
    paths = link.sources + link.targets
    if is_binding(link) and len(paths) == 2 and all(paths):
        for near, far in (paths, paths[::-1]):
            if near[-1] == node.id and all(key in structure.parts for key in (*near[:-1], *far)):
                return _Referent(link.owner, near[:-1], far, link.id)
    return None


def _is_certain(structure: UmlStructure, node: Node, referents: list[_Referent]) -> bool:
    """Whether each use of the reference means one part, with all its copies, and says nothing new of it."""
    lineage, parts = structure.graph.lineage, structure.parts
    lower, upper = parse_multiplicity(node.multiplicity) or (1, 1)
    for referent in referents:
        part = parts[referent.path[-1]]
        holds_all = upper is None or (part.upper is not None and part.upper <= upper)
        is_plain = all(parts[key].upper == 1 for key in referent.path[:-1])
        if not (holds_all and is_plain and lower <= max(part.lower, 1) and node.type in lineage(part.block)):
            return False
    holders = sorted(referent.holder for referent in referents)
    if holders == [()]:
        return referents[0].context == node.owner
    uses = [part for part in parts.values() if node.owner in lineage(part.block)]
    contexts = {(referent.holder, referent.context) for referent in referents}
    # A subtype may redefine the connectors, which could not be told from outside.
    is_exact = all(part.block == node.owner for part in uses)
    return is_exact and len(holders) == len(uses) and contexts == {((part.id,), part.assembly) for part in uses}


def _can_move(structure: UmlStructure, node: Node, links: list[Link], referents: list[_Referent]) -> bool:
    """Only a connector from the reference to a part of its holder means the same when seen from outside."""
    paths = [path for link in links for path in link.sources + link.targets]
    if any(node.id in path[1:] or not path for path in paths):
        return False
    is_inner = all(path[0] == node.id or path[0] in structure.parts for path in paths)
    is_own = all(link.kind == "Connector" and link.owner == node.owner and not link.redefines for link in links)
    return not referents[0].holder or (is_inner and is_own)


def _redraw(structure: UmlStructure, link: Link, key: str, referents: list[_Referent]) -> None:
    def moved(paths: tuple[Path, ...], referent: _Referent) -> tuple[Path, ...]:
        return tuple(referent.path + path[1:] if path[:1] == (key,) else referent.holder + path for path in paths)

    graph = structure.graph
    copies = {f"{link.id}@{number}": referent for number, referent in enumerate(referents[1:], 2)}
    for name, referent in (*copies.items(), (link.id, referents[0])):
        line = link if name == link.id else graph.links.setdefault(name, replace(link, id=name))
        line.sources, line.targets = moved(line.sources, referent), moved(line.targets, referent)
        line.owner = referent.context if referent.holder else line.owner
    for flow in graph.links.values() if copies else ():
        if link.id in flow.realised_by:
            flow.realised_by += tuple(copies)
