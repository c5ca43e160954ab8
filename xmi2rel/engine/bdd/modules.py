"""A fault tree as a tree of independent modules."""

from dataclasses import dataclass, replace
from typing import Literal

from xmi2rel.engine.bdd.builder import DiagramBuilder
from xmi2rel.engine.bdd.subtree import cut_out
from xmi2rel.engine.bdd.table import Diagram
from xmi2rel.engine.faulttree.dominators import Dominators
from xmi2rel.engine.faulttree.graph import ALWAYS, EVENT, NOT, FaultTree
from xmi2rel.engine.faulttree.simplify import flatten, modularise


@dataclass(frozen=True, slots=True)
class Module:
    """A function of inputs that are independent of each other. They are places in the list of modules."""

    kind: Literal["never", "always", "event", "or", "and", "k_out_of_n", "not", "subtree"]
    inputs: tuple[int, ...] = ()
    # An event's index, or a gate's threshold k.
    number: int = 0
    diagram: Diagram | None = None
    # A subtree with no NOT gate of its own.
    monotone: bool = False


def split(tree: FaultTree, top: int, max_nodes: int) -> list[Module]:
    """Return the independent modules of the tree under `top`, each after its inputs. The last is the top."""
    kin = tree.kin
    tree, top = modularise(*flatten(tree, top))
    if top <= ALWAYS:
        return [Module("always" if top == ALWAYS else "never")]
    found = Dominators(tree, top)
    builder = DiagramBuilder(max_nodes)
    modules: list[Module] = []
    place: dict[int, int] = {}
    for node in found.nodes:
        if node in found.shared_gates:
            continue
        inputs = tree.inputs[node]
        if any(child in found.shared_gates or len(found.parents[child]) > 1 for child in inputs):
            subtree, variables = cut_out(tree, node, found.shared_gates)
            if kin:
                subtree = replace(subtree, kin=_kin_of(tree, variables, kin))
            monotone = all(threshold != NOT for threshold, _ in subtree.gates)
            module = Module("subtree", tuple(place[child] for child in variables), 0, builder.build(subtree), monotone)
        else:
            module = _plain(tree, node, tuple(place[child] for child in inputs))
        place[node] = len(modules)
        modules.append(module)
    return modules


def _kin_of(tree: FaultTree, variables: list[int], kin: dict[int, int]) -> tuple[int, ...]:
    first: dict[int, int] = {}
    found = []
    for place, variable in enumerate(variables):
        rows = (tree.event_of[node] for node in tree.below(variable) if node in tree.event_of)
        found.append(min((first.setdefault(kin[row], place) for row in rows if row in kin), default=place))
    return tuple(found)


def _plain(tree: FaultTree, node: int, inputs: tuple[int, ...]) -> Module:
    threshold = tree.threshold[node]
    if threshold == EVENT:
        return Module("event", number=tree.event_of[node])
    if threshold == NOT:
        return Module("not", inputs)
    return Module("or" if threshold == 1 else "and" if threshold == len(inputs) else "k_out_of_n", inputs, threshold)
