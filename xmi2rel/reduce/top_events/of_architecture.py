"""The top events of a system model."""

from collections.abc import Sequence
from functools import cached_property, partial

from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.elements import Chain, Function
from xmi2rel.model.top_events import Operand
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component, components_meant
from xmi2rel.reduce.breakdown.name_resolution import Names, Reading
from xmi2rel.reduce.flows.routing import by_usage
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.tags.targets import criteria_of
from xmi2rel.reduce.top_events.catalogue import Catalogue, NamedLoss, number_namesakes
from xmi2rel.reduce.top_events.functions import FunctionLosses, label_of
from xmi2rel.reduce.top_events.losses import Basis, Loss
from xmi2rel.reduce.top_events.modes import ModeLosses, ModeNode


def top_events_in(
    architecture: Architecture, phases: Sequence[FailureLogic], tree: FaultTree, mode_node: ModeNode
) -> list[NamedLoss]:
    """Add the gates of all top events to the tree, and return them with the system's loss first."""
    outline, root = architecture.outline, architecture.components[0]
    nodes = tuple(logic.down.get(root, NEVER) for logic in phases)
    system = NamedLoss(root.path, "system", root.usage.source, lambda: Loss(nodes), True, criteria_of(root.values))
    components = ComponentLosses(architecture, phases)
    functions = FunctionLosses(architecture, phases, tree)
    named = [system, *_chains_and_functions(architecture, functions)]
    modes = ModeLosses(components.meant, mode_node, phases, tree)

    def find(operand: Operand, prefix: str) -> list[NamedLoss]:
        return components.find(operand, prefix) + modes.find(operand, prefix)

    catalogue = Catalogue(named, find, components.nearest, tree, outline.sources.parser)
    found = catalogue.top_events(outline.project.settings.top_events)
    for logic in dict.fromkeys(phases) if architecture.has_functions else ():
        logic.label_operability()
    for node, label in functions.labels.items():
        tree.labels.setdefault(node, label)
    _warn_of_gaps(found, outline.log)
    return found


def _chains_and_functions(architecture: Architecture, losses: FunctionLosses) -> list[NamedLoss]:
    def named(element: Chain | Function) -> NamedLoss:
        criteria = criteria_of(architecture.outline.sources.of_element(element))
        if isinstance(element, Chain):
            kind, build, is_top_event = "chain", partial(losses.of_chain, element), True
        else:
            kind, build = "function", partial(losses.of_function, element)
            is_top_event = criteria.has_target or (
                (element.is_top_event or bool(criteria.severity)) and losses.runs_inside(element)
            )
        is_top_event &= element.id not in architecture.outline.unfitted.behaviour
        return NamedLoss(label_of(element), kind, element.source, build, is_top_event, criteria, (element.id,))

    model = architecture.outline.project.model
    chains, functions = list(map(named, model.chains)), list(map(named, model.functions))
    number_namesakes(chains)
    number_namesakes(functions)
    return chains + functions


class ComponentLosses:
    """The loss of the components that a name stands for: they do not work, inputs included."""

    def __init__(self, architecture: Architecture, phases: Sequence[FailureLogic]) -> None:
        self._architecture, self._phases = architecture, phases

    @cached_property
    def _names(self) -> Names:
        outline = self._architecture.outline
        return Names(outline.definitions, outline.usages.usages)

    def nearest(self, name: str) -> list[str]:
        """Return the known names that resemble this one."""
        return self._names.nearest(name)

    def find(self, operand: Operand, prefix: str) -> list[NamedLoss]:
        """Return a loss for each way to read the name. A path that fits is taken alone."""
        if prefix in ("top", "function", "chain", "mode"):
            return []
        meant = self._readings(operand.name)
        # The system is a top event already.
        if meant.pop((self._architecture.components[0],), None):
            return []
        inside = {components: reading for components, reading in meant.items() if components}
        usages = (usage for reading in meant.values() for usage in reading.usages)
        if not inside and not all(map(self._architecture.outline.unfitted.has_usage, usages)):
            return []
        return [
            NamedLoss(
                operand.name,
                reading.what or ("block" if reading.kind == "block" else "path"),
                operand.source,
                partial(self._loss, components, operand.name),
            )
            for components, reading in (inside or meant).items()
        ]

    def meant(self, name: str) -> list[tuple[Component, ...]]:
        """Return the components for each way to read the name."""
        return list(self._readings(name))

    def _readings(self, name: str) -> dict[tuple[Component, ...], Reading]:
        readings = [found for found in self._names.readings(name) if found.what in ("", "link", "actor")]
        paths = [reading for reading in readings if reading.kind == "path"]
        return {tuple(self._components(reading)): reading for reading in reversed(paths or readings)}

    def _components(self, reading: Reading) -> list[Component]:
        if reading.kind == "other":
            return [component for key in reading.ids for component in self._architecture.uses.of(key)]
        copies = {found[0].usage: found for found in by_usage(self._architecture.components)}
        return components_meant([reading], copies)

    def _loss(self, components: Sequence[Component], name: str) -> Loss:
        """One that is outside the system, or a link or an actor without data, leaves a gap."""
        nodes = tuple(logic.node_of(logic.system.loss_of(components)) for logic in self._phases)
        paths = tuple(component.path for component in components if component.installed)
        return Loss(nodes, basis=Basis(paths, () if components else (name,)))


def _warn_of_gaps(top_events: list[NamedLoss], log: DiagnosticLog) -> None:
    for named in top_events:
        basis = named.loss.basis
        if basis.gaps:
            is_empty = named.kind == "chain" and basis.empty
            why = "it is empty" if is_empty else f"nothing in the system stands for {some_of(basis.gaps, 3)}"
            message = (
                f"{named.name} is incomplete, as {why}. Allocate each function to a component, and fill each chain."
            )
            log.add(Code.UNALLOCATED, message, named.source, named.name, cause="gaps")
        if basis.unrouted and named.kind == "chain":
            message = (
                f"{named.name} has exchanges between different hosts that have no route, so no link or node counts for "
                f"them: {some_of(basis.unrouted, 3)}. Allocate each to a component exchange, and that to a physical "
                "link or path."
            )
            log.add(Code.NO_ROUTE, message, named.source, named.name, cause="no route")
