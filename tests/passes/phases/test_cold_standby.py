"""Cold standby over phases, and figures for single members, against Markov chains and integrals.

The model files were written by a script, and their numbers are made up.
"""

import random
from math import exp
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

import xmi2rel
from tests.builders import System, analyze, codes, refusal
from tests.terminal import Folder
from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.passes.learn.outlook import _meets
from xmi2rel.reduce.events import TopEvent

MODELS = Path(__file__).parents[2] / "cases" / "models"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def chain(rates, running, switch, hours):
    """The probability of each set of members that are down. Those that run carry on when the group is lost."""
    count = len(rates)
    moves = np.zeros((1 << count, 1 << count))
    for down in range(1 << count):
        up = [member for member in range(count) if not down >> member & 1]
        waiting = sum(1 << member for member in up[running:])
        for member in up[:running]:
            moves[down, down | 1 << member] += rates[member] * switch
            moves[down, down | 1 << member | waiting] += rates[member] * (1 - switch)
    return expm((moves - np.diag(moves.sum(axis=1))) * hours)[0]


def group_works(rates, running, switch, hours):
    states = enumerate(chain(rates, running, switch, hours))
    return sum(chance for down, chance in states if len(rates) - down.bit_count() >= running)


def all_work(members, *group):
    return sum(chance for down, chance in enumerate(chain(*group)) if not any(down >> place & 1 for place in members))


def random_group(rng):
    rates = [rng.uniform(0.002, 0.03) for _ in range(rng.randint(2, 4))]
    return rates, rng.randint(1, len(rates) - 1), rng.choice([1, 0.95, 0.6])


def add_members(block, rates, running, switch, **tags):
    shared = {"redundancyGroup": "pumps", "standbyMode": "cold", "requiredCount": running, "switchReliability": switch}
    return [block.leaf(f"P{place}", failureRate=rate, **shared, **tags) for place, rate in enumerate(rates)]


def backed_up(first, second):
    """A line that must last the first phase alone, and has a backup in the second."""
    system = System("Rig", missionPhases=f"A: {first} h; B: {second} h")
    line = system.root.leaf("Line", redundancyGroup="g").block
    system.root.leaf("Backup", redundancyGroup="g", activePhases="B", failureRate=0.004)
    return system, line


def mission(works, first, time):
    return works(time) + (works(first) - works(time)) * exp(-0.004 * (time - first)) if time > first else works(time)


