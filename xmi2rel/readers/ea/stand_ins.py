"""EA's elements that stand for something else: exposed interfaces, inherited parts and attributes held by value."""

from collections.abc import Iterable, Mapping

from xmi2rel.readers.ea.records import ConnectorRecord, ElementRecord
from xmi2rel.readers.uml.graph import Graph

EXPOSED_INTERFACES = ("ProvidedInterface", "RequiredInterface")


def between_owners(record: ConnectorRecord, interfaces: Mapping[str, ElementRecord]) -> ConnectorRecord:
    """Return a connector with each end on an exposed interface moved to the block, part or port that exposes it."""
    first, second = interfaces.get(record.start.element), interfaces.get(record.end.element)
    if not (first or second):
        return record
    start = record.start._replace(element=first.owner) if first else record.start
    end = record.end._replace(element=second.owner) if second else record.end
    record = record._replace(start=start, end=end)
    if not (first and second and record.kind in ("Assembly", "Connector", "Delegate")):
        return record
    if first.kind == second.kind:
        # A delegation's arrow follows the requests, so the supply runs against it.
        return record._replace(kind="Assembly") if record.kind == "Delegate" else record
    if first.kind == "ProvidedInterface":
        start, end = end, start
    return record._replace(kind="Assembly", start=start, end=end, direction="Source -> Destination")


def redefine_inherited(graph: Graph) -> None:
    """Make the copy that shows an inherited part in a subtype take that part's place."""
    for node in graph.nodes.values():
        shown = graph.node(node.copy_of) if node.kind == "Property" else None
        if shown and shown.owner in graph.lineage(node.owner)[1:] and shown.id not in node.redefines:
            node.redefines += (shown.id,)
            node.type = node.type or shown.type
            node.multiplicity = node.multiplicity or shown.multiplicity


def compose_by_value(graph: Graph, attributes: Iterable[str]) -> None:
    """Make parts of those attributes, held by value, whose type is a block."""
    for node in filter(None, map(graph.node, attributes)):
        if (kind := graph.node(node.type)) and "block" in kind.stereotypes:
            node.aggregation = node.aggregation or "composite"
