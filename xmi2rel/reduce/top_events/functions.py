"""The losses of functions and of functional chains."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeVar

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.mission.solver import PhasedEvent
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.model.elements import Chain, End, Flow, Function, FunctionalExchange
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import k_out_of_n_failure
from xmi2rel.reduce.flows.routes import group_name, required_of
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.top_events.losses import Basis, Loss, combined

Element = TypeVar("Element", Function, Chain)


def label_of(element: Function | Chain | FunctionalExchange) -> str:
    """Return the name, or the id where there is no name."""
    return element.name.strip() or element.id


class FunctionLosses:
    """Adds the gates of functions and chains to the tree, each when it is first asked for."""

    def __init__(self, architecture: Architecture, phases: Sequence[FailureLogic], tree: FaultTree) -> None:
        self._architecture, self._phases, self._tree = architecture, phases, tree
        model = architecture.outline.project.model
        self._functions = {function.id: function for function in model.functions}
        self._chains = {chain.id: chain for chain in model.chains}
        self._flows = {flow.id: flow for flow in model.all_flows}
        # A layer that says nothing of hosts or links cannot lack a route.
        self._has_hosts = bool(model.deployments or model.routes or self._has_failing_links())
        # For the gates that may get no better name.
        self.labels: dict[int, str] = {}
        self.performers = cache(self._performers)
        self._allocated = cache(self._loss_of_performers)
        self._route = cache(self._route_of)

    def of_function(self, function: Function) -> Loss:
        """Return the loss of a function, with its sub-functions."""
        losses, waiting, seen = [], [(function, False)], {(function.id, False)}
        for current, is_covered in waiting:
            if current.performers:
                losses.append(self._allocated(current.id))
            elif not current.children and not is_covered:
                losses.append(self._gap(label_of(current)))
            # A sub-function without an allocation runs where the function above it does.
            for key in ((child, is_covered or bool(current.performers)) for child in current.children):
                if key not in seen:
                    seen.add(key)
                    waiting.append((self._functions[key[0]], key[1]))
        return self._labelled(self._any(losses or [self._gap(label_of(function))]), function)

    def of_chain(self, chain: Chain) -> Loss:
        """Return the loss of a chain, with its sub-chains and the routes of its exchanges."""
        self._refuse_cycle(chain)
        chains = _reached(chain, self._chains)
        # An exchange of this chain may end at a function of a sub-chain.
        exchanges = [exchange for each in chains for exchange in each.exchanges]
        losses, grouped = list[Loss](), set[str]()
        for each in chains:
            losses += map(self._gap, each.unread if not _is_empty(each) else [label_of(each)])
            for members in self._groups(each):
                losses.append(self._of_group(members, exchanges) if members[1:] else self.of_function(members[0]))
                grouped.update(member.id for member in members if members[1:])
        losses += (self._route(line) for line in exchanges if grouped.isdisjoint((line.sender, line.receiver)))
        loss = self._labelled(self._any(losses), chain)
        return loss._replace(basis=loss.basis._replace(empty=(chain.id,))) if _is_empty(chain) else loss

    def runs_inside(self, function: Function) -> bool:
        """Return whether a function or one of its sub-functions is allocated to a component."""
        return any(self.performers(each.id) for each in _reached(function, self._functions))

    def _has_failing_links(self) -> bool:
        lines = (component.usage.stands_for for component in self._architecture.components)
        return any(isinstance(line, Flow) and not line.directed for line in lines)

    def _performers(self, function: str) -> list[Component]:
        ends = self._functions[function].performers if function in self._functions else ()
        actors = self._architecture.outline.definitions.actors
        ends += tuple(End((part,)) for end in ends if end.block in actors for part in actors[end.block].parts)
        found = (component for end in ends for component in self._architecture.uses.anywhere(end))
        return list(dict.fromkeys(component for component in found if not component.is_bare_actor))

    def _loss_of_performers(self, key: str) -> Loss:
        function, components, outline = self._functions[key], self.performers(key), self._architecture.outline
        ends = (end for end in function.performers if end.block not in outline.definitions.actors)
        is_outside = [not self._architecture.uses.anywhere(end) for end in ends]
        if is_outside and all(is_outside):
            return self._any([self._gap(label_of(function)), self._of_components(components)])
        if any(is_outside):
            message = (
                f"{label_of(function)} is also allocated to something outside the system, which is taken to work. "
                "Make that a part of the system, or remove the allocation."
            )
            outline.log.add(Code.UNALLOCATED, message, function.source, label_of(function), cause="partly outside")
        return self._of_components(components)

    def _of_components(self, components: list[Component]) -> Loss:
        return Loss(
            self._in_each_phase(lambda logic: logic.operable.loss_of(components)),
            self._in_each_phase(lambda logic: logic.with_inputs.loss_of(components)),
            Basis(tuple(component.path for component in components if component.installed)),
        )

    def _route_of(self, exchange: FunctionalExchange) -> Loss:
        architecture, root = self._architecture, self._architecture.components[0]
        senders, receivers = self.performers(exchange.sender), self.performers(exchange.receiver)
        flows = [self._flows[carrier] for carrier in exchange.carriers]
        ends = [
            found for flow in flows for end in (flow.source, flow.target) for found in architecture.uses.anywhere(end)
        ]

        def causes(logic: FailureLogic) -> list[int]:
            active = [end for end in (*ends, *senders, *receivers) if end in logic.down]
            is_used = all(not side or any(end in logic.down for end in side) for side in (senders, receivers))
            lost = logic.routes.causes(exchange.carriers, root, active) if is_used else []
            # The exchange goes with an alternative that performs one of its functions.
            presence = logic.presences.of_each((senders, receivers))
            return [logic.presences.only_with(presence, cause) for cause in lost]

        hosts = [{_host(end) for end in side if not end.usage.is_actor} for side in (senders, receivers)]
        is_unrouted = self._has_hosts and all(hosts) and hosts[0] != hosts[1]
        is_unrouted = is_unrouted and not any(map(architecture.routes.has_route, exchange.carriers))
        nodes = self._in_each_phase(causes)
        self._name(nodes, f"Loss of the routes of {label_of(exchange)}")
        return Loss(nodes, nodes, Basis(unrouted=(label_of(exchange),) if is_unrouted else ()))

    def _groups(self, chain: Chain) -> list[list[Function]]:
        groups: dict[object, list[Function]] = defaultdict(list)
        for function in (self._functions[key] for key in dict.fromkeys(chain.functions)):
            name = group_name(self._architecture.outline.sources.of_element(function))
            groups[(name,) if name else function.id].append(function)
        return list(groups.values())

    def _of_group(self, members: list[Function], exchanges: list[FunctionalExchange]) -> Loss:
        values = [self._architecture.outline.sources.of_element(member) for member in members]
        required = required_of(values)
        losses = [
            self._any(
                [
                    self.of_function(member),
                    *(self._route(line) for line in exchanges if member.id in (line.sender, line.receiver)),
                ]
            )
            for member in members
        ]
        for member, loss in zip(members, losses, strict=True):
            self._name(loss.nodes, f"Loss of {label_of(member)} or of its routes")
        # A function whose components sit a phase out cannot stand in during it.
        resting = [[self._rests(member, logic) for member in members] for logic in self._phases]

        def gate(phase: int, nodes: list[int]) -> int:
            active = [node for node, rests in zip(nodes, resting[phase], strict=True) if not rests]
            needed = min(required, len(active))
            node = k_out_of_n_failure(self._tree, needed, active)
            self._name((node,), f"{group_name(values[0])}: fewer than {needed} of {len(active)} functions work")
            return node

        return combined(losses, gate)

    def _rests(self, function: Function, logic: FailureLogic) -> bool:
        components = [found for each in _reached(function, self._functions) for found in self.performers(each.id)]
        return bool(components) and not any(component in logic.down for component in components)

    def _in_each_phase(self, causes: Callable[[FailureLogic], list[int]]) -> PhasedEvent:
        nodes = {logic: logic.node_of(causes(logic)) for logic in dict.fromkeys(self._phases)}
        return tuple(nodes[logic] for logic in self._phases)

    def _gap(self, name: str) -> Loss:
        nodes = self._in_each_phase(lambda _: [])
        return Loss(nodes, nodes, Basis(gaps=(name,)))

    def _any(self, losses: list[Loss]) -> Loss:
        return combined(losses, lambda _, nodes: self._tree.any_of(nodes))

    def _name(self, nodes: PhasedEvent, label: str) -> None:
        for node in nodes:
            if self._tree.inputs[node]:
                self.labels.setdefault(node, label)

    def _labelled(self, loss: Loss, element: Function | Chain) -> Loss:
        for node in loss.nodes:
            if self._tree.inputs[node]:
                self._tree.labels.setdefault(node, f"Loss of {label_of(element)}")
        return loss

    def _refuse_cycle(self, chain: Chain) -> None:
        if any(chain.id in inner.chains for inner in _reached(chain, self._chains)):
            message = f"the chain {label_of(chain)} refers to itself through its sub-chains. Remove one reference."
            raise refuse(Code.BAD_TOP_EVENT, message, chain.source, label_of(chain))


def _is_empty(chain: Chain) -> bool:
    return not (chain.functions or chain.chains or chain.unread)


def _reached(start: Element, known: Mapping[str, Element]) -> list[Element]:
    found = {start.id: start}
    for element in (waiting := [start]):
        for key in element.chains if isinstance(element, Chain) else element.children:
            if key not in found:
                waiting.append(found.setdefault(key, known[key]))
    return waiting


def _host(component: Component) -> Component:
    """Return the node that a component runs on, or itself if it is not deployed."""
    deployed = [step for step in component.upwards() if step.usage.deployed]
    return deployed[-1].parent or component if deployed else component