@pytest.mark.parametrize("seed", range(12))
def test_random_missions_agree_with_a_markov_chain_and_with_scram(seed, folder, scram):
    rng = random.Random(seed)
    rates, running, switch = random_group(rng)
    first, second = rng.choice([0.01, 5, 60]), rng.randint(20, 200)

    def expected(rates, time=first + second):
        return mission(lambda hours: group_works(rates, running, switch, hours), first, time)

    system, line = backed_up(first, second)
    add_members(line, rates, running, switch)
    result = analyze(system)
    assert result.reliability == pytest.approx(expected(rates), rel=1e-9)
    for point in result.curve[::9]:
        assert point.reliability == pytest.approx(expected(rates, point.time_h), rel=1e-9)
    found = {component.path: component for component in result.components}
    for place in range(len(rates)):
        never, always = (expected([*rates[:place], rate, *rates[place + 1 :]]) for rate in (0, 1e7))
        assert found[f"Line/P{place}"].birnbaum == pytest.approx(never - always, abs=1e-6)
    folder.write("rig.xmi", system)
    assert folder.run("export", "rig.xmi", "--to", "open-psa", "-o", "out.xml").status == 0
    assert scram(folder.path / "out.xml") == pytest.approx(1 - expected(rates), rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_wearing_members_over_phases_agree_with_an_integral(seed):
    rng = random.Random(seed)
    scale, shape, switch, first = rng.uniform(40, 90), rng.choice([2, 3, 5]), 0.9, rng.choice([0.001, 30])

    def works(hours, members=3):
        def handed_over(t):
            density = shape / scale * (t / scale) ** (shape - 1) * exp(-((t / scale) ** shape))
            return density * works(hours - t, members - 1)

        return exp(-((hours / scale) ** shape)) + (switch * quad(handed_over, 0, hours)[0] if members > 1 else 0)

    system, line = backed_up(first, 150)
    life = {"weibullScale": scale, "weibullShape": shape}
    line.leaf("Pump", 3, requiredCount=1, standbyMode="cold", switchReliability=switch, **life)
    result = analyze(system)
    assert result.reliability == pytest.approx(mission(works, first, first + 150), rel=1e-7)
    assert all(component.birnbaum > 0 for component in result.components)


def test_spares_on_offer_over_phases():
    system, line = backed_up(30, 100)
    tags = {"standbyMode": "cold", "switchReliability": 0.8, "spareCost": 1, "maxSpares": 2, "errorFactor": 1.0001}
    line.leaf("Pump", 2, failureRate=0.02, requiredCount=1, **tags)
    result = analyze(system)
    expected = [mission(lambda hours, n=n: group_works([0.02] * n, 1, 0.8, hours), 30, 130) for n in (2, 3, 4)]
    assert [point.reliability for point in result.trade.front] == pytest.approx(expected, rel=1e-9)
    assert result.uncertainty.p50 == pytest.approx(expected[0], rel=1e-5)


def test_a_first_phase_too_short_for_any_wear():
    assert xmi2rel.analyze(MODELS / "cold-phases-nan.xmi").reliability == pytest.approx(0.96738, abs=1e-5)


@pytest.mark.parametrize(("name", "status"), [("cold-phases-nan", 1), ("cold-spare-target", 0)])
def test_the_gate(folder, name, status):
    assert folder.run("check", str(MODELS / f"{name}.xmi")).status == status


def test_the_export_of_a_switch_over_phases(folder, scram):
    assert folder.run("export", str(MODELS / "export-phased-cold.xmi"), "--to", "open-psa", "-o", "o.xml").status == 0
    assert scram(folder.path / "o.xml") == pytest.approx(0.41386, abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_a_target_on_each_member(seed):
    group = random_group(random.Random(seed))
    system = System("Rig", missionTime=80)
    add_members(system.root, *group, reliabilityTarget=0.5)
    result = analyze(system)
    expected = {f"P{place}": all_work([place], *group, 80) for place in range(len(group[0]))}
    assert {target.element: target.reliability for target in result.targets} == pytest.approx(expected, rel=1e-8)
    assert "XR407" not in codes(result)


@pytest.mark.parametrize("seed", range(12))
def test_a_requirement_on_two_members_is_exact(seed):
    rates, running, switch = random_group(random.Random(seed))
    system = System("Rig", missionTime=80)
    members = add_members(system.root, rates, running, switch)
    # Where one runs, either of the two will do, and the later one is the last to go.
    places = [0, 1] if running == 1 else [0, len(rates) - 1]
    system.require("R1", "Two", "", *(members[place] for place in places))
    result = analyze(system)
    true = all_work([1] if running == 1 else places, rates, running, switch, 80)
    found = result.requirements[0].reliability
    assert "XR407" not in codes(result)
    assert found == pytest.approx(true, rel=1e-9)


def test_a_wearing_part_of_a_spare_ages_from_the_switch_over():
    system = System("Rig", missionTime=100)
    shared = {"redundancyGroup": "g", "standbyMode": "cold", "switchReliability": 0.9}
    system.root.leaf("Main", failureRate=0.01, **shared)
    spare = system.root.leaf("Spare", **shared).block
    spare.leaf("Seal", weibullScale=80, weibullShape=2, reliabilityTarget=0.5)
    spare.leaf("Motor", failureRate=0.003)
    lasts = quad(lambda t: 0.01 * exp(-0.01 * t - ((100 - t) / 80) ** 2), 0, 100)[0]
    assert analyze(system).targets[0].reliability == pytest.approx(exp(-1) + 0.9 * lasts, rel=1e-8)


def test_the_chance_that_a_spare_meets_its_target():
    system = System("Rig", missionTime=100)
    # The spare just meets it at the median rate, which is the mean over exp(sigma² / 2).
    wear = exp(-((np.log(3) / 1.6448536) ** 2) / 2)
    tags = {"standbyMode": "cold", "errorFactor": 3, "reliabilityTarget": exp(-wear) * (1 + wear)}
    system.root.leaf("Pump", 2, failureRate=0.01, requiredCount=1, **tags)
    assert analyze(system).targets[1].chance_met == pytest.approx(0.5, abs=0.002)


def test_what_is_not_a_number_is_no_result_and_meets_nothing(monkeypatch):
    system = System("Rig", missionTime=100, reliabilityTarget=0.5)
    system.root.leaf("Pump", failureRate=0.001)
    monkeypatch.setattr(Circuit, "evaluate", lambda _, failed, working: (failed[0] * np.nan, working[0] * np.nan))
    assert refusal(system).code == "XR408"
    assert _meets(TopEvent("Rig", "system", None, (), (), has_data=True), np.nan, 0.1) is None
