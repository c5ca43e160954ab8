"""List the directions that ports state and no flow follows."""

from collections.abc import Sequence

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Flow
from xmi2rel.model.left_out import OPEN_DIRECTION, Effect
from xmi2rel.readers.uml.ports import in_force, is_two_way
from xmi2rel.readers.uml.structure import UmlStructure

_AGAINST_PORTS = (
    "These flows run from an in port to an out port, and the ports' direction is not used. "
    "Turn the flow round, or correct the ports."
)


def list_hidden_directions(structure: UmlStructure, flows: Sequence[Flow], connectors: Sequence[Flow]) -> None:
    """Record them in the graph. `connectors` are those whose place an item flow has taken."""
    drawn = {(_place(flow.source), _place(flow.target)) for flow in flows if flow.directed}

    def is_drawn(source: End, target: End) -> bool:
        return not drawn.isdisjoint((a, b) for a in _names(structure, source) for b in _names(structure, target))

    listed = set()
    for flow in (*flows, *connectors):
        source, target = flow.source, flow.target
        if flow.directed and source.parts and target.parts and (source.direction, target.direction) == ("in", "out"):
            if flow.runs_on or not is_drawn(target, source):
                _leave_out(structure, flow, _AGAINST_PORTS, "either", Code.CONNECTOR_DOUBT)
        elif _is_two_way(structure, source, target) and is_drawn(source, target) != is_drawn(target, source):
            pair = frozenset((_place(source), _place(target)))
            if pair not in listed:
                listed.add(pair)
                _leave_out(structure, flow, OPEN_DIRECTION, "too high", Code.FLOW_UNUSED)


def _place(end: End) -> tuple[str | None, ...]:
    return end.parts or (end.block,)


def _block(structure: UmlStructure, end: End) -> str | None:
    return structure.parts[end.parts[-1]].block if end.parts else end.block


def _names(structure: UmlStructure, end: End) -> list[tuple[str | None, ...]]:
    """A flow may name an end by its path, by its part alone or by a block."""
    return [_place(end), end.parts[-1:], *((key,) for key in structure.graph.lineage(_block(structure, end)))]


def _is_two_way(structure: UmlStructure, *ends: End) -> bool:
    if any(end.direction in ("in", "out") for end in ends):
        return False
    ports = ((structure.graph.node(end.port.rpartition("/")[2]), end) for end in ends if end.port and end.direction)
    return any(port and is_two_way(structure, in_force(structure, port, _block(structure, end))) for port, end in ports)


def _leave_out(structure: UmlStructure, flow: Flow, reason: str, effect: Effect, code: Code) -> None:
    graph = structure.graph
    link = graph.links.get(flow.id) or graph.links[flow.id.rpartition("#")[0]]
    kind = "connector" if link.kind == "Connector" or code is Code.FLOW_UNUSED else "flow"
    ends = tuple((_place(end)[-1] or "",) for end in (flow.source, flow.target))
    graph.leave_out(kind, reason, link, effect=effect, code=code, ends=ends)
