"""Binary decision diagrams for the parts of a fault tree that do not split. oxidd builds them.

No one order of the variables suits every tree. So the orders race: each is tried under a small budget of nodes, and
those that got furthest are tried again under a larger one. Nodes are counted, not seconds, so that the same tree
always gets the same diagram, and with it the same last digits.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from operator import and_, or_
from typing import TYPE_CHECKING

from xmi2rel.engine.bdd.ordering import orders
from xmi2rel.engine.bdd.subtree import Subtree
from xmi2rel.engine.bdd.table import Diagram, cache_for, export, prepare_managers, with_stack_for
from xmi2rel.engine.faulttree.graph import NOT

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

# Each heat's budget, and how many orders go on from it.
_HEATS = ((30_000, 3), (500_000, 2), (3_000_000, 2))
# A failure under the full cap is slow, so the runner-up gets a try only if it had done this share of the steps.
_NEARLY = 0.9
# For the same reason, a leader that is this early on is given up if a quarter of the cap takes it hardly any further.
_EARLY, _STALLED = 0.5, 1.05


class TooLargeError(Exception):
    """No order of the variables that was tried kept the diagram under the node cap."""


class DiagramBuilder:
    """Builds the decision diagrams of subtrees, each only once, with one oxidd manager alive at a time."""

    def __init__(self, max_nodes: int) -> None:
        self._max_nodes = max_nodes
        self._manager: BDDManager | None = None
        self._cap = 0
        self._built: dict[Subtree, Diagram] = {}

    def build(self, subtree: Subtree) -> Diagram:
        """Return the subtree's decision diagram, or raise `TooLargeError` if it exceeds the node cap."""
        if subtree not in self._built:
            self._built[subtree] = with_stack_for(subtree.variables, lambda: self._race(subtree))
        return self._built[subtree]

    def _race(self, subtree: Subtree) -> Diagram:
        steps = sum(len(inputs) for _, inputs in subtree.gates)
        candidates: Iterable[tuple[float, list[int]]] = ((1.0, order) for order in orders(subtree))
        for budget, going_on in _HEATS:
            budget += 4 * steps
            if budget >= self._max_nodes:
                break
            ranked = []
            for _, order in candidates:
                result = self._attempt(subtree, order, budget)
                if isinstance(result, Diagram):
                    return result
                ranked.append((result / steps, order))
            candidates = sorted(ranked, key=lambda entry: -entry[0])[:going_on]
        return self._final(subtree, candidates, steps)

    def _final(self, subtree: Subtree, candidates: Iterable[tuple[float, list[int]]], steps: int) -> Diagram:
        for place, (share, order) in enumerate(candidates):
            if place > 0 and share < _NEARLY:
                break
            if share < _EARLY and self._max_nodes // 4 > 2 * _HEATS[-1][0]:
                result = self._attempt(subtree, order, self._max_nodes // 4)
                if isinstance(result, Diagram):
                    return result
                if result / steps < _STALLED * share:
                    break
            if isinstance(result := self._attempt(subtree, order, None), Diagram):
                return result
        raise TooLargeError

    def _attempt(self, subtree: Subtree, order: Sequence[int], budget: int | None) -> Diagram | int:
        """Return the diagram, or the number of steps done when the budget of nodes ran out."""
        from oxidd.util import DDMemoryError

        # Near its cap oxidd collects garbage in the background, at no fixed moment. A budget ends before that.
        manager = self._manager_for(self._max_nodes if budget is None else budget * 5 // 4, subtree.variables)
        collections = manager.gc_count()
        # Counting the nodes visits every level.
        stride = 1 + subtree.variables // 200
        done = 0
        try:
            for step, function in enumerate(_apply(subtree, order, manager)):  # noqa: B007
                if budget is not None and step % stride == 0:
                    if manager.num_inner_nodes() > budget or manager.gc_count() > collections:
                        break
                    done = step
            else:
                return export(function, order)
        except DDMemoryError:
            pass
        self._manager = None
        return done

    def _manager_for(self, cap: int, variables: int) -> "BDDManager":
        from oxidd.bdd import BDDManager

        if self._manager is None or not cap <= self._cap <= min(2 * cap, self._max_nodes):
            self._manager = None
            prepare_managers()
            # With some to spare, so that the next small subtree can use it too.
            self._cap = min(cap + 4096, self._max_nodes)
            self._manager = BDDManager(self._cap, cache_for(cap), 1)
        elif self._manager.num_inner_nodes() > cap // 8:
            self._manager.gc()
        self._manager.add_vars(max(variables - self._manager.num_vars(), 0))
        return self._manager


def _apply(subtree: Subtree, order: Sequence[int], manager: "BDDManager") -> Iterator["BDDFunction"]:
    """Yield a function for each input of each gate. The last is that of the top gate."""
    built = {variable: manager.var(level) for level, variable in enumerate(order)}
    last_use = {child: node for node, (_, inputs) in subtree.numbered_gates() for child in inputs}
    for node, (threshold, inputs) in subtree.numbered_gates():
        for built[node] in _gate(threshold, [built[child] for child in inputs], manager):
            yield built[node]
        for child in inputs:
            if last_use[child] == node:
                built.pop(child, None)


def _gate(threshold: int, inputs: list["BDDFunction"], manager: "BDDManager") -> Iterator["BDDFunction"]:
    # Deepest first, so that each step adds nodes on top and does not copy what is there.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if threshold == NOT:
        yield ~inputs[0]
    elif threshold in (1, len(inputs)):
        yield from accumulate(inputs, or_ if threshold == 1 else and_)
    else:
        at_least = [manager.true()] + [manager.false()] * threshold
        for done, function in enumerate(inputs, 1):
            for count in range(min(done, threshold), max(threshold - (len(inputs) - done), 1) - 1, -1):
                at_least[count] = function.ite(at_least[count - 1], at_least[count])
            yield at_least[threshold]
