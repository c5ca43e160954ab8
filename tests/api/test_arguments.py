"""A wrong argument raises InputError, which names the keyword in Python and the flag on the command line."""

import math
from fractions import Fraction

import numpy as np
import pytest

import xmi2rel
from tests.terminal import rig, rig_folder

NEEDED = {"export": {"to": "dot", "output": "out.dot"}, "monitor": {"log": "log.csv"}, "learn": {"history": "h.csv"}}
WRONG = {
    "analyze": {
        "budget": ["100", -1, math.nan, math.inf, True, 1j, 10**400],
        "cut_sets": [1.5, 10**7],
        "target": [2],
        "seed": [-1, "0"],
        "method": ["best", 1],
        "compare": [["exact", "best"], 3],
        "only": ["cost"],
        "system": [3],
        "mission_time": ["soon", -1, math.nan, [1]],
        "data": [3, [None], b"a.csv"],
        "report": [True, "a\0b"],
    },
    "check": {"strict": ["no"], "mission_time": ["soon"]},
    "diff": {"max_drop": [2, math.nan], "base": [None, 1]},
    "export": {"to": ["x", None], "output": [None]},
    "init": {"config": [1]},
    "inspect": {"layer": [1]},
    "learn": {"method": ["exact"], "history": [None]},
    "load": {"data": [1.5]},
    "monitor": {"step": ["often"], "start": ["yesterday", 3], "log": [3]},
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = rig_folder(tmp_path)
    folder.write("rig.xmi", rig(failureRate=1e-3))
    return folder


def refusal(function, *arguments, **keywords):
    with pytest.raises(xmi2rel.InputError) as raised:
        function(*arguments, **keywords)
    return str(raised.value)


@pytest.mark.parametrize(("name", "keyword"), [(name, keyword) for name in WRONG for keyword in WRONG[name]])
def test_the_keyword_is_named(name, keyword):
    for value in WRONG[name][keyword]:
        message = refusal(getattr(xmi2rel, name), "rig.xmi", **NEEDED.get(name, {}) | {keyword: value})
        assert keyword in message and "--" not in message


def test_the_command_line_names_the_flag(here):
    assert refusal(xmi2rel.analyze, "rig.xmi", budget=-1).endswith(" budget must be a number of 0 or more, not -1.")
    assert " --budget must be a number of 0 or more, not -1.\n" in here.analyze("--budget", -1).refusal
    assert "--mission-time: " in here.analyze("--mission-time", "soon").refusal
    assert "--" not in refusal(xmi2rel.analyze, "rig.xmi", mission_time="soon")


def test_a_remedy_names_the_keyword():
    assert "Give `templates` the folder" in refusal(xmi2rel.analyze("rig.xmi").to_html, "absent")


@pytest.mark.parametrize("text", ["--budget", "use --system here", "it's --seed"])
def test_the_user_s_text_is_not_reworded(text):
    assert text in refusal(xmi2rel.analyze, "rig.xmi", system=text)
    assert text in refusal(xmi2rel.analyze, text)


def test_what_is_no_model_is_refused():
    assert "model must be" in refusal(xmi2rel.analyze, None)
    assert "models is empty" in refusal(xmi2rel.check, [])
    assert "needs a model" in refusal(xmi2rel.export, to="dot", output="out.dot")


@pytest.mark.parametrize("name", ["analyze", "check", "init"])
def test_a_project_takes_no_further_sheet(name):
    assert "data cannot change a Project" in refusal(getattr(xmi2rel, name), xmi2rel.load("rig.xmi"), data="more.csv")


def test_any_kind_of_number_will_do():
    given = xmi2rel.analyze("rig.xmi", mission_time=np.float64(50), target=Fraction(1, 2), cut_sets=np.int64(1))
    assert given == xmi2rel.analyze("rig.xmi", mission_time="50 h", target=0.5, cut_sets=1.0)
    assert given.reliability == pytest.approx(math.exp(-0.05))
