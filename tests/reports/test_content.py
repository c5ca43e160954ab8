"""What the report says about a model, read from the page that the command writes."""

import os
import subprocess
import sys

import pytest
from lxml.html import fromstring

from tests.builders import System
from tests.reports.examples import FORMULA, long_names, station
from tests.terminal import Folder
from xmi2rel.passes.results.views import Box
from xmi2rel.reports.analyze.short_names import ShortNames
from xmi2rel.reports.drawing import tree_outline as outline
from xmi2rel.reports.html import without_folders


@pytest.fixture
def report(tmp_path):
    def made(content, *options, name="model.xmi"):
        folder = Folder(tmp_path)
        ended = folder.run("analyze", folder.write(name, content), "--report", "out.html", *options)
        assert ended.status == 0, ended.err
        return fromstring((tmp_path / "out.html").read_bytes())

    return made


def texts(page, query):
    return [" ".join(one.text_content().split()) for one in page.xpath(query)]


def inputs(page):
    return {(row[0].text, row[1].text): (row[2].text, row[3].text) for row in page.xpath("//*[@id='inputs']//tbody/tr")}


def test_the_diagram_shows_standby_common_cause_and_candidates(report):
    page = report(station())
    assert texts(page, "//*[@class='whole group']/summary") == [
        "Pump needs 1 of 2 cold standby, switch 0.99 common cause, β = 0.05",
        "Power needs 1 of 1",
    ]
    assert texts(page, "//*[@class='box candidate']/small") == ["not installed"]


def test_the_diagram_shows_phases(report):
    system = System("Boat", missionPhases="Out: 2 h; Back: 3 h")
    system.root.leaf("Sonar", MTBF=100, activePhases="Out")
    system.root.leaf("Motor", count=3, MTBF=100, requiredCount="Out: 1; Back: 2")
    assert texts(report(system), "//*[@class='trait']") == ["only in Out", "needs 1 in Out, 2 in Back"]


def test_a_box_on_offer_is_drawn_however_many_are_cut():
    leaves = [Box(kind="component", name="", choice=str(n)) for n in range(5000)]
    boxes = [Box(kind="assembly", name="", children=tuple(range(1, 5001))), *leaves]
    *drawn, closing = outline.of_boxes(boxes, {"4000"})[1:]
    assert [step.place for step in drawn] == [*range(1, outline.MOST_CHILDREN + 1), 4001]
    assert closing.hidden == 5000 - len(drawn)


def test_each_input_names_the_line_that_gives_it(report, tmp_path):
    found = inputs(report(station(), "--mission-time", 50))
    lines = (tmp_path / "model.xmi").read_text(encoding="latin-1").splitlines()
    for key in (("Pump", "MTBF"), ("Mains → Pump", "crossStrapped"), (FORMULA, "reliabilityTarget")):
        value, source = found[key]
        assert value in lines[int(source.removeprefix("model.xmi:")) - 1]
    assert found["Pump", "multiplicity"][0] == "2"


def test_a_fault_tree_file_lists_its_inputs(report):
    tree = """<opsa-mef><define-fault-tree name="t">
    <define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
    <define-basic-event name="a"><float value="0.25"/></define-basic-event>
    <define-basic-event name="b"><parameter name="p"/></define-basic-event>
    <define-parameter name="p"><float value="1e-18"/></define-parameter>
    </define-fault-tree></opsa-mef>"""
    assert inputs(report(tree, name="tree.xml")) == {
        ("a", "probability"): ("0.25", "tree.xml:3"),
        ("b", "probability"): ("1e-18", "tree.xml:4"),
        ("p", "parameter"): ("1e-18", "tree.xml:5"),
    }


def test_copies_do_not_crowd_out_the_rest(report):
    system = System("Farm", missionTime=1)
    system.root.leaf("Panel", count=40, reliability=0.99)
    system.root.leaf("Inverter", reliability=0.999)
    assert texts(report(system), "//*[h3='What hurts most?']//dt") == ["Panel (each of 40)", "Inverter"]


