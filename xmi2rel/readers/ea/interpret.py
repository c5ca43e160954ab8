"""Lay EA's records over a UML graph, which may be empty. Where both speak, EA's records win."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Model, Tag
from xmi2rel.readers.ea.duplicate_parts import AssociationEnds, merge_duplicate_parts
from xmi2rel.readers.ea.packed_strings import custom_properties, run_state, stereotypes, to_id, to_ids
from xmi2rel.readers.ea.records import ConnectorRecord, ElementRecord, EndRecord, Xref
from xmi2rel.readers.ea.stand_ins import EXPOSED_INTERFACES, between_owners, compose_by_value, redefine_inherited
from xmi2rel.readers.ea.swimlanes import Shape, place_in_swimlanes
from xmi2rel.readers.uml.activities import is_in_activities
from xmi2rel.readers.uml.build import build
from xmi2rel.readers.uml.graph import Graph, Item, Link, Node
from xmi2rel.readers.uml.needs import kind_of_need
from xmi2rel.readers.uml.syntax import fold
from xmi2rel.readers.uml.unread import has_failure_data

_NODE_KINDS = {"Part": "Property", "Attribute": "Property", "Object": "InstanceSpecification"}
_LINK_KINDS = {
    "Aggregation": "Association",
    "Composition": "Association",
    "Assembly": "Connector",
    "Delegate": "Connector",
    "ItemFlow": "InformationFlow",
}
# A built-in type, such as {EABOOL00-...}, has a GUID that is not hexadecimal.
_BUILT_IN = re.compile(r"EAID_EA[0-9A-F]{0,5}[G-Z]")
_WITHOUT_DATA = ("block", "partproperty", "property")
_TRUE = ("-1", "1", "true")


def interpret(
    graph: Graph,
    records: Iterable[ElementRecord | ConnectorRecord],
    path: Path,
    dialect: str,
    shapes: Iterable[Shape] = (),
) -> Model:
    """Return the model of the graph and the records. Elements must come before connectors."""
    drawn_from: dict[str, str] = {}
    realisations: list[tuple[str, str]] = []
    association_ends = AssociationEnds()
    interfaces: dict[str, ElementRecord] = {}
    by_value: list[str] = []
    for record in records:
        if isinstance(record, ElementRecord):
            _add_element(graph, record, drawn_from)
            if record.kind in EXPOSED_INTERFACES and record.owner:
                interfaces[record.id] = record
            elif record.by_value:
                by_value.append(record.id)
        else:
            _add_connector(graph, between_owners(record, interfaces), realisations)
            if _LINK_KINDS.get(record.kind, record.kind) == "Association":
                association_ends.add(record)
    for first, other in realisations:
        for flow, connector in ((first, other), (other, first)):
            if flow in graph.links and graph.links[flow].kind == "InformationFlow":
                graph.links[flow].realised_by += (connector,)
    for node in graph.nodes.values():
        _settle_value(graph, node)
    compose_by_value(graph, by_value)
    association_ends.mark_references(graph)
    merge_duplicate_parts(graph, drawn_from)
    redefine_inherited(graph)
    place_in_swimlanes(graph, shapes)
    return build(graph, path, dialect)


def _overlay(item: Item, record: ElementRecord | ConnectorRecord) -> None:
    item.name = item.name or record.name.strip()
    if own := stereotypes(record.stereotype, record.xrefs):
        # EA invents a requirement application for any element with a tag called Id or Text.
        item.stereotypes = own + tuple(name for name in item.stereotypes if name not in (*own, "requirement"))
    _overlay_tags(item, record.tags)
    _share_among_stereotypes(item, [name for name in dict.fromkeys(own) if name not in _WITHOUT_DATA])


def _share_among_stereotypes(item: Item, applied: list[str]) -> None:
    """Each stereotype adds its own row for a tag, and the rows do not say whose they are."""
    if len(applied) < 2 or any(tag.stereotype for tag in item.tags):
        return
    rows, seen = Counter(tag.name for tag in item.tags), Counter[str]()
    tags = []
    for tag in item.tags:
        is_shared = 1 < rows[tag.name] <= len(applied)
        seen[tag.name] += 1
        tags.append(tag._replace(stereotype=f"stereotype {seen[tag.name]}") if is_shared else tag)
    item.tags = tuple(tags)


def _overlay_tags(item: Item, tags: tuple[Tag, ...]) -> None:
    if tags:
        filled = _with_stereotypes([tag for tag in tags if tag.text], item)
        names = {fold(tag.name) for tag in filled}
        item.tags = filled + tuple(tag for tag in item.tags if fold(tag.name) not in names)


def _with_stereotypes(tags: list[Tag], item: Item) -> tuple[Tag, ...]:
    """EA's own record of a tag names no stereotype. The standard half of an export does, for the same value."""
    applied = [tag for tag in item.tags if tag.stereotype]
    for place, tag in enumerate(tags if applied else ()):
        if same := next((other for other in applied if (other.name, other.text) == (tag.name, tag.text)), None):
            applied.remove(same)
            tags[place] = tag._replace(stereotype=same.stereotype)
    return tuple(tags)


