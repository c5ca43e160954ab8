"""Quantities, duty cycles, further lives and named common causes, against closed forms and scipy.stats.

The files in tests/cases/models were written by script, and their numbers are made up.
"""

from math import exp, gamma, log
from pathlib import Path

import pytest
from scipy.integrate import quad
from scipy.stats import lognorm, weibull_min

import xmi2rel
from tests.builders import System, analyze, codes, sheet

MODELS = Path(__file__).parent.parent / "cases" / "models"
T = 100
LOGNORMAL = {"lognormalMedian": 150, "lognormalSigma": 0.8}
LIFE = lognorm(0.8, scale=150)


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel)


def rig(count=1, **tags):
    system = System("Rig", missionTime=T)
    system.root.leaf("Pump", count, **tags)
    return system


def warnings(result):
    return [found for found in result.diagnostics if found.severity == "warning"]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"failureRate": 1e-3, "quantity": 4, "dutyCycle": "25 %"}, exp(-0.1)),
        ({"reliability": 0.9, "dutyCycle": 0.5, "quantity": 2}, 0.81),
        ({"failureRate": 1e-2, "harmlessFraction": 0.5, "quantity": 3}, (0.5 + 0.5 * exp(-1)) ** 3),
        ({"failureRate": 1e-3, "failureProbability": 0.1, "dutyCycle": 0.5}, 0.9 * exp(-0.05)),
        (
            {"weibullScale": 90, "weibullShape": 2, "weibullLocation": 20, "dutyCycle": 0.5},
            weibull_min(2, 20, 90).sf(50),
        ),
        ({"MTTF": 200, "weibullShape": 2, "weibullLocation": 20}, weibull_min(2, 20, 180 / gamma(1.5)).sf(T)),
        ({"MTTF": 200 * gamma(1.5), "weibullShape": 2, "weibullScale": 200}, exp(-0.25)),
        ({"B10": T, "weibullShape": 3, "weibullLocation": 20}, 0.9),
        ({**LOGNORMAL, "quantity": 2, "dutyCycle": 0.5}, LIFE.sf(50) ** 2),
    ],
)
def test_a_life(tags, expected):
    result = analyze(rig(**tags))
    assert (result.reliability, warnings(result)) == (close(expected), [])


def test_a_lognormal_life_has_its_mean_and_works_in_cold_standby():
    assert analyze(rig(**LOGNORMAL)).mttf_h == close(LIFE.mean(), 1e-6)
    failed = quad(lambda t: LIFE.pdf(t) * LIFE.cdf(T - t), 0, T)[0]
    assert analyze(rig(2, requiredCount=1, standbyMode="cold", **LOGNORMAL)).unreliability == close(failed, 1e-6)


def test_each_item_is_repaired_by_itself():
    result = analyze(rig(MTTF=200, weibullShape=2, MTTR=10, quantity=3, dutyCycle=0.5))
    assert result.availability == close((400 / 410) ** 3, 1e-7)


def test_a_duty_cycle_also_slows_idle_ageing():
    system = System("Rig", missionPhases="Run: 10 h; Rest: 40 h; Again: 10 h")
    system.root.leaf("Pump", failureRate=1e-2, dutyCycle=0.5, activePhases="Run, Again", idleFactor=0.25)
    assert analyze(system).reliability == close(exp(-1e-2 * 0.5 * 30))


@pytest.mark.parametrize(("inner", "each"), [({}, exp(-0.2)), ({"requiredCount": 1}, 1 - (1 - exp(-0.1)) ** 2)])
def test_an_assembly_passes_both_to_its_parts(inner, each):
    system = System("Rig", missionTime=T)
    system.root.leaf("Skid", quantity=3, dutyCycle=0.5).block.leaf("Pump", 2, failureRate=2e-3, **inner)
    assert analyze(system).reliability == close(each**3)


@pytest.mark.parametrize(("quantity", "counted"), [(3, 3), (2, 3), (5, 5)])
def test_the_larger_of_copies_and_quantity_counts(quantity, counted):
    result = analyze(rig(3, failureRate=1e-3, quantity=quantity))
    assert (result.reliability, "XR219" in codes(result)) == (close(exp(-0.1 * counted)), quantity != 3)


