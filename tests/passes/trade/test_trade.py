import pytest

from tests.builders import System, analyze, codes, refusal
from tests.oracle import chances
from tests.oracle.generator import listing, random_system
from tests.oracle.states import States
from xmi2rel.engine.trade import exact
from xmi2rel.reports.analyze import digest


def series(*twins):
    system = System("Rig", missionTime=1)
    for number, (cost, better) in enumerate(twins):
        system.root.leaf(f"P{number}", reliability=0.9, twinCost=cost, twinReliability=better)
    return system


@pytest.mark.parametrize("seed", range(200, 280))
def test_the_search_agrees_with_brute_force_when_it_may_not_enumerate(monkeypatch, seed):
    monkeypatch.setattr(exact, "_FEW", 1)
    system = random_system(seed, most=10)
    expected = chances.front(chances.options(States(system)).values())
    result = analyze(system)
    found = [(p.cost, p.reliability) for p in result.trade.front] if result.trade else [(0, result.reliability)]
    assert found == [pytest.approx(point, rel=1e-9) for point in expected], listing(system)


def test_costs_add_as_decimals():
    trade = analyze(series((0.1, 0.95), (0.2, 0.95), (0.3, 0.91)), budget=0.3).trade
    assert [point.cost for point in trade.front] == [0, 0.1, 0.3]
    assert trade.best.twins == ("P0", "P1")


def test_the_target_picks_the_cheapest_point_that_meets_it():
    system = series((1, 0.99), (5, 0.99))
    assert analyze(system, target=0.891).trade.best.cost == 1
    beyond = analyze(system, target=0.999)
    assert (beyond.trade.best.cost, "XR404" in codes(beyond)) == (6, True)


def test_a_long_front_is_thinned_but_the_best_comes_from_all_of_it():
    system = series(*((2**n, 0.9 * 1.00001 ** (2**n)) for n in range(12)))
    trade = analyze(system, target=0.9**12 * 1.00001**1234.5).trade
    assert (trade.front_size, len(trade.front)) == (4096, 2000)
    assert (trade.front[0].cost, trade.front[-1].cost, trade.best.cost) == (0, 4095, 1235)


def test_twins_that_cannot_be_meant():
    assert "XR402" in codes(analyze(series((1, 0.8))))
    system = System("Rig", missionTime=1)
    system.root.leaf("Unit", twinCost=1, twinMTBF=100).block.leaf("Part", MTBF=5)
    assert refusal(system).code == "XR403"


def with_own_target(target):
    system = series((1, 0.99), (50, 0.99), (500, 0.91))
    system.root.tags["reliabilityTarget"] = target
    return system


def test_the_reports_recommend_the_cheapest_design_that_meets_the_own_target():
    result = analyze(with_own_target(0.89))
    assert (result.trade.best.cost, result.trade.best_reason) == (51, "knee")
    assert result.trade.for_own_target.reliability == pytest.approx(0.99 * 0.99 * 0.91)
    advice = dict(digest.advice(result))
    assert "cost of 551" in advice["Gives"] and "own target of 0.89" in advice["Why"]


@pytest.mark.parametrize(("asked", "cost"), [(0.75, 51), (0.85, 51), (0.89, 551)])
def test_the_higher_of_two_targets_decides_and_an_equal_one_is_listed_once(asked, cost):
    result = analyze(with_own_target(0.85), target=asked)
    assert digest.recommended(result.trade).cost == cost
    assert sorted(target.target for target in result.targets) == sorted({asked, 0.85})


def test_an_own_target_out_of_reach_is_said():
    result = analyze(with_own_target(0.95))
    assert result.trade.for_own_target is None and "XR404" in codes(result)
    assert "OUT OF REACH" in dict(digest.advice(result))["Why"]
