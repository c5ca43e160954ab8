"""The fault tree of one phase: a component fails by itself, for want of its parts, or for want of its inputs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from xmi2rel.engine.faulttree.fixed_point import Equations
from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.top_events import TARGET_TAGS
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.flows.dependencies import Dependency
from xmi2rel.reduce.logic.block_diagram import block_diagrams_in
from xmi2rel.reduce.logic.component_states import ComponentStates, Ground
from xmi2rel.reduce.logic.presence import Place, Presences
from xmi2rel.reduce.logic.route_losses import RouteLosses

Inputs = dict[Component, list[Dependency]]


class FailureLogic:
    """One phase's nodes: a component is `down` or has an `input_loss`, and a requirement (by id) is `lost`.

    A component is judged in three ways. In the `system` it needs all its inputs and what is deployed on it. To be
    `operable` it needs only its utilities and what it is said to depend on. `with_inputs` is operable and supplied.
    """

    def __init__(
        self,
        architecture: Architecture,
        tree: FaultTree,
        own: Callable[[Component], int],
        log: DiagnosticLog,
        fitted: Mapping[Place, int],
    ) -> None:
        self.architecture, self._tree = architecture, tree
        self.equations = equations = Equations()
        self.block_diagrams = block_diagrams_in(architecture, log)
        log.stop_on_errors()
        given = {component: equations.given(own(component)) for component in architecture.components}
        unknowns = {place: equations.given(node) for place, node in fitted.items()}
        self.presences = presences = Presences(architecture.outline.alternatives, unknowns, equations)
        self._ground = Ground(architecture, equations, given, self.block_diagrams, {}, presences)
        inputs = _by_receiver(architecture.dependencies)
        self.system = self._states(inputs, guests=True, paths=True)
        self.operable = self.with_inputs = self.system
        vital = _by_receiver(found for found in architecture.dependencies if found.named or found.is_utility)
        if architecture.has_functions or architecture.outline.project.model.routes:
            self.operable = self._states(vital, guests=False, paths=False)
        if architecture.has_functions:
            self.with_inputs = self._states(inputs, guests=False, paths=True)
        self.routes = RouteLosses(self._ground, self.operable)
        self._define(inputs, vital)
        lost, claimed = self._requirements(), self._claimed()
        down, input_lost = self.system.down, self.system.input_lost
        self._solved = solved = equations.solve(
            [*down.values(), *input_lost.values(), *lost.values(), *claimed.values()], tree.at_least, NEVER
        )
        self.input_loss = {component: solved[unknown] for component, unknown in input_lost.items()}
        self.lost = {requirement: solved[unknown] for requirement, unknown in lost.items()}
        self.down = {component: solved[unknown] for component, unknown in down.items()}
        # For a component with a target or a stated reliability: it is down, or lacks what is round it.
        self.out_of_service = {component: solved[unknown] for component, unknown in claimed.items()}
        self._label(self.system, "does not work", "an input")

    def node_of(self, causes: list[int]) -> int:
        """Return the tree's node for any of these unknowns. Call it before the tree is frozen."""
        unknown = self.equations.at_least(1, causes)
        self.equations.solve_more([unknown], self._tree.at_least, NEVER, self._solved)
        return self._solved[unknown]

    def label_operability(self) -> None:
        """Name the gates that `node_of` has added."""
        self._label(self.operable, "is not operable", "a utility")

    def _states(self, inputs: Inputs, *, guests: bool, paths: bool) -> ComponentStates:
        input_lost = {component: self.equations.unknown() for component in inputs}
        return ComponentStates(self._ground, input_lost, guests=guests, paths=paths)

    def _define(self, inputs: Inputs, vital: Inputs) -> None:
        for states in dict.fromkeys((self.system, self.operable, self.with_inputs)):
            states.define(self.routes.in_block_diagram)
        self._define_inputs(self.system, inputs)
        if self.operable is not self.system:
            self._define_inputs(self.operable, vital)
        for component, unknown in self.with_inputs.input_lost.items() if self.with_inputs is not self.system else ():
            causes = [states.input_lost.get(component, NEVER) for states in (self.system, self.operable)]
            self.equations.define(unknown, 1, causes)

    def _define_inputs(self, states: ComponentStates, inputs: Inputs) -> None:
        known: dict[tuple[Dependency, ...], list[int]] = {}
        for receiver, dependencies in inputs.items():
            routes = self.routes.by_supplier(receiver, dependencies)
            if routes or tuple(dependencies) not in known:
                # An input is no alternative to a host, though both come from one group.
                suppliers: dict[bool, list[Component]] = defaultdict(list)
                for dependency in dependencies:
                    suppliers[dependency.is_hosting] += dependency.suppliers
                known[tuple(dependencies)] = [
                    gate for needed in suppliers.values() for gate in states.lack_of(receiver, needed, routes=routes)
                ]
            self.equations.define(states.input_lost[receiver], 1, known[tuple(dependencies)])

    def _requirements(self) -> dict[str, int]:
        """What satisfies a requirement counts as its suppliers."""
        lost = {}
        for requirement in self.architecture.outline.project.model.requirements:
            if active := [
                satisfier for satisfier in self.architecture.satisfiers(requirement) if satisfier in self.system.down
            ]:
                root = self.architecture.components[0]
                causes = [self.system.down[root] if root in active else NEVER, *self.system.lack_of(root, active)]
                lost[requirement.id] = self.equations.at_least(1, causes)
        return lost

    def _claimed(self) -> dict[Component, int]:
        """A figure for a part is judged as a requirement on that part is."""
        components = self.architecture.components
        claimed: dict[Component, int] = {}
        for part in components[1:]:
            has_claim = any(tag in part.values for tag in (*TARGET_TAGS, "statedReliability"))
            if has_claim and self.architecture.may_have(part) and part not in claimed:
                items = [item for item in part.with_like_items() if item in self.system.down]
                lacking = [gate for item in items for gate in self.system.lack_of(components[0], [item], strict=True)]
                claimed.update(dict.fromkeys(items, self.equations.at_least(1, lacking)))
        return claimed

    def _label(self, states: ComponentStates, is_down: str, lacks: str) -> None:
        labels = {unknown: f"{component.path} {is_down}" for component, unknown in states.down.items()}
        labels.update((unknown, f"{component.path} lacks {lacks}") for component, unknown in states.input_lost.items())
        for unknown, label in (*labels.items(), *self._ground.labels.items()):
            if self._solved.get(unknown, NEVER) > 1:
                self._tree.labels.setdefault(self._solved[unknown], label)


def _by_receiver(dependencies: Iterable[Dependency]) -> Inputs:
    fed: Inputs = defaultdict(list)
    for dependency in dependencies:
        for receiver in () if dependency.is_link else dependency.receivers:
            fed[receiver].append(dependency)
    return fed
