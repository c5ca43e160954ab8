"""Achievement levels in closed form and by the generating-function rule, and the indicators' ranks."""

import random
from functools import reduce
from itertools import product
from math import exp, factorial, prod

import pytest

from tests.builders import System, analyze
from tests.terminal import Folder


def levels(row):
    return pytest.approx([row.a1, row.a2, row.a3, row.full_reserve], rel=1e-9, abs=1e-14)


def compose(one, other):
    """Byun and Lee's Eqs. 12 and 13: down if either is, else the better level."""
    both = dict.fromkeys((1, 2, 3), 0.0)
    for (a, p), (b, q) in product(one.items(), other.items()):
        both[3 if 3 in (a, b) else min(a, b)] += p * q
    return both


@pytest.mark.parametrize("seed", range(10))
def test_independent_subsystems_follow_the_generating_function(seed):
    rng, system, expected = random.Random(seed), System("Rig", missionTime=100), []
    for number in range(rng.randint(2, 5)):
        unit = system.root.leaf(f"Unit {number}").block
        critical, backed = ([rng.uniform(0.02, 0.4) for _ in range(rng.choice(n))] for n in ([1, 3], [0, 2, 4]))
        for place, failed in enumerate(critical + backed):
            group = {"redundancyGroup": "g"} if place >= len(critical) else {}
            unit.leaf(f"Part {number}.{place}", reliability=1 - failed, **group)
        series = prod(1 - p for p in critical)
        a2 = series * (sum((1 - p) * prod(backed) / p for p in backed) if backed else 1)
        a3 = 1 - series * (1 - prod(backed) if backed else 1)
        expected.append({1: 1 - a2 - a3, 2: a2, 3: a3})
    (row,) = analyze(system).performability
    for found, wanted in zip((row, *row.subsystems), (reduce(compose, expected), *expected), strict=True):
        assert {1: found.a1, 2: found.a2, 3: found.a3} == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize(("count", "required", "switch"), [(2, 1, 1), (3, 1, 1), (4, 2, 1), (3, 2, 0.9), (4, 1, 0.8)])
def test_a_cold_group_uses_up_its_reserve_as_a_poisson_process(count, required, switch):
    system = System("Rig", missionPhases="A: 40 h; B: 60 h")
    pump = system.root.leaf(
        "Pump", count, failureRate=0.01, requiredCount=required, standbyMode="cold", switchReliability=switch
    )
    system.root.flow(system.root.leaf("Power", failureRate=0.002), pump)
    system.root.leaf("Fan", 2, failureRate=0.005, requiredCount=1, activePhases="B")
    for row, time, fan in zip(analyze(system).performability, (40, 100), (None, exp(-0.3)), strict=True):
        wear, power = required * 0.01 * time, exp(-0.002 * time)
        *reserve, last = (power * exp(-wear) * (wear * switch) ** n / factorial(n) for n in range(count - required + 1))
        fans_up, one_fan, both_fans = (1 - (1 - fan) ** 2, 2 * fan * (1 - fan), fan**2) if fan else (1, 1, 1)
        up = (sum(reserve) + last) * fans_up
        assert levels(row) == [up - last * one_fan, last * one_fan, 1 - up, sum(reserve) * both_fans]


def test_a_subsystem_that_waits_in_cold_standby_is_shown_as_running():
    system = System("Rig", missionTime=100)
    train = system.root.leaf("Train", 2, requiredCount=1, standbyMode="cold").block
    train.leaf("Pump", failureRate=0.006)
    train.leaf("Valve", failureRate=0.004)
    result = analyze(system)
    (row,) = result.performability
    assert levels(row) == [exp(-1), exp(-1), 1 - 2 * exp(-1), exp(-1)]
    assert [one.a3 for one in row.subsystems] == pytest.approx([1 - exp(-1)] * 2)
    assert any("as if those ran" in one.message for one in result.diagnostics)


def gauges():
    system = System("Rig", missionPhases="A: 1 h; B: 1 h")
    unit = system.root.leaf("Unit").block
    for name in "gh":
        unit.leaf(name, MTBF=100, redundancyGroup="pair", performanceIndicators=name)
    unit.leaf("Rack").block.leaf("Shelf").block.leaf("Deep", MTBF=100, performanceIndicators="deep")
    unit.leaf("Top", MTBF=100, performanceIndicators="first, second")
    system.root.leaf("Other", MTBF=100, performanceIndicators="other", activePhases="B")
    return system


TOP_DOWN = "first second g h deep"
ORDERS = {"dfs": "g h deep first second", "and": "first second deep g h"}


@pytest.mark.parametrize(("order", "power"), [("tdlr", 1), ("bfs", 0), ("level", 2), ("dfs", 1), ("and", 0.5)])
def test_indicator_ranks_and_weights(tmp_path, order, power):
    folder = Folder(tmp_path)
    folder.write("rig.xmi", gauges())
    folder.write("xmi2rel.toml", f'[performability]\norder = "{order}"\nexponent = {power}\n')
    alone, both = (row["indicators"] for row in folder.analyze().json["performability"])
    weights = [n**power / sum(k**power for k in range(1, 6)) for n in range(5, 0, -1)]
    assert [(one["rank"], one["name"]) for one in alone] == list(enumerate(ORDERS.get(order, TOP_DOWN).split(), 1))
    assert [one["system_weight"] for one in alone] == pytest.approx(weights)
    assert [one["weight"] for one in both] == pytest.approx([*weights, 1])
    share = 2**power / (2**power + 1)
    assert [one["system_weight"] for one in both] == pytest.approx([*(w * share for w in weights), 1 - share])
