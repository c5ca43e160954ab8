"""Each command on a fault-tree file."""

import pytest

from tests.mef import TIME, event, gate, group, mef, op

TREES = mef(
    gate("loss", op("or", "pumps", "valve")),
    gate("pumps", op("and", "p1", "p2")),
    gate("odd", op("xor", "valve", "p1")),
    event("valve", op("exponential", 1e-5, TIME)),
    group("beta-factor", ["p1", "p2"], 0.1, 0.2),
)


@pytest.fixture(autouse=True)
def _tree(folder):
    folder.write("t.xml", TREES)


def test_system_picks_any_gate(folder):
    assert folder.analyze("--system", "pumps", model="t.xml").json["unreliability"] == pytest.approx(0.026272)
    assert "Is pumps meant?" in folder.analyze("--system", "pump", model="t.xml").refusal


@pytest.mark.parametrize("top", ["loss", "odd"])
def test_the_report_names_gates_and_events(folder, top):
    assert folder.run("analyze", "t.xml", "--system", top).status == 0
    page = (folder.path / "t-report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("G [p1, p2]", "p1, by any cause", "valve", top))


def test_a_data_sheet_is_refused(folder):
    folder.write("d.csv", "element,MTBF\nvalve,100\n")
    assert "d.csv:1: XR114" in folder.analyze("--data", "d.csv", "--system", "loss", model="t.xml").refusal


def test_inspect_lists_the_definitions(folder):
    tags = {one["name"]: one["tags"] for one in folder.run("inspect", "t.xml", "--format", "json").json["blocks"]}
    assert tags["loss"] == {"kind": "top gate", "formula": "or(pumps, valve)"}
    assert tags["valve"]["value"] == "exponential(1e-05, system-mission-time)"
    assert tags["G"]["members"] == "p1, p2"


def test_init_writes_settings_and_no_sheet(folder):
    assert folder.run("init", "t.xml", "--system", "odd", "--format", "json").json["written"] == ["xmi2rel.toml"]
    assert folder.analyze(model="t.xml").json["system"] == "odd"


def test_init_chooses_no_top_gate(folder):
    assert folder.run("init", "t.xml").status == 0
    result = folder.analyze(model="t.xml").json
    assert (result["unreliability"], len(result["top_events"])) == (None, 2)


def test_a_profile_is_no_model(folder):
    assert folder.run("export", "--to", "profile", "-o", "p.xmi").status == 0
    assert "a profile, not a model" in folder.analyze(model="p.xmi").refusal
