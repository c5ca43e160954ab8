"""Which parts of a fault tree are independent of the rest, found from its dominators."""

from functools import reduce

from xmi2rel.engine.faulttree.graph import FaultTree


class Dominators:
    """The dominator tree of a fault tree: `above[n]` is the nearest gate on every path from the top to n."""

    def __init__(self, tree: FaultTree, top: int) -> None:
        self.nodes = tree.below(top)
        self.parents: dict[int, list[int]] = {node: [] for node in self.nodes}
        for node in self.nodes:
            for child in tree.inputs[node]:
                self.parents[child].append(node)
        self.above = {top: top}
        # Gates that share something below them with the outside. Every other node is a module.
        self.shared_gates: set[int] = set()
        self._escaping: set[int] = set()
        self._joined: dict[int, int] = {}
        self._marked: dict[int, int] = {}
        # Skew-binary jumps up `above`, which reach any depth in log n steps.
        self._depth, self._jump = {top: 0}, {top: top}
        for node in reversed(self.nodes[:-1]):
            self._place(node)

    def closed_sets(self, gate: int, inputs: tuple[int, ...]) -> tuple[list[list[int]], list[int]]:
        """Return the sets of a gate's inputs that share nothing with anything else, and the remaining inputs."""
        sets: dict[int, list[int]] = {}
        rest = []
        for node in inputs:
            leader = self._leader(node)
            if self.above[node] == gate and leader not in self._escaping:
                sets.setdefault(leader, []).append(node)
            else:
                rest.append(node)
        return list(sets.values()), rest

    def _place(self, node: int) -> None:
        parents = self.parents[node]
        meet = self.above[node] = reduce(self._meet, parents)
        depth, jump = self._depth, self._jump
        depth[node] = depth[meet] + 1
        far = jump[meet]
        jump[node] = jump[far] if depth[meet] - depth[far] == depth[far] - depth[jump[far]] else meet
        for parent in parents:
            if parent != meet:
                head = self._at_depth(parent, depth[node])
                self.shared_gates.add(head)
                self._join(head, node)
                self._escape(parent, head)

    def _meet(self, first: int, second: int) -> int:
        first = self._at_depth(first, self._depth[second])
        second = self._at_depth(second, self._depth[first])
        while first != second:
            step = self.above if self._jump[first] == self._jump[second] else self._jump
            first, second = step[first], step[second]
        return first

    def _at_depth(self, node: int, depth: int) -> int:
        while self._depth[node] > depth:
            far = self._jump[node]
            node = far if self._depth[far] >= depth else self.above[node]
        return node

    def _escape(self, gate: int, head: int) -> None:
        """Mark the gates from this one up to the head, but not the head, as sharing with what is outside them."""
        while (gate := _root(self._marked, gate)) < head:
            self.shared_gates.add(gate)
            self._escaping.add(self._leader(gate))
            self._marked[gate] = self.above[gate]

    def _join(self, first: int, second: int) -> None:
        first, second = self._leader(first), self._leader(second)
        if first != second:
            self._joined[second] = first
            if second in self._escaping:
                self._escaping.add(first)

    def _leader(self, node: int) -> int:
        return _root(self._joined, node)


def _root(links: dict[int, int], node: int) -> int:
    """Follow the links to their end, and shorten them on the way."""
    while node in links:
        parent = links[node]
        links[node] = node = links.get(parent, parent)
    return node
