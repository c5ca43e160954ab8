"""A fault tree as the report draws it, with each gate's probability."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.faulttree.graph import ALWAYS, EVENT, NOT, FaultTree
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.model.diagnostics import InputError
from xmi2rel.passes.results.views import TreeNode, TreeView
from xmi2rel.reduce.reliability_model import ReliabilityModel

# Each gate is solved by itself, since its inputs may share events. This is how many nodes that may visit in all.
_EFFORT = 20_000
# A gate whose decision diagram needs much more than this is drawn without its probability.
_GATE_NODES = 25_000


def tree_views(
    model: ReliabilityModel,
    tops: Sequence[int],
    title: str,
    time_h: float,
    *,
    has_data: bool,
    unsolved: Collection[int] = (),
) -> list[TreeView]:
    """Return the tree under each of these gates. They share their nodes, so each gate is solved once.

    The `unsolved` tops may have been too large for the analysis, and get no more effort than any gate.
    """
    tree, order, seen = model.tree, list(dict.fromkeys(tops)), set(tops)
    places = {top: place for place, top in enumerate(order)}
    for node in order:
        order += [child for child in dict.fromkeys(tree.inputs[node]) if child not in seen]
        seen.update(tree.inputs[node])
    probability = _probabilities(model, order, places.keys() - unsolved, np.array([time_h])) if has_data else {}
    later = (member for group in model.event_model.dependent_groups if group.is_cold for member in group.members[1:])
    notes = {tree.event(row): " (cold: given those before)" for member in later for row in member}
    nodes = tuple(
        replace(plain, label=plain.label + notes.get(node, ""), probability=probability.get(node))
        for node, plain in zip(order, plain_nodes(tree, order), strict=True)
    )
    return [TreeView(title=title, time_h=time_h, nodes=nodes, top=places[top]) for top in tops]


def plain_nodes(tree: FaultTree, order: list[int]) -> Iterator[TreeNode]:
    """Yield the nodes in this order, with their inputs as places in it."""
    place = {node: number for number, node in enumerate(order)}
    for node in order:
        kind, inputs = kind_of(tree, node), tuple(place[child] for child in tree.inputs[node])
        at_least = tree.threshold[node] if kind == "vote" else None
        yield TreeNode(kind=kind, label=tree.labels.get(node, ""), inputs=inputs, at_least=at_least)


def kind_of(tree: FaultTree, node: int) -> Literal["or", "and", "vote", "not", "event", "never", "always"]:
    """Return the kind of a node, as `TreeNode` names it."""
    if node <= ALWAYS:
        return "always" if node == ALWAYS else "never"
    if tree.threshold[node] in (EVENT, NOT):
        return "event" if tree.threshold[node] == EVENT else "not"
    return "or" if tree.is_or(node) else "and" if tree.is_and(node) else "vote"


def _over_clusters(model: ReliabilityModel, nodes: list[int]) -> set[int]:
    """Return the nodes that have an event of a cluster under them."""
    found = {model.tree.event(row) for cluster in model.clusters for row in cluster.rows}
    for node in model.tree.below(*nodes) if found else ():
        if not found.isdisjoint(model.tree.inputs[node]):
            found.add(node)
    return found


def _with_clusters(model: ReliabilityModel, nodes: list[int], tops: Collection[int], time: Floats) -> dict[int, float]:
    """Each node solves its clusters again. Those that the effort does not reach have no probability."""
    found, effort = {}, _EFFORT
    for node in nodes:
        is_missing = node in model.tree.event_of and model.events[model.tree.event_of[node]].missing
        if (effort > 0 or node in tops) and not is_missing:
            with suppress(InputError):
                solved = model.solve_moment(node)
                found[node] = float(
                    solved.circuit.evaluate(*probabilities(solved.inputs(model.cum_hazards_at, time)))[0][0]
                )
                clustered = model.clustered((node,) * len(model.phases))
                effort -= 10 * sum(seen.solution.size + 10 for seen in (clustered.seen if clustered else ()))
            effort -= len(model.events)
    return found


def _probabilities(model: ReliabilityModel, nodes: list[int], tops: Collection[int], time: Floats) -> dict[int, float]:
    """Return the probability of each event, and of the gates from the top down as far as the effort allows."""
    tree = model.tree
    failed, working = probabilities(model.cum_hazards_at(time))
    clustered = _over_clusters(model, nodes)
    found = _with_clusters(model, [node for node in nodes if node in clustered], tops, time)
    effort = _EFFORT
    carried = set[int]()
    for node in sorted(nodes) if model.carried else ():
        if tree.event_of.get(node) in model.carried_rows or not carried.isdisjoint(tree.inputs[node]):
            carried.add(node)
    for node in (node for node in nodes if node not in carried and node not in clustered):
        if node in tree.event_of:
            if not model.events[tree.event_of[node]].missing:
                found[node] = float(failed[tree.event_of[node], 0])
        elif effort > 0 or node in tops:
            size = len(tree.below(node))
            cap = min(_GATE_NODES + 10 * size, model.max_nodes)
            try:
                # The analysis has solved the tops already.
                circuit = model.solver.node(node).circuit if node in tops else wire(split(tree, node, cap), cap)
            except TooLargeError:
                effort -= size + cap // 20
                continue
            found[node] = float(circuit.evaluate(failed, working)[0][0])
            if node not in tops or len(tops) == 1:
                effort -= size + min(circuit.size, cap) // 20
    return found
