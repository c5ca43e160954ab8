"""The links and the nodes that a flow passes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import Flow, Model, Route
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.flows.dependencies import Dependency
from xmi2rel.reduce.flows.endpoints import Uses
from xmi2rel.reduce.flows.routing import RoutedFlow
from xmi2rel.reduce.tags.group_names import NO_GROUP
from xmi2rel.reduce.tags.values import TaggedValues

_OUTSIDE = "These routes pass parts outside the system, which are taken to work. Analyse the assembly that holds them."


class PlacedRoute(NamedTuple):
    """The copies of each link on a route that can fail, and of each node."""

    name: str
    links: tuple[tuple[Component, ...], ...]
    nodes: tuple[tuple[Component, ...], ...] = ()


class Alternatives(NamedTuple):
    """Routes of which `required` must be intact."""

    name: str
    required: int
    routes: tuple[PlacedRoute, ...]


class Routes:
    """The routes of the system's flows. A flow or a connector with failure data is also a route of its own."""

    def __init__(self, model: Model, uses: Uses, sources: Precedence, log: DiagnosticLog) -> None:
        self._uses, self._sources, self._log = uses, sources, log
        self._flows = {flow.id: flow for flow in model.all_flows}
        self._actors = {actor.id for actor in model.actors}
        self._allocated: dict[str, list[Route]] = defaultdict(list)
        for route in model.routes:
            for flow in route.carries:
                self._allocated[flow].append(route)
        self._known: dict[tuple[str, ...], list[Alternatives]] = {}
        # The links and actors with failure data that nothing in the system needs.
        self.unneeded: list[Component] = []

    def has_route(self, flow: str) -> bool:
        """Return whether the flow with this id is allocated to a link or a path."""
        return flow in self._allocated

    def of(self, lines: Iterable[str]) -> list[Alternatives]:
        """Return all that these lines need, where they join the same two components."""
        key = tuple(line for line in dict.fromkeys(lines) if line in self._allocated or self._uses.of(line))
        if key not in self._known:
            own = [self._flows[line] for line in key if self._uses.of(line)]
            found = self._grouped(own, [PlacedRoute(_name(flow), (tuple(self._uses.of(flow.id)),)) for flow in own])
            for routes in (self._allocated.get(line, ()) for line in key):
                found += self._grouped(routes, list(map(self._placed, routes)))
            self._known[key] = found
        return self._known[key]

    def adds_something(self, dependency: Dependency) -> bool:
        """Return False for a flow from an actor without data, unless a link of it can fail or it is an alternative."""
        supplier = dependency.suppliers[0]
        if not supplier.is_bare_actor or supplier.group.is_redundant:
            return True
        return any(route.links for found in self.of(dependency.lines) for route in found.routes)

    def release_carriers(
        self, components: Sequence[Component], flows: Iterable[RoutedFlow], dependencies: Iterable[Dependency]
    ) -> None:
        """Make a link that carries something no part that its assembly needs. Note what is then `unneeded`."""
        added = [component for component in components if component.usage.stands_for]
        if not added:
            return
        needed: set[Component] = set()
        for dependency in dependencies:
            needed.update(dependency.suppliers, self._links_under(dependency.lines))
        carrying = needed.union(self._links_under(self._allocated, allocated_only=True))
        carrying.update(link for routed in flows for line in routed.lines for link in self._uses.of(line.id))
        for group in dict.fromkeys(component.group for component in added):
            group.essential &= not carrying.issuperset(group.members)
        optional = {
            line for line in self._allocated if self._sources.of_element(self._flows[line]).flag("nonEssential")
        }
        needed.update(self._links_under(optional))
        self.unneeded = [
            component
            for component in added
            if not (component in needed or component.group.essential or component.values.flag("nonEssential"))
            and not component.is_bare_actor
        ]

    def _links_under(self, lines: Iterable[str], *, allocated_only: bool = False) -> list[Component]:
        """Return the links on the routes of these lines, and the actors that those pass."""
        routes = (route for line in lines for alternatives in self.of([line]) for route in alternatives.routes)
        return [
            step
            for route in routes
            if route.nodes or not allocated_only
            for copies in (*route.links, *route.nodes)
            for step in copies
            if step.usage.stands_for
        ]

    def _placed(self, route: Route) -> PlacedRoute:
        nodes = {end: tuple(self._uses.anywhere(end)) for end in route.nodes}
        if not all(copies or end.block in self._actors for end, copies in nodes.items()):
            self._log.leave_out(LeftOut("route", _name(route), route.source, _OUTSIDE, code=Code.LINK_UNUSED))
        links = [tuple(self._uses.of(link)) for link in route.links]
        # A port with failure data is a part of its node, and is needed even where the route only enters that.
        passed = {copy for copies in nodes.values() for copy in copies}
        ends = (end for link in route.links for end in (self._flows[link].source, self._flows[link].target))
        for port in dict.fromkeys(end.port for end in ends if end.port):
            links.append(tuple(copy for copy in self._uses.of(port) if copy.parent in passed))
        return PlacedRoute(_name(route), tuple(filter(None, links)), tuple(dict.fromkeys(filter(None, nodes.values()))))

    def _grouped(self, elements: Sequence[Flow | Route], routes: list[PlacedRoute]) -> list[Alternatives]:
        groups: dict[object, list[tuple[TaggedValues, PlacedRoute]]] = defaultdict(list)
        for element, route in zip(elements, routes, strict=True):
            values = self._sources.of_element(element)
            # Connectors of two assemblies follow each other, whatever their groups are called.
            context = element.context if isinstance(element, Flow) else None
            name = group_name(values)
            groups[(name, context) if name else element.id].append((values, route))
        return [
            Alternatives(
                group_name(members[0][0]) or "",
                required_of([values for values, _ in members]),
                tuple(route for _, route in members),
            )
            for members in groups.values()
        ]


