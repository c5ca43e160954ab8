"""When each component is down: by itself, for want of its parts, or for want of the inputs that count."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from xmi2rel.engine.faulttree.fixed_point import Equations
from xmi2rel.engine.faulttree.graph import NEVER
from xmi2rel.model.codes import Code
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup, k_out_of_n_failure
from xmi2rel.reduce.logic.block_diagram import BlockDiagram
from xmi2rel.reduce.logic.deployment import ownership_in
from xmi2rel.reduce.logic.presence import CERTAIN, Presence, Presences


class Ground(NamedTuple):
    """What all the ways to judge the components of one phase share."""

    architecture: Architecture
    equations: Equations
    # The unknown for each component's own failure.
    own: Mapping[Component, int]
    block_diagrams: dict[Component, BlockDiagram]
    labels: dict[int, str]
    presences: Presences


class ComponentStates:
    """The unknowns for "is down". `input_lost` is defined elsewhere, and says which inputs count.

    With `guests`, a host is down when a part that is deployed on it is. With `paths`, a supplier in a block diagram
    needs a working path to it.
    """

    def __init__(self, ground: Ground, input_lost: Mapping[Component, int], *, guests: bool, paths: bool) -> None:
        self.architecture, self._equations, self._own, self._diagrams, self._labels, self._presences = ground
        self.input_lost, self._guests, self._paths = input_lost, guests, paths
        self._log = self.architecture.outline.log
        components, equations = self.architecture.components, self._equations
        self.down = {component: equations.unknown() for component in components}
        # For a part in a block diagram: when no working path reaches it.
        self._unreached: dict[RedundancyGroup, int] = {}
        # What a supplier also needs: its parts that are deployed elsewhere, and the assembly that it was deployed from.
        self._apart: dict[Component, int] = {}
        self._left: dict[Component, int] = {}
        # For a host: the lack of its built-in parts, which stops what is deployed on it.
        hosts = (component.parent for component in components if component.usage.deployed and component.parent)
        self._built_in = {host: equations.unknown() for host in dict.fromkeys(hosts)}
        self._tie_deployed()

    def define(self, broken_links: Callable[[Component], Mapping[tuple[int, int], int]]) -> None:
        """Define `down`. `broken_links` gives the unknowns for the failing links of an assembly's block diagram."""
        for component, unknown in self.down.items():
            causes = [
                self._own[component],
                *self._lack_of_parts(component, broken_links),
                self.input_lost.get(component, NEVER),
                NEVER if component.parent else self._apart.get(component, NEVER),
            ]
            self._equations.define(unknown, 1, causes)

    def loss_of(self, needed: Iterable[Component]) -> list[int]:
        """Return the causes for which these components do not serve, the assemblies above them included."""
        root, active = self.architecture.components[0], [component for component in needed if component in self.down]
        causes = self.lack_of(root, active, strict=True)
        if root in active:
            causes.append(self.down[root])
        elif not all(component.usage.is_actor for component in active):
            causes += self._own[root], self.input_lost.get(root, NEVER)
        return causes

    def _tie_deployed(self) -> None:
        parts, assemblies = ownership_in(self.architecture, on_own_hosts=not self._guests)
        equations = self._equations
        # The system needs them through their hosts, unless those are not in it.
        borrows = not self._guests or any(child.borrowed for child in self.architecture.outline.root.children)
        above = dict.fromkeys(step for assembly in parts for step in assembly.upwards() if step.parent or borrows)
        self._apart.update((assembly, equations.unknown()) for assembly in above)
        self._left.update((part, equations.unknown()) for part in assemblies)
        for part, unknown in self._left.items():
            equations.define(unknown, 1, self.lack_of(part, assemblies[part], with_parts=False))
        for assembly, unknown in self._apart.items():
            groups = (group for group in self.architecture.groups.get(assembly, ()) if group.essential)
            groups = (group for group in groups if self._guests or not group.members[0].usage.deployed)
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
            lacking = [self._equations.at_least(1, self.lack_of(assembly, copies)) for copies in members]
            gates.append(k_out_of_n_failure(self._equations, required, lacking))
        return gates

    def _as_supplier(self, component: Component) -> int:
        down, apart = self.down[component], self._apart.get(component)
        return down if apart is None else self._equations.at_least(1, [down, apart])

    def _lack_of_parts(
        self, assembly: Component, broken_links: Callable[[Component], Mapping[tuple[int, int], int]]
    ) -> list[int]:
        causes = []
        diagram = self._diagrams.get(assembly)
        if diagram:
            # A connected part with nothing installed blocks its path.
            blocked = list(map(self._blocked, diagram.nodes))
            broken, unreached = diagram.cut_off(blocked, broken_links(assembly), self._equations)
            self._unreached.update(zip(diagram.nodes, unreached, strict=True))
            self._labels[broken] = f"No working path through {assembly.path}"
            causes.append(broken)
        groups = self.architecture.groups.get(assembly, ())
        needed = (group for group in groups if group.essential and group not in self._unreached)
        lacking = {group: self._lack_of_members(group, group.required) for group in needed}
        if assembly in self._built_in:
            built_in = [gate for group, gate in lacking.items() if not group.members[0].usage.deployed]
            self._equations.define(self._built_in[assembly], 1, causes + built_in)
            if not self._guests:
                return causes + built_in
        return [*causes, *lacking.values()]

    def _blocked(self, node: RedundancyGroup) -> int:
        """So does an alternative that is not fitted."""
        lacking = self._lack_of_members(node, max(node.required, 1), supplying=True)
        gone = self._presences.of(node.members[0]).gone
        return lacking if gone == NEVER else self._equations.at_least(1, [lacking, gone])

    def _lack_of_members(self, group: RedundancyGroup, required: int, *, supplying: bool = False) -> int:
        def too_few(there: list[Component]) -> int:
            members = [self._as_supplier(member) if supplying else self.down[member] for member in there]
            if len(members) == required == 1:
                return members[0]
            gate = k_out_of_n_failure(self._equations, required, members)
            self._labels[gate] = f"{group.name}: fewer than {required} of {group.fitted} work"
            return gate

        return self._presences.over(group.members, too_few)

    def lack_of(
        self,
        receiver: Component,
        needed: Iterable[Component],
        *,
        with_parts: bool = True,
        strict: bool = False,
        routes: Mapping[Component, list[int]] | None = None,
    ) -> list[int]:
        """Return the causes for which a receiver lacks these suppliers. Alternatives are found where their paths part.

        With `strict`, a supplier that is not installed is lacking. `routes` has further causes for single suppliers.
        """
        suppliers = dict.fromkeys(needed)
        around = set(receiver.upwards())
        on_the_way: dict[Component, dict[Component, None]] = defaultdict(dict)
        for supplier in suppliers:
            for step in supplier.upwards():
                if step in around or step.parent is None:
                    break
                on_the_way[step.parent][step] = None
        fails: dict[Component, int] = {}
        # When each step has a supplier in it, which alternatives may decide.
        leads: dict[Component, Presence] = {}
        steps = (step for inside in on_the_way.values() for step in inside)
        for step in sorted(steps, key=lambda step: -step.usage.depth):
            entire = with_parts and step in suppliers
            causes = [self._as_supplier(step)] if entire else [self._own[step], self.input_lost.get(step, NEVER)]
            if not entire and any(inner.usage.deployed for inner in on_the_way.get(step, ())):
                causes.append(self._built_in[step])
            causes += routes.get(step, ()) if routes else ()
            if step in self._left:
                causes.append(self._left[step])
            causes += self._too_few_suppliers(receiver, on_the_way.get(step, ()), fails, leads, strict)
            leads[step] = CERTAIN if step in suppliers else self._presences.of_any(on_the_way[step], leads)
            if self._paths and step.parent not in around:
                causes.append(self._unreached.get(self.architecture.group_of[step], NEVER))
            fails[step] = self._equations.at_least(1, causes)
            if routes:
                self._labels[fails[step]] = f"No supply from {step.path} to {receiver.path}"
        assemblies = (inside for assembly, inside in on_the_way.items() if assembly in around)
        gates = [
            gate for inside in assemblies for gate in self._too_few_suppliers(receiver, inside, fails, leads, strict)
        ]
        for gate in gates if routes else ():
            self._labels.setdefault(gate, f"Too few supplies reach {receiver.path}")
        return gates

    def _warn_unfed(self, supplier: Component, receiver: Component) -> None:
        if receiver.installed:
            message = (
                f"{receiver.usage.path} has a flow from {supplier.usage.path}, which is not installed. It is taken to "
                "work without that input, bought or not. If it cannot, give the supplier a requiredCount."
            )
            self._log.add(Code.NO_SUPPLIER, message, receiver.usage.source, receiver.usage.path, cause="not installed")

    def _too_few_suppliers(
        self,
        receiver: Component,
        siblings: Iterable[Component],
        fails: dict[Component, int],
        leads: dict[Component, Presence],
        strict: bool,
    ) -> list[int]:
        connected: dict[RedundancyGroup, list[Component]] = defaultdict(list)
        for sibling in siblings:
            connected[self.architecture.group_of[sibling]].append(sibling)

        def too_few(members: list[Component]) -> int:
            group = self.architecture.group_of[members[0]]
            # Buying a spare never raises the number needed, unless the group cannot work without it.
            short = group.required > group.regular
            there = len(members) if short else sum(not member.is_extra for member in members)
            needed = min(max(group.required, 1), max(there, strict))
            if not needed:
                self._warn_unfed(members[0], receiver)
            return k_out_of_n_failure(self._equations, needed, [fails[component] for component in members])

        return [self._presences.over(members, too_few, leads) for members in connected.values()]
