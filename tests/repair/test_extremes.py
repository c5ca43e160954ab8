"""Very small, very large and degenerate systems keep their digits and give valid JSON."""

import json
import math

import pytest

from tests.builders import System, analyze

pytestmark = pytest.mark.filterwarnings("error")


def result_of(end, copies=2, **tags):
    system = System("Plant", missionTime=end)
    system.root.leaf("Pump", copies, **{"requiredCount": 1} | tags)
    result = analyze(system)
    json.dumps(result.to_dict(), allow_nan=False)
    return result


def exactly(value):
    return pytest.approx(value, rel=1e-8, abs=0)


@pytest.mark.parametrize(("rate", "mttr"), [(1e-12, 1), (1e-6, 1), (1e3, 1e-3), (1e3, 100)])
def test_a_pair_at_any_rate(rate, mttr):
    repair, ratio = result_of(8760, failureRate=rate, MTTR=mttr).repair, rate * mttr
    assert repair.steady_unavailability == exactly((ratio / (1 + ratio)) ** 2)
    assert repair.mttf_h == exactly((3 * rate + 1 / mttr) / (2 * rate**2))
    shared = result_of(8760, failureRate=rate, MTTR=mttr, repairCrews=1).repair
    assert shared.steady_unavailability == exactly(2 * ratio**2 / (1 + 2 * ratio + 2 * ratio**2))


@pytest.mark.parametrize(("end", "interval"), [(262800, 24), (100, 1e6), (8760, 4380)])
def test_any_interval(end, interval):
    repair, rate = result_of(end, failureRate=1e-12, proofTestInterval=interval).repair, 1e-12
    lost = math.expm1(-rate * interval)
    assert repair.mean_unavailability == exactly((rate * min(end, interval)) ** 2 / 3)
    assert repair.mttf_h == exactly(interval * (1 - lost**2 / 3) / lost**2)


def test_200_alike_members():
    repair, down = result_of(8760, 200, requiredCount=190, failureRate=1e-4, MTTR=48).repair, 0.0048 / 1.0048
    terms = (math.comb(200, count) * down**count * (1 - down) ** (200 - count) for count in range(11, 60))
    assert (repair.method, repair.steady_unavailability) == ("exact", exactly(sum(terms)))


def test_one_crew_for_100():
    system = System("Plant", missionTime=8760, repairCrews=1)
    system.root.leaf("Pump", 100, failureRate=1e-5, MTTR=8)
    assert analyze(system).availability == exactly(1 / sum(math.perm(100, n) * 8e-5**n for n in range(101)))


def test_never_and_always_down():
    never, always = (result_of(100, MTTR=5, **tags).repair for tags in ({"failureRate": 0}, {"failureProbability": 1}))
    assert (never.peak_unavailability, never.reliability, never.mtbf_h, never.mttf_h) == (0, 1, None, None)
    assert (always.unavailability, always.reliability, always.mtbf_h, always.mttf_h) == (1, 0, None, 0)


def test_a_mission_of_millions_of_lives():
    repair = result_of(87600, weibullScale=0.01, weibullShape=3, MTTR=0.001).repair
    assert repair.mean_unavailability == pytest.approx(repair.steady_unavailability, rel=0.05)


def test_a_test_each_second_gets_a_note():
    result = result_of(87600, failureRate=1e-6, proofTestInterval="1 s")
    assert result.repair is None
    assert any("diagnosticCoverage" in found.message for found in result.diagnostics)
