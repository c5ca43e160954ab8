"""The fault tree: a component fails by itself, for want of its parts, or for want of its inputs."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from xmi2rel.engine.faulttree.fixed_point import Equations
from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup, k_out_of_n_failure
from xmi2rel.reduce.flows.dependencies import Dependency
from xmi2rel.reduce.logic.block_diagram import block_diagrams_in
from xmi2rel.reduce.logic.deployment import ownership_in


class FailureLogic:
    """One phase's nodes: each component is `down`, `starved` is loss of input, a requirement (by id) is `lost`."""

    def __init__(
        self, architecture: Architecture, tree: FaultTree, own: Callable[[Component], int], log: DiagnosticLog
    ) -> None:
        self.architecture = architecture
        self._log = log
        self._equations = equations = Equations()
        components = architecture.components
        self._own = {component: equations.given(own(component)) for component in components}
        self._down = {component: equations.unknown() for component in components}
        self._labels: dict[int, str] = {}
        fed = _by_receiver(architecture.dependencies)
        self._input_lost = {component: equations.unknown() for component in fed}
        # For a part in a block diagram: when no working path reaches it.
        self._unreached: dict[RedundancyGroup, int] = {}
        self.block_diagrams = block_diagrams_in(architecture, log)
        log.stop_on_errors()
        # What a supplier also needs: its parts that are deployed elsewhere, and the assembly that it was deployed from.
        self._apart: dict[Component, int] = {}
        self._left: dict[Component, int] = {}
        # For a host: the lack of its built-in parts, which stops what is deployed on it.
        hosts = (component.parent for component in components if component.usage.deployed and component.parent)
        self._built_in = {host: equations.unknown() for host in dict.fromkeys(hosts)}
        self._tie_deployed()
        for component in components:
            causes = [
                self._own[component],
                *self._lack_of_parts(component),
                self._input_lost.get(component, NEVER),
                NEVER if component.parent else self._apart.get(component, NEVER),
            ]
            equations.define(self._down[component], 1, causes)
        known: dict[tuple[Dependency, ...], list[int]] = {}
        for component, dependencies in fed.items():
            if (key := tuple(dependencies)) not in known:
                known[key] = self._lack_of_suppliers(component, dependencies)
            equations.define(self._input_lost[component], 1, known[key])
        lost, claimed = self._requirements(), self._claimed()
        solved = equations.solve(
            [*self._down.values(), *self._input_lost.values(), *lost.values(), *claimed.values()], tree.at_least, NEVER
        )
        self.input_loss = {component: solved[unknown] for component, unknown in self._input_lost.items()}
        self.lost = {requirement: solved[unknown] for requirement, unknown in lost.items()}
        self.down = {component: solved[unknown] for component, unknown in self._down.items()}
        # For a component with a target or a stated reliability: it is down, or lacks what is round it.
        self.out_of_service = {component: solved[unknown] for component, unknown in claimed.items()}
        self._label(tree, solved)

    def _tie_deployed(self) -> None:
        parts, assemblies = ownership_in(self.architecture)
        equations = self._equations
        # The system needs them through their hosts, unless those are not in it.
        borrows = any(child.borrowed for child in self.architecture.outline.root.children)
        above = dict.fromkeys(step for assembly in parts for step in assembly.upwards() if step.parent or borrows)
        self._apart.update((assembly, equations.unknown()) for assembly in above)
        self._left.update((part, equations.unknown()) for part in assemblies)
        for part, unknown in self._left.items():
            equations.define(unknown, 1, self._lack_of(part, assemblies[part], with_parts=False))
        for assembly, unknown in self._apart.items():
            groups = (group for group in self.architecture.groups.get(assembly, ()) if group.essential)
            staying = [self._lack_of_members(group, group.required, supplying=True) for group in groups]
            causes = [] if assembly.is_block_diagram else staying
            equations.define(unknown, 1, causes + self._lack_of_deployed(assembly, parts.get(assembly, [])))

    def _lack_of_deployed(self, assembly: Component, parts: list[list[Component]]) -> list[int]:
        """Each part is needed, unless it is nonEssential or shares a redundancyGroup."""
        groups: dict[object, list[list[Component]]] = defaultdict(list)
        for copies in parts:
            if not copies[0].values.flag("nonEssential"):
                groups[copies[0].values.text("redundancyGroup") or copies[0]].append(copies)
        gates = []
        for members in groups.values():
            required = min(max(self.architecture.group_of[copies[0]].required for copies in members), len(members))
            lacking = [self._equations.at_least(1, self._lack_of(assembly, copies)) for copies in members]
            gates.append(k_out_of_n_failure(self._equations, required, lacking))
        return gates

    def _as_supplier(self, component: Component) -> int:
        down, apart = self._down[component], self._apart.get(component)
        return down if apart is None else self._equations.at_least(1, [down, apart])

    def _requirements(self) -> dict[str, int]:
        """What satisfies a requirement counts as its suppliers."""
        lost = {}
        for requirement in self.architecture.outline.project.model.requirements:
            if active := [
                satisfier for satisfier in self.architecture.satisfiers(requirement) if satisfier in self._down
            ]:
                root = self.architecture.components[0]
                causes = [self._down[root] if root in active else NEVER, *self._lack_of(root, active)]
                lost[requirement.id] = self._equations.at_least(1, causes)
        return lost

    def _claimed(self) -> dict[Component, int]:
        """A figure for a part is judged as a requirement on that part is."""
        components = self.architecture.components
        claimed: dict[Component, int] = {}
        for part in components[1:]:
            has_claim = "reliabilityTarget" in part.values or "statedReliability" in part.values
            if part.installed and has_claim and part not in claimed:
                items = [item for item in part.with_like_items() if item in self._down]
                lacking = [gate for item in items for gate in self._lack_of(components[0], [item])]
                claimed.update(dict.fromkeys(items, self._equations.at_least(1, lacking)))
        return claimed

    def _lack_of_suppliers(self, receiver: Component, dependencies: list[Dependency]) -> list[int]:
        """An input is no alternative to a host, though both come from one group."""
        suppliers: dict[bool, list[Component]] = defaultdict(list)
        for dependency in dependencies:
            suppliers[dependency.is_hosting] += dependency.suppliers
        return [gate for needed in suppliers.values() for gate in self._lack_of(receiver, needed)]

    def _lack_of_parts(self, assembly: Component) -> list[int]:
        causes = []
        diagram = self.block_diagrams.get(assembly)
        if diagram:
            # A connected part with nothing installed blocks its path.
            blocked = [self._lack_of_members(group, max(group.required, 1), supplying=True) for group in diagram.nodes]
            broken, unreached = diagram.cut_off(blocked, self._equations)
            self._unreached.update(zip(diagram.nodes, unreached, strict=True))
            self._labels[broken] = f"No working path through {assembly.path}"
            causes.append(broken)
        groups = self.architecture.groups.get(assembly, ())
        needed = (group for group in groups if group.essential and group not in self._unreached)
        lacking = {group: self._lack_of_members(group, group.required) for group in needed}
        if assembly in self._built_in:
            built_in = [gate for group, gate in lacking.items() if not group.members[0].usage.deployed]
            self._equations.define(self._built_in[assembly], 1, causes + built_in)
        return [*causes, *lacking.values()]

    def _lack_of_members(self, group: RedundancyGroup, required: int, *, supplying: bool = False) -> int:
        members = [self._as_supplier(member) if supplying else self._down[member] for member in group.members]
        if len(members) == required == 1:
            return members[0]
        gate = k_out_of_n_failure(self._equations, required, members)
        self._labels[gate] = f"{group.name}: fewer than {required} of {group.fitted} work"
        return gate

    def _lack_of(self, receiver: Component, needed: Iterable[Component], *, with_parts: bool = True) -> list[int]:
        """Alternatives are found where the ways down to the suppliers part."""
        suppliers = dict.fromkeys(needed)
        around = set(receiver.upwards())
        on_the_way: dict[Component, dict[Component, None]] = defaultdict(dict)
        for supplier in suppliers:
            for step in supplier.upwards():
                if step in around or step.parent is None:
                    break
                on_the_way[step.parent][step] = None
        fails: dict[Component, int] = {}
        steps = (step for inside in on_the_way.values() for step in inside)
        for step in sorted(steps, key=lambda step: -step.usage.depth):
            entire = with_parts and step in suppliers
            causes = [self._as_supplier(step)] if entire else [self._own[step], self._input_lost.get(step, NEVER)]
            if not entire and any(inner.usage.deployed for inner in on_the_way.get(step, ())):
                causes.append(self._built_in[step])
            if step in self._left:
                causes.append(self._left[step])
            causes += self._too_few_suppliers(receiver, on_the_way.get(step, ()), fails)
            if step.parent not in around:
                causes.append(self._unreached.get(self.architecture.group_of[step], NEVER))
            fails[step] = self._equations.at_least(1, causes)
        assemblies = (inside for assembly, inside in on_the_way.items() if assembly in around)
        return [gate for inside in assemblies for gate in self._too_few_suppliers(receiver, inside, fails)]

    def _warn_unfed(self, supplier: Component, receiver: Component) -> None:
        if receiver.installed:
            message = (
                f"{receiver.usage.path} has a flow from {supplier.usage.path}, which is not installed. It is taken to "
                "work without that input, bought or not. If it cannot, give the supplier a requiredCount."
            )
            self._log.add(Code.NO_SUPPLIER, message, receiver.usage.source, receiver.usage.path, cause="not installed")

    def _too_few_suppliers(
        self, receiver: Component, siblings: Iterable[Component], fails: dict[Component, int]
    ) -> list[int]:
        connected: dict[RedundancyGroup, list[Component]] = defaultdict(list)
        for sibling in siblings:
            connected[self.architecture.group_of[sibling]].append(sibling)
        gates = []
        for group, members in connected.items():
            # Buying a spare never raises the number needed, unless the group cannot work without it.
            short = group.required > group.fitted
            there = len(members) if short else sum(not member.is_spare for member in members)
            needed = min(max(group.required, 1), there)
            if not there:
                self._warn_unfed(members[0], receiver)
            gates.append(k_out_of_n_failure(self._equations, needed, [fails[component] for component in members]))
        return gates

    def _label(self, tree: FaultTree, solved: dict[int, int]) -> None:
        labels = {unknown: f"{component.path} does not work" for component, unknown in self._down.items()}
        labels.update((unknown, f"{instance.path} lacks an input") for instance, unknown in self._input_lost.items())
        for unknown, label in (*labels.items(), *self._labels.items()):
            if solved.get(unknown, NEVER) > 1:
                tree.labels.setdefault(solved[unknown], label)


def _by_receiver(dependencies: Iterable[Dependency]) -> dict[Component, list[Dependency]]:
    fed: dict[Component, list[Dependency]] = defaultdict(list)
    for dependency in dependencies:
        for receiver in () if dependency.is_link else dependency.receivers:
            fed[receiver].append(dependency)
    return fed
