"""What the ports on a flow's way add to it: their own failures, and doubt where one leads nowhere."""

from collections import defaultdict
from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import End, Flow
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.flows.endpoints import Uses
from xmi2rel.reduce.flows.routing import RoutedFlow, by_usage


def flows_from_ports(routed_flows: list[RoutedFlow], uses: Uses, log: DiagnosticLog) -> list[RoutedFlow]:
    """Return a flow from each port that is a part to the receivers of the flows that pass through it."""
    found = []
    # For each receiver and group of ports, the suppliers behind each port.
    behind: dict[object, dict[object, set[object]]] = defaultdict(lambda: defaultdict(set))
    for routed in routed_flows:
        receiver = routed.receivers[0]
        for ports in by_usage(list(dict.fromkeys(_ports_passed(routed, uses)))):
            port = ports[0]
            assert port.parent
            lanes = behind[receiver.usage, port.group]
            lanes[port.usage].add(routed.suppliers[0].usage)
            is_own = port.parent.usage is receiver.usage
            is_inside = any(step.usage is port.parent.usage for step in receiver.upwards())
            is_drawn = is_inside and port.parent.is_block_diagram
            if len(set(map(frozenset, lanes.values()))) > 1 or ((is_own or is_drawn) and not port.group.essential):
                message = (
                    f"{receiver.usage.path} is fed through the port {port.usage.path}, which is redundant or "
                    "nonEssential, and that flow is taken to survive the port's failure. Model the port as a part, "
                    "with a flow into it and one out of it."
                )
                log.add(Code.PORT_FAILURES, message, port.usage.source, port.usage.path, cause="port in a lane")
            if not is_own and not is_drawn:
                found.append(routed._replace(suppliers=ports))
    return found


def _ends(routed: RoutedFlow) -> list[End]:
    return [end for line in routed.lines for end in (line.source, line.target) if end.port]


def _is_on(end: End, component: Component, uses: Uses) -> bool:
    return uses.is_use(component, end.parts[-1:] or (end.block,))


def _ports_passed(routed: RoutedFlow, uses: Uses) -> Iterator[Component]:
    for end in _ends(routed):
        ports = [port for key in (*end.outer_ports, end.port) for port in uses.of(key or "")]
        around = {step for side in (*routed.suppliers, *routed.receivers) for step in side.upwards()} if ports else ()
        yield from (port for port in ports if port.parent and port.parent in around and _is_on(end, port.parent, uses))


def warn_of_merged_lanes(
    flows: tuple[Flow, ...], routed_flows: list[RoutedFlow], uses: Uses, log: DiagnosticLog
) -> None:
    """Warn where a flow stops at an assembly's port, although other ports lead to single redundant parts in it."""
    followed = {line.id for routed in routed_flows for line in routed.lines}
    lanes: dict[Component, list[tuple[Flow, End]]] = defaultdict(list)
    for flow in flows:
        for outer, inner in ((flow.source, flow.target), (flow.target, flow.source)):
            if outer.port and not outer.parts and inner.parts and flow.context:
                for member in uses.of(inner.parts[0]):
                    if member.parent and member.group.declared and member.group.required < member.group.fitted:
                        lanes[member.parent].append((flow, outer))
    for routed in routed_flows if lanes else ():
        for assembly, other_way in ((routed.suppliers[0], "in"), (routed.receivers[0], "out")):
            delegations = [pair for pair in lanes.get(assembly, ()) if pair[1].direction != other_way]
            stops = [end for end in _ends(routed) if _is_on(end, assembly, uses) and end.direction != other_way]
            # An input for a whole assembly is usual. It is doubtful only beside a delegation that nothing feeds.
            if stops and any(other_way == "in" or flow.id not in followed for flow, _ in delegations):
                path = assembly.usage.path
                message = (
                    f"the port {stops[0].port_name} of {path} leads to none of its parts, so the flow holds for the "
                    "whole assembly, as if its lanes were cross-strapped. Connect the port to the parts that it serves."
                )
                log.add(Code.LANES_MERGED, message, routed.lines[0].origin, path, cause="undelegated")
