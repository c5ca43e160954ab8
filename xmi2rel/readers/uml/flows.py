"""Make flows of connectors and information flows."""

from itertools import product

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Flow, Tag
from xmi2rel.model.left_out import Effect
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.actors import ends_at_actors
from xmi2rel.readers.uml.connectors import is_binding, joins_ports, joins_tags, redefine_connectors, report_binding
from xmi2rel.readers.uml.ends import Lane, lanes_at, starts_at_reference, steps_of
from xmi2rel.readers.uml.graph import Link
from xmi2rel.readers.uml.links import report_end_bounds
from xmi2rel.readers.uml.structure import UmlStructure
from xmi2rel.readers.uml.unread import has_failure_data


def read_flows(structure: UmlStructure) -> tuple[list[Flow], list[Flow]]:
    """Return the flows, and the realizing connectors whose place an item flow has taken."""
    graph = structure.graph
    by_link: dict[str, list[Flow]] = {}
    for link in graph.links.values():
        if (is_binding(link) and not joins_ports(structure, link)) or joins_tags(structure, link):
            report_binding(structure, link)
        elif link.kind in ("Connector", "InformationFlow") or "itemflow" in link.stereotypes or is_binding(link):
            by_link[link.id] = _flows_of(structure, link)
            report_end_bounds(structure, link)
    successors = redefine_connectors(structure, by_link)
    replaced: set[Flow] = set()
    for key in by_link:
        link = graph.links[key]
        lines = [version for other in link.realised_by for version in (other, *successors.get(other, ()))]
        realizing = [flow for other in lines if other != key for flow in by_link.get(other, ())]
        if carried := _along(structure, link, realizing, replaced):
            by_link[key] = carried
        elif not by_link[key]:
            _report_lost(structure, link)
    flows, connectors = [], []
    for key, found in by_link.items():
        kept = [flow for flow in found if flow not in replaced] if replaced else found
        flows += kept[:1]
        for number, flow in enumerate(kept[1:], 2):
            flows.append(flow._replace(id=f"{key}#{number}", copy_of=key if flow.context == kept[0].context else None))
        if found and not kept:
            own = tuple(tag for tag in found[0].tags if has_failure_data(found[0].tags) or not _is_about_supply(tag))
            connectors.append(found[0]._replace(directed=False, tags=own))
        if any(not flow.directed and not flow.source.port and not flow.target.port for flow in kept):
            _report_undirected(structure, graph.links[key])
    return flows, connectors


def _is_about_supply(tag: Tag) -> bool:
    """Whether a connector's tag holds for what it carries. The others, such as its failure data, are its own."""
    return (recognise(tag.name) or ("",))[0] in ("nonEssential", "crossStrapped", "utility")


def _lanes(structure: UmlStructure, paths: tuple[tuple[str, ...], ...]) -> list[Lane]:
    lanes = [lane for path in paths for lane in lanes_at(structure, path) or map(Lane, ends_at_actors(structure, path))]
    # A class listed beside its port or part only says whose it is.
    return [lane for lane in lanes if lane.end.port or lane.end.parts] or lanes


def _ends(structure: UmlStructure, paths: tuple[tuple[str, ...], ...]) -> list[End]:
    return [lane.end for lane in _lanes(structure, paths)]


def _is_directed(link: Link) -> bool:
    return (bool(link.directed) and not is_binding(link)) or "itemflow" in link.stereotypes


def _flow(structure: UmlStructure, link: Link, source: End, target: End, context: str | None) -> Flow:
    items = tuple(node.name if (node := structure.graph.node(key)) else key for key in link.conveyed)
    return Flow(link.id, link.name, source, target, link.source, _is_directed(link), context, items, link.tags)


def _pairs(structure: UmlStructure, link: Link) -> list[tuple[End, End]]:
    """Two ports that both have nested ports join the like ones. Any other end joins them all."""
    sources, targets = _lanes(structure, link.sources), _lanes(structure, link.targets)
    pairs = list(product(sources, targets))
    if any(lane.inner for lane in sources) and any(lane.inner for lane in targets):
        pairs = [(a, b) for a, b in pairs if a.inner == b.inner or (a.names == b.names and all(a.names))]
        paired = {lane for pair in pairs for lane in pair}
        rest = [(a, b) for a, b in product(sources, targets) if a not in paired and b not in paired]
        if len(rest) > 1:
            reason = (
                "These connectors join ports whose nested ports differ in name, so each is taken to join each. "
                "Draw a connector for each nested port."
            )
            _leave_out(structure, link, reason, Code.LANES_MERGED)
        pairs += rest
    return [(source.end, target.end) for source, target in pairs]


