"""Ageing on from evidence, repairs, health states and performance, against closed forms."""

import random
from contextlib import suppress
from math import exp

import pytest

from tests.builders import System
from tests.oracle.couplings import coupled_system
from tests.oracle.generator import FEATURES
from tests.passes.monitor.twins import Followed, close
from xmi2rel import InputError
from xmi2rel.model.codes import Code

L10 = 2**3 * 1e6 / 60 / 1000
LIVES = {
    "rate": ({"failureRate": 0.01}, lambda t: exp(-0.01 * t)),
    "MTBF": ({"MTBF": 70}, lambda t: exp(-t / 70)),
    "reliability": ({"reliability": 0.9}, lambda t: 0.9 ** (t / 100)),
    "demand": ({"failureProbability": 0.2}, lambda t: 0.8),
    "Weibull": ({"weibullScale": 90, "weibullShape": 2.5}, lambda t: exp(-((t / 90) ** 2.5))),
    "bearing": (
        {"bearingRating": 2000, "bearingLoad": 1000, "bearingSpeed": 1000},
        lambda t: 0.9 ** ((max(t / L10 - 0.05, 0) / 0.95) ** 1.5),
    ),
    "insulation": ({"insulationClassTemperature": 130, "windingTemperature": 150}, lambda t: exp(-t / 5000)),
    "harmless": ({"failureRate": 0.01, "harmlessFraction": 0.3}, lambda t: 1 - 0.7 * (1 - exp(-0.01 * t))),
    "harm rate": ({"failureRate": 0.01, "harmRate": 0.02}, lambda t: 1 - (1 - exp(-0.01 * t)) * (1 - exp(-0.02 * t))),
}


def one(**tags):
    system = System("Rig", missionTime=100)
    system.root.leaf("Pump", **tags)
    return Followed(system)


def unit(**tags):
    system = System("Rig", missionTime=100)
    block = system.root.leaf("Unit", **tags).block
    block.leaf("A", failureRate=0.01, performanceIndicators="flow, head")
    block.leaf("B", failureRate=0.03)
    system.root.leaf("C", failureRate=0.002, performanceIndicators="speed")
    return Followed(system)


@pytest.mark.parametrize(("tags", "survival"), LIVES.values(), ids=LIVES)
def test_each_lifetime(tags, survival):
    twin = one(**tags)
    assert twin.at(20, ("Pump", 0.6)).reliability == close(0.6)
    step = twin.at(50)
    assert (step.reliability, step.design_reliability) == close((0.6 * survival(50) / survival(20), survival(50)))
    assert twin.at(60, ("Pump", "failed")).reliability == twin.at(65).reliability == 0
    assert twin.at(70, ("Pump", "repaired")).reliability == close(survival(0))
    assert twin.at(110).reliability == close(survival(40))
    twin.at(120, ("", 0.9))
    assert twin.at(150).reliability == close(0.9 * survival(80) / survival(50))


def test_evidence_long_after_the_design_life():
    twin = one(failureRate=1)
    twin.at(5000, ("Pump", "working"))
    assert twin.at(5001).reliability == close(exp(-1))


def test_the_system_found_working_long_after_the_design_life():
    twin = unit()
    twin.at(15_000, ("", "working"))
    assert twin.at(15_010).reliability == close(exp(-0.42))


def test_an_inactive_component_ages_at_its_idle_pace():
    system = System("Boat", missionPhases="Out: 10 h; Work: 20 h")
    system.root.leaf("Motor", failureRate=0)
    sonar = system.root.leaf("Sonar", activePhases="Work", idleFactor=0.5).block
    sonar.leaf("Head", weibullScale=50, weibullShape=2)
    for path in ("Sonar/Head", "Sonar"):
        twin = Followed(system)
        step = twin.at(4, (path, 0.7))
        assert (step.reliability, step.phases["Work"]) == close((1, 0.7))
        assert twin.at(45).reliability == close(0.7 * exp((2 / 50) ** 2 - (35 / 50) ** 2))
        twin.at(66, (path, "repaired"))
        assert twin.at(80).reliability == close(exp(-((12 / 50) ** 2)))


def test_an_assembly_stays_failed_until_its_own_repair():
    twin = unit()
    step = twin.at(10, ("Unit", "failed"))
    assert step.failed["Unit/B"] == close((1 - exp(-0.3)) / (1 - exp(-0.4)))
    step = twin.at(20, ("Unit/A", "repaired"), ("Unit/B", "repaired"))
    assert (step.reliability, step.down) == (0, ("Unit",))
    with pytest.raises(InputError):
        twin.at(25, ("Unit", "working"))
    twin.at(30, ("Unit", "repaired"))
    step = twin.at(40)
    assert (step.reliability, step.down) == (close(exp(-0.4 - 0.08)), ())


