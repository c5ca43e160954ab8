"""A fault tree as the report draws it, with each gate's probability."""

from typing import Literal

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.faulttree.graph import ALWAYS, EVENT, NOT, FaultTree
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.passes.results.views import TreeNode, TreeView
from xmi2rel.reduce.reliability_model import ReliabilityModel

# Each gate is solved by itself, since its inputs may share events. This is how many nodes that may visit in all.
_EFFORT = 20_000
# A gate whose decision diagram needs much more than this is drawn without its probability.
_GATE_NODES = 25_000


def tree_view(system: ReliabilityModel, top: int, title: str, cum_hazards: Floats) -> TreeView:
    tree = system.tree
    nodes, place = [top], {top: 0}
    for node in nodes:
        for child in tree.inputs[node]:
            if place.setdefault(child, len(nodes)) == len(nodes):
                nodes.append(child)
    probability = _probabilities(system, nodes, cum_hazards) if system.has_data else {}
    later = (member for group in system.event_model.dependent_groups if group.is_cold for member in group.members[1:])
    waiting = {tree.event(row) for member in later for row in member}
    return TreeView(
        title=title,
        nodes=tuple(
            TreeNode(
                kind=(kind := kind_of(tree, node)),
                label=tree.labels.get(node, "") + (" (cold: given those before)" if node in waiting else ""),
                inputs=tuple(place[child] for child in tree.inputs[node]),
                at_least=tree.threshold[node] if kind == "vote" else None,
                probability=probability.get(node),
            )
            for node in nodes
        ),
    )


def kind_of(tree: FaultTree, node: int) -> Literal["or", "and", "vote", "not", "event", "never", "always"]:
    if node <= ALWAYS:
        return "always" if node == ALWAYS else "never"
    if tree.threshold[node] in (EVENT, NOT):
        return "event" if tree.threshold[node] == EVENT else "not"
    return "or" if tree.is_or(node) else "and" if tree.is_and(node) else "vote"


def _probabilities(system: ReliabilityModel, nodes: list[int], cum_hazards: Floats) -> dict[int, float]:
    """For every event, and for the gates from the top down as far as the effort allows."""
    tree = system.tree
    failed, working = probabilities(cum_hazards)
    found = {}
    effort = _EFFORT
    for node in nodes:
        if node in tree.event_of:
            if not system.events[tree.event_of[node]].missing:
                found[node] = float(failed[tree.event_of[node], 0])
        elif effort > 0:
            size = len(tree.below(node))
            cap = min(_GATE_NODES + 10 * size, system.max_nodes)
            try:
                # The analysis has solved the top already.
                circuit = system.solver.node(node).circuit if node == nodes[0] else wire(split(tree, node, cap), cap)
            except TooLargeError:
                effort -= size + cap // 20
                continue
            found[node] = float(circuit.evaluate(failed, working)[0][0])
            effort -= size + min(circuit.size, cap) // 20
    return found
