"""Binary decision diagrams for the parts of a fault tree that do not split. oxidd builds them."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from xmi2rel.engine.arrays import Ints
from xmi2rel.engine.core import Core
from xmi2rel.engine.faulttree import NOT
from xmi2rel.engine.orders import orders

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

_FIRST_CAP = 1 << 17
_GROWTH = 6
# Below this, walking the diagram from Python is quicker than a file.
_SMALL = 150


class TooLargeError(Exception):
    """No order of the variables kept the diagram under the node cap."""


@dataclass(frozen=True, slots=True)
class Diagram:
    """Node i + 2 is `high[i]` if variable `order[level[i]]` is true, else `low[i]`. 0 and 1 are the constants.

    Nodes are listed from the deepest level up.
    """

    order: tuple[int, ...]
    level: Ints
    high: Ints
    low: Ints
    top: int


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
                    return _export(_apply(core, order, self._manager_for(cap, core.variables)), order)
                except DDMemoryError:
                    self._manager = None
            if cap == self._max_nodes:
                raise TooLargeError
            cap *= _GROWTH

    def _manager_for(self, cap: int, variables: int) -> "BDDManager":
        from oxidd.bdd import BDDManager

        if self._manager is None or cap != self._cap:
            self._manager = None
            # Left alone, each manager reserves 1 GiB for its stack.
            os.environ.setdefault("OXIDD_STACK_SIZE", str(256 << 20))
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


def _export(function: "BDDFunction", order: Sequence[int]) -> Diagram:
    if function.node_level() is None:
        nothing = np.zeros(0, np.int64)
        return Diagram(tuple(order), nothing, nothing, nothing, int(function.valid()))
    level, high, low = _walk(function) if function.node_count() < _SMALL else _dump(function)
    return Diagram(tuple(order), level, high, low, len(level) + 1)


def _walk(function: "BDDFunction") -> tuple[Ints, Ints, Ints]:
    children: dict[BDDFunction, tuple[BDDFunction, BDDFunction]] = {}
    waiting = [function]
    while waiting:
        node = waiting.pop()
        if node not in children and (pair := node.cofactors()):
            children[node] = pair
            waiting.extend(pair)
    nodes = sorted(children, key=lambda node: -(node.node_level() or 0))
    number = {function.manager.false(): 0, function.manager.true(): 1}
    number.update((node, place + 2) for place, node in enumerate(nodes))
    rows = np.array([(node.node_level(), *(number[child] for child in children[node])) for node in nodes])
    return rows[:, 0], rows[:, 1], rows[:, 2]


def _dump(function: "BDDFunction") -> tuple[Ints, Ints, Ints]:
    """oxidd's only bulk export is a DDDMP file: the two constants, then a row per node, deepest level first."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open(encoding="ascii") as stream:
            header = {}
            while (line := stream.readline().split()) != [".nodes"]:
                header[line[0]] = line[1:]
            constants = [int(stream.readline().split()[1] == "T") for _ in range(2)]
            rows = np.loadtxt(stream, np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
    number = np.concatenate([[0, *constants], np.arange(2, len(rows) + 2)]).astype(np.int32)
    return np.array(header[".ids"], np.int32)[rows[:, 0]], number[rows[:, 1]], number[rows[:, 2]]
