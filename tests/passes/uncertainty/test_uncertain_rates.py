"""Uncertain rates against closed forms and quadrature. All numbers are made up."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.special import gammainc, ndtr, ndtri

from tests.builders import System, analyze, codes
from tests.terminal import Folder
from xmi2rel.engine.life.sampling import normal_scores

pytestmark = pytest.mark.filterwarnings("error")

Z95 = ndtri(0.95)
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(60)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
WEIBULL = {"weibullScale": 300, "weibullShape": 2}


def factor(z, error_factor=3):
    spread = math.log(error_factor) / Z95
    return np.exp(spread * z - spread**2 / 2)


def down(hazard):
    return -np.expm1(-hazard)


def rig(count=1, **tags):
    system = System("Rig", missionTime=100)
    system.root.leaf("Pump", count, **{"errorFactor": 3} | tags)
    return system


def separate(count=2, **tags):
    system = System("Rig", missionTime=100)
    for number in range(count):
        system.root.leaf(f"Pump {number}", redundancyGroup="Pumps", errorFactor=3, **tags)
    return system


def weibull_pair(first, second, time=100):
    """The chance that two lives of WEIBULL, with factors on their hazards, end by the time."""

    def density(age):
        return first * 2 * age / 300**2 * math.exp(-first * (age / 300) ** 2)

    return quad(lambda age: density(age) * down(second * ((time - age) / 300) ** 2), 0, time)[0]


COLD = {"requiredCount": 1, "standbyMode": "cold"}
ONE_DRAW = {
    "rate": (rig(failureRate=1e-3), lambda c: down(0.1 * c)),
    "tiny": (rig(3, failureRate=1e-11, requiredCount=1), lambda c: down(1e-9 * c) ** 3),
    "weibull": (rig(**WEIBULL), lambda c: down(c / 9)),
    "on demand": (rig(failureProbability=0.01), lambda c: 1 - 0.99**c),
    "harmless": (rig(failureRate=1e-2, harmlessFraction=0.25), lambda c: 0.75 * down(c)),
    "copies": (rig(2, failureRate=1e-3, requiredCount=1), lambda c: down(0.1 * c) ** 2),
    "common cause": (
        rig(2, failureRate=1e-3, requiredCount=1, commonCauseBeta=0.1),
        lambda c: 1 - np.exp(-0.01 * c) * (1 - down(0.09 * c) ** 2),
    ),
    "cold": (rig(3, failureRate=1e-3, **COLD), lambda c: gammainc(3, 0.1 * c)),
    "cold weibull": (rig(2, **WEIBULL, **COLD), np.vectorize(lambda c: weibull_pair(c, c))),
    "cold, shape 1, with a common cause and a switch": (
        rig(3, weibullScale=500, weibullShape=1, commonCauseBeta=0.1, switchReliability=0.9, **COLD),
        lambda c: 1 - np.exp(-0.2 * c) * (1 + 0.162 * c + (0.162 * c) ** 2 / 2),
    ),
}


@pytest.mark.parametrize("name", ONE_DRAW)
def test_one_draw(name):
    system, failed = ONE_DRAW[name]
    found = analyze(system).uncertainty
    wanted = failed(factor(np.array([-Z95, 0, Z95])))
    ours = found.unreliability
    assert found.samples == 10_000
    assert [ours.p05, ours.p50, ours.p95] == approx(wanted, rel=1e-3, abs=0)
    assert [found.p95, found.p50, found.p05] == approx(1 - wanted, rel=1e-3)
    assert ours.mean == approx(WEIGHTS @ failed(factor(NODES)), rel=2e-2 if name == "tiny" else 2e-3, abs=0)
    assert [(one.block, one.share) for one in found.drivers] == [("Pump", approx(1, abs=1e-3))]


@pytest.mark.parametrize("error_factor", [1.01, 3, 10, 100])
def test_the_given_rate_is_the_mean_and_the_factor_is_p95_over_the_median(error_factor):
    found = analyze(rig(failureRate=1e-17, errorFactor=error_factor)).uncertainty.unreliability
    assert found.mean == approx(1e-15, rel=5e-3, abs=0)
    assert found.p95 / found.p50 == approx(error_factor, rel=1e-4)


def test_separate_blocks_have_separate_draws():
    found = analyze(separate(failureRate=1e-11)).uncertainty
    spread = math.log(3) / Z95
    assert found.unreliability.mean == approx(1e-18, rel=0.03, abs=0)
    assert found.unreliability.p95 == approx(1e-18 * math.exp(2**0.5 * spread * Z95 - spread**2), rel=0.04, abs=0)


@pytest.mark.parametrize("name", ["Pump", " "])
def test_two_parts_of_one_block_share_a_draw(name):
    system = System("Rig", missionTime=100)
    pump = system.block(name, failureRate=1e-3, errorFactor=3, redundancyGroup="Pumps")
    system.root.part("Left", pump)
    system.root.part("Right", pump)
    assert analyze(system).uncertainty.unreliability.p95 == approx(down(0.1 * factor(Z95)) ** 2, rel=1e-4)


@pytest.mark.parametrize("constant", [True, False])
def test_cold_members_of_separate_blocks(constant):
    def exponential_pair(a, b):
        return quad(lambda x: 0.1 * a * math.exp(-0.1 * a * x) * down(0.1 * b * (1 - x)), 0, 1)[0]

    nodes, weights = np.polynomial.hermite_e.hermegauss(12)
    table = np.vectorize(exponential_pair if constant else weibull_pair)(factor(nodes)[:, None], factor(nodes))
    found = analyze(separate(**({"failureRate": 1e-3} if constant else WEIBULL), **COLD)).uncertainty
    assert found.samples == 10_000
    assert found.unreliability.mean == approx(weights @ table @ weights / weights.sum() ** 2, rel=0.02)


def test_a_certain_cold_group_beside_an_uncertain_rate():
    system = rig(failureRate=1e-3)
    system.root.leaf("Fan", 2, **WEIBULL, **COLD)
    wanted = (1 - weibull_pair(1, 1)) * math.exp(-0.1 * factor(Z95))
    assert analyze(system).uncertainty.p05 == approx(wanted, rel=1e-5)


def test_a_cold_group_that_sampling_makes_unsolvable_is_reported():
    result = analyze(separate(3, **WEIBULL, standbyMode="cold", requiredCount=2))
    assert result.reliability and result.uncertainty is None
    assert any("copies of one block" in one.message for one in result.diagnostics if one.code == "XR212")


def test_phases_and_the_band():
    system = System("Rig", missionPhases="Work: 40 h; Home: 60 h")
    system.root.leaf("Pump", 2, failureRate=1e-3, errorFactor=3, requiredCount="Work: 2; Home: 1")

    def failed(time, c):
        return 1 - np.exp(-2e-3 * c * min(time, 40)) * (1 - down(1e-3 * c * max(time - 40, 0)) ** 2)

    band = analyze(system).uncertainty.band
    assert {0, 40, 100} <= {one.time_h for one in band}
    for one in band:
        wanted = failed(one.time_h, factor(np.array([-Z95, Z95])))
        assert [one.unreliability_p05, one.unreliability_p95] == approx(wanted, rel=1e-3)
        assert [one.p95, one.p05] == approx(1 - wanted, rel=1e-3)


@pytest.mark.parametrize(("rate", "target"), [(1e-3, 0.85), (1e-2, 0.3), (1e-15, 0.9999999999999)])
def test_the_chance_of_meeting_each_target(rate, target):
    system = rig(failureRate=rate, reliabilityTarget=target)
    system.root.leaf("Valve", reliability=0.9, reliabilityTarget=0.9)
    system.root.leaf("Pipe", reliabilityTarget=0.9)
    spread, allowed = math.log(3) / Z95, 1e-13 if rate < 1e-9 else -math.log(target)
    wanted = ndtr(math.log(allowed / (100 * rate)) / spread + spread / 2)
    found = {one.element: one.chance_met for one in analyze(system).targets}
    assert found == {"Pump": approx(wanted, abs=1e-4), "Valve": 1, "Pipe": None}


def test_drivers_share_the_variance_of_the_logarithm():
    system = System("Rig", missionTime=100)
    for name, error_factor in (("Small", 2), ("Large", 4)):
        system.root.leaf(name, failureRate=1e-8, errorFactor=error_factor, redundancyGroup="Pair")
    for number in range(100):
        system.root.leaf(f"Lamp {number}", failureRate=1e-3, errorFactor=10, nonEssential=True)
    found = [(one.block, one.share) for one in analyze(system).uncertainty.drivers]
    assert found == [("Large", approx(0.8, abs=0.02)), ("Small", approx(0.2, abs=0.02))]


def test_many_draws_fill_every_slice_and_stay_independent():
    scores = normal_scores(1000, 10_000, 0)
    assert (np.sort(scores[::37], axis=1) == np.sort(scores[0])).all()
    assert np.abs(np.corrcoef(scores[::5]) - np.eye(200)).max() < 0.06
    assert scores.sum(axis=0).var() == approx(1000, rel=0.05)


@pytest.mark.parametrize("cold", [False, True])
def test_the_recommended_option_against_its_neighbours(cold):
    system = System("Rig", missionTime=100)
    system.root.leaf("Pump", failureRate=1e-3, errorFactor=3, twinRateFactor=0.3, twinCost=10)
    mode = {"standbyMode": "cold"} if cold else {}
    system.root.leaf("Fan", failureRate=1e-3, errorFactor=3, spareCost=11, maxSpares=1, **mode)
    trade = analyze(system, budget=15).trade
    z = ndtri((np.arange(400) + 0.5) / 400)
    pump, fan = 0.1 * factor(z)[:, None], 0.1 * factor(z)
    pair = gammainc(2, fan) if cold else down(fan) ** 2
    by_cost = {
        0: np.exp(-pump - fan),
        10: np.exp(-0.3 * pump - fan),
        11: np.exp(-pump) * (1 - pair),
        21: np.exp(-0.3 * pump) * (1 - pair),
    }
    best = trade.best.cost
    assert {best, *(one.cost for one in trade.neighbours)} >= {0, 10, 11}
    for one in trade.neighbours:
        ours, theirs = by_cost[best] - by_cost[0], by_cost[one.cost] - by_cost[0]
        assert one.best_is_more_reliable == approx(np.mean(ours > theirs), abs=0.03)
        value = approx(np.mean(ours / best > theirs / one.cost), abs=0.03) if one.cost else None
        assert one.best_is_better_value == value


def test_a_seed_fixes_the_bytes_and_another_changes_little(tmp_path):
    folder = Folder(tmp_path)
    folder.write("rig.xmi", separate(3, failureRate=1e-3))
    first, again, other = (folder.analyze("--seed", seed) for seed in (1, 1, 2))
    assert first.out == again.out != other.out
    assert first.json["uncertainty"]["unreliability"] == approx(other.json["uncertainty"]["unreliability"], rel=0.08)


def test_certain_rates_give_no_uncertainty():
    plain = System("Rig", missionTime=100)
    plain.root.leaf("Pump", failureRate=1e-3)
    for result in map(analyze, (plain, rig(failureRate=1e-3, errorFactor=1))):
        assert (result.uncertainty, codes(result)) == (None, set())


@pytest.mark.parametrize("where", ["rate of 0", "no lifetime", "whole", "inside a rated whole", "system"])
def test_an_error_factor_without_effect_is_reported(where):
    system = System("Rig", missionTime=100, **({"errorFactor": 3} if where == "system" else {}))
    whole = {"whole": {"errorFactor": 3}, "inside a rated whole": {"MTBF": 1000}}.get(where, {})
    part = {"failureRate": 1e-3} if where in ("whole", "system") else {"errorFactor": 3}
    system.root.leaf("Skid", **whole).block.leaf("Pump", **part, **({"failureRate": 0} if where == "rate of 0" else {}))
    system.root.leaf("Valve", MTBF=1000)
    result = analyze(system)
    assert result.uncertainty is None
    assert sum("errorFactor" in one.message for one in result.diagnostics if one.code == "XR212") == 1


def test_rates_without_a_factor_are_named(tmp_path):
    system = rig(failureRate=1e-3)
    system.root.leaf("Valve <b>", 2, MTBF=1000)
    system.root.leaf("Known", MTBF=1000, errorFactor=1)
    result = analyze(system)
    assert result.uncertainty.taken_as_certain == ("Valve <b>",)
    assert any("true spread is wider: Valve <b>" in one.message for one in result.diagnostics)
    folder = Folder(tmp_path)
    folder.write("rig.xmi", system)
    assert folder.run("analyze", "rig.xmi", "--report", "rig.html").status == 0
    page = (tmp_path / "rig.html").read_text(encoding="utf-8")
    assert "taken as certain: Valve &lt;b&gt;." in page and 'class="spread"' in page


@pytest.mark.parametrize("error_factor", [1e5, 1e20, 1e300])
@pytest.mark.parametrize(
    "tags", [{"failureRate": 1e-3}, {"failureProbability": 1}, {"MTBF": 10, **COLD}, WEIBULL | COLD], ids=str
)
def test_a_huge_error_factor_gives_numbers(error_factor, tags):
    found = analyze(rig(2, errorFactor=error_factor, **tags)).uncertainty
    assert 0 <= found.p05 <= found.p50 <= found.p95 <= 1
    assert found.mean + found.unreliability.mean == approx(1)
    assert all(0 <= one.p05 <= one.p95 <= 1 for one in found.band)
