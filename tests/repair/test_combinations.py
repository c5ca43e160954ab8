"""Repair together with subsystems, common causes, failure modes and top events."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import trapezoid

import xmi2rel
from xmi2rel.reports.analyze.top_events import compact_table

PAIR = {"requiredCount": 1, "commonCauseBeta": 0.1}


def part(name, *parts, **tags):
    values = (f'attribute {tag} = "{value}";' for tag, value in tags.items())
    return f"part {name} {{ {' '.join((*values, *parts))} }}\n"


@pytest.fixture
def load(tmp_path):
    def loaded(*parts, sheet=None, settings="", beside="", **tags):
        plant = part("plant", *parts, **{"missionTime": "87600 h"} | tags)
        files = {"m.sysml": f"package M {{ {beside} {plant} }}", "d.csv": sheet or "", "xmi2rel.toml": settings}
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        data = [tmp_path / "d.csv"] if sheet else []
        return xmi2rel.load(tmp_path / "m.sysml", data=data, config=tmp_path / "xmi2rel.toml")

    return loaded


def said(result, code):
    return " ".join(found.message for found in result.diagnostics if found.code == code)


def one_of_two(*parts, beta=0.1, end=87600):
    """PFDavg of two channels whose parts, each a rate and a test interval, are repaired at once."""
    times = np.linspace(0, end, 876001)
    hazard = sum(rate * (times % interval) for rate, interval in parts)
    down = 1 - np.exp(-beta * hazard) * (1 - np.expm1(-(1 - beta) * hazard) ** 2)
    return approx(trapezoid(down, times) / end, rel=1e-4)


@pytest.mark.parametrize("in_sheet", [False, True])
def test_a_subsystem_keeps_the_tests_of_the_assemblies_above(load, in_sheet):
    parts = part("skid", part("trip", part("valve", failureRate=1e-6, MTTR=0)), proofTestCoverage=1)
    given = {"sheet": "element,proofTestInterval\nplant,8760\n"} if in_sheet else {"proofTestInterval": 8760}
    result = xmi2rel.analyze(load(parts, **given), system="trip")
    assert result.repair.mean_unavailability == approx(1 + math.expm1(-8.76e-3) / 8.76e-3)


def test_tags_above_a_subsystem_that_cannot_hold_get_a_warning(load):
    loop = "part def Loop { " + part("valve", failureRate=1e-6, MTTR=8) + "}"
    uses = part("a : Loop", proofTestInterval=730), part("b", "part c : Loop;")
    result = xmi2rel.analyze(load(*uses, beside=loop, proofTestInterval=8760, repairCrews=1), system="Loop")
    assert "proofTestInterval is given above" in said(result, "XR212")
    assert "repairCrews is given above" in said(result, "XR212")


def test_a_definition_keeps_the_tests_above_a_use_that_has_a_body(load):
    trip = "part def Trip { " + part("valve", failureRate=1e-6, MTTR=0) + "} part def Skid { part t : Trip; }"
    model = load(part("skid : Skid", part("lamp", failureRate=1e-6)), beside=trip, proofTestInterval=8760)
    result = xmi2rel.analyze(model, system="Trip")
    assert result.repair.mean_unavailability == approx(1 + math.expm1(-8.76e-3) / 8.76e-3)


def test_a_frequent_test_of_one_part_finds_no_common_cause_in_another(load):
    parts = part("x", failureRate=3e-6, proofTestInterval=730), part("y", failureRate=1e-6, proofTestInterval=43800)
    result = xmi2rel.analyze(load(part("channel [2]", *parts, **PAIR)))
    assert result.repair.mean_unavailability == one_of_two((3e-6, 730), (1e-6, 43800))


def test_the_common_cause_of_a_part_that_is_never_tested_is_never_found(load):
    x, y = part("x", failureRate=3e-6, proofTestInterval=730), part("y", failureRate=1e-6, MTTR=0, diagnosticCoverage=0)
    result = xmi2rel.analyze(load(part("channel [2]", x, y, **PAIR)))
    assert result.repair.mean_unavailability == one_of_two((3e-6, 730), (1e-6, 1e9))


def test_a_named_mode_without_effect_has_its_own_common_cause(load):
    model = load(
        part("valve [2]", failureRate=1e-5, proofTestInterval=8760, twinCost=1, twinRateFactor=0.5, **PAIR),
        sheet="element,failureMode,modeShare,diagnosticCoverage,modeEffect\nvalve,weeps,90%,0,none\nvalve,jams,10%,1,\n",
        settings='[top_events.Leak]\nall = ["mode:valve[1]/weeps", "mode:valve[2]/weeps"]\n',
    )
    result = xmi2rel.analyze(model, top="Leak", objective="availability")
    assert result.repair.mean_unavailability == one_of_two((9e-6, 8760))
    assert [point.unavailability for point in result.trade.front] == [
        one_of_two((rate, 8760)) for rate in (9e-6, 4.5e-6)
    ]


@pytest.mark.parametrize("shape", [0.5, 2])
def test_a_common_cause_that_repair_makes_too_rare_gets_a_warning(load, shape):
    result = xmi2rel.analyze(load(part("pump [2]", weibullScale=1e5, weibullShape=shape, MTTR=100, **PAIR)))
    assert ("fail less often as they age" in said(result, "XR223")) == (shape < 1)
    assert result.repair.peak_unavailability >= max(result.repair.unavailability, result.repair.mean_unavailability)


def test_repair_tags_of_parts_that_an_assembly_rate_covers_are_listed(load):
    result = xmi2rel.analyze(load(part("skid", part("x", MTTR=1000), failureRate=1e-3), MTTR=1))
    assert "MTTR of skid/x" in [item.name for item in result.unused]


@pytest.mark.parametrize("interval", [87600, 87601])
def test_a_target_that_is_met_before_the_first_test_gets_a_warning(load, interval):
    model = load(part("valve", failureRate=1e-7, proofTestInterval=interval), pfdTarget=0.01)
    assert ("only a part of" in said(xmi2rel.analyze(model), "XR380")) == (interval > 87600)
    assert ("only a part of" in str(xmi2rel.check(model).to_dict())) == (interval > 87600)


def test_every_simulated_top_event_is_marked(load):
    pumps = part("pump [2]", weibullScale=1e5, weibullShape=2, requiredCount=1, standbyMode="warm", dormancyFactor=0.3)
    settings = '[top_events.Dry]\nany = ["pump"]\n[top_events.Dark]\nany = ["lamp"]\n'
    result = xmi2rel.analyze(load(pumps, part("lamp", failureRate=1e-6), settings=settings), top="Dark")
    events = {event.name: event for event in result.top_events}
    low, high = events["Dry"].interval["unreliability"]
    assert low < events["Dry"].unreliability < high
    assert (events["Dry"].method, events["Dark"].method, events["Dark"].interval) == ("simulation", "exact", None)
    marked = {row[0] for row in compact_table(result, 10).rows if "simulated" in row[1]}
    assert marked == {"plant", "Dry"}
