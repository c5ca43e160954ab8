"""The ways that only larger systems take, against enumeration or the plain merge."""

import math
from dataclasses import replace

import pytest

import xmi2rel
from benchmarks import offers
from tests.builders import analyze, to_model
from xmi2rel.engine.trade import bound, exact, merge, prices, relaxed
from xmi2rel.model.project import Project


def trade_of(system, effort=10**9, **options):
    project = Project(to_model(system), ())
    project = replace(project, settings=replace(project.settings, max_effort=effort))
    return xmi2rel.analyze(project, cut_sets=0, **options).trade


def points(trade):
    return [(point.cost, point.reliability) for point in trade.front]


def loss(trade, truth):
    found = points(trade)
    return max(chance - max(r for c, r in found if c <= cost) for cost, chance in points(truth))


@pytest.mark.parametrize(
    "limits",
    [{"max_mass": 20}, {"max_twins": 3, "max_spares": 4}, {"budget": 3e4, "max_mass": 17.3, "max_twins": 4}],
    ids=str,
)
@pytest.mark.parametrize(("count", "cells"), [(10, 1 << 26), (13, 5000)])
def test_prices_lose_nothing(monkeypatch, limits, count, cells):
    system = offers.stocked(count)
    monkeypatch.setattr(exact, "_LONG", math.inf)
    truth = trade_of(system, **limits)
    for setting in (exact, "_LONG", 0), (relaxed, "_MOST_CELLS", cells), (relaxed, "_BANDS", 8):
        monkeypatch.setattr(*setting)
    monkeypatch.setattr(prices, "_FIRST_WIDTH", 2)
    monkeypatch.setattr(prices, "_CANDIDATES_AT_ONCE", 300)
    found, hasty = trade_of(system, **limits), trade_of(system, 100_000, **limits)
    assert (truth.exact, found.exact, hasty.exact) == (True, True, False)
    assert points(found) == [pytest.approx(point, rel=1e-12) for point in points(truth)]
    assert loss(hasty, truth) <= hasty.bound < truth.best.reliability - truth.front[0].reliability


def test_a_series_that_is_too_long_gives_its_hull(monkeypatch):
    monkeypatch.setattr(exact, "_FINE", 0.1)
    system = offers.series(60)
    truth, hull = analyze(system).trade, trade_of(system, 300_000)
    assert (truth.exact, hull.exact) == (True, False)
    on_the_front = {point.twins: (point.cost, point.reliability) for point in truth.front}
    corners = [one for one in hull.front if (one.cost, one.reliability) == pytest.approx(on_the_front.get(one.twins))]
    assert len(corners) >= 61
    assert 0 < loss(hull, truth) <= hull.bound < 0.01


@pytest.mark.parametrize("limits", [{}, {"max_twins": 5}], ids=str)
@pytest.mark.parametrize(
    "system", [offers.mesh(15, 3), offers.vote(4, 14), offers.nested(3), offers.copies(12)], ids=lambda one: one.name
)
def test_cores_against_enumeration(monkeypatch, system, limits):
    truth = trade_of(system, method="direct", **limits)
    monkeypatch.setattr(bound, "_NARROWEST_BEAM", 8)
    monkeypatch.setattr(exact, "_FEW", 4)
    monkeypatch.setattr(merge, "_FEW_PAIRS", 0)
    for narrow, effort in (24, 10**9), (0, 10**9), (24, 20_000), (24, 200):
        monkeypatch.setattr(bound, "_NARROW", narrow)
        trade = trade_of(system, effort, **limits)
        assert trade.exact or effort < 10**9
        assert loss(trade, truth) <= (trade.bound or 0) + 1e-13
        assert loss(truth, trade) <= 1e-13


def test_the_marginal_method_buys_the_best_gain_per_cost():
    system = offers.stocked(6)
    units = {part.name: part.block.tags | part.tags for part in system.root.parts}

    def reliability(bought):
        rates = {n: u["failureRate"] * u["twinRateFactor"] ** bought.count((n, "twinCost")) for n, u in units.items()}
        return math.prod(1 - (-math.expm1(-rate)) ** (1 + bought.count((n, "spareCost"))) for n, rate in rates.items())

    bought, expected = [], [(0, reliability([]))]
    left = [(name, price) for name in units for price in ("twinCost", *["spareCost"] * 3)]
    while left:
        best = max(left, key=lambda one: (reliability([*bought, one]) - expected[-1][1]) / units[one[0]][one[1]])
        bought.append(left.pop(left.index(best)))
        expected.append((expected[-1][0] + units[best[0]][best[1]], reliability(bought)))
    assert points(trade_of(system, method="marginal")) == [pytest.approx(point, rel=1e-12) for point in expected]


@pytest.mark.parametrize("limits", [{}, {"budget": 25_000}], ids=str)
def test_prices_alone_prove_the_front_that_branch_and_bound_finds(monkeypatch, limits):
    system = offers.mesh(28)
    truth = trade_of(system, **limits)
    monkeypatch.setattr(exact, "_BRIEF", 0)
    monkeypatch.delattr(bound.Search, "front")
    found = trade_of(system, **limits)
    assert (found.exact, truth.exact) == (True, True)
    assert points(found) == [pytest.approx(point, rel=1e-12) for point in points(truth)]
