"""A piece of a fault tree that does not split, cut out and numbered from zero."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

from xmi2rel.engine.faulttree.graph import FaultTree

Gate = tuple[int, tuple[int, ...]]


@dataclass(frozen=True, slots=True)
class Subtree:
    """The variables come first, then the gates as (need, inputs). The last gate is the top."""

    variables: int
    gates: tuple[Gate, ...]
    # For each variable, the first of those that belong beside it. Empty if there are none such.
    kin: tuple[int, ...] = ()

    @property
    def top(self) -> int:
        return self.variables + len(self.gates) - 1

    def numbered_gates(self) -> Iterator[tuple[int, Gate]]:
        return enumerate(self.gates, self.variables)

    def inputs(self, node: int) -> tuple[int, ...]:
        return self.gates[node - self.variables][1] if node >= self.variables else ()


def cut_out(tree: FaultTree, top: int, leaky: Container[int]) -> tuple[Subtree, list[int]]:
    """The core at a module's top, and the modules below it that are its variables."""
    gates, variables = {top}, set()
    waiting = [top]
    while waiting:
        for node in tree.inputs[waiting.pop()]:
            if node not in leaky:
                variables.add(node)
            elif node not in gates:
                gates.add(node)
                waiting.append(node)
    number = {node: place for place, node in enumerate(sorted(variables) + sorted(gates))}
    numbered = ((tree.threshold[gate], tuple(number[node] for node in tree.inputs[gate])) for gate in sorted(gates))
    return Subtree(len(variables), tuple(numbered)), sorted(variables)
