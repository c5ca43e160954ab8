"""Count each part once, although EA may write it in several ways.

A part may be both a composition's end and a Part element, and a reference may be written as if it were a part.
"""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Tag
from xmi2rel.readers.ea.records import ConnectorRecord
from xmi2rel.readers.uml.graph import Graph, Node
from xmi2rel.readers.uml.structure import parse_multiplicity
from xmi2rel.readers.uml.syntax import fold

# The owner, name and type of a property.
Role = tuple[str | None, str, str | None]


class AssociationEnds:
    """The ends of associations, kept to find the properties that only repeat an end which is not a part."""

    def __init__(self) -> None:
        self._owned: set[Role] = set()
        self._assemblies: set[Role] = set()
        self._plain: set[Role] = set()

    def add(self, association: ConnectorRecord) -> None:
        """Record both ends of an association."""
        for near, far in ((association.start, association.end), (association.end, association.start)):
            role = (near.element, far.role.strip(), far.element)
            if near.aggregation == "composite":
                self._owned.add(role)
            elif far.aggregation == "composite":
                self._assemblies.add(role)
            elif role[1]:
                self._plain.add(role)

    def mark_references(self, graph: Graph) -> None:
        """Turn the properties that repeat such an end into references."""
        # A real part may have a plain association beside it. Only a file that marks its parts tells them apart.
        marks_parts = bool(self._plain) and any("partproperty" in node.stereotypes for node in graph.nodes.values())
        roles = (self._assemblies | self._plain if marks_parts else self._assemblies) - self._owned
        for node in graph.nodes.values() if roles else ():
            unmarked = node.aggregation == "composite" and "partproperty" not in node.stereotypes
            if unmarked and not node.association and (node.owner, node.name, node.type) in roles:
                node.aggregation = "none"
                message = "Properties that repeat an association's end that is no part are read as references."
                graph.remark(Code.READ_ASSUMPTION, message, node)


# The parts that no composition has claimed yet, under their type and each of its supertypes.
Free = dict[str | None, dict[str, Node]]


def merge_duplicate_parts(graph: Graph, drawn_from: dict[str, str]) -> None:
    """Merge each composition's end with its Part elements. `drawn_from` maps a Part to its stated composition."""
    ends: dict[str | None, list[Node]] = defaultdict(list)
    parts: dict[str | None, list[Node]] = defaultdict(list)
    for node in graph.nodes.values():
        if node.kind != "Property":
            continue
        if not node.association:
            if node.aggregation == "composite" and node.type:
                parts[node.owner].append(node)
        elif node.aggregation == "composite":
            ends[node.owner].append(node)
            if link := graph.links.get(node.association):
                _add_tags(node, link.tags)
    _point_at_ends(graph, ends)
    for assembly, its_ends in ends.items():
        if assembly in parts:
            _match(graph, its_ends, parts[assembly], drawn_from)
            for end in its_ends:
                if end.same_as:
                    _hand_over(graph, end)


def _point_at_ends(graph: Graph, ends: dict[str | None, list[Node]]) -> None:
    """EA names a redefined or subsetted part by its composition."""
    by_association = {end.association: end.id for its_ends in ends.values() for end in its_ends}
    for node in graph.nodes.values():
        if node.redefines or node.subsets:
            node.redefines = tuple(by_association.get(key, key) for key in node.redefines)
            node.subsets = tuple(by_association.get(key, key) for key in node.subsets)


def _match(graph: Graph, ends: list[Node], parts: list[Node], drawn_from: dict[str, str]) -> None:
    """By the stated link, then by name and type, then by type where one side has no name."""
    by_association = {end.association: end for end in ends}
    free: Free = defaultdict(dict)
    named: dict[tuple[str, str], list[Node]] = defaultdict(list)
    for part in parts:
        if end := by_association.get(drawn_from.get(part.id, "")):
            end.same_as += (part.id,)
            continue
        for kind in graph.lineage(part.type):
            free[kind][part.id] = part
            named[kind, part.name].append(part)

    for end in ends:
        if end.name and not end.same_as:
            _take(
                graph,
                free,
                end,
                [p for p in named.get((end.type or "", end.name), ()) if p.id in free[end.type]][:1],
            )
    _match_by_type(graph, ends, free)


def _take(graph: Graph, free: Free, end: Node, found: list[Node]) -> None:
    end.same_as += tuple(part.id for part in found)
    for part in found:
        for kind in graph.lineage(part.type):
            del free[kind][part.id]


def _match_by_type(graph: Graph, ends: list[Node], free: Free) -> None:
    # The most specific types choose first, so that a supertype does not take their parts.
    loose = sorted((end for end in ends if not end.same_as), key=lambda end: -len(graph.lineage(end.type)))
    for end in loose:
        _take(graph, free, end, [part for part in free[end.type].values() if not (end.name and part.name)][:1])
    for end in loose:
        if end.same_as and not end.name:
            _take(graph, free, end, list(free[end.type].values()))
        elif not end.same_as and free[end.type]:
            message = "These compositions count as parts beside others of their type with different names."
            graph.remark(Code.READ_ASSUMPTION, message + " If they are the same, give them one name.", end)


def _hand_over(graph: Graph, end: Node) -> None:
    """Keep what only the composition says."""
    parts = [graph.nodes[key] for key in end.same_as]
    for part in parts:
        _add_tags(part, end.tags)
        part.redefines += end.redefines
        part.subsets += end.subsets
    if len(parts) == 1:
        parts[0].name = parts[0].name or end.name
        parts[0].multiplicity = parts[0].multiplicity or end.multiplicity
    wanted = parse_multiplicity(end.multiplicity) if end.multiplicity else None
    drawn = sum(max(1, (parse_multiplicity(part.multiplicity) or (1,))[0]) for part in parts)
    if wanted and wanted[0] > drawn:
        message = "These parts are fewer than their composition's multiplicity. The parts are counted."
        graph.remark(Code.BAD_MULTIPLICITY, message + " Make the two agree.", parts[0])


def _add_tags(node: Node, tags: tuple[Tag, ...]) -> None:
    own = {fold(tag.name) for tag in node.tags}
    node.tags += tuple(tag for tag in tags if fold(tag.name) not in own)
