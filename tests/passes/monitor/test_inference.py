"""Posteriors against pyAgrum, and against proportional fitting over every state."""

import random

import numpy as np
import pytest

from tests.builders import System
from tests.oracle import chances
from tests.oracle.components import groups
from tests.oracle.generator import MISSION, random_system
from tests.oracle.states import States
from tests.passes.monitor.twins import Followed, close, failed_by_peer, network
from xmi2rel import InputError
from xmi2rel.model.codes import Code
from xmi2rel.model.tags.parsing import Probability


def about(states, component):
    return states.works[component] if component.children else states.intact[component]


def observable(states, weights):
    return [one for one in states.root.walk() if weights[~about(states, one)].sum() > 0]


def fitted(weights, findings):
    for _ in range(20_000):
        for holds, chance in findings:
            yes, no = weights[holds].sum(), weights[~holds].sum()
            weights = weights * np.where(holds, chance / yes if chance else 0, (1 - chance) / no if chance < 1 else 0)
        if all(abs(weights[holds].sum() - chance) < 1e-13 for holds, chance in findings):
            return weights
    raise AssertionError("the fitting did not converge")


def check(step, states, weights, within=1e-8):
    redundant = [g for one in states.root.walk() for g in groups(one.children) if len(g) > g[0].required]
    spare = np.array([sum(states.works[one].astype(int) for one in g) > g[0].required for g in redundant], bool)
    spare, up = spare.reshape(len(redundant), len(weights)), states.up
    holds = (up, up & spare.any(axis=0), up & ~spare.any(axis=0), ~up, up & spare.all(axis=0))
    ours = [step.reliability, step.a1, step.a2, step.a3, step.full_reserve]
    assert ours == pytest.approx([weights[one].sum() for one in holds], abs=within)
    causes = {one.path or "System": weights[~states.spared[one]].sum() for one in states.failing}
    assert {path: step.failed.get(path, 0) for path in causes} == pytest.approx(causes, abs=within)


@pytest.mark.parametrize("seed", range(40))
def test_against_pyagrum(seed, tmp_path):
    """Hard findings from a possible state, and one soft one as the likelihoods that give its chance."""
    system, rng = random_system(seed), random.Random(seed)
    states, net = States(system), network(system, tmp_path)
    weights = chances.weights(states)
    truth, seen = rng.choices(range(len(weights)), weights)[0], observable(states, weights)
    soft, *hard = rng.sample(seen, min(len(seen), rng.randint(1, 4)))
    rows = [(one.path, "working" if about(states, one)[truth] else "failed") for one in hard]
    evidence = {path or "System": state for path, state in rows}
    name, chance = soft.path or "System", rng.uniform(0.05, 0.95)
    if 1e-12 < (prior := failed_by_peer(net, [name], evidence)[name]) < 1 - 1e-12:
        evidence[name] = [chance / (1 - prior), (1 - chance) / prior]
        rows.append((soft.path, chance))
    step = Followed(system).at(MISSION, *rows)
    leaves = [one.path for one in states.failing if not one.children]
    ours = {path: step.failed.get(path, 0) for path in leaves} | {"System": step.a3}
    assert ours == pytest.approx(failed_by_peer(net, ours, evidence), abs=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_several_soft_findings(seed):
    """The chances are those of some other distribution, so they agree."""
    system, rng = random_system(seed, most=9), random.Random(seed)
    states = States(system)
    weights = chances.weights(states)
    other = weights**0.5 * np.random.default_rng(seed).random(len(weights)) ** 4
    seen = observable(states, weights)
    chosen = list(dict.fromkeys([states.root, *rng.sample(seen, min(len(seen), 4))]))
    found = [other[about(states, one)].sum() / other.sum() for one in chosen]
    step = Followed(system).at(MISSION, *((one.path, chance) for one, chance in zip(chosen, found, strict=True)))
    check(step, states, fitted(weights, [(about(states, one), p) for one, p in zip(chosen, found, strict=True)]))


@pytest.mark.parametrize("seed", range(10))
def test_without_evidence_the_twin_is_the_design(seed):
    system = random_system(seed)
    states, twin = States(system), Followed(system)
    for time in (0, 30, 250):
        step = twin.at(time)
        check(step, states, chances.weights(states, time), 1e-12)
        assert step.reliability == close(step.design_reliability)


def nested(chance=0.1):
    system = System("Rig", missionTime=1)
    unit = system.root.leaf("Unit").block
    unit.leaf("A", failureProbability=chance)
    unit.leaf("B", failureProbability=chance)
    system.root.leaf("C", failureProbability=chance)
    return system


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6, 1e-8, 0])
def test_findings_that_only_just_agree(gap):
    step = Followed(nested()).at(1, ("Unit/A", 0.8), ("Unit", 0.8 - gap), ("", 0.8 - 2 * gap))
    assert step.reliability == pytest.approx(0.8 - 2 * gap, abs=1e-8)
    expected = {"Unit/A": 0.2, "Unit/B": 0.2 * 0.1 + gap, "C": (0.2 + gap) * 0.1 + gap}
    assert {path: step.failed.get(path, 0) for path in expected} == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "rows",
    [
        [("Unit", 0.5), ("", 0.6)],
        [("Unit", 0.8), ("", 0.8001)],
        [("Unit/A", 0.5), ("", "working")],
        [("C", "failed"), ("", 0.01)],
        [("Unit", "failed"), ("Unit/A", "working"), ("Unit/B", "working")],
        [("Unit", 0.9), ("C", 0.9), ("", 0.7)],
        [("C", 0.3), ("C", 0.4)],
    ],
)
def test_contradictions_are_refused_and_change_nothing(rows):
    twin = Followed(nested())
    with pytest.raises(InputError) as raised:
        twin.at(1, *rows)
    assert raised.value.diagnostics[0].code == Code.IMPOSSIBLE.text
    assert twin.at(2).reliability == close(0.9**3)


def test_tiny_chances_keep_their_digits():
    assert Followed(nested(1e-18)).at(1, ("Unit", "working")).a3 == close(1e-18)
    assert Followed(nested(1e-18)).at(1, ("", "failed")).failed["C"] == close(1 / 3)
    twin = Followed(nested())
    step = twin.at(1, ("", "working", Probability(1.0, 1e-12)))
    assert (step.a3, step.failed["C"]) == close((1e-12, 1e-13 / (1 - 0.9**3)))


@pytest.mark.parametrize("chance", [1e-18, 1e-60])
def test_a_finding_that_all_but_rules_a_cause_out(chance):
    step = Followed(nested()).at(1, ("", "working", Probability(1.0, chance)))
    assert step.failed["C"] == close(chance * 0.1 / (1 - 0.9**3))


def phased():
    system = System("Boat", missionPhases="Out: 1 h; Work: 1 h")
    drive = system.root.leaf("Drive").block
    drive.leaf("Motor", count=2, requiredCount="Out: 2; Work: 1", failureProbability=0.1)
    system.root.leaf("Sonar", failureProbability=0.2, activePhases="Work")
    return system


def test_other_phases_under_a_soft_finding():
    """Where the drive is down, one motor is left in 18 of 19 cases."""
    assert Followed(phased()).at(1, ("Drive", 0.5)).phases == close({"Out": 0.5, "Work": (0.5 + 0.5 * 18 / 19) * 0.8})


def test_a_logged_failure_stops_other_phases_at_once():
    twin = Followed(phased())
    assert twin.at(0.5, ("Drive", "failed")).phases == twin.at(0.6).phases == {"Out": 0, "Work": 0}
