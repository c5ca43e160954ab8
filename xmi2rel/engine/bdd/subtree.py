"""A non-modular subtree: a piece of a fault tree that does not split, cut out and numbered from zero."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

from xmi2rel.engine.faulttree.graph import FaultTree

Gate = tuple[int, tuple[int, ...]]


@dataclass(frozen=True, slots=True)
class Subtree:
    """A subtree whose variables are numbered first, then its gates as (threshold, inputs). The last is the top."""

    variables: int
    gates: tuple[Gate, ...]
    # For each variable, the first of those that belong beside it. Empty if there are none such.
    kin: tuple[int, ...] = ()

    @property
    def top(self) -> int:
        """Return the number of the top gate."""
        return self.variables + len(self.gates) - 1

    def numbered_gates(self) -> Iterator[tuple[int, Gate]]:
        """Yield each gate with its number, inputs first."""
        return enumerate(self.gates, self.variables)

    def inputs(self, node: int) -> tuple[int, ...]:
        """Return the inputs of a node. A variable has none."""
        return self.gates[node - self.variables][1] if node >= self.variables else ()


def cut_out(tree: FaultTree, top: int, shared_gates: Container[int]) -> tuple[Subtree, list[int]]:
    """Return the subtree at a module's top gate, and the modules below it that are its variables."""
    gates, variables = {top}, set()
    waiting = [top]
    while waiting:
        for node in tree.inputs[waiting.pop()]:
            if node not in shared_gates:
                variables.add(node)
            elif node not in gates:
                gates.add(node)
                waiting.append(node)
    number = {node: place for place, node in enumerate(sorted(variables) + sorted(gates))}
    numbered = ((tree.threshold[gate], tuple(number[node] for node in tree.inputs[gate])) for gate in sorted(gates))
    return Subtree(len(variables), tuple(numbered)), sorted(variables)
