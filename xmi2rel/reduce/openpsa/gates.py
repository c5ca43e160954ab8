"""A file's formulas as k-out-of-n gates and negations."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.model.fault_tree import Named, Term, TreeFile
from xmi2rel.reduce.openpsa.expressions import needed_for

# The values that a path has given to house events, by their places among the formulas.
Houses = frozenset[tuple[int, bool]]


def gate_named(trees: TreeFile, asked: str, file: str) -> Named:
    """Return the gate that --system names."""
    found = [gate for gate in trees.gates if asked in (gate.name, gate.path)]
    found = found or [gate for gate in trees.gates if gate.path.endswith(f".{asked}")]
    if len(found) == 1:
        return found[0]
    if found:
        message = f"'{asked}' may be {some_of(gate.path for gate in found)}. Give --system the full path."
        raise refuse(Code.UNKNOWN_SYSTEM, message, found[0].source)
    near = get_close_matches(asked, [gate.name for gate in trees.gates], 1)
    tops = some_of((top.name for top in trees.tops), 10)
    hint = f"Is {near[0]} meant?" if near else f"Give --system a gate, such as {tops}."
    hint = "Choose a sequence with --top." if "/" in asked or not trees.tops else hint
    source = trees.tops[0].source if trees.tops else Source(file)
    raise refuse(Code.UNKNOWN_SYSTEM, f"has no gate named '{asked}'. {hint}", source)


class Gates:
    """Adds formulas to a tree when they are first asked for. `events` has the node of each basic event."""

    def __init__(self, tree: FaultTree, formulas: Sequence[Term], events: Mapping[int, int]) -> None:
        self.tree, self._formulas, self._events = tree, formulas, events
        self._nodes: dict[Houses, dict[int, int]] = {}

    def node(self, formula: int, houses: Houses = frozenset()) -> int:
        """Return the node of a formula, with these house events set."""
        nodes = self._nodes.setdefault(houses, {place: ALWAYS if value else NEVER for place, value in houses})
        for place in () if formula in nodes else needed_for(self._formulas, [formula]):
            term = self._formulas[place]
            if term.op == "basic-event":
                nodes[place] = self._events[int(term.numbers[0])]
            elif place not in nodes:
                nodes[place] = _gate(self.tree, term, [nodes[operand] for operand in term.args])
        return nodes[formula]

    def label(self, gates: Sequence[Named]) -> None:
        """Give each node that has no label the name of the first of these gates that it stands for."""
        for nodes in self._nodes.values():
            for gate in gates:
                if gate.term in nodes and nodes[gate.term] > ALWAYS:
                    self.tree.labels.setdefault(nodes[gate.term], gate.name)


def _gate(tree: FaultTree, term: Term, inputs: list[int]) -> int:
    match term.op:
        case "or" | "null":
            return tree.any_of(inputs)
        case "and":
            return tree.all_of(inputs)
        case "not" | "nor":
            return tree.negate(tree.any_of(inputs))
        case "nand":
            return tree.negate(tree.all_of(inputs))
        case "xor":
            return _odd(tree, inputs)
        case "iff":
            return tree.negate(_odd(tree, inputs))
        case "imply":
            return tree.any_of([tree.negate(inputs[0]), inputs[1]])
        case "constant":
            return ALWAYS if term.numbers[0] else NEVER
    least, most = map(int, term.numbers)
    return tree.all_of([tree.at_least(least, inputs), tree.negate(tree.at_least(most + 1, inputs))])


def _odd(tree: FaultTree, inputs: list[int]) -> int:
    odd = inputs[0]
    for operand in inputs[1:]:
        odd = tree.any_of([tree.all_of([odd, tree.negate(operand)]), tree.all_of([tree.negate(odd), operand])])
    return odd
