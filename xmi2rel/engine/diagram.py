"""Binary decision diagrams for the parts of a fault tree that do not split. oxidd builds them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xmi2rel.engine.core import Core
from xmi2rel.engine.faulttree import NOT
from xmi2rel.engine.nodes import Diagram, export, prepare_managers
from xmi2rel.engine.orders import orders

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

_FIRST_CAP = 1 << 17
_GROWTH = 6


class TooLargeError(Exception):
    """No order of the variables kept the diagram under the node cap."""


class DiagramBuilder:
    """Keeps one manager alive at a time, and builds a core that it has seen before only once."""

    def __init__(self, max_nodes: int) -> None:
        self._max_nodes = max_nodes
        self._manager: BDDManager | None = None
        self._cap = 0
        self._built: dict[Core, Diagram] = {}

    def build(self, core: Core) -> Diagram:
        if core not in self._built:
            self._built[core] = self._search(core)
        return self._built[core]

    def _search(self, core: Core) -> Diagram:
        """No one order suits every tree, so try each under a cap, and then raise the cap."""
        from oxidd.util import DDMemoryError

        cap = _FIRST_CAP
        while True:
            cap = min(cap, self._max_nodes)
            for order in orders(core):
                try:
                    return export(_apply(core, order, self._manager_for(cap, core.variables)), order)
                except DDMemoryError:
                    self._manager = None
            if cap == self._max_nodes:
                raise TooLargeError
            cap *= _GROWTH

    def _manager_for(self, cap: int, variables: int) -> "BDDManager":
        from oxidd.bdd import BDDManager

        if self._manager is None or cap != self._cap:
            self._manager = None
            prepare_managers()
            self._manager, self._cap = BDDManager(cap, max(cap // 8, 1024), 1), cap
        elif self._manager.num_inner_nodes() > cap // 8:
            self._manager.gc()
        self._manager.add_vars(max(variables - self._manager.num_vars(), 0))
        return self._manager


def _apply(core: Core, order: Sequence[int], manager: "BDDManager") -> "BDDFunction":
    built = {variable: manager.var(level) for level, variable in enumerate(order)}
    last_use = {child: node for node, (_, inputs) in core.numbered_gates() for child in inputs}
    for node, (need, inputs) in core.numbered_gates():
        built[node] = _gate(need, [built[child] for child in inputs], manager)
        for child in inputs:
            if last_use[child] == node:
                built.pop(child, None)
    return built[core.top]


def _gate(need: int, inputs: list["BDDFunction"], manager: "BDDManager") -> "BDDFunction":
    if need == NOT:
        return ~inputs[0]
    # Deepest first, so that each step adds nodes on top and does not copy what is there.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if need in (1, len(inputs)):
        result = inputs[0]
        for function in inputs[1:]:
            result = result | function if need == 1 else result & function
        return result
    at_least = [manager.true()] + [manager.false()] * need
    for done, function in enumerate(inputs, 1):
        for count in range(min(done, need), max(need - (len(inputs) - done), 1) - 1, -1):
            at_least[count] = function.ite(at_least[count - 1], at_least[count])
    return at_least[need]
