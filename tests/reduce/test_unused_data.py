"""What a model says and the analysis does not use is never passed over in silence."""

from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, sheet, to_model
from xmi2rel.model.elements import Deployment
from xmi2rel.model.project import Project


def messages(result, code):
    return " ".join(found.message for found in result.diagnostics if found.code == code)


def pair(**tags):
    system = System("Rig", missionTime=1)
    return system, system.root.leaf("A", reliability=0.9, **tags), system.root.leaf("B", reliability=0.9, **tags)


@pytest.mark.parametrize("word", ["none", "None", "No", "false", "Kind::NONE"])
def test_a_group_called_none_is_none(word):
    assert analyze(pair(redundancyGroup=word)[0]).reliability == pytest.approx(0.81)


def test_a_group_called_zero_is_doubted():
    assert "'0'" in messages(analyze(pair(redundancyGroup=0)[0]), "XR317")


def test_a_target_outside_the_system():
    system = pair(reliabilityTarget=0.5)[0]
    assert "XR212" not in codes(analyze(system))
    system.block("Other", reliabilityTarget=0.99)
    assert "reliabilityTarget of Other is not judged" in messages(analyze(system), "XR212")


def test_a_subsystem_alone_keeps_what_runs_on_it_and_names_what_it_leaves_out():
    system, host, software = pair()
    host.tags["reliability"] = 0.5
    model = to_model(system)
    model = replace(model, deployments=(Deployment(host.key, software.key, model.parts[0].source),))
    result = xmi2rel.analyze(Project(model), system="A")
    assert result.reliability == pytest.approx(0.81)
    assert "reliability of the part A is not counted" in messages(result, "XR212")


def test_a_subsystem_alone_may_depend_on_another():
    system, first, _ = pair()
    first.block.leaf("Inner", failureRate=0, dependsOn="B")
    assert "outside the system" in messages(analyze(system, system="A"), "XR319")


def test_two_general_blocks_that_differ():
    system = pair()[0]
    system.root.leaf("C")
    model = to_model(system)
    model = replace(model, blocks=tuple(b._replace(supertypes=("A", "B")) if b.id == "C" else b for b in model.blocks))
    assert "XR340" not in codes(xmi2rel.analyze(Project(model)))
    assert "XR340" in codes(xmi2rel.analyze(Project(model, (sheet({"block:B": {"reliability": 0.5}}),))))


def test_two_missions_above_the_system():
    system, first, _ = pair()
    system.block("Long", missionTime=1000).part("use", first.block)
    assert "XR340" in codes(analyze(system, system="A"))


def test_a_path_needs_its_source_even_if_the_whole_does_not():
    system, first, second = pair()
    system.root.tags["reliabilityLogic"] = "paths"
    first.tags["nonEssential"] = True
    system.root.flow(first, second)
    assert analyze(system).reliability == pytest.approx(0.81)
    first.tags["installedCount"] = 0
    assert "XR318" in codes(analyze(system))