def _runs_back(source: End, target: End) -> bool:
    """Whether nested ports point against a flow. In a delegation, the end on the part decides."""
    if not (source.outer_ports or target.outer_ports):
        return False
    takes = source.direction == "in" and bool(source.parts or not target.parts)
    return takes or (target.direction == "out" and bool(target.parts or not source.parts))


def _flows_of(structure: UmlStructure, link: Link) -> list[Flow]:
    flows = _each_lane(structure, link)
    forward = [flow for flow in flows if not _runs_back(flow.source, flow.target)]
    if not forward or not _is_directed(link):
        return flows
    # An arrow on a port does not turn round the nested ports that run the other way.
    back = [flow._replace(directed=False) for flow in flows if _runs_back(flow.source, flow.target)]
    return forward + back if link.kind == "Connector" and not link.both_ways else forward


def _each_lane(structure: UmlStructure, link: Link) -> list[Flow]:
    pairs = _pairs(structure, link)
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
    oriented = []
    for connector in realizing:
        forward = _fit(structure, sources, connector.source) + _fit(structure, targets, connector.target)
        backward = _fit(structure, sources, connector.target) + _fit(structure, targets, connector.source)
        reverse = backward > forward
        if backward == forward:
            reverse = connector.source.direction == "in" and connector.target.direction == "out"
            message = "These flows fit their connector either way round, so it gives the direction."
            structure.graph.remark(Code.READ_ASSUMPTION, message, link)
        source, target = (connector.target, connector.source) if reverse else (connector.source, connector.target)
        oriented.append((connector, reverse, source, target))
    for connector, reverse, source, target in [way for way in oriented if not _runs_back(*way[2:])] or oriented:
        flow = _flow(structure, link, source, target, connector.context)
        own = {tag.name for tag in flow.tags}
        tags = flow.tags + tuple(tag for tag in connector.tags if tag.name not in own and _is_about_supply(tag))
        place = source, target, connector.context
        runs_on = (*(found[place].runs_on if place in found else ()), connector.id)
        found[place] = flow._replace(tags=tags, replaced_in=connector.replaced_in, runs_on=runs_on)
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


def _leave_out(structure: UmlStructure, link: Link, reason: str, code: Code, effect: Effect = "too high") -> None:
    """It concerns the system if the ends that are known do, or else the block that owns it."""
    sides = (_ends(structure, paths) for paths in (link.sources, link.targets))
    ends = tuple(tuple(end.parts[-1] if end.parts else end.block or "" for end in side) for side in sides if side)
    kind = "connector" if link.kind == "Connector" else "flow"
    owner = structure.graph.node(link.owner)
    if not ends and owner and owner.kind not in ("Package", "Model"):
        ends = ((owner.id,),)
    structure.graph.leave_out(kind, reason, link, effect=effect, code=code, ends=ends)


def _report_lost(structure: UmlStructure, link: Link) -> None:
    graph = structure.graph
    lost = [paths for paths in (link.sources, link.targets) if not _ends(structure, paths)]
    nodes = [graph.node(key) for path in link.sources + link.targets for key in path]
    if not (link.sources and link.targets and all(node and node.kind != "Stub" for node in nodes)):
        reason = "Connectors and item flows with an end that is not in the file are left out. Export both ends."
        _leave_out(structure, link, reason, Code.UNRESOLVED)
        return
    reason = "Connectors and item flows that end on something other than a block or part are left out."
    steps = (step for paths in lost for path in paths for step in steps_of(structure, path)[:1])
    # A port of no block may be a nested one whose path is missing. An actor or an activity is outside the system.
    if any(step.kind == "Port" for step in steps):
        _leave_out(structure, link, f"{reason} Draw them to the port of a part.", Code.SKIPPED)
    else:
        _leave_out(structure, link, reason, Code.SKIPPED, "none")


def _report_undirected(structure: UmlStructure, link: Link) -> None:
    if link.directed is None:
        message = "The file gives these connectors no direction. Draw item flows on those that supply."
        structure.graph.remark(Code.READ_ASSUMPTION, message, link)
