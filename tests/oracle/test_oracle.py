"""The oracle itself, against closed forms and a published case."""

import json
from pathlib import Path

import pytest

from fixtures.build.description import System
from fixtures.build.examples import twelve_components
from tests.oracle import chances
from tests.oracle.states import States


def reliability(system):
    return chances.reliability(States(system))


@pytest.mark.parametrize(("crossed", "expected"), [(False, 1 - (1 - 0.72) ** 2), (True, 0.99 * 0.96)])
def test_paired_and_cross_strapped_copies(crossed, expected):
    system = System("S", missionTime=1)
    battery = system.root.leaf("Battery", 2, reliability=0.9, requiredCount=1)
    computer = system.root.leaf("Computer", 2, reliability=0.8, requiredCount=1)
    system.root.flow(battery, computer, crossStrapped=crossed)
    assert reliability(system) == pytest.approx(expected)


def test_a_loop_works_until_a_member_fails():
    system = System("S", missionTime=1)
    engine = system.root.leaf("Engine", reliability=0.9)
    pump = system.root.leaf("Pump", reliability=0.8, nonEssential=True)
    system.root.flow(engine, pump)
    system.root.flow(pump, engine)
    assert reliability(system) == pytest.approx(0.72)


def test_a_supplier_needs_its_assembly_but_not_its_siblings():
    system = System("S", missionTime=1)
    rack = system.block("Rack", reliability=0.9)
    rack.leaf("Lamp", reliability=0.1)
    rack.flow(rack.leaf("Cell", reliability=0.8), rack.port("power", "out"))
    part = system.root.part("Rack", rack, nonEssential=True)
    system.root.flow(system.root.leaf("Fan", reliability=0.7, nonEssential=True), part)
    system.root.flow(part.port("power", "out"), system.root.leaf("Load", reliability=0.6))
    assert reliability(system) == pytest.approx(0.9 * 0.8 * 0.7 * 0.6)


def test_the_bridge_whose_middle_runs_both_ways():
    system, p = System("S", missionTime=1, reliabilityLogic="paths"), 0.7
    parts = {name: system.root.leaf(name, reliability=p) for name in "abcde"}
    for start, end in ("ac", "bd", "ae", "be", "ec", "ed"):
        system.root.flow(parts[start], parts[end])
    assert reliability(system) == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_the_front_of_the_twelve_components():
    path = Path(__file__).parent.parent / "cases" / "twelve-components.json"
    expected = json.loads(path.read_text(encoding="utf-8"))["front"]
    found = chances.front(chances.options(States(twelve_components.describe())).values())
    assert found == [pytest.approx((point["cost"], point["reliability"]), rel=1e-12) for point in expected]
