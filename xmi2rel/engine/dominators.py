"""Which parts of a fault tree are independent of the rest, found from its dominators."""

from xmi2rel.engine.faulttree import FaultTree


class Dominators:
    """`above[n]` is the nearest gate that every way from the top to n passes through."""

    def __init__(self, tree: FaultTree, top: int) -> None:
        self.nodes = tree.below(top)
        self.parents: dict[int, list[int]] = {node: [] for node in self.nodes}
        for node in self.nodes:
            for child in tree.inputs[node]:
                self.parents[child].append(node)
        self.above = {top: top}
        # Gates that share something below them with the outside. Every other node is a module.
        self.leaky: set[int] = set()
        self._escaping: set[int] = set()
        self._joined: dict[int, int] = {}
        for node in reversed(self.nodes[:-1]):
            self._place(node)

    def closed_sets(self, gate: int, inputs: tuple[int, ...]) -> tuple[list[list[int]], list[int]]:
        """A gate's inputs, as sets that share nothing with anything else, and the rest."""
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
        meet = parents[0]
        passed: set[int] = set()
        for other in parents[1:]:
            while other != meet and other not in passed:
                if other < meet:
                    passed.add(other)
                    other = self.above[other]
                else:
                    passed.add(meet)
                    meet = self.above[meet]
        self.above[node] = meet
        self.leaky |= passed
        for gate in passed:
            if self.above[gate] == meet:
                self._join(gate, node)
            else:
                self._escaping.add(self._leader(gate))

    def _join(self, first: int, second: int) -> None:
        first, second = self._leader(first), self._leader(second)
        if first != second:
            self._joined[second] = first
            if second in self._escaping:
                self._escaping.add(first)

    def _leader(self, node: int) -> int:
        while node in self._joined:
            parent = self._joined[node]
            self._joined[node] = self._joined.get(parent, parent)
            node = parent
        return node
