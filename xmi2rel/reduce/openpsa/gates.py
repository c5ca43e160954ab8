"""A file's formulas as k-out-of-n gates and negations."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.model.fault_tree import Named, Term, TreeFile


def top_gate(trees: TreeFile, asked: str | None, file: str) -> Named:
    """Return the gate that was asked for, or else the only top gate."""
    tops = some_of((top.name for top in trees.tops), 10)
    if asked is None:
        if len(trees.tops) == 1:
            return trees.tops[0]
        message = f"has {len(trees.tops)} top gates: {tops}. Choose one with --system."
        raise refuse(Code.UNKNOWN_SYSTEM, message, Source(file, trees.tops[1].line))
    found = [gate for gate in trees.gates if asked in (gate.name, gate.path)]
    found = found or [gate for gate in trees.gates if gate.path.endswith(f".{asked}")]
    if len(found) == 1:
        return found[0]
    if found:
        message = f"'{asked}' may be {some_of(gate.path for gate in found)}. Give --system the full path."
        raise refuse(Code.UNKNOWN_SYSTEM, message, Source(file, found[0].line))
    near = get_close_matches(asked, [gate.name for gate in trees.gates], 1)
    hint = f"Is {near[0]} meant?" if near else f"Give --system a gate, such as {tops}."
    raise refuse(Code.UNKNOWN_SYSTEM, f"has no gate named '{asked}'. {hint}", Source(file, trees.tops[0].line))


def build(tree: FaultTree, formulas: Sequence[Term], places: list[int], events: Mapping[int, int]) -> dict[int, int]:
    """Return the node of each formula in `places`, given the node of each basic event."""
    nodes: dict[int, int] = {}
    for place in places:
        term = formulas[place]
        if term.op == "basic-event":
            nodes[place] = events[int(term.numbers[0])]
        else:
            nodes[place] = _gate(tree, term, [nodes[operand] for operand in term.args])
    return nodes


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
