"""The analyses of small models, against values worked out from the modelling rules."""

import json
from dataclasses import asdict
from math import exp, expm1, gamma, log, log1p

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, refusal, to_model
from tests.passes.effects import failure_modes
from tests.test_limits import tower
from xmi2rel.model.codes import Code
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings

BEARING = {"bearingRating": 3000, "bearingLoad": 1000, "bearingSpeed": 1500}
INSULATION = {"insulationClassTemperature": 155, "windingTemperature": 175}
HINTS = {Code.LIKE_SUPPLIERS.value[0], Code.SHARED_SUPPLIER.value[0]}


def close(expected, rel=1e-9):
    if isinstance(expected, tuple | list):
        return type(expected)(close(one, rel) for one in expected)
    return expected if isinstance(expected, str | bool | None) else pytest.approx(expected, rel=rel, abs=0)


def rig(**leaves):
    system = System("Rig", missionTime=100)
    for name, tags in leaves.items():
        system.root.leaf(name, **tags)
    return system


def pair(**tags):
    return {"count": 2, "requiredCount": 1} | tags


def bearing_survival(l10):
    return 0.9 ** (((100 / l10 - 0.05) / 0.95) ** 1.5)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (BEARING, bearing_survival(300)),
        (BEARING | {"bearingKind": "roller"}, bearing_survival(3 ** (10 / 3) * 1e6 / 90_000)),
        (BEARING | {"bearingSpeed": 100}, 1),
        (INSULATION, exp(-100 / 5000)),
        (INSULATION | {"insulationLife": 1000, "halvingInterval": 20}, exp(-0.2)),
        (BEARING | INSULATION | {"MTBF": 1000}, bearing_survival(300) * exp(-0.12)),
        ({"reliability": 0.8, "harmlessFraction": 0.25}, 0.85),
        ({"reliability": 0.8, "harmRate": 0.01}, 1 - 0.2 * (1 - exp(-1))),
    ],
)
def test_lifetimes(tags, expected):
    assert analyze(rig(Motor=tags)).reliability == close(expected)


@pytest.mark.parametrize(("twin", "failed"), [({"twinReliability": 0.9}, 0.1), ({"twinRateFactor": 0.5}, 0.2)])
def test_a_twin_has_harmless_failures_too(twin, failed):
    result = analyze(rig(Motor={"reliability": 0.64, "harmlessFraction": 0.25, "twinCost": 1} | twin))
    assert result.trade.front[-1].unreliability == close(failed * 0.75)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("cell", 0.99), ("Battery", 0.99), ("Power/cell", 0.99), ("Power/cell[2]", 0.9), ("Power", 0.99 * 0.7)],
)
def test_what_depends_on_names(name, expected):
    system = rig(Load={"reliability": 0.8, "dependsOn": name})
    power = system.block("Power")
    power.part("cell", system.block("Battery", reliability=0.9), 2, requiredCount=1)
    power.leaf("Lamp", reliability=0.7)
    system.root.part("Power", power, nonEssential=True)
    assert analyze(system).reliability == close(0.8 * expected)


def test_depends_on_within_a_group_in_a_loop_and_on_nothing():
    member = {"reliability": 0.9, "redundancyGroup": "g"}
    assert analyze(rig(A=member, B=member | {"dependsOn": "A"})).reliability == close(0.9)
    assert analyze(rig(A=member | {"dependsOn": "B"}, B=member | {"dependsOn": "A"})).reliability == close(0.81)
    assert analyze(rig(A=pair(reliability=0.9, dependsOn="A[1]"))).reliability == close(0.9)
    message = refusal(rig(Pump=member, B=member | {"dependsOn": "Pumb"})).message
    assert "Pumb" in message and "Pump" in message


