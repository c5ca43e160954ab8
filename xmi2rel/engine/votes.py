"""Rewrite votes so that no input counts twice."""

from collections import Counter

from xmi2rel.engine.faulttree import FaultTree


def without_repeats(tree: FaultTree, top: int) -> tuple[FaultTree, int]:
    """An equal tree, with the same labels, and its top."""
    new, built = FaultTree(), dict[int, int]()
    for node in tree.below(top):
        inputs = [built[child] for child in tree.inputs[node]]
        repeats = len(set(inputs)) < len(inputs)
        built[node] = _weighted(new, tree.need[node], Counter(inputs)) if repeats else new.copy_of(tree, node, inputs)
        if node in tree.labels:
            new.labels.setdefault(built[node], tree.labels[node])
    return new, built[top]


def _weighted(tree: FaultTree, need: int, weights: Counter[int]) -> int:
    singles = [node for node, weight in weights.items() if weight == 1]
    # At place k: the inputs so far weigh at least k.
    reach = [tree.at_least(k, singles) for k in range(need + 1)]
    for node, weight in weights.items():
        if weight > 1:
            reach = [tree.any_of([tree.all_of([node, reach[max(k - weight, 0)]]), reach[k]]) for k in range(need + 1)]
    return reach[need]
