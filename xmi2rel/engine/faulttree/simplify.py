"""Rewrites of a fault tree that keep its meaning: into independent modules, and without repeated inputs."""

from collections import Counter

from xmi2rel.engine.faulttree.dominators import Dominators
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree

# Each round can expose more to do; nearly every tree is settled after three.
_MOST_ROUNDS = 12


def flatten(tree: FaultTree, top: int) -> tuple[FaultTree, int]:
    """Return an equivalent tree and its top.

    Like gates are merged, needless inputs are dropped, and common inputs are taken out.
    """
    for _ in range(_MOST_ROUNDS):
        tree, top, changed = _lift(tree, top)
        if not changed:
            break
    return tree, top


def modularise(tree: FaultTree, top: int) -> tuple[FaultTree, int]:
    """Return an equivalent tree and its top, in which each independent set of a gate's inputs has its own gate."""
    for regroup in (_gather_companions, _gather_closed_sets):
        tree, top = regroup(tree, top)
    return tree, top


def _kind(tree: FaultTree, node: int) -> int | None:
    """Return the constant that makes no difference to an OR or an AND gate, and None for any other node."""
    return NEVER if tree.is_or(node) else ALWAYS if tree.is_and(node) else None


def _heads(tree: FaultTree, found: Dominators) -> dict[int, int]:
    """For each node that by itself decides a gate above all of its uses, the highest such gate."""
    heads: dict[int, int] = {}
    region = {node: node for node in found.nodes}
    for node in reversed(found.nodes[:-1]):
        head = region[found.above[node]]
        kind = _kind(tree, head)
        if kind is not None and any(region[parent] == head for parent in found.parents[node]):
            heads[node] = head
            if _kind(tree, node) == kind:
                region[node] = head
    return heads


def _lift(tree: FaultTree, top: int) -> tuple[FaultTree, int, bool]:
    """Rewrite x OR f(x) as x OR f(false), and x AND f(x) as x AND f(true). Return also whether anything changed."""
    found = Dominators(tree, top)
    heads = _heads(tree, found)
    new = FaultTree()
    seen_as: dict[int, int] = {}
    lifted: dict[int, list[int]] = {}
    changed = False
    for node in found.nodes:
        inputs = [seen_as[child] for child in tree.inputs[node]] + lifted.pop(node, [])
        head = heads.get(node)
        if head is not None:
            changed |= len(found.parents[node]) > 1
            seen_as[node] = NEVER if tree.is_or(head) else ALWAYS
        if head is not None and _kind(tree, node) == seen_as[node]:
            lifted.setdefault(head, []).extend(inputs)
            changed |= any(child not in heads for child in tree.inputs[node])
            continue
        plain = new.copy_of(tree, node, inputs)
        built = _factor(new, plain)
        changed |= built != plain or new.is_or(built) != tree.is_or(node)
        if head is None:
            seen_as[node] = built
        else:
            lifted.setdefault(head, []).append(built)
    return new, seen_as[top], changed


def _factor(tree: FaultTree, gate: int) -> int:
    """Take out common inputs: k of (s OR a), (s OR b), ... is s OR k of a, b, ...; likewise with AND."""
    inputs = tree.inputs[gate]
    if len(inputs) < 2:
        return gate
    for is_kind, join in ((tree.is_or, tree.any_of), (tree.is_and, tree.all_of)):
        if is_kind(gate):
            continue
        terms = [tree.inputs[child] if is_kind(child) else (child,) for child in inputs]
        common = set(terms[0]).intersection(*terms[1:])
        if common:
            rest = [join(node for node in term if node not in common) for term in terms]
            return join([*sorted(common), tree.at_least(tree.threshold[gate], rest)])
    return gate


def _gather_companions(tree: FaultTree, top: int) -> tuple[FaultTree, int]:
    """Join into one the modules that only ever stand together, in gates of one kind."""
    found = Dominators(tree, top)
    sets: dict[tuple[int, ...], list[int]] = {}
    new = FaultTree()
    built: dict[int, int] = {}
    for node in found.nodes:
        for companions in _due(sets, found, tree.inputs[node]):
            joined = new.copy_of(tree, node, [built[other] for other in companions])
            built.update(dict.fromkeys(companions, joined))
        built[node] = new.copy_of(tree, node, [built[child] for child in tree.inputs[node]])
        parents = found.parents[node]
        if len(parents) > 1 and node not in found.shared_gates:
            kinds = {_kind(tree, parent) for parent in parents}
            if len(kinds) == 1 and None not in kinds:
                sets.setdefault(tuple(parents), []).append(node)
    return new, built[top]


def _due(sets: dict[tuple[int, ...], list[int]], found: Dominators, inputs: tuple[int, ...]) -> list[list[int]]:
    """The sets of companions among these inputs that no earlier gate has joined."""
    if not sets:
        return []
    taken = (sets.pop(tuple(found.parents[child]), []) for child in inputs)
    return [companions for companions in taken if len(companions) > 1]


def _gather_closed_sets(tree: FaultTree, top: int) -> tuple[FaultTree, int]:
    found = Dominators(tree, top)
    new = FaultTree()
    built: dict[int, int] = {}
    for node in found.nodes:
        if _kind(tree, node) is None:
            inputs = [built[child] for child in tree.inputs[node]]
        else:
            sets, rest = found.closed_sets(node, tree.inputs[node])
            closed = [new.copy_of(tree, node, [built[child] for child in members]) for members in sets]
            inputs = [*(built[child] for child in rest), new.copy_of(tree, node, closed)]
        built[node] = new.copy_of(tree, node, inputs)
    return new, built[top]


def without_repeats(tree: FaultTree, top: int) -> tuple[FaultTree, int]:
    """Return an equivalent tree, with the same labels, and its top. No gate in it has the same input twice."""
    new, built = FaultTree(), dict[int, int]()
    for node in tree.below(top):
        inputs = [built[child] for child in tree.inputs[node]]
        repeats = len(set(inputs)) < len(inputs)
        built[node] = (
            _weighted(new, tree.threshold[node], Counter(inputs)) if repeats else new.copy_of(tree, node, inputs)
        )
        if node in tree.labels:
            new.labels.setdefault(built[node], tree.labels[node])
    return new, built[top]


def _weighted(tree: FaultTree, threshold: int, weights: Counter[int]) -> int:
    singles = [node for node, weight in weights.items() if weight == 1]
    # At place k: the inputs so far weigh at least k.
    reach = [tree.at_least(k, singles) for k in range(threshold + 1)]
    for node, weight in weights.items():
        if weight > 1:
            reach = [
                tree.any_of([tree.all_of([node, reach[max(k - weight, 0)]]), reach[k]]) for k in range(threshold + 1)
            ]
    return reach[threshold]