def test_events_that_are_certain_or_impossible():
    lives = {"Dead": {"failureProbability": 1}, "Alive": {"reliability": 0.9}}
    system = rig(Pipe={"failureRate": 0}, **{name: tags | {"redundancyGroup": "g"} for name, tags in lives.items()})
    result = analyze(system)
    measures = [(one.birnbaum, one.fussell_vesely, one.diagnostic, one.raw, one.rrw) for one in result.components]
    assert measures == list(map(close, [(0.9, 0, 0, 10, 1), (0.1, 1, 1, 1, None), (1, 1, 1, 10, None)]))
    assert (result.single_points, result.cut_sets.count) == ((), 1)


@pytest.mark.parametrize("tags", [{}, {"commonCauseBeta": 0.1}, {"standbyMode": "cold", "switchReliability": 0.9}])
def test_what_cannot_fail_is_in_no_cut_set_but_what_lacks_data_is(tags):
    result = analyze(rig(Pump=pair(failureRate=0, **tags), Pipe={}))
    assert [(one.components, one.probability) for one in result.cut_sets.listed] == [(("Pipe",), None)]
    assert result.single_points == ("Pipe",)


def test_a_block_whose_parts_are_all_absent_lacks_data():
    system = rig(Pump={"reliability": 0.9}, Box={})
    system.root.parts[1].block.leaf("Card", (0, 0), reliability=0.5)
    assert analyze(system).missing_data == ("Box",)


def test_a_model_that_doubles_990_times_is_refused():
    assert "250,000 components" in refusal(tower(990, parts="pq")).message


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (pair(MTBF=90, MTTR=10), 0.99),
        ({"weibullScale": 90, "weibullShape": 2, "MTTR": 10}, 1 / (1 + 10 / 90 / gamma(1.5))),
        ({"failureProbability": 0.1, "MTTR": 1000} | INSULATION, 0.9 * 5 / 6),
        ({"weibullScale": 1e-20, "weibullShape": 2, "MTTR": 10}, 0),
        ({"failureRate": 1e300, "MTTR": 1e10}, 0),
        ({"MTBF": 90}, None),
    ],
)
def test_availability(tags, expected):
    assert analyze(rig(Pump=tags, Pipe={"failureRate": 0})).availability == pytest.approx(expected)


def test_availability_needs_every_repair_time():
    assert analyze(rig(Pump={"MTBF": 90, "MTTR": 10}, Pipe={"MTBF": 90})).availability is None


def test_stated_and_rolled_up_values_are_not_counted():
    system = rig(Box={"reliability": 0.7})
    system.root.tags["statedReliability"] = 0.5
    system.root.parts[0].block.leaf("Card", 2, reliability=0.9)
    assert analyze(system).reliability == close(0.7 * 0.81)
    result = xmi2rel.analyze(Project(to_model(system), settings=Settings(compare_rollups=True)))
    assert result.reliability == close(0.81)
    found = [(one.kind, one.given, one.reliability) for one in result.comparisons]
    assert found == [close(("stated", 0.5, 0.81)), close(("rollup", 0.7, 0.81))]


def test_trusted_time_of_wear():
    for one in analyze(rig(Pump={"weibullScale": 5000, "weibullShape": 2})).trusted_time_h:
        assert one.by_unreliability == close(5000 * (-log1p(-one.limit)) ** 0.5, 1e-7)
        assert one.by_hazard == close(one.limit / 48 * 5000**2, 1e-7)


@pytest.mark.parametrize("demand", [0, 0.004, 0.1, 0.3, 0.6])
@pytest.mark.parametrize("rate", [1e-7, 1e-6, 1e-4, 1e-2])
def test_a_constant_hazard_is_past_a_limit_always_or_never(rate, demand):
    for one in analyze(rig(Pump={"failureRate": rate}, Valve={"failureProbability": demand})).trusted_time_h:
        assert one.by_hazard == (0 if 24 * rate > one.limit else None)
        assert one.by_unreliability == close(max(log((1 - demand) / (1 - one.limit)) / rate, 0), 1e-7)


