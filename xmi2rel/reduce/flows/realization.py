"""The connectors that realize a flow which names none. Only they tell apart channels of the same types."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.model.elements import Flow
from xmi2rel.reduce.breakdown.components import Component


class ConnectorEnd(NamedTuple):
    """Where one end of a connector leads, with the delegations and ports on the way. None is an end with no port."""

    components: list[Component]
    via: tuple[Flow, ...]
    ports: frozenset[str | None]


class RealizingConnector(NamedTuple):
    """A connector, read one way round. `against` says that it, or a port, runs the other way."""

    lines: tuple[Flow, ...]
    source: ConnectorEnd
    target: ConnectorEnd
    against: bool


class Realization(NamedTuple):
    """A connector that realizes a flow, with the components that it joins."""

    connector: RealizingConnector
    suppliers: list[Component]
    receivers: list[Component]
    # The flow names both of the connector's ports, so the two are one connection.
    same: bool


def is_loose(flow: Flow) -> bool:
    """Return whether an end of the flow stands for every use of a block."""
    return flow.context is None and not (flow.source.parts and flow.target.parts)


class RealizingConnectors:
    """The connectors that may realize a flow, indexed by their receivers."""

    def __init__(self, connectors: Iterable[RealizingConnector]) -> None:
        self._connectors = list(connectors)
        # For each component, the connectors that end on it or in it, and the innermost components that they reach.
        self._into: dict[Component, dict[int, list[Component]]] = defaultdict(lambda: defaultdict(list))
        for number, connector in enumerate(self._connectors):
            around = {assembly.usage for assembly in connector.source.components[0].upwards()}
            for receiver in connector.target.components:
                for assembly in receiver.upwards():
                    if assembly.usage not in around:
                        self._into[assembly][number].append(receiver)

    def realize(
        self, flow: Flow, sources: list[Component], targets: list[Component]
    ) -> tuple[list[Realization], list[Component]]:
        """Return the connectors that fit the flow, and the targets that none of them reaches."""
        if not any(target in self._into for target in targets):
            return [], targets
        giving = set(sources)
        numbers = {number for target in targets for number in self._into.get(target, ())}
        fits = {number: fit for number in numbers if (fit := _fit(flow, self._connectors[number], giving))}
        reached: dict[int, list[Component]] = defaultdict(list)
        rest = []
        for target in targets:
            scores = {number: fits[number][0] for number in self._into.get(target, ()) if number in fits}
            best = max(scores.values(), default=None)
            if best is None:
                rest.append(target)
            for number in (number for number, score in scores.items() if score == best):
                reached[number] += self._into[target][number]
        return [
            Realization(self._connectors[n], fits[n][1], found, fits[n][0] == 2) for n, found in reached.items()
        ], rest


def _fit(flow: Flow, connector: RealizingConnector, sources: set[Component]) -> tuple[int, list[Component]] | None:
    """How many of the flow's ports the connector passes, and its suppliers that are, or lie in, the flow's sources."""
    named = [
        (end.port, side.ports)
        for end, side in ((flow.source, connector.source), (flow.target, connector.target))
        if end.port
    ]
    score = sum(port in ports for port, ports in named)
    if any(ports.isdisjoint((port, None)) for port, ports in named) or (connector.against and score < 2):
        return None
    around = {assembly.usage for assembly in connector.target.components[0].upwards()}
    suppliers = [
        supplier
        for supplier in connector.source.components
        if any(assembly in sources and assembly.usage not in around for assembly in supplier.upwards())
    ]
    return (score, suppliers) if suppliers else None
