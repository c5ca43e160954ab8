"""A program, templates and a classifier that were written for release 0.1 run as they stand."""

import json
import runpy
from pathlib import Path

import pytest
from lxml.html import fromstring

from tests.passes.condition.test_commands import classify
from tests.passes.condition.vibration import OUTER, RATE, vibration
from tests.terminal import Folder, rig, rig_folder

RELEASE = Path(__file__).with_name("release-0.1")
FIXTURES = Path(__file__).parents[2] / "fixtures"


def rendered(folder, *arguments):
    result = folder.run(*arguments, "--templates", RELEASE / "templates", "--report", "r.html", "--format", "json").json
    page = fromstring((folder.path / "r.html").read_bytes())
    assert "color: teal" in page.text_content()
    return result, *(page.get_element_by_id(name).text_content().split("|") for name in ("own", "frame"))


def test_a_python_program(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(FIXTURES)
    runpy.run_path(str(RELEASE / "program.py"))
    printed = json.loads(capsys.readouterr().out)
    result, command = printed["result"], Folder(tmp_path).analyze("--budget", 100_000, model=FIXTURES / "uuv.xmi").json
    assert (result["reliability"], result["components"]) == (command["reliability"], command["components"])
    assert result["trade"]["best"]["twins"] == command["trade"]["best"]["twins"]
    # Constant rates in series.
    assert printed["longer"] == pytest.approx(result["reliability"] ** 2)
    assert printed["codes"] == ["XR101"]


def test_templates_for_analyze(tmp_path):
    folder, system = rig_folder(tmp_path), rig(failureRate=1e-3)
    system.root.part("Filter", system.block("Filter"))
    folder.write("rig.xmi", system)
    result, (chance, risk, hours, at_most, caveat), frame = rendered(folder, "analyze", "rig.xmi")
    assert (float(chance), float(risk)) == pytest.approx((result["reliability"], result["unreliability"]), abs=1e-3)
    assert (hours, at_most) == ("100", "at most ")
    assert "INCOMPLETE" in caveat and "INCOMPLETE" in frame[5]
    assert (frame[1], frame[3], frame[6]) == ("sections", "Rig", "rig.xmi")


def test_templates_for_monitor_and_learn(tmp_path):
    folder = Folder(tmp_path)
    run, own, frame = rendered(folder, "monitor", FIXTURES / "auv.xmi", "--log", FIXTURES / "auv-no-fault.csv")
    assert (float(own[0]), frame[1]) == (run["steps"][-1]["reliability"], "monitor")
    history = FIXTURES / "engine-room-history.csv"
    learned, own, frame = rendered(folder, "learn", FIXTURES / "engine-room.xmi", "--history", history)
    assert (float(own[0]), frame[1]) == (learned["components"][0]["failure_rate_per_h"], "learn")


def test_a_classifier(tmp_path):
    states = classify(Folder(tmp_path), vibration(OUTER, 11, RATE), "--format", "json").json["states"]
    assert max(states, key=states.get) == OUTER
