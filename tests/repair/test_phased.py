"""Standby and load sharing in missions whose phases differ."""

import math
import random
from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad

import xmi2rel
from tests.builders import System, analyze, codes, to_model
from tests.repair.phased_oracle import Design, Member, random_design
from xmi2rel.engine.repair import phased_chain
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.repair.phased import phased_mission_of


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def model_of(system, time=None):
    return reduce_project(Project(to_model(system), ()), None, time, DiagnosticLog(), None)


def pumps(count=2, required="Cruise: 1; Dash: 2", **tags):
    system = System("Rig", missionPhases="Cruise: 100 h; Dash: 50 h")
    life = {} if "weibullShape" in tags else {"failureRate": 1e-3}
    system.root.leaf("Pump", count, **{"requiredCount": required, "standbyMode": "cold", **life, **tags})
    return system


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_a_chain_over_every_part(seed):
    design = random_design(random.Random(seed))
    model, times = model_of(design.system()), np.array([20, *np.cumsum(design.lengths), 2.3 * sum(design.lengths)])
    failed, working = model.probabilities_at(model.primary, times)
    assert failed == exactly([design.unreliability(time) for time in times])
    assert failed + working == exactly(1)


def test_a_second_place_costs_a_switch_over():
    result = analyze(pumps(switchReliability=0.9))
    assert [phase.reliability for phase in result.phases] == exactly([math.exp(-0.1) * 1.09, 0.9 * math.exp(-0.2)])
    assert (result.method, result.reliability) == ("exact", exactly(result.curve[-1].reliability))


def test_a_rare_loss_keeps_its_digits():
    # The third failure is fatal, and they come at 1e-9 per hour and then at twice that.
    result = analyze(pumps(4, failureRate=1e-9))
    assert result.unreliability == pytest.approx(2e-7**3 / 6, rel=1e-6, abs=0)


def test_many_turns_of_the_mission():
    design = Design((1, 2), [Member(1e-3, (0, 1)) for _ in range(3)], (1, 2), 0.2, 0.999)
    model = model_of(design.system(), 200.5)
    assert model.figures(model.primary, DiagnosticLog())[0] == exactly(design.unreliability(200.5))


def test_independent_groups_multiply():
    system = System("Rig", missionPhases="Cruise: 100 h; Dash: 50 h")
    for number in range(30):
        system.root.leaf(f"P{number}", 2, failureRate=1e-4, standbyMode="cold", requiredCount="Cruise: 1; Dash: 2")
    assert analyze(system, only="reliability").reliability == exactly(math.exp(-30 * 0.02))


COUNTED = [
    {},
    {"activePhases": "B", "idleFactor": 0.3},
    {"activePhases": "A, C", "idleFactor": 0.3, "commonCauseBeta": 0.1},
    {"requiredCount": "A: 2; B: 0; C: 2"},
    {"failureProbability": 0.05},
]


@pytest.mark.parametrize("tags", COUNTED, ids=str)
def test_agrees_with_counting_failures(tags):
    system = System("Rig", missionPhases="A: 100 h; B: 50 h; C: 70 h")
    own = {"requiredCount": 1, "standbyMode": "cold", "switchReliability": 0.9, "failureRate": 2e-3}
    system.root.leaf("Pump", 3, **(own | tags))
    system.root.leaf("Winch", failureRate=1e-3, activePhases="B")
    model, times = model_of(system), np.array([30, 100, 120, 220, 500])
    assert not model.carried
    found = phased_mission_of(model).at(model.primary.nodes, times)[0][0]
    assert found == pytest.approx(model.probabilities_at(model.primary, times)[0], rel=1e-7, abs=1e-15)


def test_intervals_cover_the_exact_figure(monkeypatch):
    monkeypatch.setattr(phased_chain, "MOST_STATES", 0)
    covered = 0
    for seed in range(10):
        design = random_design(random.Random(seed))
        result, exact = analyze(design.system(), only="reliability"), design.unreliability(sum(design.lengths))
        low, high = result.interval["unreliability"]
        assert result.method == "simulation" and result.unreliability == pytest.approx(exact, rel=0.05)
        covered += low <= exact <= high
    assert covered >= 8