def _add_element(graph: Graph, record: ElementRecord, drawn_from: dict[str, str]) -> None:
    node = graph.nodes.get(record.id)
    if node is None:
        if not record.kind:
            return
        kind = _NODE_KINDS.get(record.kind, record.kind)
        node = graph.nodes[record.id] = Node(record.id, kind, "", record.source)
    elif record.kind in ("Requirement", "Port"):
        node.kind = record.kind
    elif record.kind == "Part":
        node.kind = "Property"
    elif node.kind == "Class" and record.kind in ("Text", "Note", "Boundary", "Screen", "GUIElement"):
        node.kind = record.kind
    _overlay(node, record)
    if node.kind in ("Property", "Port"):
        _fill_property(node, record, drawn_from)
    elif node.kind == "InstanceSpecification":
        node.classifiers = node.classifiers or ((record.type,) if record.type else ())
        _add_run_state(node, record)
    elif is_in_activities(node.kind):
        # The standard half may name the activity where EA names the swimlane, or the reverse.
        node.grouped_with += (node.owner,) if node.owner else ()
        node.owner = record.owner or node.owner
        node.type = node.type or record.type or None
    elif node.kind == "Requirement" or "requirement" in node.stereotypes:
        node.notes = record.notes


def _fill_property(node: Node, record: ElementRecord, drawn_from: dict[str, str]) -> None:
    custom = custom_properties(record.xrefs)
    node.owner = record.owner or node.owner
    node.type = node.type or record.type or None
    node.type_name = record.type_name or node.type_name
    node.multiplicity = record.multiplicity or node.multiplicity
    node.copy_of = record.reuses or None
    node.conjugated |= custom.get("isConjugated", "").lower() in _TRUE
    text = record.initial or custom.get("default", "")
    if text and not (node.default and node.default.text == text):
        node.default = Tag(node.name, text, record.source)
    if record.kind == "Part":
        if custom.get("isReference", "").lower() in _TRUE or "referenceproperty" in node.stereotypes:
            node.aggregation = "none"
        else:
            node.aggregation = node.aggregation or "composite"
    for xref in record.xrefs:
        if "_connectorRef" in xref.description:
            drawn_from[node.id] = to_id(xref.supplier)
    _add_inheritance(node, record.xrefs)
    _add_run_state(node, record)


def _add_run_state(node: Node, record: ElementRecord) -> None:
    if record.run_state:
        # Any other operator stays in the text, so that a bound is refused and not taken for a value.
        state = run_state(record.run_state)
        tags = (Tag(name, text if op == "=" else op + text, record.source) for name, op, text in state if text)
        node.run_state = tuple(tags)
        _overlay_tags(node, node.run_state)


def _add_inheritance(node: Node, xrefs: Iterable[Xref]) -> None:
    for xref in xrefs:
        if xref.behaviour in ("redefinedProperty", "redefinedPort"):
            node.redefines += to_ids(xref.description)
        elif xref.behaviour == "subsettedProperty":
            node.subsets += to_ids(xref.description)


def _settle_value(graph: Graph, node: Node) -> None:
    if node.default:
        # EA's choice of literal says nothing about the text in it.
        node.default = node.default._replace(numeric=False) if node.default.text else None
    key = node.type or ""
    if key.startswith("EA") and not key.startswith(("EAID_", "EAPK_")) and key not in graph.nodes:
        # A type that is only a name, such as EAJava_hours, in a file that does not define it.
        node.type_name = node.type_name or key.partition("_")[2]
        node.stereotypes += ("valueproperty",)
    elif _BUILT_IN.match(key) and key not in graph.nodes:
        node.stereotypes += ("valueproperty",)


