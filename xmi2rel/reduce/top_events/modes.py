"""The failure modes that a top event names."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse, some_of
from xmi2rel.model.top_events import Operand
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.name_resolution import loose
from xmi2rel.reduce.breakdown.usages import escape
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.tags.properties import FailureMode
from xmi2rel.reduce.top_events.catalogue import NamedLoss, split_prefix
from xmi2rel.reduce.top_events.losses import Basis, Loss

# The node for a mode's having occurred, or None if its component is not there. The operand is for errors.
ModeNode = Callable[[Component, FailureMode, Operand], int | None]


def path_of_mode(component: Component, mode: FailureMode) -> str:
    """Return the name of a mode's basic event."""
    return f"{component.path}/{escape(mode.name)}"


class ModeLosses:
    """Reads COMPONENT/MODE. `meant` gives the components for each way to read a name."""

    def __init__(
        self,
        meant: Callable[[str], list[tuple[Component, ...]]],
        node_of: ModeNode,
        phases: Sequence[FailureLogic],
        tree: FaultTree,
    ) -> None:
        self._meant, self._node_of, self._phases, self._tree = meant, node_of, phases, tree

    def find(self, operand: Operand, prefix: str) -> list[NamedLoss]:
        """Return a loss for each way to read the name. Of several components, the mode in any one is the loss."""
        if prefix not in ("", "mode"):
            return []
        text, found = split_prefix(operand.name)[1], []
        readings = list(self._readings(text))
        for components, name in readings:
            modes = [
                (component, mode)
                for component in components
                for mode in _modes_of(component)
                if loose(name) in (loose(mode.name), loose(escape(mode.name)))
            ]
            if modes:
                label = text if len(readings) == 1 else path_of_mode(*modes[0])
                found.append(NamedLoss(label, "mode", operand.source, partial(self._loss, components, modes, operand)))
        if prefix and readings and not found:
            components, name = readings[0]
            known = some_of(dict.fromkeys(mode.name for each in components for mode in _modes_of(each)), 8)
            advice = f"It has {known}." if known else "Give it failure data and failureModes."
            message = f"{components[0].usage.path} has no failure mode '{name}'. {advice}"
            raise refuse(Code.BAD_TOP_EVENT, message, operand.source, operand.name)
        return found

    def _readings(self, text: str) -> Iterator[tuple[tuple[Component, ...], str]]:
        for place in reversed([place for place, letter in enumerate(text) if letter == "/"]):
            yield from ((found, text[place + 1 :].strip()) for found in self._meant(text[:place].strip()) if found)

    def _loss(
        self, components: Sequence[Component], modes: list[tuple[Component, FailureMode]], operand: Operand
    ) -> Loss:
        """A copy that lacks the mode, or all data, leaves a gap."""
        known = [(component, mode, self._node_of(component, mode, operand)) for component, mode in modes]
        there = [(component, mode, node) for component, mode, node in known if node is not None]
        nodes = tuple(
            self._tree.any_of(node for component, _, node in there if component in logic.down) for logic in self._phases
        )
        having = {component for component, _ in modes}
        gaps = [f"{operand.name} in {each.path}" for each in components if each.installed and each not in having]
        paths = tuple(component.path for component, _ in modes if component.installed)
        named = tuple(path_of_mode(component, mode) for component, mode in modes)
        return Loss(nodes, basis=Basis(paths, tuple(gaps), modes=named))


def _modes_of(component: Component) -> tuple[FailureMode, ...]:
    return component.failure.modes if component.failure else ()
