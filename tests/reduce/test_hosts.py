"""Allocations, deployments and targets on parts. The files were written by script, and all numbers are made up."""

import math
import random
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

import xmi2rel
from tests.builders import System, codes, to_model
from xmi2rel.model.elements import Deployment, End, Need
from xmi2rel.model.project import Project

MODELS = Path(__file__).parents[1] / "cases" / "models"


def run(system, pairs, kind, /, **options):
    """Each pair is a host and what runs on it."""
    model = to_model(system)
    at = model.parts[0].source
    if kind == "deployment":
        model = replace(model, deployments=tuple(Deployment(host.key, part.key, at) for host, part in pairs))
    else:
        needs = (Need(host.key + part.key, "", kind, End((part.key,)), End((host.key,)), at) for host, part in pairs)
        model = replace(model, needs=tuple(needs))
    return xmi2rel.analyze(Project(model), **options)


def judged(result):
    return [target.reliability for target in result.targets]


def test_a_subsystem_counts_its_deployed_part_and_the_host():
    project = xmi2rel.load(MODELS / "deployed-left-out.capella")
    assert xmi2rel.analyze(project, system="App").reliability == pytest.approx(0.999 * 0.8 * 0.9)
    assert judged(xmi2rel.analyze(project)) == pytest.approx([0.999 * 0.8 * 0.9])


def test_the_name_of_a_group_is_local_to_its_owner():
    assert xmi2rel.analyze(xmi2rel.load(MODELS / "groups-merge.capella")).reliability == pytest.approx(0.99**2)


def test_a_target_counts_the_supply_of_the_box_round_the_part():
    assert judged(xmi2rel.analyze(xmi2rel.load(MODELS / "target-inputs.xmi"))) == pytest.approx([0.999 * 0.8])


def test_hosts_of_different_programs_are_named():
    assert "XR354" in codes(xmi2rel.analyze(xmi2rel.load(MODELS / "split-hosts.capella")))


@pytest.mark.parametrize(
    ("names", "tags", "warned"),
    [(("NavA", "NavB"), {}, False), (("Nav", "Guid"), {"redundancyGroup": "g"}, False), (("Nav", "Guid"), {}, True)],
)
def test_lanes_give_no_warning(names, tags, warned):
    system = System("Rig", missionTime=1)
    hosts = [system.root.leaf(name, reliability=0.9, redundancyGroup="cpus") for name in "AB"]
    programs = [system.root.leaf(name, reliability=0.8, **tags) for name in names]
    result = run(system, list(zip(hosts, programs, strict=True)), "deployment")
    assert codes(result) & {"XR354", "XR317"} == ({"XR354"} if warned else set())


def test_an_input_does_not_stand_in_for_a_host():
    system = System("Rig", missionTime=1)
    first, second = (system.root.leaf(name, reliability=0.9, redundancyGroup="cpus") for name in "AB")
    program = system.root.leaf("Nav", failureRate=0)
    system.root.flow(second, program)
    assert run(system, [(first, program)], "allocation").reliability == pytest.approx(0.81)


def test_a_host_outside_the_system_is_listed():
    system = System("Rig", missionTime=1)
    host, app = system.root.leaf("Cpu", reliability=0.9), system.root.leaf("App")
    result = run(system, [(host, app.block.leaf("Nav", reliability=0.8))], "allocation", system="App")
    assert [item.effect for item in result.unused if item.kind == "allocation"] == ["too high"]


@pytest.mark.parametrize("kind", ["deployment", "allocation", "use"])
@pytest.mark.parametrize("seed", range(20))
def test_an_application_agrees_with_enumeration(seed, kind):
    draw, system = random.Random(seed), System("Rig", missionTime=1)
    chance = {name: draw.uniform(0.5, 0.95) for name in ("H0", "H1", "H2", "Board", "P0", "P1", "P2")}
    hosts = [system.root.leaf(f"H{n}", reliability=chance[f"H{n}"], redundancyGroup="hosts") for n in range(3)]
    hosts[0].block.leaf("Board", reliability=chance["Board"])
    app = system.root.leaf("App", reliabilityTarget=0.5)
    lanes = draw.random() < 0.5
    tags = [{"redundancyGroup": "lanes"} if lanes and n else {} for n in range(3)]
    programs = [app.block.leaf(f"P{n}", reliability=chance[f"P{n}"], **tags[n]) for n in range(3)]
    places = [draw.sample(range(3), draw.randint(1, 2)) for _ in programs]
    # A deployed program is one component on each of its hosts. An allocated one is a single component.
    unit = {(n, h): f"P{n}@{h}" if kind == "deployment" else f"P{n}" for n in range(3) for h in places[n]}
    names = ["H0", "H1", "H2", "Board", *dict.fromkeys(unit.values())]
    expected = 0.0
    for states in product((True, False), repeat=len(names)):
        up = dict(zip(names, states, strict=True))
        runs = [any(up[unit[n, h]] and up[f"H{h}"] and (h or up["Board"]) for h in places[n]) for n in range(3)]
        if runs[0] and (any(runs[1:]) if lanes else all(runs[1:])):
            expected += math.prod(abs(chance[name.partition("@")[0]] - (not up[name])) for name in names)
    pairs = [(hosts[h], programs[n]) for n, h in unit]
    assert judged(run(system, pairs, kind)) == pytest.approx([expected])
    if kind == "deployment":
        assert run(system, pairs, kind, system="App").reliability == pytest.approx(expected)


@pytest.mark.parametrize(("items", "warned"), [(("power A", "backup power"), False), (("power", "clock"), True)])
def test_members_that_send_different_items_are_named(items, warned):
    system = System("Rig", missionTime=1)
    receiver = system.root.leaf("Load", reliability=0.8)
    for name, item in zip("AB", items, strict=True):
        system.root.flow(system.root.leaf(name, reliability=0.9, redundancyGroup="g"), receiver, item=item)
    assert ("XR354" in codes(run(system, [], "use"))) == warned
