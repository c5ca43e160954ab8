"""The searches that put a price on cost, against every pair and every design."""

import math
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from benchmarks import offers
from tests.builders import to_model
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.probability import cum_hazard_of, probabilities
from xmi2rel.engine.trade import bound, long_merge, priced_diagram
from xmi2rel.engine.trade.effort import Effort
from xmi2rel.engine.trade.front import Front, Joined
from xmi2rel.engine.trade.pieces import Pieces
from xmi2rel.engine.trade.space import Designs
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.passes.trade.design_space import design_space_of
from xmi2rel.reduce.options.design_options import Limits
from xmi2rel.reduce.pipeline import reduce_project


def offer(choice, costs, scores):
    return Front(np.array(costs, float)[:, None], scores[:, None], Designs((choice,), np.arange(len(costs))[:, None]))


def stairs(costs, scores):
    found = []
    for cost, score in sorted(zip(costs.tolist(), scores.tolist(), strict=True)):
        if not found or score < found[-1][1]:
            found.append((cost, score))
    return found


@pytest.mark.parametrize("seed", range(30))
def test_a_long_merge_loses_no_pair(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    for name, values in ("_BANDS", [1, 5, 128]), ("_GUESSED", [1, 3, 40]), ("_PAIRS_AT_ONCE", [50, 10**6]):
        monkeypatch.setattr(long_merge, name, int(rng.choice(values)))
    fronts = []
    for choice, size in enumerate(rng.integers(2, 80, 2)):
        falls = rng.random(size) ** 3 * np.exp(-np.arange(size) * rng.choice([-0.05, 0, 0.05, 0.3])) + 1e-9
        scores = np.cumsum(falls[::-1] if seed % 5 else np.ones(size))[::-1] - rng.choice([0, 50])
        fronts.append(offer(choice, np.cumsum(rng.integers(1, rng.choice([2, 5, 1000]), size)), scores))
    first, second = fronts
    costs, scores = (first.use + second.use.T).ravel(), (first.score + second.score.T).ravel()
    limit = math.inf if seed % 2 else rng.integers(costs.max())
    found = long_merge.merge_long(first, second, limit, Effort(1e9))
    ours, theirs = found.levels([0, 1]).T
    assert (found.use == first.use[ours] + second.use[theirs]).all()
    assert list(zip(found.use[:, 0], found.score[:, 0], strict=True)) == stairs(
        costs[costs <= limit], scores[costs <= limit]
    )


def core(rng):
    if rng.random() < 0.3:
        return Pieces.alone(Module("k_out_of_n", tuple(range(9)), int(rng.integers(2, 9))))
    return mesh(*[(9, 3), (12, 3), (12, 4)][rng.integers(3)])


@cache
def mesh(count, width):
    reduced = reduce_project(Project(to_model(offers.mesh(count, width)), ()), None, None, log := DiagnosticLog())
    modules = design_space_of(reduced, reduced.primary, log, Limits()).space.modules
    return Pieces.alone(max(modules, key=lambda module: (module.kind == "subtree", len(module.inputs))))


@pytest.mark.parametrize("seed", range(36))
def test_a_priced_diagram_against_every_design(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    for name, values in ("_PRICES", [1, 4, 12]), ("_COMPLETIONS", [1, 2, 48]), ("_FIRST_WIDTH", [1, 4]):
        monkeypatch.setattr(priced_diagram, name, int(rng.choice(values)))
    monkeypatch.setattr(priced_diagram, "_CROWD", int(rng.choice([0, 0, 200])))
    is_hasty = seed % 3 == 0
    if is_hasty:
        monkeypatch.setattr(priced_diagram, "_WIDER", 1)
    circuit, scale, options = core(rng), rng.choice([1e-7, 0.1, 1, 8]), []
    for choice in range(len(circuit.rows)):
        size = rng.choice([1, 2, 2, 3])
        # With like parts, many designs are equal. No option need be free.
        scores = scale * (0.5 ** np.arange(size) if seed % 4 == 0 else np.sort(rng.random(size))[::-1])
        scores[0], scores[-1] = (np.inf if rng.random() < 0.1 else scores[0]), scores[-1] * (rng.random() > 0.05)
        options.append(offer(choice, 3 * np.cumsum(rng.integers(1, 2 if seed % 4 == 0 else 30, size)), scores))

    def judged(picks):
        events = np.array([option.score[at, 0] for option, at in zip(options, picks.T, strict=True)])
        cost = sum(option.use[at, 0] for option, at in zip(options, picks.T, strict=True))
        return cost, cum_hazard_of(*circuit.evaluate(*probabilities(events)))

    costs, scores = judged(np.array(list(product(*(range(len(option)) for option in options)))))
    limit = math.inf if seed % 2 else rng.integers(costs.min(), costs.max() + 1)
    rows = [[row] for row in range(len(options))]
    found = priced_diagram.priced_front(options, rows, circuit, limit, Effort(1e9))
    assert is_hasty or not found.slack
    assert found.use.max() <= limit
    assert np.array_equal(judged(found.levels(range(len(options)))), [found.use[:, 0], found.score[:, 0]])
    for cost, score in stairs(costs[costs <= limit], scores[costs <= limit]):
        reached = found.score[found.use[:, 0] <= cost].min()
        assert found.slack == math.inf or reached <= score * math.exp(found.slack) * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_branch_and_bound_where_no_option_is_free(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(bound, "_NARROWEST_BEAM", 2)
    circuit, resources = core(rng), 1 + seed % 2
    options = [offer(choice, [0, 0], rng.random(2)) for choice in range(len(circuit.rows))]
    options = [
        replace(one, use=rng.integers(1, 9, (2, resources)) * 1.0).pruned(np.array([math.inf])) for one in options
    ]
    picks = np.array(list(product(*(range(len(option)) for option in options))))
    use = sum(option.use[at] for option, at in zip(options, picks.T, strict=True))
    events = np.array([option.score[at, 0] for option, at in zip(options, picks.T, strict=True)])
    limits = np.quantile(use, rng.choice([0, 0.3, 1]), axis=0)
    truth = Front(use, cum_hazard_of(*circuit.evaluate(*probabilities(events)))[:, None], Joined(())).pruned(limits)
    for effort in 1e9, 300:
        found = bound.Search(options, [[row] for row in range(len(options))], circuit, limits).front(Effort(effort))
        assert effort < 1e9 or (not found.slack and np.array_equal(found.use, truth.use))
        for used, score in zip(truth.use, truth.score[:, 0], strict=True):
            reached = found.score[(found.use <= used).all(axis=1)].min(initial=math.inf)
            assert reached <= score * math.exp(found.slack) * (1 + 1e-12)
