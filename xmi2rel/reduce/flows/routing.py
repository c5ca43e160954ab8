"""Follow each flow or connector through boundary ports to its innermost ends, and find which way it runs."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.elements import End, Flow
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.flows.endpoints import Uses
from xmi2rel.reduce.flows.realization import ConnectorEnd, RealizingConnector, RealizingConnectors, is_loose


class RoutedFlow(NamedTuple):
    """Copies of one part feed copies of another. Of `lines`, those `between_peers` come before the delegations."""

    lines: tuple[Flow, ...]
    between_peers: int
    suppliers: list[Component]
    receivers: list[Component]


class Undirected(NamedTuple):
    """A connector between two components, of which nothing says that one supplies the other."""

    flow: Flow
    first: Component
    second: Component


class _Point(NamedTuple):
    """A port of a component. `sense` is "in" or "out" where anything so far has said which."""

    component: Component
    port: str | None
    sense: str | None
    via: tuple[Flow, ...] = ()


_Inward = dict[tuple[Component, str | None], list[_Point]]
_Placed = tuple[tuple[Flow, ...], list[Component], list[Component]]


def route_flows(
    flows: tuple[Flow, ...], uses: Uses, log: DiagnosticLog, connectors: tuple[Flow, ...] = ()
) -> tuple[list[RoutedFlow], list[Undirected]]:
    """Return the flows routed to their innermost ends, and the connectors that have no direction."""
    inward: dict[tuple[Component, str | None], list[_Point]] = defaultdict(list)
    between_peers = []
    replaced = {connector.id: connector for connector in connectors}
    for flow, drawn in _with_connectors(flows):
        lines = (*drawn, *(replaced[key] for key in flow.runs_on if key in replaced))
        for sources, targets in uses.place(flow):
            for senders in by_usage(sources):
                for takers in by_usage(targets):
                    if not _delegate(lines, senders, takers, inward):
                        between_peers.append((lines, senders, takers))
    found, between_peers, realized = _over_connectors(between_peers, uses, inward, log)
    undirected = []
    for lines, senders, takers in between_peers:
        flow, before = lines[0], len(found)
        found += _one_way(lines, _points(senders, flow.source), _points(takers, flow.target), inward)
        if not flow.directed:
            found += _one_way(lines, _points(takers, flow.target), _points(senders, flow.source), inward)
        if len(found) == before and flow not in realized:
            found += _from_utilities(lines, _points(senders, flow.source), _points(takers, flow.target), inward)
            if len(found) == before:
                undirected.append(Undirected(flow, senders[0], takers[0]))
    undirected = [line for line in undirected if not (line.first.is_bare_actor or line.second.is_bare_actor)]
    return [routed for routed in found if _is_input(routed) and not _is_replaced(routed, realized)], undirected


def _is_input(routed: RoutedFlow) -> bool:
    """An actor needs only what other actors send to it, and not to the actors in it or round it."""
    supplier, receiver, line = routed.suppliers[0].usage, routed.receivers[0].usage, routed.lines[0]
    if not (receiver.is_actor and receiver.stands_for):
        return True
    own = receiver.stands_for.id
    return supplier.is_actor and own in (line.source.block, line.target.block) and own not in supplier.aliases


def _from_utilities(
    lines: tuple[Flow, ...], first: list[_Point], second: list[_Point], inward: _Inward
) -> Iterator[RoutedFlow]:
    """On a line without direction, a utility supplies the other end. Of two utilities, an actor does."""
    ends = [
        [(via, reached) for (_, _, via), reached in _innermost(points, "", inward).items()]
        for points in (first, second)
    ]
    for one, other in product(*ends):
        for (out_via, suppliers), (in_via, receivers) in ((one, other), (other, one)):
            if supply_rank(suppliers[0], receivers[0]) > supply_rank(receivers[0], suppliers[0]):
                yield RoutedFlow((*lines, *out_via, *in_via), len(lines), suppliers, receivers)


def supply_rank(end: Component, other: Component) -> int:
    """Return 2 for an actor that is a utility, 1 for a component that is or lies in one apart from `other`, else 0."""
    around = set(other.upwards())
    is_utility = any(step.is_utility for step in end.upwards() if step not in around)
    return is_utility * (1 + end.usage.is_actor)


def _over_connectors(
    placed: list[_Placed], uses: Uses, inward: _Inward, log: DiagnosticLog
) -> tuple[list[RoutedFlow], list[_Placed], dict[Flow, set[tuple[Component, PartUsage]]]]:
    """Return the flows between blocks routed along the connectors that fit them, and what remains of the flows.

    Last come those connectors, each with the receivers and suppliers for which it is the flow's own connection.
    """
    realized: dict[Flow, set[tuple[Component, PartUsage]]] = {}
    if not any(lines[0].directed and is_loose(lines[0]) for lines, _, _ in placed):
        return [], placed, realized
    realizing = RealizingConnectors(
        connector for entry in placed if not is_loose(entry[0][0]) for connector in _connectors(entry, inward)
    )
    found, remaining, assumed = [], [], {}
    for lines, senders, takers in placed:
        flow, rest = lines[0], takers
        if flow.directed and is_loose(flow):
            realizations, rest = realizing.realize(flow, uses.anywhere(flow.source), takers)
            for connector, suppliers, receivers, same in realizations:
                # The tags of another flow on the same connector are its own.
                both = (*lines, *(line for line in connector.lines if not line.directed))
                found.append(
                    RoutedFlow((*both, *connector.source.via, *connector.target.via), len(both), suppliers, receivers)
                )
                pairs = realized.setdefault(connector.lines[0], set())
                pairs.update((entry, suppliers[0].usage) for entry in receivers if same)
                assumed[f"{suppliers[0].usage.path} to {receivers[0].usage.path}"] = flow
        if rest:
            remaining.append((lines, senders, rest))
    if assumed:
        message = (
            "flows that name no connector are taken to run along those that fit their ports or blocks: "
            f"{some_of(assumed, 3)}. To say otherwise, give the flow its realising connectors."
        )
        log.add(Code.READ_ASSUMPTION, message, next(iter(assumed.values())).origin)
    # A flow whose suppliers have several names was placed once for each.
    once = {(routed.lines, routed.suppliers[0], *routed.receivers): routed for routed in found}
    return list(once.values()), remaining, realized


def _is_replaced(routed: RoutedFlow, realized: dict[Flow, set[tuple[Component, PartUsage]]]) -> bool:
    """A plain connector adds nothing of its own beside the flow that names its ports."""
    pairs = realized.get(routed.lines[0]) if realized and not routed.lines[0].directed else None
    return pairs is not None and all((receiver, routed.suppliers[0].usage) in pairs for receiver in routed.receivers)


def _connectors(placed: _Placed, inward: _Inward) -> Iterator[RealizingConnector]:
    lines, senders, takers = placed
    ends = (senders, lines[0].source), (takers, lines[0].target)
    for backwards, (start, finish) in enumerate((ends, ends[::-1])):
        targets = list(_sides(*finish, "out", inward))
        for source, sends_back in _sides(*start, "in", inward):
            for target, takes_back in targets:
                yield RealizingConnector(
                    lines, source, target, bool(backwards) if lines[0].directed else sends_back or takes_back
                )


def _sides(
    components: list[Component], end: End, wrong_way: str, inward: _Inward
) -> Iterator[tuple[ConnectorEnd, bool]]:
    for (_, sense, via), reached in _innermost(_points(components, end), wrong_way, inward).items():
        ports = frozenset((end.port, *(flow_end.port for line in via for flow_end in (line.source, line.target))))
        yield ConnectorEnd(reached, via, ports), sense == wrong_way


def _with_connectors(flows: tuple[Flow, ...]) -> Iterator[tuple[Flow, tuple[Flow, ...]]]:
    """A plain connector under an item flow is the same connection, so the tags of both hold for it."""

    def key(flow: Flow) -> object:
        return frozenset((end.parts or end.block, end.port) for end in (flow.source, flow.target))

    connectors: dict[object, list[Flow]] = {key(flow): [] for flow in flows if flow.directed}
    alone: list[Flow] = []
    for flow in flows:
        same = None if flow.directed else connectors.get(key(flow))
        (alone if same is None or flow.source.port is None is flow.target.port else same).append(flow)
    return ((flow, (flow, *connectors[key(flow)]) if flow.directed else (flow,)) for flow in alone)


def by_usage(components: list[Component]) -> list[list[Component]]:
    """Return the components grouped by part usage."""
    found: dict[PartUsage, list[Component]] = defaultdict(list)
    for component in components:
        found[component.usage].append(component)
    return list(found.values())


def _sense(end: End) -> str | None:
    return end.direction if end.direction != "inout" else None


def _points(components: list[Component], end: End) -> list[_Point]:
    return [_Point(component, end.port, _sense(end)) for component in components]


def _delegate(
    lines: tuple[Flow, ...],
    senders: list[Component],
    takers: list[Component],
    inward: dict[tuple[Component, str | None], list[_Point]],
) -> bool:
    """Record a connector between an assembly and something in it. False for any other."""
    flow = lines[0]
    if senders[0].usage.is_actor or takers[0].usage.is_actor:
        return False
    if senders == takers and not flow.source.parts and flow.source.port and flow.target.port:
        # A connector from port to port of one block: what passes through is the block's own input and output.
        for assembly in senders:
            for end in (flow.source, flow.target):
                inward[assembly, end.port].append(_Point(assembly, None, None, lines))
        return True
    sides = (
        (flow.source, senders, flow.target, takers, "in"),
        (flow.target, takers, flow.source, senders, "out"),
    )
    for outer, assemblies, inner, parts, drawn in sides:
        depth = assemblies[0].usage.depth
        nested = parts[0].usage.depth > depth and parts[0].at_depth(depth).usage is assemblies[0].usage
        # A part that is deployed elsewhere is still reached through its assembly's port.
        on_boundary = outer.port and not outer.parts and outer.block == flow.context and inner.parts
        if nested or on_boundary:
            sense = _sense(inner) or (drawn if flow.directed else None)
            for part in parts if outer.port else ():
                for assembly in [part.at_depth(depth)] if nested else assemblies:
                    inward[assembly, outer.port].append(_Point(part, inner.port, sense, lines))
            return True
    return False


def _one_way(
    lines: tuple[Flow, ...],
    sources: list[_Point],
    targets: list[_Point],
    inward: dict[tuple[Component, str | None], list[_Point]],
) -> Iterator[RoutedFlow]:
    receiving = _innermost(targets, "out", inward)
    for (_, gives, out_via), suppliers in _innermost(sources, "in", inward).items():
        for (_, takes, in_via), receivers in receiving.items():
            if lines[0].directed or (gives != "in" and takes != "out" and (gives or takes)):
                yield RoutedFlow((*lines, *out_via, *in_via), len(lines), suppliers, receivers)


def _innermost(
    points: list[_Point], wrong_way: str, inward: dict[tuple[Component, str | None], list[_Point]]
) -> dict[tuple[PartUsage, str | None, tuple[Flow, ...]], list[Component]]:
    found: dict[tuple[PartUsage, str | None, tuple[Flow, ...]], list[Component]] = defaultdict(list)
    waiting = points[::-1]
    while waiting:
        point = waiting.pop()
        inner = [
            inner_point
            for inner_point in inward.get((point.component, point.port), ())
            if inner_point.via[0] not in point.via
        ]
        if not inner:
            found[point.component.usage, point.sense, point.via].append(point.component)
        # Delegations are often all drawn inwards, whichever way things flow along them.
        for inner_point in reversed([inner_point for inner_point in inner if inner_point.sense != wrong_way] or inner):
            waiting.append(
                inner_point._replace(sense=inner_point.sense or point.sense, via=point.via + inner_point.via)
            )
    return found
