"""Physical links and paths as the routes of the component exchanges that are allocated to them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Actor, End, Flow, Route
from xmi2rel.readers.capella.files import Files, class_of, name_of
from xmi2rel.readers.capella.layers import CARRIES_FUNCTIONAL
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.values import PropertyValues
from xmi2rel.readers.io.xml import Element

_BROKEN = (
    "These routes pass something that is no part or link of the layer, or pass nothing, and so count only in part. "
    "Repair them in Capella."
)
_NOT_CARRIED = "These links and paths are allocated an exchange that is not read. Repair the allocation in Capella."
_BY_PORTS = "Exchanges that are allocated to no link or path take the only one that joins their physical ports"
_WHICH_ROUTE = (
    "The ports of these exchanges are allocated to physical ports that no single link or path joins, so no route "
    "counts for them. Allocate each exchange to a physical link or path."
)


class Routes:
    """Reads the routes of one layer. `used` holds the paths and allocations that are accounted for."""

    def __init__(
        self,
        files: Files,
        values: PropertyValues,
        structure: CapellaStructure,
        actors: Mapping[Element, Actor],
        flows: Mapping[Element, Flow],
    ) -> None:
        self._files, self._values, self._structure, self._actors, self._flows = files, values, structure, actors, flows
        self.used = {allocation for line in flows for allocation in line.iterchildren(CARRIES_FUNCTIONAL)}
        self._actor_ids = {actor.id for actor in actors.values()}
        connectors = dict.fromkeys((*structure.contents.connectors, *structure.borrowed_connectors))
        self._own = {*structure.contents.connectors, *structure.contents.paths}
        # What each link or path passes. None stands for what cannot be found.
        self._steps: dict[Element, list[Element | None]] = {
            link: [link] for link in connectors if class_of(link) == "PhysicalLink"
        }
        for path in files.with_own_ids((*structure.contents.paths, *structure.borrowed_paths)):
            self._steps[path] = self._expanded(path)

    def read(self) -> tuple[Route, ...]:
        """Return each link that carries something, and each path."""
        carried = {carrier: self._allocated(carrier) for carrier in self._steps}
        self._add_by_ports(carried)
        routes = [
            self._route(carrier, lines)
            for carrier, lines in carried.items()
            if lines or (carrier in self._own and class_of(carrier) == "PhysicalPath")
        ]
        return tuple(route for route in routes if route)

    def _expanded(self, path: Element) -> list[Element | None]:
        steps: list[Element | None] = []
        for each in (paths := [path]):
            for involvement in each.iterchildren("ownedPhysicalPathInvolvements"):
                involved = next(iter(self._files.reach(involvement, "involved")), None)
                self.used.add(involvement)
                if involved is None or class_of(involved) != "PhysicalPath":
                    steps.append(involved)
                elif involved not in paths:
                    paths.append(involved)
        return steps

    def _allocated(self, carrier: Element) -> list[Element]:
        lines = []
        for allocation in carrier.iterchildren("ownedComponentExchangeAllocations"):
            self.used.add(allocation)
            found = [line for line in self._files.reach(allocation, "targetElement") if line in self._flows]
            if not found and carrier in self._own:
                self._files.leave_out("route", carrier, _NOT_CARRIED, Code.BROKEN_ROUTE)
            lines += found
        # A link may carry functional exchanges with no component exchange between. It is then its own route.
        if carrier in self._flows and carrier.find(CARRIES_FUNCTIONAL) is not None:
            lines.append(carrier)
        return lines

    def _route(self, carrier: Element, lines: list[Element]) -> Route | None:
        steps = self._steps[carrier]
        links = [self._flows[step] for step in steps if step is not None and step in self._flows]
        parts = [node for step in steps if step is not None and (node := self._node(step))]
        if lines and (not steps or len(links) + len(parts) < len(steps)):
            self._files.leave_out("route", carrier, _BROKEN, Code.BROKEN_ROUTE)
        is_path = class_of(carrier) == "PhysicalPath"
        if not is_path and not links:
            return None
        self.used.add(carrier)
        # An end that names no Part stands for every use of its component, unless the path says which.
        named = {node.block for node in parts}
        ends = (end for link in links for end in (link.source, link.target))
        nodes = [*parts, *(End(end.parts, end.block) for end in ends if end.parts or end.block not in named)]
        return Route(
            carrier.get("id", ""),
            name_of(carrier),
            self._files.source(carrier),
            tuple(dict.fromkeys(self._flows[line].id for line in lines)),
            tuple(dict.fromkeys(link.id for link in links)),
            tuple(dict.fromkeys(nodes)),
            self._values.tags_at_hand(carrier) if is_path else links[0].tags,
        )

    def _node(self, step: Element) -> End | None:
        structure = self._structure
        if part := structure.parts.get(step):
            return End((part.id,), part.block)
        component = structure.types.get(step)
        if component is None:
            return None
        # Of a component with uses in the system, this Part is not one.
        if component in self._actors or (component in structure.blocks and not structure.uses.get(component)):
            return End(block=component.get("id"))
        return None

    def _add_by_ports(self, carried: dict[Element, list[Element]]) -> None:
        """Give an exchange without a route the one link or path that joins the physical ports under its own."""
        under = self._physical_ports()
        routes: dict[Element, list[Element]] = defaultdict(list)
        at_port: dict[str | None, list[Element]] = defaultdict(list)
        for carrier, lines in carried.items() if under else ():
            for line in lines:
                routes[line].append(carrier)
            for port in self._ports([carrier]):
                at_port[port].append(carrier)
        for line, flow in self._flows.items() if under else ():
            first, second = (under.get(end.port, {}) for end in (flow.source, flow.target))
            if line not in routes and flow.directed and first and second and _nodes(first).isdisjoint(_nodes(second)):
                near = dict.fromkeys(carrier for port in first for carrier in at_port[port])
                routes[line] = self._only(line, [each for each in near if self._ports([each]).intersection(second)])
                for carrier in routes[line]:
                    carried[carrier].append(line)
            passed = self._ports(routes.get(line, ()))
            self.used.update(each for side in (first, second) for port, each in side.items() if port in passed)

    def _physical_ports(self) -> dict[str | None, dict[str | None, Element]]:
        """Return, by the id of a component port, the ids of the physical ports under it with their allocations."""
        under: dict[str | None, dict[str | None, Element]] = defaultdict(dict)
        for component in (*self._structure.blocks, *self._actors):
            for physical in component.iterchildren("ownedFeatures"):
                for allocation in physical.iterchildren("ownedComponentPortAllocations"):
                    for port in self._files.reach(allocation, "targetElement"):
                        under[port.get("id")][physical.get("id")] = allocation
        return under

    def _only(self, line: Element, fitting: list[Element]) -> list[Element]:
        """A longer path that runs over a fitting link, or over a fitting path, is no other way between the ports."""
        links = {carrier: {link.id for link in self._links([carrier])} for carrier in fitting}
        for carrier in fitting:
            if all(links[carrier] <= other for other in links.values()):
                self._files.note(Code.READ_ASSUMPTION, _BY_PORTS, line)
                return [carrier]
        flow = self._flows[line]
        inside = (end for end in (flow.source, flow.target) if end.block not in self._actor_ids)
        ends = tuple((end.block or "", *end.parts) for end in inside)
        self._files.leave_out("exchange", line, _WHICH_ROUTE, Code.BROKEN_ROUTE, ends=ends)
        return []

    def _links(self, carriers: Iterable[Element]) -> list[Flow]:
        steps = (step for carrier in carriers for step in self._steps[carrier])
        return [self._flows[step] for step in steps if step is not None and step in self._flows]

    def _ports(self, carriers: Iterable[Element]) -> set[str | None]:
        return {end.port for link in self._links(carriers) for end in (link.source, link.target)}


def _nodes(ports: dict[str | None, Element]) -> set[Element]:
    """Return the components that own these physical ports."""
    return {next(islice(allocation.iterancestors(), 1, None)) for allocation in ports.values()}
