"""The system, its components and its missing data."""

from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, refusal, to_model
from xmi2rel.model.elements import Deployment
from xmi2rel.model.project import Project


def paths(result):
    return [component.path for component in result.components]


def test_paths():
    system = System("Rig", missionTime=1)
    cell = system.block("Cell", reliability=0.9)
    power = system.root.leaf(" AC/DC ").block
    power.part("", cell, count=(2, 5))
    power.part("x", cell)
    power.part("x", cell, count=(0, None))
    power.part("none", cell, count=0)
    result = analyze(system)
    assert paths(result) == [r"AC\/DC/Cell[1]", r"AC\/DC/Cell[2]", r"AC\/DC/x#1", r"AC\/DC/x#2"]
    assert result.reliability == pytest.approx(0.9**4)
    assert "XR305" in codes(result)


def test_recursion_is_cut():
    system = System("Rig", missionTime=1)
    task = system.root.leaf("Task", reliability=0.9).block
    task.part("sub", task)
    result = analyze(system)
    assert (paths(result), "XR306" in codes(result)) == (["Task"], True)


def test_the_largest_tree_is_guessed_with_a_warning():
    system = System("Small")
    system.root.leaf("A", reliability=0.5)
    large = system.block("Large")
    large.leaf("B", 3, reliability=0.9)
    result = analyze(system)
    assert result.system == "Large"
    assert {"XR301", "XR315"} <= codes(result)
    assert analyze(system, system="small").reliability == pytest.approx(0.5)
    assert refusal(system, system="Smal").code == "XR302"


def test_blocks_without_composition_are_in_series():
    system = System("Rig", missionTime=1)
    system.block("A", reliability=0.9)
    system.block("B", reliability=0.8)
    result = analyze(system)
    assert (result.reliability, result.complete) == (pytest.approx(0.72), True)


def test_missing_data():
    system = System("Rig", missionTime=1)
    system.root.leaf("Covered", reliability=0.9).block.leaf("Inside")
    partly = system.root.leaf("Partly", reliability=0.8).block
    partly.leaf("Rated", reliability=0.5)
    partly.leaf("Unrated")
    result = analyze(system)
    assert (result.missing_data, result.complete) == (("Partly/Unrated",), False)
    assert result.reliability == pytest.approx(0.36)
    assert "XR307" in codes(result)


def test_no_data_gives_no_number():
    system = System("Rig", missionTime=1)
    system.root.leaf("Pump", 2, requiredCount=1)
    result = analyze(system)
    assert (result.reliability, result.mttf_h, result.layer_vector) == (None, None, (2,))


def test_a_deployed_component_is_a_part_of_its_host():
    system = System("Rig", missionTime=1)
    host = system.root.leaf("Node", 2, requiredCount=1)
    folder = system.root.leaf("Software").block
    apps = [folder.leaf("Rated", reliability=0.9), folder.leaf("Unrated")]
    model = to_model(system)
    deployments = tuple(Deployment(host.key, app.key, model.parts[0].source) for app in apps)
    result = xmi2rel.analyze(Project(replace(model, deployments=deployments)))
    assert result.missing_data == ("Node[1]", "Node[2]")
    assert result.reliability == pytest.approx(0.99)
    assert "XR308" in codes(result)


def test_a_redefined_part_counts_once():
    system = System("Rig", missionTime=1)
    old = system.block("Base").leaf("Old", reliability=0.5)
    system.root.leaf("New", reliability=0.9)
    model = to_model(system)
    model = replace(
        model,
        blocks=tuple(b._replace(supertypes=("Base",)) if b.name == "Rig" else b for b in model.blocks),
        parts=tuple(p._replace(redefines=(old.key,)) if p.name == "New" else p for p in model.parts),
    )
    assert paths(xmi2rel.analyze(Project(model))) == ["New"]


def test_too_few_members():
    system = System("Rig", missionTime=1)
    system.root.leaf("Pump", 2, reliability=0.9, requiredCount=3)
    assert refusal(system).code == "XR309"


def test_limits():
    system = System("Rig", missionTime=1)
    system.root.leaf("Rack", 1000).block.leaf("Card", 10**9, reliability=0.9)
    assert "250,000" in refusal(system).message
    system = System("Rig", missionTime=1)
    whole = system.root
    for depth in range(1001):
        whole = whole.leaf(f"L{depth}").block
    assert "1,000 deep" in refusal(system).message


def test_a_name_that_looks_like_a_copy_gets_a_path_of_its_own():
    system = System("Rig", missionTime=1)
    system.root.leaf("Pump", count=2, reliability=0.9)
    system.root.leaf("Pump[1]", reliability=0.9)
    assert paths(analyze(system)) == ["Pump[1]", "Pump[2]", "Pump[1]#1"]
