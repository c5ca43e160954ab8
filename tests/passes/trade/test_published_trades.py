"""The trade study on published problems. tests/cases/ names each one's source."""

import json
from pathlib import Path

import pytest

import xmi2rel
from tests.builders import System, analyze, codes


def case(name):
    return json.loads((Path(__file__).parents[2] / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def of_candidates(whole, name, types, most):
    subsystem = whole.leaf(name)
    for number, (reliability, cost, mass) in enumerate(types):
        tags = {"reliability": reliability, "spareCost": cost, "spareMass": mass, "maxSpares": most}
        subsystem.block.leaf(f"Type {number}", installedCount=0, redundancyGroup="any", **tags)
    return subsystem


def test_fyffe():
    problem, system = case("fyffe"), System("Fyffe", missionTime=1)
    for number, types in enumerate(problem["subsystems"]):
        of_candidates(system.root, f"S{number}", types, 8)
    assert len(problem["optima"]) == 33
    for mass, optimum in problem["optima"].items():
        trade = analyze(system, budget=130, max_mass=float(mass)).trade
        assert (trade.exact, trade.best.reliability) == (True, pytest.approx(optimum, abs=1e-10)), mass
    assert (trade.front[0].reliability, trade.front[0].spares) == (0, {})


@pytest.mark.parametrize("problem", case("bridge-allocation")["instances"], ids=lambda problem: problem["name"])
def test_bridge(problem):
    system = System("Bridge", missionTime=1, reliabilityLogic="paths")
    columns = zip(problem["r"], *problem["use"], strict=True)
    parts = [of_candidates(system.root, f"S{n}", zip(*one, strict=True), 12) for n, one in enumerate(columns)]
    for start, end in ((0, 1), (2, 3), (0, 4), (2, 4), (4, 1), (4, 3)):
        system.root.flow(parts[start], parts[end])
    trade = analyze(system, budget=problem["limits"][0], max_mass=problem["limits"][1]).trade
    assert (trade.exact, trade.best.reliability) == (True, pytest.approx(problem["optimum"], rel=1e-12))


def test_the_ship_by_the_marginal_method(fixtures):
    expected = case("unmanned-ship")["marginal_20_spares"]
    result = xmi2rel.analyze(fixtures / "unmanned-ship.xmi", method="marginal", max_spares=20)
    best = result.trade.best
    assert (best.cost, best.spares) == (expected["cost"], expected["spares"])
    assert best.reliability == pytest.approx(expected["reliability"], rel=1e-12)
    assert not result.trade.exact
    assert "XR405" in codes(result)


@pytest.mark.parametrize("expected", case("unmanned-ship")["exact_at_most_20_spares"], ids=lambda one: one["budget"])
def test_the_ship_exactly(fixtures, expected):
    trade = xmi2rel.analyze(fixtures / "unmanned-ship.xmi", budget=expected["budget"], max_spares=20).trade
    assert (trade.exact, trade.best.reliability) == (True, pytest.approx(expected["reliability"], rel=1e-12))


def test_the_papers_methods_on_the_uuv(fixtures):
    trade = xmi2rel.analyze(fixtures / "uuv.xmi", compare=["direct", "nsga2", "ganbi", "marginal"]).trade
    found = {rival.method: round(39 * rival.share_of_true_front) for rival in trade.compared}
    assert found["exact"] == found["direct"] == 39
    assert min(found["nsga2"], found["ganbi"]) >= 30
    assert found["marginal"] <= 18
