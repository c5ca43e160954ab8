import math

import numpy as np
import pytest
from scipy.stats import binom

from tests.engine.trees import random_tree, truth_table, weights
from xmi2rel.engine.bdd import builder as diagram
from xmi2rel.engine.bdd import table as nodes
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.life.mttf import mean_life

CAP = 10**6


def top_probabilities(tree, top, failed):
    failed = np.array(failed, float)[:, None]
    return tuple(float(side[0]) for side in wire(split(tree, top, CAP), CAP).evaluate(failed, 1 - failed))


@pytest.mark.parametrize("through_a_file", [False, True])
def test_random_trees_agree_with_their_truth_tables(monkeypatch, through_a_file):
    monkeypatch.setattr(nodes, "_SMALL", 0 if through_a_file else 10**9)
    for seed in range(250):
        tree, top = random_tree(seed, events=4 + seed % 7, gates=3 + seed % 17)
        failed = 10.0 ** np.random.default_rng(seed).uniform(-7, 0, 4 + seed % 7)
        table, weight = truth_table(tree, top, len(failed)), weights(failed)
        expected = weight[table].sum(), weight[~table].sum()
        assert top_probabilities(tree, top, failed) == pytest.approx(expected, rel=1e-11, abs=0), seed


def test_a_wide_k_out_of_n_gate_is_the_binomial_tail():
    tree = FaultTree()
    top = tree.at_least(31, map(tree.event, range(300)))
    assert top_probabilities(tree, top, [0.01] * 300)[0] == pytest.approx(binom.sf(30, 300, 0.01), rel=1e-11, abs=0)


def test_a_deep_tree_needs_no_recursion():
    tree = FaultTree()
    top, expected = tree.event(0), 0.3
    for row in range(1, 6000):
        top = tree.at_least(1 + row % 2, [top, tree.event(row)])
        expected = expected * 0.3 if row % 2 else 1 - (1 - expected) * 0.7
    assert top_probabilities(tree, top, [0.3] * 6000)[0] == pytest.approx(expected)


def test_the_node_cap_is_kept():
    tree = FaultTree()
    pairs = [tree.all_of([tree.event(a), tree.event((a * step + 1) % 61)]) for step in (2, 7, 23) for a in range(61)]
    with pytest.raises(diagram.TooLargeError):
        split(tree, tree.any_of(pairs), 2000)


@pytest.mark.parametrize("shape", [0.3, 1, 2.5, 40])
@pytest.mark.parametrize("scale", [1e-3, 700, 1e12])
def test_mean_life_of_a_weibull(scale, shape):
    def survival(times):
        with np.errstate(over="ignore"):
            return np.exp(-((times / scale) ** shape))

    assert mean_life(survival) == pytest.approx(scale * math.gamma(1 + 1 / shape), rel=1e-8)


def test_what_may_last_for_ever_has_no_mean_life():
    assert mean_life(lambda times: 1e-6 + 0.5 * np.exp(-times)) is None
