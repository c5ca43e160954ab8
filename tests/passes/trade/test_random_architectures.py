"""Fronts with alternatives against one plain model for each design."""

import math
import random

import pytest

from tests.builders import to_model
from tests.passes.trade.architectures import designs_of, random_system, written
from xmi2rel.engine.trade import exact
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.passes.dependability.repair import with_repair
from xmi2rel.passes.options import Options
from xmi2rel.passes.trade.analysis import trade_study
from xmi2rel.reduce.pipeline import reduce_project

KINDS = {
    "plain": {},
    "phased": {"phased": True},
    "dependent": {"dependent": True},
    "repaired": {"repaired": True},
    "both": {"repaired": True, "dependent": True},
}


def reduced(system, log):
    return reduce_project(Project(to_model(system), ()), None, None, log)


def figure(system, repaired):
    log = DiagnosticLog()
    model = reduced(system, log)
    if repaired:
        return with_repair(model, [model.primary], log, 0)[0].repair.steady_unavailability
    return model.figures(model.primary, log)[0]


def small_system(seed, kind):
    candidates = (random_system(100 * seed + attempt, **KINDS[kind]) for attempt in range(100))
    return next(root for root in candidates if len(designs_of(root)) <= 24 and size_of(root) <= 24)


def size_of(node):
    return (node.count + bool(node.spare)) * (sum(map(size_of, node.children)) or 1)


def check(seed, kind):
    root, repaired, rng = small_system(seed, kind), "repaired" in KINDS[kind], random.Random(seed)
    designs = [(*design, figure(written(root, design[2:]), repaired)) for design in designs_of(root)]
    assert figure(written(root), repaired) == pytest.approx(designs[0][-1], rel=1e-9)
    for budget, mass in ((None, None), (rng.choice(designs)[0], rng.choice(designs)[1])):
        log, objective = DiagnosticLog(), "availability" if repaired else "reliability"
        model = reduced(written(root), log)
        options = Options(budget=budget, max_mass=mass, objective=objective)
        trade, _ = trade_study(model, model.primary, log, options, None)
        allowed = [own for own in designs if budget is None or (own[0] <= budget and own[1] <= mass)]
        if not allowed:
            assert trade is None
            assert any("no choice of alternatives is within" in found.message for found in log.found)
            continue
        assert trade, list(log.found)[-1]
        assert trade.exact
        assert trade.front[0].cost == min(own[0] for own in allowed)
        found = {point.cost: point.unavailability if repaired else point.unreliability for point in trade.front}
        for point in trade.front:
            (own,) = (own for own in allowed if own[2:5] == (point.alternatives, set(point.twins), point.spares))
            assert (point.cost, found[point.cost]) == pytest.approx((own[0], own[-1]), rel=1e-6)
        for own in allowed:
            assert min((down for cost, down in found.items() if cost <= own[0]), default=math.inf) <= own[-1] * 1.000001


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_the_front_is_that_of_the_plain_models(seed, kind, monkeypatch):
    # So that systems small enough to enumerate still take the search's longer ways.
    monkeypatch.setattr(exact, "_FEW", 256 if seed == 2 else 1)
    check(seed, kind)
