"""When a flow's route is lost: a link on it has failed, or a node on it is not operable."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from xmi2rel.model.codes import Code
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import k_out_of_n_failure
from xmi2rel.reduce.flows.dependencies import Dependency
from xmi2rel.reduce.flows.routes import Alternatives, PlacedRoute, copies_beside
from xmi2rel.reduce.logic.component_states import ComponentStates, Ground
from xmi2rel.reduce.logic.presence import CERTAIN


class RouteLosses:
    """Builds the unknowns for lost routes in one phase."""

    def __init__(self, ground: Ground, operable: ComponentStates) -> None:
        self._architecture, self._equations, self._diagrams = (
            ground.architecture,
            ground.equations,
            ground.block_diagrams,
        )
        self._operable, self._labels, self._presences = operable, ground.labels, ground.presences
        self._drawn: dict[Component, list[Dependency]] = defaultdict(list)
        for dependency in self._architecture.dependencies if self._diagrams else ():
            if dependency.is_link and self._architecture.routes.of(dependency.lines):
                self._drawn[dependency.assembly].append(dependency)

    def causes(self, lines: Iterable[str], receiver: Component, ends: Sequence[Component]) -> list[int]:
        """Return the causes for which lines between these ends lose their routes, as the receiver sees them."""
        return [self._too_few(alternatives, receiver, ends) for alternatives in self._architecture.routes.of(lines)]

    def by_supplier(self, receiver: Component, dependencies: Iterable[Dependency]) -> dict[Component, list[int]]:
        """Return the causes for each supplier whose flows to the receiver have routes."""
        lines: dict[Component, list[str]] = defaultdict(list)
        for dependency in dependencies:
            for supplier in dependency.suppliers if self._architecture.routes.of(dependency.lines) else ():
                lines[supplier] += dependency.lines
        return {supplier: self.causes(own, receiver, (supplier, receiver)) for supplier, own in lines.items()}

    def in_block_diagram(self, assembly: Component) -> dict[tuple[int, int], int]:
        """Return the unknown for each link of an assembly's block diagram whose route can be lost."""
        place = {group: number for number, group in enumerate(self._diagrams[assembly].nodes)}
        links: dict[tuple[int, int], list[Dependency]] = defaultdict(list)
        for dependency in self._drawn.get(assembly, ()):
            start, end = (place[self._architecture.group_of[side]] for side in dependency.sides)
            links[start, end].append(dependency)
        found = {}
        for link, dependencies in links.items():
            lines = [line for dependency in dependencies for line in dependency.lines]
            ends = [end for dependency in dependencies for end in (*dependency.suppliers, *dependency.receivers)]
            found[link] = self._equations.at_least(1, self.causes(lines, assembly, ends))
        return found

    def _too_few(self, alternatives: Alternatives, receiver: Component, ends: Sequence[Component]) -> int:
        name, required, routes = alternatives
        # A route that sits a phase out cannot stand in during it.
        active = [route for route in routes if self._is_active(route, ends)] if routes[1:] else []
        used = active if len(active) >= required else routes
        lost = [self._lost(route, receiver, ends) for route in used]
        presences = [self._presences.of_each(route.nodes) for route in used]
        if any(presence != CERTAIN for presence in presences):
            # A route goes with an alternative on it. Too few are then intact, and one that is there is lost.
            at_least, pairs = self._equations.at_least, list(zip(presences, lost, strict=True))
            missed = at_least(1, [self._presences.only_with(*pair) for pair in pairs])
            unusable = [at_least(1, [presence.gone, cause]) for presence, cause in pairs]
            return (
                at_least(2, [missed, k_out_of_n_failure(self._equations, required, unusable)]) if lost[1:] else missed
            )
        gate = k_out_of_n_failure(self._equations, required, lost)
        if lost[1:]:
            self._labels[gate] = f"{name}: fewer than {required} of {len(lost)} routes are intact"
        return gate

    def _is_active(self, route: PlacedRoute, ends: Sequence[Component]) -> bool:
        steps = (copies_beside(copies, ends) for copies in (*route.links, *route.nodes))
        return all(any(copy in self._operable.down for copy in copies) for copies in steps)

    def _lost(self, route: PlacedRoute, receiver: Component, ends: Sequence[Component]) -> int:
        nodes = [copies_beside(copies, ends) for copies in route.nodes]
        entered = {step for inner in (*ends, *(node for copies in nodes for node in copies)) for step in _round(inner)}
        causes = []
        for copies in (*(copies_beside(copies, ends) for copies in route.links), *nodes):
            if active := [copy for copy in copies if copy in self._operable.down]:
                causes += self._operable.lack_of(receiver, active, with_parts=entered.isdisjoint(active), strict=True)
            else:
                self._warn_of_inactive(copies[0])
        gate = self._equations.at_least(1, causes)
        if causes[1:]:
            self._labels[gate] = f"Loss of the route {route.name}"
        return gate

    def _warn_of_inactive(self, node: Component) -> None:
        path = node.usage.path
        message = (
            f"{path} is on a route that is used in a phase in which it is not active, and is taken to work there. "
            "Add the phase to its activePhases."
        )
        self._architecture.outline.log.add(Code.NO_SUPPLIER, message, node.usage.source, path, cause="route")


def _round(component: Component) -> list[Component]:
    """Return the assemblies that must be entered to reach a component. A host is needed whole."""
    return [step.parent for step in component.upwards() if step.parent and not step.usage.deployed]