def test_every_section_of_an_incomplete_result_says_so(report):
    page = report(long_names(1))
    sections = texts(page, "//section")
    assert len(sections) > 10
    assert all("INCOMPLETE" in text for text in sections)
    assert inputs(page)[page.findtext(".//h1"), "missionTime"] == ("1000 h", "assumed")


def test_what_is_left_out_names_the_tags_that_bring_it(report):
    system = System("Rig", missionTime=1)
    system.root.leaf("Valve", failureProbability=0.1)
    (footer,) = texts(report(system), "//footer")
    for tag in ("reliabilityTarget", "twinCost", "redundancyGroup", "errorFactor", "missionPhases", "dependsOn"):
        assert tag in footer


def test_targets_that_were_skipped_are_not_called_absent(report):
    page = report(station(), "--only", "reliability")
    assert texts(page, "//*[@class='big none']") == ["Not judged", "Not studied"]
    assert "twinCost" not in texts(page, "//footer")[0]


def test_no_figure_of_a_very_reliable_system_rounds_to_one(report):
    system = System("Computer", missionTime=10)
    system.root.leaf("Lane", count=3, requiredCount=1, failureRate=1e-7, MTTR=1, spareCost=1)
    page = report(system)
    assert texts(page, "//*[@id='verdict']//*[@class='big']/span")[0] == "1 - 1.00e-21"
    assert texts(page, "//*[@id='verdict']//tr[th='Reliability']/td")[1] == "1 - 1.00e-18"
    assert texts(page, "//*[@id='front']//tbody//td[2]") == [f"1 - 1.00e-{n}" for n in (18, 24, 30, 36)]


def test_the_bytes_depend_on_neither_folder_nor_hash_seed(tmp_path):
    folder = Folder(tmp_path)
    folder.write("a/model.xmi", station())
    folder.write("a/data/rates.csv", "element,MTBF\nMains,800\n")
    for seed, (start, prefix) in enumerate(((tmp_path / "a", ""), (tmp_path, f"{tmp_path}/a/"))):
        command = [
            "analyze",
            f"{prefix}model.xmi",
            "--data",
            f"{prefix}data/rates.csv",
            "--report",
            tmp_path / f"{seed}.html",
        ]
        environment = os.environ | {"PYTHONHASHSEED": str(seed + 1)}
        subprocess.run([sys.executable, "-m", "xmi2rel", *command], cwd=start, env=environment, check=True)
    assert (tmp_path / "0.html").read_bytes() == (tmp_path / "1.html").read_bytes()


def test_files_of_one_name_keep_the_folder_that_tells_them_apart():
    files = ["x/a/data.csv", "x/b/data.csv", "x/R&D.xmi"]
    assert without_folders("x/b/data.csv:2 x/R&amp;D.xmi:1", files) == "b/data.csv:2 R&amp;D.xmi:1"


def test_a_short_name_still_names_one_component():
    top = "A rather long name for the top assembly"
    short = ShortNames([f"{top}/Left/Pump", f"{top}/Right/Pump", f"{top}/Right/In \\/ out"])
    assert short(f"{top}/Left/Pump does not work") == "…/Left/Pump does not work"
    assert short(f"{top}/Right/In \\/ out") == "…/In \\/ out"
    assert short(f"{top}/Unknown") == f"{top}/Unknown"


@pytest.mark.parametrize("name", ["uuv", "twelve-components", "unmanned-ship", "auv", "bearing-rig"])
def test_an_example_gives_one_screen_and_a_small_report(name, fixtures, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    ended = Folder(tmp_path).run("analyze", fixtures / f"{name}.xmi")
    assert 10 < len(ended.out.splitlines()) < 24
    assert (tmp_path / f"{name}-report.html").stat().st_size < 500_000
