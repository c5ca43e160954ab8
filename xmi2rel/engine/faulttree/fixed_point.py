"""Gates that may depend on each other in loops, and their solution as a tree without loops."""

from collections.abc import Callable, Iterable

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER
from xmi2rel.engine.graphs import strong_components

AtLeast = Callable[[int, list[int]], int]


class Equations:
    """Boolean equations without negation: each unknown is true when at least k of its inputs are."""

    def __init__(self) -> None:
        self._thresholds = [0, 0]
        self._inputs: list[list[int]] = [[], []]
        self._given = {NEVER: NEVER, ALWAYS: ALWAYS}

    def unknown(self) -> int:
        """Return a new unknown, which is false until it is defined."""
        return self.at_least(1, [])

    def define(self, unknown: int, threshold: int, inputs: list[int]) -> None:
        """Make an unknown true when at least `threshold` of the inputs are."""
        self._thresholds[unknown], self._inputs[unknown] = threshold, inputs

    def at_least(self, threshold: int, inputs: list[int]) -> int:
        """Return a new unknown that is true when at least `threshold` of the inputs are."""
        self._thresholds.append(threshold)
        self._inputs.append(inputs)
        return len(self._thresholds) - 1

    def given(self, node: int) -> int:
        """Return an unknown that stands for a node of the tree in which the solution is built."""
        if node in (NEVER, ALWAYS):
            return node
        unknown = self.unknown()
        self._given[unknown] = node
        return unknown

    def solve(self, wanted: Iterable[int], at_least: AtLeast, start: int) -> dict[int, int]:
        """Return the node of each wanted unknown, built with `at_least`.

        A `start` of NEVER gives the least fixed point, and ALWAYS the greatest.
        """
        wanted = list(wanted)
        if start == NEVER:
            self._merge_or_loops()
        solved = dict(self._given)
        self.solve_more(wanted, at_least, start, solved)
        return solved

    def solve_more(self, wanted: Iterable[int], at_least: AtLeast, start: int, solved: dict[int, int]) -> None:
        """Add further unknowns to a result of `solve`. No unknown may have been `given` since."""
        for loop in strong_components(wanted, lambda node: [] if node in solved else self._inputs[node]):
            if loop[0] not in solved:
                self._unroll(loop, solved, at_least, start)

    def _unroll(self, loop: list[int], solved: dict[int, int], at_least: AtLeast, start: int) -> None:
        # Until the fixed point, each round changes at least one of the unknowns that are read before
        # they are written. So as many rounds as those, and one more, are enough in every state.
        early: set[int] = set()
        for node in loop:
            early.update(other for other in self._inputs[node] if other not in solved)
            solved[node] = start
        for _ in range(len(early) + 1):
            before = [solved[node] for node in early]
            for node in loop:
                solved[node] = at_least(self._thresholds[node], [solved[other] for other in self._inputs[node]])
            if before == [solved[node] for node in early]:
                break

    def _merge_or_loops(self) -> None:
        """Unknowns in a loop of OR gates fail together, so their loop needs no unrolling."""
        ors = [node for node, threshold in enumerate(self._thresholds) if threshold == 1]
        for loop in list(strong_components(ors, self._or_inputs)):
            if len(loop) > 1:
                inside = set(loop)
                outside = [other for node in loop for other in self._inputs[node] if other not in inside]
                for node in loop:
                    self._inputs[node] = [loop[-1]]
                self._inputs[loop[-1]] = outside

    def _or_inputs(self, node: int) -> list[int]:
        return [other for other in self._inputs[node] if self._thresholds[other] == 1]
