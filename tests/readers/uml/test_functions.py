"""Activities, actions and swimlanes as top events. The files are written here, with made-up numbers."""

from zipfile import ZipFile

import pytest

import xmi2rel
from tests.spellings import Xmi
from xmi2rel.readers.project import read_model


def plant():
    xmi = Xmi()
    xmi.block("Sys", missionTime="100 h")
    xmi.block("Rack", failureRate=0)
    for name, reliability in (("Pump", 0.9), ("Valve", 0.8), ("Cpu", 0.7)):
        xmi.block(name, reliability=reliability)
    xmi.part("Sys", "pump", "Pump")
    xmi.part("Sys", "valve", "Valve")
    xmi.part("Rack", "cpu", "Cpu")
    xmi.part("Sys", "left", "Rack")
    xmi.part("Sys", "right", "Rack")
    return xmi


def activity(xmi, key, *inner):
    xmi.packaged.append(
        f'<packagedElement xmi:type="uml:Activity" xmi:id="{key}" name="{key}">{"".join(inner)}</packagedElement>'
    )


def action(key, more=""):
    return (
        f'<node xmi:type="uml:OpaqueAction" xmi:id="{key}" name="{key}" {more}><inputValue xmi:id="{key}.in"/></node>'
    )


def call(key, behaviour, more=""):
    return f'<node xmi:type="uml:CallBehaviorAction" xmi:id="{key}" behavior="{behaviour}" {more}/>'


def lane(key, represents, nodes="", inner=""):
    head = f'xmi:type="uml:ActivityPartition" xmi:id="{key}" represents="{represents}" node="{nodes}"'
    return f"<group {head}>{inner}</group>"


def allocate(xmi, client, supplier, **tags):
    xmi.apply("sysml:Allocate", "Abstraction", xmi.relate("Abstraction", client, supplier), **tags)


@pytest.fixture
def run(tmp_path):
    def analyzed(xmi):
        (tmp_path / "model.xmi").write_text(xmi.text(), encoding="utf-8")
        return xmi2rel.analyze(tmp_path / "model.xmi", system="Sys").to_dict()

    return analyzed


def figures(result):
    return {top["name"]: top["reliability"] for top in result["top_events"] if top["kind"] == "function"}


def warnings(result):
    return [found["code"] for found in result["diagnostics"] if found["severity"] == "warning"]


@pytest.mark.parametrize(
    ("supplier", "path", "expected"),
    [("Pump", "", 0.9), ("valve", "", 0.8), ("cpu", "", 0.49), ("cpu", "left", 0.7), ("left", "", 0.7)],
)
def test_an_activity_needs_what_it_is_allocated_to(run, supplier, path, expected):
    xmi = plant()
    activity(xmi, "Work", action("step"), '<node xmi:type="uml:InitialNode" xmi:id="start"/>')
    allocate(xmi, "Work", supplier, **({"targetPropertyPath": path} if path else {}))
    result = run(xmi)
    assert (figures(result), result["unused"], warnings(result)) == (pytest.approx({"Work": expected}), [], [])


def test_a_path_may_start_in_a_context_round_the_system(run):
    xmi = plant()
    xmi.block("Context")
    xmi.part("Context", "sys", "Sys")
    activity(xmi, "Work")
    allocate(xmi, "Work", "cpu", targetPropertyPath="sys left")
    assert figures(run(xmi)) == pytest.approx({"Work": 0.7})


CAMEO_LANE = '<group xmi:type="uml:ActivityPartition" xmi:id="v" represents="Valve"><node xmi:idref="b"/></group>'


@pytest.mark.parametrize(
    "second",
    [
        action("b") + lane("v", "valve", "b"),
        action("b", 'inPartition="v"') + lane("v", "valve"),
        action("b") + CAMEO_LANE,
        action("b") + '<partition xmi:id="v" represents="valve" node="b"/>',
    ],
)
def test_swimlanes_allocate_their_actions(run, second):
    xmi = plant()
    activity(xmi, "Work", action("a"), '<node xmi:type="uml:ForkNode" xmi:id="f"/>', lane("p", "pump", "a f"), second)
    xmi.apply("sysml:AllocateActivityPartition", "ActivityPartition", "p")
    assert figures(run(xmi)) == pytest.approx({"Work": 0.72, "a": 0.9, "b": 0.8})


def test_an_outer_swimlane_says_which_use_of_the_inner_part_is_meant(run):
    xmi = plant()
    activity(xmi, "Work", action("a"), lane("o", "left", "a", '<subpartition xmi:id="i" represents="cpu" node="a"/>'))
    assert figures(run(xmi)) == pytest.approx({"Work": 0.7, "a": 0.7})