def test_components_age_on_independently_and_it_is_said():
    twin = unit()
    failed = twin.at(10, ("Unit", 0.5)).failed
    assert twin.at(20).reliability == close((1 - failed["Unit/A"]) * (1 - failed["Unit/B"]) * exp(-0.4 - 0.04))
    assert {Code.DEPENDENCE_DROPPED.text, Code.APPROXIMATED.text} <= twin.codes
    twin = unit()
    twin.at(10, ("Unit", "failed"), ("C", "working"))
    assert Code.APPROXIMATED.text not in twin.codes


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([("Unit/A", 0.5)], 0.5),
        ([("Unit", 0.5)], 0.5),
        ([("", "failed")], 0),
        ([("", 0.5), ("Unit", 0.5)], 0.5),
        ([("", 0.4), ("Unit", 0.5)], 0.4),
        ([("Unit", 0.4), ("Unit/A", 0.5)], 0.4),
    ],
)
def test_findings_at_time_zero(rows, expected):
    twin = unit()
    assert twin.at(0, *rows).reliability == pytest.approx(expected, abs=1e-8)
    assert twin.at(10).reliability == pytest.approx(expected * exp(-0.42), abs=1e-8)


def test_a_component_without_a_lifetime():
    system = System("Rig", missionTime=100)
    system.root.leaf("Pump", failureRate=0.01)
    system.root.leaf("Hose")
    twin = Followed(system)
    twin.at(10, ("Hose", 0.5))
    assert twin.at(20).reliability == close(0.5 * exp(-0.2))
    assert twin.at(30, ("Hose", "repaired")).reliability == close(exp(-0.3))
    assert twin.at(40, ("Pump", "working"), ("", "failed")).reliability == 0


def test_health_states():
    twin = one(failureRate=0.01, healthStates="good: 1; pitted: 0.4; broken: 0")
    twin.at(10, ("Pump", "state:good", 0.5), ("Pump", "state:Pitted", 0.3), ("Pump", "state:broken", 0.2))
    assert twin.at(30).reliability == close(0.62 * exp(-0.2))
    assert twin.at(40, ("Pump", "state:broken")).reliability == 0
    assert twin.at(50, ("Pump", "state:good")).reliability == 1


def test_performance():
    """The subsystems weigh 2/3 and 1/3, and so do the unit's two indicators."""
    twin = unit(nonEssential=True)
    step = twin.at(10, ("Unit/A", "performance:flow", 0.4), ("C", "performance:speed", 0.7), ("Unit/A", 0.1))
    assert step.eip == close((2 / 3 * 0.6 + 0.7 / 3) * exp(-0.02))
    assert twin.at(20, ("Unit/A", "failed")).eip == close(0.7 / 3 * exp(-0.04))
    assert twin.at(30, ("Unit", "repaired")).performance == close(0.9)
    assert twin.at(40, ("Unit", "failed")).performance == close(0.7 / 3)


def test_rewards(watched):
    system = System("Plant", missionTime=100)
    system.root.leaf("Pump", count=2, requiredCount=1, failureProbability=0.1)
    watched.write("plant.xmi", system)
    watched.write("xmi2rel.toml", "[performability]\nreward_a2 = 0.5\nreward_a3 = 0.1\n")
    assert watched.steps("time,component,event,value\n1,Pump[1],working,\n")[0]["eip"] == close(0.95)


def shared(count, required, **tags):
    return one(count=count, requiredCount=required, commonCauseBeta=0.1, **(tags or {"failureRate": 0.01}))


def test_a_failure_casts_doubt_through_a_common_cause():
    twin = shared(2, 1)
    spared = 1 - (1 - exp(-0.01)) / (1 - exp(-0.1))
    assert twin.at(10, ("Pump[1]", "failed")).reliability == close(spared * exp(-0.09))
    assert twin.at(20).reliability == close(spared * exp(-0.19))
    twin.at(30, ("Pump[1]", "repaired"), ("Pump[2]", "working"))
    assert twin.at(80).reliability == close(exp(-0.05) * (1 - (1 - exp(-0.45)) ** 2))


def test_a_repair_that_parts_a_common_cause_is_warned_of():
    twin = shared(3, 2)
    twin.at(10, ("Pump[1]", "repaired"))
    assert Code.APPROXIMATED.text in twin.codes


@pytest.mark.parametrize("tags", [{"failureProbability": 0.1}, {"weibullScale": 50, "weibullShape": 0.7}])
def test_a_group_that_is_repaired_throughout_is_new(tags):
    twin = shared(2, 1, **tags)
    new = twin.at(20).reliability
    twin.at(100, ("", "repaired"))
    assert twin.at(120).reliability == close(new)


@pytest.mark.parametrize("seed", range(20))
def test_any_log_on_coupled_systems_gives_chances(seed):
    rng, twin = random.Random(seed), Followed(coupled_system(seed, FEATURES - {"twins"}))
    paths = ["", *(event.path for event in twin.twin.model.events[1:] if event.component)]
    for time in range(0, 300, 20):
        rows = {path: rng.choice(["failed", "repaired", "repaired", 1, 0, 0.5]) for path in rng.sample(paths, 3)}
        with suppress(InputError):
            step = twin.at(time, *rows.items())
            assert step.a1 + step.a2 + step.a3 == pytest.approx(1)
            assert all(0 <= one <= 1 for one in (step.reliability, step.a1, step.eip, *step.failed.values()))
            assert rows.get("") not in (0, 0.5, 1) or step.reliability == pytest.approx(rows[""], abs=1e-6)
