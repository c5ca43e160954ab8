"""Quantities, lives and common causes together with targets, twins and hosts, against closed forms.

The numbers are made up.
"""

from math import exp, gamma

import pytest

from tests.builders import System, analyze, sheet
from tests.reduce.test_hosts import run
from tests.reduce.test_life_tags import T, close, rig, warnings

RATE = 1e-3


def warned(result):
    return [found.code for found in warnings(result)]


@pytest.mark.parametrize(
    ("own", "inner", "expected"),
    [(0, {}, ["XR326"]), (0, {"failureRate": 0}, []), (RATE, {}, [])],
)
def test_a_rate_of_zero_does_not_cover_parts_in_silence(own, inner, expected):
    system = rig(failureRate=RATE)
    box = system.root.leaf("Box", failureRate=own)
    box.block.leaf("Fan", **inner)
    box.block.leaf("Board", **inner)
    assert warned(analyze(system)) == expected


@pytest.mark.parametrize(
    ("third", "share", "expected"),
    [
        ({"failureRate": RATE}, 1, []),
        ({"failureRate": 0}, 0, ["XR223"]),
        ({"failureRate": RATE, "dutyCycle": 0.01}, 0.01, ["XR223"]),
        ({"weibullScale": 9, "weibullShape": 2, "weibullLocation": 2 * T}, 0, ["XR223"]),
    ],
)
def test_a_member_that_takes_the_common_cause_away_is_named(third, share, expected):
    system = rig(2, failureRate=RATE, requiredCount=1, commonCauseBeta=0.1, commonCauseGroup="Wet")
    system.root.leaf("Gauge", commonCauseGroup="Wet", nonEssential=True, **third)
    result, cause = analyze(system), 0.01 * share
    assert (result.reliability, warned(result)) == (close(exp(-cause) * (1 - (1 - exp(cause - 0.1)) ** 2)), expected)


@pytest.mark.parametrize(("rate", "expected"), [(0, ["XR223"]), (RATE / 100, [])])
def test_a_redundancy_group_may_have_unlike_members(rate, expected):
    system = rig(failureRate=RATE, redundancyGroup="g", commonCauseBeta=0.1)
    system.root.leaf("Tank", failureRate=rate, redundancyGroup="g")
    assert warned(analyze(system)) == expected


@pytest.mark.parametrize("offer", [{}, {"spareCost": 1}])
def test_a_claim_is_about_all_the_items_of_a_quantity(offer):
    system = System("Rig", missionTime=T)
    skid = system.root.leaf("Skid", quantity=3, reliabilityTarget=0.7, statedReliability=0.5)
    skid.block.leaf("Pump", failureRate=RATE, **offer)
    skid.block.leaf("Valve", 2, failureRate=RATE, reliabilityTarget=0.8)
    result = analyze(system)
    assert [(target.element, target.reliability, target.met) for target in result.targets] == [
        ("Skid", close(exp(-0.9)), False),
        ("Skid/Valve[1]", close(exp(-0.3)), False),
        ("Skid/Valve[2]", close(exp(-0.3)), False),
    ]
    assert [(found.path, found.reliability) for found in result.comparisons] == [("Skid", close(exp(-0.9)))]


def test_a_required_count_does_not_make_a_quantity_redundant():
    result = analyze(rig(failureRate=RATE, quantity=2, requiredCount=1))
    assert (result.reliability, warned(result)) == (close(exp(-0.2)), ["XR219"])


@pytest.mark.parametrize(("copies", "tags"), [(3, {}), (1, {"quantity": 3})])
def test_each_item_of_a_host_runs_what_is_deployed(copies, tags):
    system = System("Rig", missionTime=T)
    pair = system.root.leaf("Host", copies, failureRate=RATE, **tags), system.root.leaf("App", failureRate=RATE)
    assert run(system, [pair], "deployment").reliability == close(exp(-0.6))


@pytest.mark.parametrize(("on_host", "on_owner", "cum_hazard"), [(0.5, 1, 0.15), (1, 0.5, 0.1)])
def test_a_deployed_part_takes_the_duty_cycle_of_its_owner(on_host, on_owner, cum_hazard):
    system = System("Rig", missionTime=T, dutyCycle=on_owner)
    pair = system.root.leaf("Host", failureRate=RATE, dutyCycle=on_host), system.root.leaf("App", failureRate=RATE)
    result = run(system, [pair], "deployment")
    assert (result.reliability, warned(result)) == (close(exp(-cum_hazard)), [])


@pytest.mark.parametrize("tags", [{"quantity": 3}, {"dutyCycle": 0.5}])
@pytest.mark.parametrize("is_repeated", [False, True])
def test_what_does_not_reach_a_deployed_part_is_named(tags, is_repeated):
    system = System("Rig", missionTime=T)
    host, app = system.root.leaf("Host", failureRate=RATE), system.root.leaf("App", failureRate=0, **tags)
    task = app.block.leaf("Task", failureRate=RATE, **(tags if is_repeated else {}))
    assert warned(run(system, [(host, task)], "deployment")) == ([] if is_repeated else ["XR212"])


def test_the_host_of_the_system_itself_is_named():
    system = System("Rig", missionTime=T)
    pair = system.root.leaf("Host"), system.root.leaf("App", failureRate=RATE)
    assert warned(run(system, [pair], "deployment", system="App")) == ["XR315"]


@pytest.mark.parametrize(
    ("tags", "kept"),
    [
        ({"failureRate": RATE, "failureProbability": 0.1}, 0.9),
        ({"failureProbability": 0.1}, 1),
        ({"MTTF": 200, "weibullShape": 2}, 1),
        ({"B10": 50, "weibullShape": 2}, 1),
    ],
)
def test_a_twin_replaces_the_lifetime(tags, kept):
    result = analyze(rig(**tags, quantity=2, twinCost=1, twinMTBF=100 * T))
    assert result.trade.front[-1].reliability == close((kept * exp(-0.01)) ** 2)


def test_an_mttf_that_sets_a_shape_aside_is_named():
    system = rig(MTTF=200, weibullShape=2)
    alone = analyze(system, sheet({"Pump": {"MTTF": 400}}))
    assert (alone.reliability, warned(alone)) == (close(exp(-0.25)), ["XR212"])
    both = analyze(system, sheet({"Pump": {"MTTF": 400, "weibullShape": 2}}))
    assert (both.reliability, warned(both)) == (close(exp(-((gamma(1.5) / 4) ** 2))), [])