def test_a_plain_call_is_the_activity_that_it_calls_even_in_a_circle(run):
    xmi = plant()
    activity(xmi, "Work", action("a"), call("c", "Help"), lane("p", "pump", "a"))
    activity(xmi, "Help", call("again", "Help"))
    allocate(xmi, "Help", "valve")
    xmi.apply("rel:Data", "Action", "c", severity="major")
    result = run(xmi)
    assert figures(result) == pytest.approx({"Work": 0.72, "a": 0.9, "Help": 0.8})
    assert [top["name"] for top in result["top_events"] if top["severity"] == "major"] == ["Help"]


def test_an_allocated_call_has_the_name_and_the_targets_of_its_behaviour(run):
    xmi = plant()
    activity(xmi, "Work", call("c", "Help"), lane("p", "pump", "c"))
    activity(xmi, "Help", action("free"), action("b"), lane("v", "valve", "b"))
    xmi.apply("rel:Data", "Activity", "Help", reliabilityTarget=0.75)
    result = run(xmi)
    assert figures(result) == pytest.approx({"Work": 0.72, "Help": 0.72, "b": 0.8})
    assert [(top["met"], top["complete"]) for top in result["top_events"] if top["name"] == "Help"] == [(False, True)]


def test_an_activity_of_a_block_with_an_unallocated_action_is_incomplete(run):
    xmi = plant()
    steps = action("a") + action("free") + lane("p", "pump", "a")
    xmi.classes["Sys"].append(f'<ownedBehavior xmi:type="uml:Activity" xmi:id="w" name="Work">{steps}</ownedBehavior>')
    assert figures(run(xmi)) == pytest.approx({"a": 0.9})
    xmi.apply("rel:Data", "Activity", "w", minCutSetOrder=1)
    assert [top["complete"] for top in run(xmi)["top_events"] if top["name"] == "Work"] == [False]


@pytest.mark.parametrize("lost", [call("c", "absent"), action("a") + lane("p", "absent", "a")])
def test_what_an_allocated_activity_loses_is_a_warning(run, lost):
    xmi = plant()
    activity(xmi, "Work", lost)
    allocate(xmi, "Work", "pump")
    assert [entry["effect"] for entry in run(xmi)["unused"]] == ["too high"]


def test_a_value_property_of_a_block_s_activity_is_its_target(run):
    xmi = plant()
    target = '<ownedAttribute xmi:id="t" name="reliabilityTarget"><defaultValue value="0.95"/></ownedAttribute>'
    xmi.classes["Sys"].append(f'<ownedBehavior xmi:type="uml:Activity" xmi:id="w" name="Work">{target}</ownedBehavior>')
    allocate(xmi, "w", "pump")
    assert [top["met"] for top in run(xmi)["top_events"]] == [None, False]


def test_a_row_means_the_block_and_not_the_activity_of_its_name(tmp_path):
    xmi = plant()
    xmi.packaged.append('<packagedElement xmi:type="uml:Activity" xmi:id="w" name="Pump"/>')
    allocate(xmi, "w", "pump")
    (tmp_path / "model.xmi").write_text(xmi.text(), encoding="utf-8")
    (tmp_path / "rows.csv").write_text("element,reliability\nPump,0.5\n", encoding="utf-8")
    result = xmi2rel.analyze(tmp_path / "model.xmi", data=[tmp_path / "rows.csv"]).to_dict()
    assert figures(result) == pytest.approx({"Pump": 0.5})


def test_a_project_of_cameo_has_its_swimlanes(tmp_path):
    xmi = plant()
    activity(xmi, "Work", action("b"), CAMEO_LANE)
    with ZipFile(tmp_path / "model.mdzip", "w") as archive:
        archive.writestr("com.nomagic.magicdraw.uml_model.model", xmi.text())
    assert figures(xmi2rel.analyze(tmp_path / "model.mdzip").to_dict()) == pytest.approx({"Work": 0.8, "b": 0.8})


def test_failure_data_on_an_action_stay_listed(run):
    xmi = plant()
    activity(xmi, "Work", action("a"), lane("p", "pump", "a"))
    xmi.apply("rel:Data", "Action", "a", MTBF="100 h")
    assert warnings(run(xmi)) == ["XR118"]


def test_behaviour_that_nothing_allocates_is_not_recorded(tmp_path):
    xmi = plant()
    activity(xmi, "Work", action("a"))
    (tmp_path / "model.xmi").write_text(xmi.text(), encoding="utf-8")
    assert read_model(tmp_path / "model.xmi").functions == ()


def test_the_allocations_of_a_public_model(corpus):
    model = read_model(corpus / "enterprise-architect" / "dellsat-native.xml")
    names = {element.id: element.name for element in model.blocks + model.parts}
    pairs = {
        (f.name, names[end.parts[-1] if end.parts else end.block]) for f in model.functions for end in f.performers
    }
    assert {("Fire thrusters", "Propulsion Subsystem"), ("Spin clockwise", "z-axisMC")} <= pairs
