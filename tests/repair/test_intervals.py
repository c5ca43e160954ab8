"""Simulated intervals hold the exact value about 95% of the time."""

import math
from collections import Counter

import pytest

from tests.builders import System, analyze
from tests.repair.random_systems import MISSION, system_of
from tests.repair.renewal import parallel
from tests.repair.test_joint_chain import small_plants
from xmi2rel.engine.repair import chain, figures


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(figures, "WORK", 30_000)


def worn(end, copies, scale, shape, **tags):
    system = System("Plant", missionTime=end)
    system.root.leaf("Pump", copies, requiredCount=1, weibullScale=scale, weibullShape=shape, **tags)
    return system


def assert_mostly_held(cases, keys):
    """`cases` are (result, exact figures)."""
    tried, held = Counter(), Counter()
    for repair, exact in cases:
        for key in exact.keys() & (repair.interval or {}).keys():
            low, high = repair.interval[key]
            tried[key] += 1
            held[key] += low * (1 - 1e-9) <= exact[key] <= high * (1 + 1e-9)
    assert len(tried) == keys
    assert all(held[key] >= 0.75 * tried[key] for key in tried), (held, tried)
    assert held.total() >= 0.9 * tried.total()


def test_against_the_joint_chain(monkeypatch):
    monkeypatch.setattr(chain, "MOST_STATES", 0)
    plants = small_plants(0, 30, 40)
    assert_mostly_held(((analyze(system_of(own)).repair, joint.figures(MISSION)) for _, own, joint in plants), 10)


def test_against_the_renewal_equation():
    cases = []
    for *life, mttr in [(1, 1000, 2, 50), (3, 5000, 3, 20), (2, 3000, 0.7, 30), (2, 1000, 20, 10), (8, 300, 2, 100)]:
        exact, system = parallel(*life, mttr, 3000), worn(3000, *life, MTTR=mttr)
        cases += [(analyze(system, seed=seed).repair, exact) for seed in range(5)]
    assert_mostly_held(cases, 4)


def test_the_steady_state_of_independent_units_is_exact():
    result, down = analyze(worn(3000, 2, 1000, 2, MTTR=20)), (20 / (20 + 1000 * math.gamma(1.5))) ** 2
    assert (result.repair.steady_unavailability, result.availability) == pytest.approx((down, 1 - down), rel=1e-12)
    assert result.repair.method == "simulation"
    assert "steady_unavailability" not in result.repair.interval


def test_alike_copies_do_not_square_their_noise():
    """Failures so rare seldom come twice, so their expected number is the unreliability, which is found apart."""
    repair = analyze(worn(87600, 2, 4e4, 2, MTTR=8, proofTestInterval=96)).repair
    assert repair.failure_frequency_per_h * 87600 == pytest.approx(repair.unreliability, rel=0.2)


def test_a_failure_too_rare_to_be_seen_is_not_given_as_impossible():
    system = System("Plant", missionTime=8760)
    for number in range(12):
        system.root.leaf(f"P{number}", failureRate=1e-4 + number * 1e-5, MTTR=8, redundancyGroup="G", requiredCount=6)
    repair = analyze(system).repair
    low, high = repair.interval["unreliability"]
    assert (low, high) == pytest.approx((repair.peak_unavailability, 8760 * repair.pfh), rel=1e-9, abs=0)
    assert low < repair.unreliability <= high
