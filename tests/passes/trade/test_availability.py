"""The objective availability, against every design written out as an ordinary system. The numbers are made up."""

from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, refusal, to_model
from tests.passes.trade.designs import key, outcomes
from tests.passes.trade.repaired_designs import repaired_system
from xmi2rel.model.project import Project
from xmi2rel.passes.trade import availability


def study(system, effort=None, **options):
    project = Project(to_model(system), ())
    if effort:
        project = replace(project, settings=replace(project.settings, max_effort=effort))
    return xmi2rel.analyze(project, objective="availability", **options)


def check_against_all_designs(seed, **options):
    system = repaired_system(seed, 16)
    limits = [{}, {"budget": 4}, {"max_spares": 1}][seed % 3]
    trade = study(system, **limits, **options).trade
    name = "steady_unavailability" if trade.availability_basis == "steady state" else "mean_unavailability"

    def figures(design):
        found = analyze(design, cut_sets=0)
        return getattr(found.repair, name), found.reliability

    designs = {design: found for design, found in outcomes(system, figures).items() if found.is_within(limits)}
    for point in trade.front:
        cost, *_, (down, reliability) = designs[key(point)]
        assert (point.cost, point.unavailability) == pytest.approx((cost, down), rel=1e-7, abs=0)
        assert (point.availability, point.reliability) == pytest.approx((1 - down, reliability), rel=1e-7)
    for cost, *_, (down, _) in designs.values():
        reached = min(point.unavailability for point in trade.front if point.cost <= float(cost))
        assert reached <= down * (1 + 1e-7) + (trade.bound or 0)
    return trade


@pytest.mark.parametrize("seed", range(6))
def test_front_is_that_of_all_designs(seed):
    assert check_against_all_designs(seed).exact


@pytest.mark.parametrize(("seed", "options"), [(1, {"effort": 1}), (2, {"effort": 1}), (3, {"method": "marginal"})])
def test_unproven_front_has_true_points_and_bound(seed, options):
    assert not check_against_all_designs(seed, **options).exact


def test_surrogate_finds_the_front_and_bounds_it(monkeypatch):
    system = System("Loop", missionTime=8760)
    for number in range(5):
        tags = {"failureRate": (1 + number) * 1e-7, "proofTestInterval": 4380, "MTTR": 8, "commonCauseBeta": 0.05}
        system.root.leaf(
            f"p{number}", **tags, spareCost=2 + number, maxSpares=1, twinCost=3, twinDiagnosticCoverage=0.9
        )
    truth = study(system).trade
    monkeypatch.setattr(availability, "enumerated", lambda *_: None)
    found = study(system)
    assert truth.exact
    assert "XR405" in codes(found)
    assert [point.unavailability for point in found.trade.front] == pytest.approx(
        [p.unavailability for p in truth.front]
    )
    assert 0 < found.trade.bound < 0.05 * truth.front[0].unavailability


def pump(**tags):
    system = System("Rig", missionTime=100, **tags)
    system.root.leaf("Pump", MTBF=1000, MTTR=100, twinCost=1, twinMTTR=10, spareCost=5, maxSpares=1)
    return system


def test_closed_forms_and_targets():
    result = study(pump(availabilityTarget=0.991), target=0.99)
    trade = result.trade
    assert [point.unavailability for point in trade.front] == pytest.approx([1 / 11, 1 / 101, 1 / 121, 1 / 101**2])
    assert trade.front[1].gain_per_cost == pytest.approx(1 / 11 - 1 / 101)
    assert trade.front[1].reliability == trade.front[0].reliability
    assert (trade.best.cost, trade.for_own_target.cost, result.targets) == (1, 5, ())
    assert "Steady-state availability" in result.to_html()


def test_pfd_target_is_met_by_the_mean():
    # From a new start, the mean over 100 h is 0.036, although the steady state is 0.091.
    assert study(pump(pfdTarget=0.04)).trade.for_own_target.cost == 0
    assert study(pump(pfdTarget=0.03)).trade.for_own_target.cost == 1


def test_twin_for_repair_under_each_objective():
    default = analyze(pump())
    assert {"XR423", "XR402"} & codes(default) == {"XR423"}
    assert {point.availability for point in default.trade.front} == {None}
    assert not {"XR423", "XR402"} & codes(study(pump()))
    slow = System("Rig", missionTime=100)
    slow.root.leaf("Pump", MTBF=1000, MTTR=10, twinCost=1, twinMTTR=20)
    assert "XR402" in codes(study(slow))


def test_simulated_figures_say_so():
    system = System("Rig", missionTime=2000)
    system.root.leaf("Valve", weibullScale=3000, weibullShape=2, proofTestInterval=500, twinCost=1, twinRateFactor=0.5)
    result = study(system)
    assert (result.trade.simulated, result.trade.exact) == (True, False)
    assert result.trade.front[0].unavailability == pytest.approx(result.repair.mean_unavailability, rel=0.05)


def test_refused_without_repair_data():
    system = System("Rig", missionTime=100)
    system.root.leaf("Pump", MTBF=1000, spareCost=1)
    error = refusal(system, objective="availability")
    assert (error.code, "MTTR" in error.message) == ("XR422", True)


def test_tests_too_frequent_to_follow_leave_the_study_out():
    system = System("Rig", missionTime=87600)
    system.root.leaf("Valve", 2, requiredCount=1, failureRate=1e-5, proofTestInterval="1 s", spareCost=5)
    result = analyze(system, objective="availability")
    assert result.trade is None and "XR420" in {found.code for found in result.diagnostics}
