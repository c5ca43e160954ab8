"""What is said beside the front, and the smallest design spaces."""

import pytest

from benchmarks import offers
from tests.builders import System, analyze
from xmi2rel.engine.trade import genetic
from xmi2rel.passes.options import METHODS, RIVALS


@pytest.fixture(autouse=True)
def few_generations(monkeypatch):
    monkeypatch.setattr(genetic, "GENERATIONS", 5)


def points(trade):
    return [(point.cost, pytest.approx(point.reliability)) for point in trade.front]


def three_twins(first_cost=1):
    system = System("Rig", missionTime=1)
    for name, cost, better in ("A", first_cost, 0.9), ("B", 2, 0.6), ("C", 1, 0.4):
        system.root.leaf(name, reliability=0.5, twinCost=cost, twinReliability=better)
    return system


def test_gains_and_shares():
    trade = analyze(three_twins()).trade
    assert points(trade) == [(0, 0.125), (1, 0.225), (3, 0.27)]
    assert [point.gain_per_cost for point in trade.front] == pytest.approx([None, 0.1, 0.0225])
    assert [one.share_of_front for one in trade.choices] == pytest.approx([2 / 3, 1 / 3, 0])
    assert (trade.best.twins, trade.best_reason) == (("A",), "knee")


@pytest.mark.parametrize("method", METHODS)
def test_what_is_free_comes_after_change_nothing(method):
    trade = analyze(three_twins(0), method=method).trade
    assert points(trade) == [(0, 0.125), (0, 0.225), (2, 0.27)]
    assert (trade.front_size, [point.twins for point in trade.front]) == (3, [(), ("A",), ("A", "B")])
    assert [one.share_of_front for one in trade.choices] == pytest.approx([2 / 3, 1 / 3, 0])
    assert analyze(three_twins(0), method=method, target=0.1).trade.best.twins == ()


@pytest.mark.parametrize("method", METHODS)
def test_what_is_free_and_useless_is_not_bought(method, monkeypatch):
    monkeypatch.setattr(genetic, "GENERATIONS", 20)
    system = three_twins()
    system.root.leaf("D", reliability=0.5, nonEssential=True, twinCost=0, twinRateFactor=0.5)
    system.root.leaf("E", reliability=1, spareCost=0)
    trade = analyze(system, method=method).trade
    assert [(point.twins, point.spares) for point in trade.front] == [((), {}), (("A",), {}), (("A", "B"), {})]
    assert [one.share_of_front for one in trade.choices[3:]] == [0, 0]


@pytest.mark.parametrize("limits", [{}, {"budget": 0}, {"max_twins": 0}], ids=str)
@pytest.mark.parametrize("method", METHODS)
def test_one_choice(method, limits):
    system = System("Rig", missionTime=1)
    system.root.leaf("A", reliability=0.5, twinCost=2, twinReliability=0.9)
    trade = analyze(system, method=method, compare=RIVALS, **limits).trade
    assert points(trade) == [(0, 0.5), (2, 0.9)][: 1 if limits else 2]
    assert {rival.share_of_true_front for rival in trade.compared} == {1}


@pytest.mark.parametrize("method", METHODS)
def test_a_system_that_cannot_work_until_something_is_bought(method):
    system = System("Rig", missionTime=1)
    for name in "AB":
        system.root.leaf(name, reliability=0.5, candidate=True, requiredCount=1, spareCost=1, maxSpares=1)
    trade = analyze(system, method=method, compare=RIVALS).trade
    assert (points(trade), trade.best.spares) == ([(0, 0), (2, 0.25)], {"A": 1, "B": 1})
    assert points(analyze(system, method=method, budget=1, compare=RIVALS).trade) == [(0, 0)]


def test_a_spare_is_connected_to_every_copy():
    system = System("Rig", missionTime=1)
    battery = system.root.leaf("Battery", 2, reliability=0.9, requiredCount=1, spareCost=1, maxSpares=1)
    system.root.flow(battery, system.root.leaf("Computer", 2, reliability=0.8, requiredCount=1))
    assert points(analyze(system).trade) == [(0, 0.9216), (1, 0.9 * 0.96 + 0.1 * 0.9216)]


def test_rivals():
    system = three_twins()
    system.root.leaf("D", reliability=0.5, twinCost=0.5, twinReliability=0.55)
    exact, marginal = analyze(system, compare=["marginal"]).trade.compared
    assert [point.cost for point in exact.front] == [0, 0.5, 1, 1.5, 3, 3.5]
    assert [point.cost for point in marginal.front] == [0, 1, 1.5, 3.5]
    # Widths by rises, the rises as shares of the first reliability.
    shared = 0.5 * 0.8 + 1.5 * 0.98 + 0.35 * 1.376
    assert marginal.hypervolume_ratio == pytest.approx((shared + 0.5 * 0.98) / (shared + 0.5 * 0.1 + 0.5 * 1.16))
    assert (marginal.share_of_true_front, marginal.exact, exact.hypervolume_ratio) == (4 / 6, False, 1)


def test_the_seed_decides():
    first, again, other = (analyze(offers.stocked(8), compare=RIVALS[2:], seed=seed).trade for seed in (1, 1, 2))
    assert first == again
    assert [a != b for a, b in zip(first.compared, other.compared, strict=True)] == [0, 1, 1, 0, 0, 1]


def test_what_a_twin_taps_and_protects():
    system = System("Rig", missionTime=1)
    power = system.root.leaf("Power", twinCost=1, twinRateFactor=0.5)
    cell = power.block.leaf("Cell", 2, reliability=0.9, requiredCount=1)
    power.block.flow(cell.port("plus", "out"), power.block.port("bus", "out"))
    motor = system.root.leaf("Motor", reliability=0.9, twinCost=1, twinReliability=0.99)
    lamp = system.root.leaf("Lamp", reliability=0.9, twinCost=9, twinReliability=0.99)
    system.root.flow(power.port("bus", "out"), motor.port("in", "in"), "Current")
    for name, part in ("Charge", cell), ("Move", motor), ("Shine", lamp):
        system.require(name, name, "", part)
    found = {one.path: one for one in analyze(system, budget=2).trade.recommended_twins}
    assert {path: (set(one.ports), one.requirements) for path, one in found.items()} == {
        "Power": ({"Power.bus", "Power/Cell.plus"}, ("Charge", "Move")),
        "Motor": ({"Motor.in"}, ("Move",)),
    }
    for one in found.values():
        assert [(tap.source, tap.target, tap.items) for tap in one.flows] == [("Power/Cell", "Motor", ("Current",))]
