"""Every method against brute force, on random systems with everything mixed."""

import random
from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import to_model
from tests.oracle import chances
from tests.oracle.generator import listing
from tests.passes.trade.designs import key, outcomes, system_with_offers
from xmi2rel.engine.trade import bound, exact, genetic, merge, prices, relaxed
from xmi2rel.model.project import Project

WAYS = {
    "usual": [],
    "no enumeration": [(exact, "_FEW", 1)],
    "grid": [(exact, "_FEW", 1), (merge, "_FEW_STAIRS", 0), (merge, "_FEW_PAIRS", 0), (merge, "_CELLS_PER_PAIR", 1e5)],
    "prices": [(exact, "_FEW", 1), (exact, "_LONG", 0), (relaxed, "_BANDS", 2), (prices, "_FIRST_WIDTH", 1)],
    "priced cores and merges": [(exact, "_FEW", 1), (exact, "_BRIEF", 0), (exact, "LONG", 1)],
    "wide cores": [(exact, "_FEW", 1), (bound, "_NARROW", 0)],
}


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-13)


class Case:
    def __init__(self, seed):
        self.system = system_with_offers(seed)
        self.designs = outcomes(self.system)
        rng = random.Random(seed)
        some = {
            "budget": rng.choice([0.3, 2, 3.3, 5]),
            "max_mass": 2.5,
            "max_twins": rng.randint(0, 2),
            "max_spares": 2,
        }
        self.limits = {name: limit for name, limit in some.items() if seed % 5 and rng.random() < 0.5}
        allowed = (one for one in self.designs.values() if one.is_within(self.limits))
        self.front = chances.front([(float(one.budget), one.reliability) for one in allowed], 1e-11)
        self.project = Project(to_model(self.system), ())
        print(listing(self.system), self.limits)

    def trade(self, effort=10**9, **options):
        """Checked for what holds with every method."""
        project = replace(self.project, settings=replace(self.project.settings, max_effort=effort))
        result = xmi2rel.analyze(project, cut_sets=0, **self.limits, **options)
        trade = result.trade
        assert (key(trade.front[0]), trade.front[0].reliability) == ((set(), set()), close(result.reliability))
        for point in (*trade.front, trade.best):
            design = self.designs[key(point)]
            assert design.is_within(self.limits)
            assert (point.cost, point.reliability) == close((float(design.budget), design.reliability))
        for cost, reliability in self.front:
            reached = max(point.reliability for point in trade.front if point.cost <= cost)
            assert reliability - reached <= (0 if trade.exact else trade.bound) + 1e-9
        return trade


@pytest.fixture(scope="module", params=range(14))
def case(request):
    return Case(request.param)


@pytest.fixture(autouse=True)
def only_the_trade(monkeypatch):
    monkeypatch.setattr("xmi2rel.passes.analyze._over_time", lambda model, top_event, log, result: result)


@pytest.mark.parametrize("way", [*WAYS, "direct"])
def test_the_front(case, way, monkeypatch):
    for setting in WAYS.get(way, ()):
        monkeypatch.setattr(*setting)
    target = (case.front[0][1] + case.front[-1][1]) / 2 - 1e-7 if way == "direct" else None
    trade = case.trade(method="direct" if way == "direct" else "exact", target=target)
    front = [(point.cost, point.reliability) for point in trade.front]
    if len(front) > 1 and front[1][0] == 0:
        del front[0]
    assert (trade.exact, front) == (True, list(map(close, case.front)))
    if target is not None:
        assert trade.best.cost == next(cost for cost, reliability in case.front if reliability >= target)
    elif case.limits:
        assert (trade.best.cost, trade.best.reliability) == close(case.front[-1])


@pytest.mark.parametrize("effort", [1, 30, 30_000])
def test_the_bound_holds_with_little_effort(case, effort, monkeypatch):
    monkeypatch.setattr(exact, "_FEW", 1)
    monkeypatch.setattr(bound, "_NARROWEST_BEAM", 2)
    trade = case.trade(effort)
    assert trade.exact == (trade.bound is None)


@pytest.mark.parametrize("method", ["marginal", "nsga2", "ganbi"])
def test_heuristics_give_real_designs(case, method, monkeypatch):
    monkeypatch.setattr(genetic, "GENERATIONS", 2)
    assert not case.trade(method=method).exact