def test_the_hazard_of_a_pair_rises_only_to_that_of_one():
    found = analyze(rig(Pump=pair(failureRate=1e-4, standbyMode="cold"))).trusted_time_h
    assert [one.by_hazard for one in found] == close([None, None, None, 1e4 / 1.4], 1e-7)


def test_the_far_tail_of_an_integrated_standby_group_is_no_crossing():
    found = analyze(rig(Pump=pair(count=3, weibullScale=1e4, weibullShape=1, standbyMode="cold"))).trusted_time_h
    assert [one.by_hazard for one in found] == close([None, None, None, 1e4 * (5 + 95**0.5) / 7], 1e-7)


def test_targets():
    system = rig(Pump=pair(reliability=0.9, reliabilityTarget=0.95), Box=pair(commonCauseBeta=0.1))
    pump, box = system.root.parts
    system.require("R1", "Flow", "", pump, reliabilityTarget=0.99)
    system.require("R2", "Cover", "", box, reliabilityTarget=0.5)
    system.require("R3", "Both", "", pump, box, reliabilityTarget=0.995)
    found = [(one.element, one.reliability, one.met) for one in analyze(system).targets]
    copies = [("Pump[1]", 0.9, False), ("Pump[2]", 0.9, False)]
    assert found == list(map(close, [*copies, ("Flow", 0.99, True), ("Cover", None, None), ("Both", 0.99, False)]))


@pytest.mark.parametrize(
    ("supplier", "receiver", "expected"),
    [
        ({"count": 2}, {}, Code.LIKE_SUPPLIERS),
        ({}, pair(), Code.SHARED_SUPPLIER),
        (pair(), {}, None),
        (pair(), pair(), None),
        (pair(commonCauseBeta=0.1), pair(commonCauseBeta=0.1), None),
        ({"count": 2, "requiredCount": 2}, {}, None),
        ({"count": 2}, {"count": 2}, None),
        ({}, {"count": 2}, None),
    ],
)
def test_hints(supplier, receiver, expected):
    system = rig(Cell=supplier | {"MTBF": 900}, Load=receiver | {"MTBF": 900})
    system.root.flow(*system.root.parts)
    assert codes(analyze(system)) & HINTS == ({expected.value[0]} if expected else set())


def test_failure_modes():
    system = rig(Cell=pair(failureRate=1e-3), Load={"MTBF": 500}, Lamp={"failureProbability": 0.1, "nonEssential": 1})
    cell, load, lamp = system.root.parts
    system.root.flow(cell, load)
    system.root.flow(load, lamp)
    system.require("R1", "Light", "", lamp)
    first, second, _, last = failure_modes(system)
    assert (first.path, first.rate_per_h, first.inputs_lost, first.requirements_lost) == (
        "Load",
        2e-3,
        ("Lamp",),
        ("Light",),
    )
    cells = expm1(-0.1) ** 2
    assert first.fussell_vesely == close(1 - cells / (1 - exp(-0.2) * (1 - cells)))
    assert (second.end_effect, second.compensation) == ("Redundancy is reduced", "Cell[2] (1 of 2 needed)")
    assert (last.rate_per_h, last.end_effect, last.fussell_vesely) == (None, "None on the system", 0)


@pytest.mark.parametrize(
    "group", [{"MTTR": 5}, {"commonCauseBeta": 1}, {"standbyMode": "cold", "commonCauseBeta": 0.1}]
)
@pytest.mark.parametrize(
    "life",
    [
        {"failureRate": 1e-300},
        {"failureRate": 1e300},
        {"failureProbability": 1},
        {"MTBF": 100, "harmlessFraction": 1},
        {"weibullScale": 1e9, "weibullShape": 0.02},
        INSULATION | {"windingTemperature": 9000},
    ],
)
def test_extreme_values_give_finite_results(life, group):
    result = analyze(rig(Pump=pair(**life, **group)))
    assert result.reliability + result.unreliability == close(1)
    assert "NaN" not in (text := json.dumps(asdict(result), default=str)) and "Infinity" not in text
