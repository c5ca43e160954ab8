import math
from collections import Counter
from itertools import islice

import numpy as np
import pytest

from tests.engine.trees import chain, ladder, random_tree, truth_table
from xmi2rel.engine.bdd import table as nodes
from xmi2rel.engine.bdd.builder import DiagramBuilder, TooLargeError
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.bdd.subtree import Subtree
from xmi2rel.engine.cutsets.minimal import cut_sets
from xmi2rel.engine.cutsets.solutions import minimal_solutions
from xmi2rel.engine.faulttree.graph import NOT, FaultTree

CAP = 10**7


def families_of(tree, top, impossible=(), coherent=True):
    return cut_sets(split(tree, top, CAP), impossible, CAP, coherent=coherent)


def by_brute_force(tree, top, events, impossible):
    """The smallest sets that make the top true while nothing else happens."""
    minimal = []
    for state in np.flatnonzero(truth_table(tree, top, events)).tolist():
        if not any(state & smaller == smaller for smaller in minimal):
            minimal.append(state)
    sets = ([row for row in range(events) if state >> row & 1] for state in minimal)
    return sorted(rows for rows in sets if impossible.isdisjoint(rows))


@pytest.mark.parametrize("negation", [False, True])
@pytest.mark.parametrize("through_a_file", [False, True])
def test_random_trees_agree_with_brute_force(monkeypatch, through_a_file, negation):
    monkeypatch.setattr(nodes, "_SMALL", 0 if through_a_file else 10**9)
    for seed in range(200):
        events, impossible = 4 + seed % 7, {1} if seed % 5 == 0 else set()
        tree, top = random_tree(seed, events, gates=3 + seed % 17, negation=negation)
        failed = (10.0 ** np.random.default_rng(seed).uniform(-4, 0, events)).tolist()
        failed[0] *= seed % 3 > 0
        expected = by_brute_force(tree, top, events, impossible)
        families, family = families_of(tree, top, impossible, coherent=not negation)
        listed = list(families.likeliest(family, failed))
        assert sorted(listed) == expected, seed
        assert families.by_order(family) == Counter(map(len, expected)), seed
        products = [math.prod(failed[row] for row in rows) for rows in listed]
        assert products == pytest.approx(sorted(products, reverse=True), rel=1e-9, abs=0), seed


def test_a_wide_k_out_of_n_gate_is_counted_and_ranked_without_listing_it():
    tree = FaultTree()
    families, family = families_of(tree, tree.at_least(40, map(tree.event, range(100))))
    assert families.by_order(family) == {40: math.comb(100, 40)}
    best = islice(families.likeliest(family, [1 / (row + 2) for row in range(100)]), 2)
    assert list(best) == [list(range(40)), [*range(39), 40]]


def test_a_deep_chain_needs_no_recursion():
    families, family = families_of(*chain(6000))
    assert families.by_order(family) == dict.fromkeys(range(2, 3002), 1)


@pytest.mark.parametrize("coherent", [False, True])
def test_a_deep_core_needs_no_recursion(coherent):
    families, family = families_of(*ladder(3000), coherent=coherent)
    assert families.by_order(family) == {2: 2999}


def test_the_node_cap_is_kept():
    with pytest.raises(TooLargeError):
        cut_sets(split(*ladder(300), CAP), (), 400, coherent=True)


def test_a_diagram_of_100000_levels_does_not_overflow_the_stack():
    levels = 100_000
    every = (levels, tuple(range(levels)))
    # Negating the AND makes oxidd recurse through every level.
    diagram = DiagramBuilder(CAP).build(Subtree(levels, (every, (NOT, (levels,)), (NOT, (levels + 1,)))))
    sets = minimal_solutions(diagram, CAP, monotone=False)
    assert (len(sets.level), sets.low.any()) == (levels, False)
