"""Alternatives in the model as it stands, and in the trade study, by hand."""

import math
from dataclasses import replace

import pytest

import xmi2rel
from fixtures.build.examples import cooling_loop
from tests.builders import System, analyze, codes, refusal, sheet, to_model
from xmi2rel.model.elements import Chain, End, Function
from xmi2rel.model.project import Project
from xmi2rel.model.source import Source


def rig(first=None, second=None, **tags):
    system = System("Rig", missionTime=100, **tags)
    one = system.root.leaf("A", alternativeGroup="g", **({"reliability": 0.8, "alternativeCost": 2} | (first or {})))
    other = {"reliability": 0.9, "alternativeCost": 5, "candidate": True} | (second or {})
    other = system.root.leaf("B", alternativeGroup="g", **{tag: own for tag, own in other.items() if own is not None})
    return system, one, other


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity == "warning"}


def front(result):
    return [
        (point.cost, pytest.approx(point.reliability), *point.alternatives.values()) for point in result.trade.front
    ]


def test_one_is_fitted_and_the_front_starts_at_the_cheapest():
    result = analyze(rig({"alternativeCost": 7})[0])
    assert (result.reliability, warnings(result)) == (pytest.approx(0.8), set())
    assert front(result) == [(5, 0.9, "B")]
    assert {own.path: own.share_of_front for own in result.trade.choices} == {"A": 0, "B": 1}


@pytest.mark.parametrize("candidate", [True, False])
def test_the_first_is_fitted_in_doubt(candidate):
    result = analyze(rig({"candidate": candidate}, {"candidate": candidate})[0])
    assert (result.reliability, warnings(result)) == (pytest.approx(0.8), {"XR327"})


def test_a_sheet_fits_another_but_not_in_one_copy():
    assert analyze(rig()[0], sheet({"A": {"candidate": True}, "B": {"candidate": False}})).reliability == pytest.approx(
        0.9
    )
    system = System("Rig", missionTime=100)
    system.root.leaf("A", 2, reliability=0.9, alternativeGroup="g")
    assert "one choice covers" in refusal(system, sheet({"A[1]": {"alternativeCost": 3}})).message


def test_what_belongs_to_an_absent_alternative_is_absent():
    system, _, other = rig(second={"reliabilityTarget": 0.99})
    feed = system.root.leaf("Feed", reliability=0.5, nonEssential=True)
    load = system.root.leaf("Load", reliability=1, dependsOn="B")
    system.root.flow(feed, other)
    system.root.flow(other, load, failureRate=1e-3)
    system.require("R1", "Of B", "", other, reliabilityTarget=0.99)
    result = analyze(system)
    assert (result.reliability, len(result.targets)) == (pytest.approx(0.8), 0)
    doubts = [(own.code, own.element) for own in result.diagnostics if own.severity == "warning"]
    assert doubts == [("XR328", "A"), ("XR328", "Of B")]


def test_missing_data_never_win_in_silence():
    result = analyze(rig(second={"reliability": None})[0])
    assert (result.complete, warnings(result), front(result)) == (True, {"XR328"}, [(2, 0.8, "A")])
    result = analyze(
        rig({"candidate": True}, {"reliability": None, "candidate": False})[0], sheet({"Rig": {"MTBF": 1e9}})
    )
    assert "XR328" in warnings(result)


def test_alternatives_that_change_nothing_are_still_paid_for():
    system, *_ = rig({"nonEssential": True}, {"nonEssential": True})
    system.root.leaf("C", reliability=0.7)
    assert front(analyze(system)) == [(2, 0.7, "A")]


def test_limits_hold_together():
    system, *_ = rig({"alternativeMass": 9}, {"alternativeMass": 1})
    assert front(analyze(system, max_mass=5)) == [(5, 0.9, "B")]
    result = analyze(system, max_mass=5, budget=4)
    assert result.trade is None
    assert any("The cheapest costs 2, and the lightest weighs 1 kg" in own.message for own in result.diagnostics)


def test_a_block_diagram_has_only_the_fitted_path():
    system, *pumps = rig(reliabilityLogic="paths")
    start, end = (system.root.leaf(name, reliability=0.5) for name in ("Start", "End"))
    for pump in pumps:
        system.root.flow(start, pump)
        system.root.flow(pump, end)
    assert front(analyze(system)) == [(2, 0.2, "A"), (5, 0.225, "B")]


def test_a_study_that_one_tree_cannot_hold_is_left_out():
    system, one, _ = rig(reliabilityLogic="paths")
    system.root.flow(system.root.leaf("Start", reliability=0.5), one)
    result = analyze(system)
    assert (result.reliability, result.trade) == (pytest.approx(0.4), None)
    assert any("fitting B changes" in own.message for own in result.diagnostics)


def test_a_chain_needs_a_function_in_the_fitted_alternative():
    system, *parts = rig()
    parts.append(system.root.leaf("C", reliability=0.5))
    at = Source("model.xmi", 1)
    functions = tuple(Function(own.name, f"f{own.name}", at, performers=(End((own.key,)),)) for own in parts)
    chains = tuple(Chain(keys, keys, at, functions=tuple(keys)) for keys in ("ABC", "BC", "B"))
    result = xmi2rel.analyze(Project(replace(to_model(system), functions=functions, chains=chains), ()))
    found = {own.name: own for own in result.top_events}
    assert (found["ABC"].complete, found["BC"].complete, "B" in found) == (True, False, False)
    assert found["ABC"].unreliability == pytest.approx(0.6)


@pytest.mark.parametrize("method", ["exact", "direct", "marginal", "nsga2"])
def test_the_cooling_loop(method):
    rows = sheet({"block:Pump": {"errorFactor": 3}}) if method == "exact" else sheet({})
    result = analyze(cooling_loop.describe(), rows, method=method)
    assert not codes(result) & {"XR327", "XR328"}
    points = {point.cost: point for point in result.trade.front}
    rest, lane = math.exp(-7 * 0.004), math.exp(-0.95 * 0.16)
    dual = (1 - (1 - lane) ** 2) * math.exp(-0.05 * 0.16)
    expected = {
        2000: (math.exp(-0.16), {"pumping": "Single"}),
        3500: (math.exp(-0.048), {"pumping": "Better"}),
        4550: (dual * math.exp(-0.012), {"pumping": "Dual", "valve": "Dual/Check valve"}),
    }
    for cost, (pumping, fitted) in list(expected.items())[: 1 if method == "marginal" else 3]:
        assert (points[cost].reliability, points[cost].alternatives) == (pytest.approx(rest * pumping), fitted)


def test_the_target_of_an_alternative_holds_only_where_it_is_fitted():
    system, *_ = rig({"reliabilityTarget": 0.85}, {"reliabilityTarget": 0.85})
    system.root.leaf("C", reliability=0.5, reliabilityTarget=0.6, twinCost=1, twinReliability=0.7)
    design = analyze(system).trade.meets_all_targets
    assert (design.cost, design.alternatives, design.twins, design.proven) == (6, {"g": "B"}, ("C",), True)


def test_the_order_of_cut_sets_is_that_of_the_fitted_alternative():
    system = System("Rig", missionTime=100, minCutSetOrder=2)
    system.root.leaf("A", reliability=0.99, alternativeGroup="g", alternativeCost=1)
    system.root.leaf("B", 2, reliability=0.5, requiredCount=1, alternativeGroup="g", alternativeCost=1, candidate=True)
    design = analyze(system).trade.meets_all_targets
    assert (design.cost, design.alternatives) == (2, {"g": "B"})