def _name(element: Flow | Route) -> str:
    return element.name.strip() or element.id


def group_name(values: TaggedValues) -> str | None:
    """Return the redundancyGroup of a route or a function, or None."""
    name = values.text("redundancyGroup")
    return name if name and fold(name.rpartition("::")[2]) not in NO_GROUP else None


def required_of(members: Sequence[TaggedValues]) -> int:
    """Return how many of a group's routes or functions are needed: the highest requiredCount, or 1."""
    counts = (tagged.value for values in members if (tagged := values.tagged("requiredCount")))
    required = max(
        (
            max(count.values()) if isinstance(count, dict) else count
            for count in counts
            if isinstance(count, int | dict)
        ),
        default=1,
    )
    return min(max(required, 1), len(members))


def copies_beside(copies: Sequence[Component], ends: Iterable[Component]) -> list[Component]:
    """Return the copies of a link or a node that serve these ends: those in the same channel, if there are channels."""
    if len(copies) == 1:
        return list(copies)
    steps = [step for end in ends for step in end.upwards()]
    own = {step.usage for step in steps}
    # As for flows, copy i serves copy i where the numbers of copies are equal.
    numbers: dict[int, set[int]] = defaultdict(set)
    for step in steps:
        if step.regular_copies > 1 and not step.is_extra and not step.values.flag("crossStrapped"):
            numbers[step.regular_copies].add(step.copy)

    def fits(step: Component) -> bool:
        if step.usage in own:
            return step in steps
        is_paired = step.regular_copies in numbers and not step.is_extra and not step.values.flag("crossStrapped")
        return not is_paired or step.copy in numbers[step.regular_copies]

    fitting = [copy for copy in copies if all(map(fits, copy.upwards()))] or list(copies)
    depths = [next((step.usage.depth for step in copy.upwards() if step in steps), 0) for copy in fitting]
    # A block that is used in several places means the nearest use.
    return [copy for copy, depth in zip(fitting, depths, strict=True) if depth == max(depths)]
