"""What the reducer does not use is listed, like warnings are merged, and the settings can accept them."""

import json
from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, to_model
from tests.terminal import Folder
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.project import Project


def warnings_of(result, code=None):
    return [found for found in result.diagnostics if found.severity == "warning" and code in (None, found.code)]


def pair(**tags):
    system = System("Rig", missionTime=100, **tags)
    system.root.leaf("Pump", count=2, reliability=0.9, requiredCount=1)
    system.root.leaf("Valve", reliability=0.99)
    return system


def test_a_sound_model_has_nothing_unused():
    result = analyze(pair())
    assert (result.unused, result.diagnostics) == ((), ())


@pytest.mark.parametrize(
    "tag", [{"commonCauseBeta": 0.1}, {"requiredCount": 1}, {"installedCount": 3}, {"standbyMode": "cold"}]
)
def test_a_tag_on_the_system_that_has_no_effect(tag):
    result, (name,) = analyze(pair(**tag)), tag
    assert [(item.kind, item.name) for item in result.unused] == [("value", f"{name} of Rig")]
    assert name in warnings_of(result, "XR212")[0].message


@pytest.mark.parametrize("tag", [{"bearingKind": "roller"}, {"idleFactor": 0.5}, {"reliabilityLogic": "paths"}])
def test_a_tag_on_a_component_that_has_no_effect(tag):
    system = pair()
    system.root.leaf("Fan", reliability=0.9, **tag)
    assert [item.name for item in analyze(system).unused] == [f"{next(iter(tag))} of Fan"]


def test_defaults_and_numbers_of_other_fields_are_not_listed():
    system = pair(nonEssential=False, standbyMode="hot")
    system.root.leaf("Fan", reliability=0.9, dataRate=9600, profit=3, lifecycleCost=10, failureNote="none known")
    assert analyze(system).unused == ()


def test_like_warnings_are_one_with_a_count():
    system = pair()
    for number in range(8):
        system.root.leaf(f"Fan{number}", reliability=0.9, infantFailures=0.01)
    result = analyze(system)
    (warning,) = warnings_of(result)
    assert "(8: infantFailures of Fan0, " in warning.message
    assert len(result.unused) == 8


def test_a_part_that_counts_0():
    system = pair()
    fan = system.root.leaf("Fan", count=0, reliability=0.5)
    assert [found.element for found in warnings_of(analyze(system), "XR325")] == ["Fan"]
    fan.tags["installedCount"] = 0
    result = analyze(system)
    assert (warnings_of(result), [item.effect for item in result.unused]) == ([], ["none"])


@pytest.mark.parametrize(
    ("copies", "tags", "warned"), [(1, {}, False), (2, {}, True), (2, {"nonEssential": True}, False)]
)
def test_a_connector_without_direction_warns_where_it_could_matter(copies, tags, warned):
    system = System("Rig", missionTime=100)
    pump = system.root.leaf("Pump", count=copies, reliability=0.9, requiredCount=1)
    system.root.flow(system.root.leaf("Tank", reliability=0.99), pump, **tags)
    model = to_model(system)
    model = replace(model, flows=tuple(flow._replace(directed=False) for flow in model.flows))
    result = xmi2rel.analyze(Project(model))
    assert bool(warnings_of(result, "XR314")) == warned
    assert len(result.unused) == (not tags)


def test_a_loop_is_named_once_and_its_remedy_clears_it():
    system = pair()
    valve, panel = system.root.parts[1], system.root.leaf("Panel", reliability=0.5, nonEssential=True)
    system.root.flow(valve, panel, "position")
    status = system.root.flow(panel, valve, "status")
    (warning,) = warnings_of(analyze(system))
    assert (warning.code, "closed by status (Panel to Valve)" in warning.message) == ("XR324", True)
    status.tags["nonEssential"] = True
    assert "XR324" not in codes(analyze(system))


@pytest.mark.parametrize(("concerns", "complete"), [("Valve", False), ("Elsewhere", True)])
def test_lost_structure_meets_no_target(concerns, complete):
    system = pair(reliabilityTarget=0.5)
    system.block("Elsewhere")
    lost = LeftOut(
        "file", "lib.uml", Source("model.xmi", 3), "It is missing.", ends=((concerns,),), loses_structure=True
    )
    project = Project(replace(to_model(system), left_out=(lost,)))
    result = xmi2rel.analyze(project)
    assert (result.complete, result.targets[0].met) == (complete, complete or None)
    assert xmi2rel.check(project).passed == complete
    assert xmi2rel.diff(project, project, max_drop=0.1).passed == complete


def blower(**tags):
    system = pair()
    block = system.block("Blower", **tags)
    block.leaf("Holder", MTBF=2e6)
    system.root.part("Blower", block)
    return system


def test_an_assembly_with_a_single_part():
    result = analyze(blower())
    assert ([found.element for found in warnings_of(result)], result.assemblies_without_data) == (
        ["Blower"],
        ("Blower",),
    )
    assert analyze(blower(failureRate=0)).diagnostics == ()


def test_an_assembly_of_software_only():
    system = pair()
    computer = system.block("Computer")
    computer.leaf("Flight software", failureRate=1e-6)
    computer.leaf("Boot firmware", failureRate=1e-7)
    system.root.part("Computer", computer)
    assert "only software" in warnings_of(analyze(system), "XR326")[0].message


def test_init_offers_a_row_for_an_assembly_which_may_stay_empty(tmp_path):
    folder = Folder(tmp_path)
    folder.write("rig.xmi", blower())
    assert folder.run("init", "rig.xmi").status == 0
    assert (tmp_path / "rig-data.csv").read_text(encoding="utf-8-sig").splitlines()[1].startswith("Blower,")
    assert folder.analyze().json["complete"]


def test_every_command_honours_an_acceptance_of_one_element(tmp_path):
    folder, system = Folder(tmp_path), blower()
    for name in ("FanA", "FanB"):
        system.root.leaf(name, reliability=0.9, infantFailures=0.01)
    folder.write("rig.xmi", system)
    rules = '[check.elements."Blower"]\nXR326 = "ignore"\nreason = "Bought <whole>"\n'
    rules += '[check.elements.FanA]\nXR214 = "ignore"\n'
    folder.write("xmi2rel.toml", rules)
    for command in (["analyze"], ["check"], ["diff", "rig.xmi"], ["export", "--to", "dot", "-o", "tree.dot"]):
        document = json.loads(folder.run(*command, "rig.xmi", "--format", "json").out)
        assert [found["element"] for found in document["diagnostics"] if found["severity"] != "note"] == ["FanB"]
    ended = folder.run("analyze", "rig.xmi")
    assert "Left out: 2 values (reliability may be too high or too low)." in ended.out
    assert "Bought &lt;whole&gt;" in (tmp_path / "rig-report.html").read_text(encoding="utf-8")
    assert folder.run("check", "--strict", "rig.xmi").status == 1
