"""The cheapest design that meets every target, on systems that can be worked out by hand."""

import random
from dataclasses import replace

import numpy as np
import pytest

import xmi2rel
from benchmarks import offers
from tests.builders import System, analyze, sheet, to_model
from xmi2rel.engine.trade import constrained
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.policy import Policy
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.passes.results.trade import recommendation
from xmi2rel.passes.trade.design_space import design_space_of
from xmi2rel.reduce.options.design_options import Limits
from xmi2rel.reduce.pipeline import reduce_project


def rig(**of_lamp):
    """The lamp's twin does nothing for the system."""
    system = System("Rig", missionTime=1, reliabilityTarget=0.85)
    system.root.leaf("Pump", reliability=0.8, twinCost=2, twinReliability=0.9)
    system.root.leaf("Lamp", nonEssential=True, **of_lamp)
    return system


LAMP = {"reliability": 0.5, "twinCost": 3, "twinReliability": 0.7}


def unmet(trade):
    return [(own.element, own.reason, own.nearest and round(own.nearest, 9)) for own in trade.all_targets.unmet]


def test_an_option_that_helps_only_a_component_is_bought_and_recommended():
    trade = analyze(rig(**LAMP, reliabilityTarget=0.6)).trade
    design = trade.meets_all_targets
    assert (design.cost, design.twins, design.proven, trade.front[-1].cost) == (5, ("Pump", "Lamp"), True, 2)
    assert [own.value for own in trade.all_targets.targets] == pytest.approx([0.9, 0.7])
    assert (recommendation(trade).point, recommendation(trade).reason) == (design, "all targets")


def test_a_higher_target_on_the_command_line_decides_the_recommendation():
    system = rig(**LAMP, reliabilityTarget=0.6)
    assert recommendation(analyze(system, target=0.9).trade).reason == "all targets"
    assert recommendation(analyze(system, target=0.95).trade).reason == "closest"


def test_a_target_out_of_reach_is_named_with_the_nearest_figure():
    result = analyze(rig(**LAMP, reliabilityTarget=0.75))
    assert result.trade.meets_all_targets is None and result.trade.all_targets.proven
    assert unmet(result.trade) == [("Lamp", "out of reach", 0.7)]
    assert any("reliabilityTarget of Lamp (0.75, nearest 0.7)" in own.message for own in result.diagnostics)


def test_targets_that_conflict_within_the_budget():
    system = rig(**LAMP, reliabilityTarget=0.6)
    system.root.leaf("Horn", nonEssential=True, reliability=0.9, reliabilityTarget=0.5)
    assert unmet(analyze(system, budget=4).trade) == [("Rig", "conflict", 0.8), ("Lamp", "conflict", 0.5)]


@pytest.mark.parametrize("tags", [{"reliabilityTarget": 0.1}, LAMP | {"pfdTarget": "low"}, LAMP | {"mtbfTarget": 1}])
def test_a_target_that_cannot_be_judged_is_not_met(tags):
    result = analyze(rig(**tags))
    assert result.trade.meets_all_targets is None and not result.trade.all_targets.proven
    assert unmet(result.trade) == [("Lamp", "not judged", None)]
    assert any(own.code == "XR404" and "cannot be judged" in own.message for own in result.diagnostics)


def test_without_targets_there_is_no_answer():
    trade = analyze(offers.series(3)).trade
    assert (trade.meets_all_targets, trade.all_targets) == (None, None)


@pytest.mark.parametrize(("accepted", "spares"), [((), {"Pump": 1, "Valve": 1}), (("Valve",), {"Pump": 1})])
def test_forbidden_single_points_are_a_target(accepted, spares):
    system = System("Rig", missionTime=1)
    for name in ("Pump", "Valve"):
        system.root.leaf(name, reliability=0.9, spareCost=1)
    settings = Settings(policy=Policy(forbid_single_points=True, accepted_single_points=accepted))
    assert xmi2rel.analyze(Project(to_model(system), settings=settings)).trade.meets_all_targets.spares == spares


def test_a_search_that_runs_out_of_effort_says_so():
    system = offers.vote(5, 24)
    system.root.tags["reliabilityTarget"] = 0.995
    system.root.parts[0].tags["reliabilityTarget"] = float(
        np.exp(-0.9 * system.root.parts[0].block.tags["failureRate"])
    )
    project = Project(to_model(system), settings=replace(Settings(), max_effort=200_000))
    design = xmi2rel.analyze(project, cut_sets=0).trade.meets_all_targets
    assert design.reliability >= 0.995 and "Unit 0" in design.twins and not design.proven


@pytest.mark.parametrize("seed", range(6))
def test_the_integer_programme_agrees_with_trying_every_design(seed, monkeypatch):
    """Sixteen twins in series, with rates so low that HiGHS's tolerances would swallow them."""
    monkeypatch.setattr(constrained, "FEW", 0)
    system, rng = offers.series(16), random.Random(seed)
    for part in system.root.parts:
        part.block.tags["failureRate"] *= 1e-8
    reduced = reduce_project(Project(to_model(system)), None, None, log := DiagnosticLog())
    levels = design_space_of(reduced, reduced.primary, log, Limits()).space.every(range(16))
    cost, rate, factor = (
        np.array([(part.block.tags | part.tags)[tag] for part in system.root.parts])
        for tag in ("twinCost", "failureRate", "twinRateFactor")
    )
    meets = np.ones(len(levels), bool)
    for number in range(4):
        some = rng.sample(range(16), 8)
        hazards = (rate * np.where(levels, factor, 1))[:, some].sum(axis=1)
        target = float(f"{1 - np.quantile(hazards, rng.uniform(0.1, 0.5)):.13f}")
        system.require(f"R{number}", "", "", *(system.root.parts[own] for own in some), reliabilityTarget=target)
        meets &= -np.expm1(-hazards) <= 1 - target
    design = analyze(system, cut_sets=0).trade.meets_all_targets
    assert (design.cost, design.proven) == ((levels @ cost)[meets].min(), True)


@pytest.mark.parametrize("seed", range(3))
def test_a_mean_that_does_not_add_up_is_still_proven(seed, monkeypatch):
    """The sum of the parts' PFDavg only bounds the system's. The front by enumeration is the reference."""
    monkeypatch.setattr(constrained, "FEW", 0)
    system, rng = System("Trip", missionTime=1000), random.Random(seed)
    for number in range(10):
        twin = {"twinCost": rng.randint(1, 999), "twinRateFactor": 0.4}
        system.root.leaf(f"U{number}", failureRate=rng.uniform(1e-5, 3e-5), MTTR=10, proofTestInterval=500, **twin)
    front = analyze(system, objective="availability", method="direct", cut_sets=0).trade.front
    point = front[len(front) // 2]
    system.root.tags["pfdTarget"] = point.unavailability * (1 + 1e-7)
    design = analyze(system, cut_sets=0).trade.meets_all_targets
    assert (design.cost, design.twins, design.proven) == (point.cost, point.twins, True)


def test_the_written_design_meets_its_targets_with_every_spare_judged():
    system = System("Rig", missionTime=1)
    pump = system.root.leaf("Pump", reliability=0.8, spareCost=1, reliabilityTarget=0.7)
    system.require("R1", "Flow", "", pump, reliabilityTarget=0.99)
    assert analyze(system).trade.meets_all_targets.spares == {"Pump": 2}
    applied = analyze(system, sheet({"Pump": {"sparesFitted": 2}}))
    assert [own.met for own in applied.targets] == [True] * 4