@pytest.mark.parametrize("scale", [300, 1e5])
def test_weibull_lives_are_simulated(scale):
    def alive(age):
        return math.exp(-((age / scale) ** 2))

    # Both run in the first phase, and then the second waits with its age.
    def second_lost(age):
        return 2 * age / scale**2 * alive(age) * (alive(100) - alive(250 - age))

    exact = -math.expm1(-2 * (100 / scale) ** 2) + quad(second_lost, 100, 150)[0]
    result = analyze(pumps(required="Cruise: 2; Dash: 1", weibullShape=2, weibullScale=scale))
    low, high = result.interval["unreliability"]
    assert result.method == "simulation" and "XR410" in codes(result)
    assert abs(result.unreliability - exact) < high - low + 1e-6 * exact < 0.02 * exact


def test_a_requirement_on_one_member():
    system = System("Rig", missionPhases="Cruise: 100 h; Dash: 50 h")
    tags = {"failureRate": 1e-3, "standbyMode": "cold", "redundancyGroup": "g"}
    main, spare = (system.root.leaf(name, **tags) for name in ("Main", "Spare"))
    main.tags["activePhases"] = "Cruise"
    system.require("R1", "Main", "", main)
    system.require("R2", "Spare", "", spare)
    found = [own.reliability for own in analyze(system).requirements]
    assert found == exactly([math.exp(-0.1), 1.1 * math.exp(-0.15)])


def test_what_cannot_be_given_is_left_out(tmp_path):
    system = pumps(3, spareCost=5, errorFactor=3)
    system.root.leaf("Valve", failureRate=1e-4)
    system.root.tags["reliabilityTarget"] = 0.9999
    result = analyze(system, report=tmp_path / "report.html")
    assert "XR415" in codes(result) and (result.trade, result.uncertainty, result.performability) == (None,) * 3
    assert {component.birnbaum for component in result.components} == {None}
    assert {len(own.components): own.probability is None for own in result.cut_sets.listed} == {1: False, 2: True}
    assert {row.effect_probability for row in result.fmea if "Pump" in row.path} == {None}
    assert result.targets[0].met is False


def test_the_other_commands(tmp_path):
    old, new = (Project(to_model(pumps(count)), ()) for count in (2, 3))
    found = xmi2rel.diff(old, new)
    assert found.change == exactly(analyze(pumps(3)).reliability - math.exp(-0.2))
    assert {change.share for change in found.changes} == {None}
    system = pumps()
    system.root.tags["reliabilityTarget"] = 0.83
    assert "XR501" in codes(xmi2rel.check(Project(to_model(system), ())))
    assert "XR415" in codes(xmi2rel.export(old, to="fmea", output=tmp_path / "fmea.csv"))
    (log := tmp_path / "log.csv").write_text("time,component,event\n")
    refused = [partial(xmi2rel.export, to=to, output=tmp_path / "out") for to in ("open-psa", "dot", "xdsl")]
    for command in (*refused, partial(xmi2rel.monitor, log=log)):
        with pytest.raises(xmi2rel.InputError, match="XR416"):
            command(old)


def test_groups_that_back_each_other_up():
    def loss(rate):
        design = Design((100, 50), [Member(rate, (0, 1)) for _ in range(3)], (1, 2), 0.2, 0.9)
        return design.unreliability(150)

    system = System("Rig", missionPhases="Cruise: 100 h; Dash: 50 h")
    tags = {"standbyMode": "warm", "dormancyFactor": 0.2, "switchReliability": 0.9}
    for name, rate in (("Left", 1e-3), ("Right", 3e-3)):
        side = system.block(name, redundancyGroup="sides")
        side.leaf(f"{name}Pump", 3, failureRate=rate, requiredCount="Cruise: 1; Dash: 2", **tags)
        system.root.part(name, side)
    # A side that is lost in the first phase is lost in the second too.
    assert analyze(system).unreliability == exactly(loss(1e-3) * loss(3e-3))
