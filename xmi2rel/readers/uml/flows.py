"""Make flows of connectors and information flows."""

from itertools import product

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Flow
from xmi2rel.readers.uml.ends import resolve, starts_at_reference
from xmi2rel.readers.uml.graph import Link
from xmi2rel.readers.uml.structure import UmlStructure


def read_flows(structure: UmlStructure) -> tuple[Flow, ...]:
    """Return the flows. An item flow takes the place of its realizing connectors."""
    graph = structure.graph
    by_link: dict[str, list[Flow]] = {}
    for link in graph.links.values():
        if not {"bindingconnector", "equal"}.isdisjoint(link.stereotypes):
            graph.remark(Code.SKIPPED, "Binding connectors equate values, and are no flows.", link)
        elif link.kind in ("Connector", "InformationFlow") or "itemflow" in link.stereotypes:
            by_link[link.id] = _flows_of(structure, link)
    replaced: set[Flow] = set()
    for key in by_link:
        link = graph.links[key]
        realizing = [flow for other in link.realised_by if other != key for flow in by_link.get(other, ())]
        if carried := _along(structure, link, realizing, replaced):
            by_link[key] = carried
        elif not by_link[key]:
            _report_lost(structure, link)
    flows = []
    for key, found in by_link.items():
        kept = [flow for flow in found if flow not in replaced] if replaced else found
        flows += [flow._replace(id=f"{key}#{n + 1}") if n else flow for n, flow in enumerate(kept)]
        if any(not flow.directed and not flow.source.port and not flow.target.port for flow in kept):
            _report_undirected(structure, graph.links[key])
    return tuple(flows)


def _ends(structure: UmlStructure, paths: tuple[tuple[str, ...], ...]) -> list[End]:
    ends = [end for path in paths for end in resolve(structure, path)]
    # A class listed beside its port or part only says whose it is.
    return [end for end in ends if end.port or end.parts] or ends


def _flow(structure: UmlStructure, link: Link, source: End, target: End, context: str | None) -> Flow:
    items = tuple(node.name if (node := structure.graph.node(key)) else key for key in link.conveyed)
    directed = bool(link.directed) or "itemflow" in link.stereotypes
    return Flow(link.id, link.name, source, target, link.source, directed, context, items, link.tags)


def _flows_of(structure: UmlStructure, link: Link) -> list[Flow]:
    pairs = list(product(_ends(structure, link.sources), _ends(structure, link.targets)))
    if link.both_ways and pairs:
        structure.graph.remark(Code.READ_ASSUMPTION, "A bi-directional connector is a flow each way.", link)
        pairs += [(target, source) for source, target in pairs]
    if pairs and structure.references and any(starts_at_reference(structure, p) for p in link.sources + link.targets):
        message = "A connector that ends on a reference holds for the nearest uses of the reference's block."
        structure.graph.remark(Code.READ_ASSUMPTION, message, link)
        return [_flow(structure, link, *pair, None) for pair in pairs]
    return [_flow(structure, link, *pair, _context(structure, link, pair)) for pair in pairs]


def _context(structure: UmlStructure, link: Link, ends: tuple[End, End]) -> str | None:
    """The block that has, or inherits, what both ends start at."""
    if not any(end.parts or (end.port and link.kind == "Connector") for end in ends):
        return None
    assemblies = [structure.parts[end.parts[0]].assembly if end.parts else end.block for end in ends]
    for block in (link.owner, *assemblies):
        if block in structure.block_ids and set(assemblies) <= set(structure.graph.lineage(block)):
            return block
    return None


def _along(structure: UmlStructure, link: Link, realizing: list[Flow], replaced: set[Flow]) -> list[Flow]:
    """A flow on the ends of its connectors, which alone tell apart two parts of one type."""
    if not realizing:
        return []
    sources, targets = _ends(structure, link.sources), _ends(structure, link.targets)
    found: dict[tuple[End, End, str | None], Flow] = {}
    for connector in realizing:
        forward = _fit(structure, sources, connector.source) + _fit(structure, targets, connector.target)
        backward = _fit(structure, sources, connector.target) + _fit(structure, targets, connector.source)
        reverse = backward > forward
        if backward == forward:
            reverse = connector.source.direction == "in" and connector.target.direction == "out"
            message = "These flows fit their connector either way round, so it gives the direction."
            structure.graph.remark(Code.READ_ASSUMPTION, message, link)
        source, target = (connector.target, connector.source) if reverse else (connector.source, connector.target)
        flow = _flow(structure, link, source, target, connector.context)
        own = {tag.name for tag in flow.tags}
        tags = flow.tags + tuple(tag for tag in connector.tags if tag.name not in own)
        found[source, target, connector.context] = flow._replace(tags=tags)
        if not (reverse and connector.directed):
            replaced.add(connector)
    return list(found.values())


def _fit(structure: UmlStructure, stated: list[End], actual: End) -> int:
    """How well a flow's end describes a connector's: a part counts most, then a port, then a type."""
    block = structure.parts[actual.parts[-1]].block if actual.parts else actual.block
    scores = (
        4 * bool(end.parts and end.parts[-1] in actual.parts)
        + 2 * bool(end.port and end.port == actual.port)
        + (end.block in structure.graph.lineage(block))
        for end in stated
    )
    return max(scores, default=0)


def _report_lost(structure: UmlStructure, link: Link) -> None:
    graph = structure.graph
    nodes = [graph.node(key) for path in link.sources + link.targets for key in path]
    if link.sources and link.targets and nodes and all(node and node.kind != "Stub" for node in nodes):
        graph.remark(
            Code.SKIPPED,
            "Connectors and item flows that end on something other than a block or part are left out.",
            link,
        )
    else:
        graph.remark(
            Code.UNRESOLVED, "Connectors and item flows with an end that is not in the file are left out.", link
        )


def _report_undirected(structure: UmlStructure, link: Link) -> None:
    if link.directed is None:
        message = "The file gives these connectors no direction. Draw item flows on those that supply."
        structure.graph.remark(Code.READ_ASSUMPTION, message, link)