def test_a_twin_keeps_the_quantity_and_the_duty_cycle():
    result = analyze(rig(failureRate=1e-3, quantity=4, dutyCycle=0.5, twinFailureRate=1e-4, twinCost=1))
    assert result.trade.front[-1].reliability == close(exp(-0.02))


@pytest.mark.parametrize(
    "tags",
    [{"quantity": "2.5 l"}, {"quantity": 0}, {"dutyCycle": 40}, {"B10": 5}, {"lognormalSigma": 1}, LOGNORMAL],
)
def test_a_value_that_does_not_fit_is_listed(tags):
    result = analyze(rig(failureRate=1e-3, **tags))
    assert (result.reliability, [found.code for found in warnings(result)]) == (close(exp(-0.1)), ["XR217"])
    assert len(result.unused) == 1


def test_in_a_sheet_it_is_a_warning_too():
    assert "XR217" in codes(analyze(rig(failureRate=1e-3), sheet({"Pump": {"dutyCycle": 40}})))


@pytest.mark.parametrize(("mapped", "hazard"), [(None, 0.4), ("quantity", 0.4), ("ignore", 0.1), ("spareMass", 0.1)])
def test_a_plain_value_property_is_confirmed_by_a_mapping(tmp_path, mapped, hazard):
    (tmp_path / "s.toml").write_text(f'[tags]\nquantity = "{mapped}"' if mapped else "")
    result = xmi2rel.analyze(MODELS / "quantity.uml", config=tmp_path / "s.toml")
    assert (result.reliability, "XR218" in codes(result)) == (close(exp(-hazard)), mapped is None)


def test_a_probability_that_repeats_a_reliability_counts_once():
    result = analyze(rig(failureProbability=0.1, reliability=0.9))
    assert (result.reliability, "XR221" in codes(result)) == (close(0.9), True)


@pytest.mark.parametrize(
    ("tags", "is_short"),
    [
        ({"MTBF": 0.9}, True),
        ({"MTBF": 1.1}, False),
        ({"MTTF": 0.9, "weibullShape": 2}, True),
        ({"MTBF": 2, "quantity": 9}, False),
    ],
)
def test_a_very_short_life_is_doubted(tags, is_short):
    assert ("XR222" in codes(analyze(rig(**tags)))) == is_short


def channels(count, outer=None, **tags):
    system = System("Rig", missionTime=T)
    channel = system.root.leaf("Channel", count, requiredCount=1, **outer or {}).block
    channel.leaf("Pump", 2, requiredCount=1, failureRate=-log(0.8) / T, commonCauseBeta=0.1, **tags)
    return system


def sharing(pumps):
    return 0.8**0.1 * (1 - (1 - 0.8**0.9) ** pumps)


def test_a_named_cause_crosses_groups():
    result = analyze(channels(2, commonCauseGroup="Pumps"))
    assert (result.reliability, warnings(result)) == (close(sharing(4)), [])
    apart = analyze(channels(2))
    assert (apart.reliability, "XR223" in codes(apart)) == (close(1 - (1 - sharing(2)) ** 2), True)


def test_a_named_cause_reaches_spares():
    result = analyze(channels(1, {"spareCost": 1, "maxSpares": 2}, commonCauseGroup="Pumps"))
    assert [point.reliability for point in result.trade.front] == close([sharing(2), sharing(4), sharing(6)])


def test_a_named_cause_joins_cold_groups():
    result = analyze(channels(2, commonCauseGroup="Pumps", standbyMode="cold"))
    pair = 0.8**0.9 * (1 - 0.9 * log(0.8))
    assert (result.reliability, result.unused) == (close(0.8**0.1 * (1 - (1 - pair) ** 2)), ())


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("cause-across-channels.xmi", "commonCauseGroup"),
        ("start-erases-rate.xmi", "sets aside the failureRate"),
        ("beta-on-system.xmi", "commonCauseBeta"),
        ("dormant-rate.uml", "dormantFailureRate"),
    ],
)
def test_what_is_not_counted_gets_one_warning(name, word):
    assert sum(word in found.message for found in warnings(xmi2rel.analyze(MODELS / name))) == 1
