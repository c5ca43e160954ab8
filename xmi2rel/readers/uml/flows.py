"""Make flows of connectors and information flows."""

from itertools import product

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Flow
from xmi2rel.readers.uml.ends import resolve, starts_at_reference
from xmi2rel.readers.uml.graph import Link
from xmi2rel.readers.uml.structure import UmlStructure


def read_flows(structure: UmlStructure) -> tuple[Flow, ...]:
    graph = structure.graph
    lines: dict[str, list[Flow]] = {}
    for link in graph.links.values():
        if not {"bindingconnector", "equal"}.isdisjoint(link.stereotypes):
            graph.remark(Code.SKIPPED, "Binding connectors equate values, and are no flows.", link)
        elif link.kind in ("Connector", "InformationFlow") or "itemflow" in link.stereotypes:
            lines[link.id] = _lines(structure, link)
    replaced: set[Flow] = set()
    for key in lines:
        link = graph.links[key]
        carriers = [line for other in link.realised_by if other != key for line in lines.get(other, ())]
        if carried := _along(structure, link, carriers, replaced):
            lines[key] = carried
        elif not lines[key]:
            _report_lost(structure, link)
    flows = []
    for key, found in lines.items():
        kept = [line for line in found if line not in replaced] if replaced else found
        flows += [line._replace(id=f"{key}#{n + 1}") if n else line for n, line in enumerate(kept)]
        if any(not line.directed and not line.source.port and not line.target.port for line in kept):
            _report_undirected(structure, graph.links[key])
    return tuple(flows)


def _ends(structure: UmlStructure, paths: tuple[tuple[str, ...], ...]) -> list[End]:
    ends = [end for path in paths for end in resolve(structure, path)]
    # A class listed beside its port or part only says whose it is.
    return [end for end in ends if end.port or end.parts] or ends


def _line(structure: UmlStructure, link: Link, source: End, target: End, context: str | None) -> Flow:
    items = tuple(node.name if (node := structure.graph.node(key)) else key for key in link.conveyed)
    directed = bool(link.directed) or "itemflow" in link.stereotypes
    return Flow(link.id, link.name, source, target, link.source, directed, context, items, link.tags)


def _lines(structure: UmlStructure, link: Link) -> list[Flow]:
    pairs = list(product(_ends(structure, link.sources), _ends(structure, link.targets)))
    if link.both_ways and pairs:
        structure.graph.remark(Code.READ_ASSUMPTION, "A bi-directional line is a flow each way.", link)
        pairs += [(target, source) for source, target in pairs]
    if pairs and structure.references and any(starts_at_reference(structure, p) for p in link.sources + link.targets):
        message = "A line that ends on a reference holds for the nearest uses of the reference's block."
        structure.graph.remark(Code.READ_ASSUMPTION, message, link)
        return [_line(structure, link, *pair, None) for pair in pairs]
    return [_line(structure, link, *pair, _context(structure, link, pair)) for pair in pairs]


def _context(structure: UmlStructure, link: Link, ends: tuple[End, End]) -> str | None:
    """The block that has, or inherits, what both ends start at."""
    if not any(end.parts or (end.port and link.kind == "Connector") for end in ends):
        return None
    assemblies = [structure.parts[end.parts[0]].assembly if end.parts else end.block for end in ends]
    for block in (link.owner, *assemblies):
        if block in structure.block_ids and set(assemblies) <= set(structure.graph.lineage(block)):
            return block
    return None


def _along(structure: UmlStructure, link: Link, carriers: list[Flow], replaced: set[Flow]) -> list[Flow]:
    """A flow on the ends of its connectors, which alone tell apart two parts of one type."""
    if not carriers:
        return []
    sources, targets = _ends(structure, link.sources), _ends(structure, link.targets)
    found: dict[tuple[End, End, str | None], Flow] = {}
    for line in carriers:
        forward = _fit(structure, sources, line.source) + _fit(structure, targets, line.target)
        backward = _fit(structure, sources, line.target) + _fit(structure, targets, line.source)
        reverse = backward > forward
        if backward == forward:
            reverse = line.source.direction == "in" and line.target.direction == "out"
            message = "These flows fit their connector either way round, so it gives the direction."
            structure.graph.remark(Code.READ_ASSUMPTION, message, link)
        source, target = (line.target, line.source) if reverse else (line.source, line.target)
        flow = _line(structure, link, source, target, line.context)
        own = {tag.name for tag in flow.tags}
        tags = flow.tags + tuple(tag for tag in line.tags if tag.name not in own)
        found[source, target, line.context] = flow._replace(tags=tags)
        if not (reverse and line.directed):
            replaced.add(line)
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
        graph.remark(Code.SKIPPED, "Lines that end on something other than a block or part are left out.", link)
    else:
        graph.remark(Code.UNRESOLVED, "Lines with an end that is not in the file are left out.", link)


def _report_undirected(structure: UmlStructure, link: Link) -> None:
    if link.directed is None:
        message = "The file gives these connectors no direction. Draw item flows on those that supply."
        structure.graph.remark(Code.READ_ASSUMPTION, message, link)