def _add_connector(graph: Graph, record: ConnectorRecord, realisations: list[tuple[str, str]]) -> None:
    start, end = record.start.element, record.end.element
    if record.kind in ("Generalization", "Generalisation"):
        if (node := graph.node(start)) and end not in node.supertypes:
            node.supertypes += (end,)
        if node and has_failure_data(record.tags):
            reason = "Failure data on a generalisation is not counted. Move it to the block that fails."
            graph.leave_out("failure data", reason, node, code=Code.DATA_UNUSED, ends=((start,),))
        return
    kind = _LINK_KINDS.get(record.kind, record.kind)
    link = graph.links.setdefault(record.id, Link(record.id, kind, "", record.source))
    _overlay(link, record)
    link.metaclass = record.kind or link.metaclass
    link.type = link.type or record.association_class or None
    link.both_ways = fold(record.direction) == "bidirectional"
    if kind == "InformationFlow":
        link.kind = kind
    if start and end and not (link.sources and link.targets and _same_ends(link, start, end)):
        link.sources, link.targets = ((start,),), ((end,),)
    elif link.sources and start not in link.sources[0] and end in link.sources[0]:
        link.sources, link.targets = link.targets, link.sources
    if fold(record.direction) == "destinationsource" and kind_of_need(link):
        # The arrow is drawn at the start, and it is the arrow that says who needs whom.
        link.sources, link.targets = link.targets, link.sources
    if link.kind == "Association":
        _add_composition(graph, link, record)
    elif link.kind in ("Connector", "InformationFlow"):
        _direct(graph, link, record)
        if record.start.multiplicity or record.end.multiplicity:
            ends = (
                (record.start, record.end) if link.sources and start in link.sources[0] else (record.end, record.start)
            )
            link.end_bounds = tuple(side.multiplicity for side in ends)
    _add_references(link, record.xrefs, realisations)


def _add_references(link: Link, xrefs: Iterable[Xref], realisations: list[tuple[str, str]]) -> None:
    for xref in xrefs:
        if xref.behaviour == "conveyed":
            link.conveyed = tuple(dict.fromkeys(link.conveyed + to_ids(xref.description)))
        elif xref.behaviour == "redefinedConnector":
            link.redefines += to_ids(xref.description)
        elif xref.behaviour in ("abstraction", "realization", "realizingConnector"):
            realisations += [(link.id, key) for key in to_ids(xref.description)]


def _same_ends(link: Link, start: str, end: str) -> bool:
    """Whether the UML half already has these ends. If so it is kept, as it may name the port's part."""
    if link.kind != "Connector":
        return False
    first, second = link.sources[0], link.targets[0]
    with_part = len(first) > 1 or len(second) > 1
    return with_part or (start in first and end in second) or (start in second and end in first)


def _direct(graph: Graph, link: Link, record: ConnectorRecord) -> None:
    direction = fold(record.direction)
    # An assembly connector is drawn from the side that requires an interface to the side that provides it.
    is_assembly_connector = record.kind == "Assembly"
    if is_assembly_connector:
        graph.remark(Code.READ_ASSUMPTION, "The target of an assembly connector supplies its source.", link)
    if (direction == "destinationsource") != is_assembly_connector:
        link.sources, link.targets = link.targets, link.sources
    stated = direction in ("sourcedestination", "destinationsource", "bidirectional")
    link.directed = stated or link.kind == "InformationFlow"


def _add_composition(graph: Graph, link: Link, record: ConnectorRecord) -> None:
    """EA flags the end at the assembly, where UML flags the end typed by the part."""
    if record.end.aggregation == "composite":
        assembly, part, side = record.end, record.start, "src"
    elif record.start.aggregation == "composite":
        assembly, part, side = record.start, record.end, "dst"
    else:
        if not link.members and "shared" in (record.start.aggregation, record.end.aggregation):
            graph.remark(Code.SKIPPED, "Shared aggregations are not parts; use composition for a part.", link)
        return
    link.is_composition = True
    node = _part_end(graph, link, part, side)
    node.aggregation, node.owner, node.type = "composite", assembly.element, part.element
    node.name = node.name or part.role.strip()
    node.type_name = None if part.element in graph.nodes else part.name
    node.multiplicity = part.multiplicity or node.multiplicity
    _overlay_tags(node, part.tags)
    # The connector holds the entries of both its ends.
    at_part = "connectorSrcEnd" if side == "src" else "connectorDestEnd"
    _add_inheritance(node, (xref for xref in record.xrefs if xref.kind.startswith(at_part)))


def _part_end(graph: Graph, link: Link, part: EndRecord, side: str) -> Node:
    ends = [graph.nodes[key] for key in link.members if key in graph.nodes]
    fitting = [end for end in ends if end.type == part.element]
    fitting.sort(key=lambda end: end.aggregation != "composite")
    for end in ends:
        end.aggregation = ""
    if fitting:
        return fitting[0]
    key = f"EAID_{side}{link.id[7:]}"
    if known := graph.node(key):
        if known.association == link.id and known.type == part.element:
            return known
        key = f"{link.id}_{side}"
    graph.nodes[key] = Node(key, "Property", "", link.source, association=link.id)
    return graph.nodes[key]
