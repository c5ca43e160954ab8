"""Each function gives what its command gives."""

import dataclasses
import pickle
import shutil
from importlib.metadata import version
from pathlib import Path

import pytest

import xmi2rel
from tests.terminal import Folder, rig

FIXTURES = Path(__file__).parents[2] / "fixtures"
REPORTED = [
    ("analyze", ["uuv.xmi"], {"budget": 100_000, "method": "MARGINAL", "mission_time": 500}),
    ("analyze", ["auv.xmi"], {"only": "reliability"}),
    ("monitor", ["auv.xmi"], {"log": "auv-repairs.csv", "step": 50}),
    ("learn", ["engine-room.xmi"], {"history": Path("engine-room-history.csv"), "period": "1 year", "seed": 3}),
]
CALLS = [
    *REPORTED,
    ("inspect", ["uuv.capella"], {"layer": "physical"}),
    ("check", ["uuv.xmi", "auv.xmi"], {"mission_time": "20 h"}),
    ("diff", ["uuv.xmi", "uuv.capella"], {"max_drop": 0.5}),
    ("export", ["uuv.xmi"], {"to": "Open-PSA", "output": "tree.xml"}),
    ("export", [], {"to": "profile", "output": "profile.xmi"}),
    ("init", ["uuv.xmi"], {"mission_time": 20}),
]


def with_fixtures(path):
    return Folder(shutil.copytree(FIXTURES, path, ignore=shutil.ignore_patterns("build")))


def flags(keywords):
    return [word for name, value in keywords.items() for word in (f"--{name.replace('_', '-')}", value)]


@pytest.fixture
def here(tmp_path, monkeypatch):
    folder = with_fixtures(tmp_path / "python")
    monkeypatch.chdir(folder.path)
    return folder


@pytest.mark.parametrize("given", [str, Path, xmi2rel.load])
@pytest.mark.parametrize(("name", "models", "keywords"), CALLS)
def test_to_dict_is_the_json(here, tmp_path, capsys, given, name, models, keywords):
    own = {key: value for key, value in keywords.items() if key != "layer" or given is not xmi2rel.load}
    result = getattr(xmi2rel, name)(*map(given, models), **own)
    assert capsys.readouterr() == ("", "")
    command = with_fixtures(tmp_path / "command")
    assert result.to_dict() == command.run(name, *models, *flags(keywords), "--format", "json").json
    assert {file.name: file.read_bytes() for file in here.path.glob("*.*") if file.is_file()} == {
        file.name: file.read_bytes() for file in command.path.glob("*.*") if file.is_file()
    }
    assert type(result) is getattr(xmi2rel, type(result).__name__)
    assert pickle.loads(pickle.dumps(result)) == result == dataclasses.replace(result)
    assert [name for name in dataclasses.asdict(result) if name[0] != "_"] == [*result.to_dict()][1:]
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.diagnostics = ()


@pytest.mark.parametrize(("name", "models", "keywords"), REPORTED)
def test_to_html_is_the_report(here, name, models, keywords):
    assert here.run(name, *models, *flags(keywords), "--report", "command.html").status == 0
    page, function = Path("command.html").read_bytes().decode(), getattr(xmi2rel, name)
    result = function(*models, **keywords)
    assert pickle.loads(pickle.dumps(result)).to_html() == dataclasses.replace(result).to_html() == page
    here.write("own/extra.css", "b { color: teal }")
    styled = function(*models, **keywords, report="python.html", templates="own")
    assert Path("python.html").read_bytes().decode() == styled.to_html() == result.to_html(templates="own") != page
    assert styled == result


def test_check_says_what_happened(here):
    here.write("rig.xmi", rig())
    verdicts = [xmi2rel.check("rig.xmi"), xmi2rel.check(["rig.xmi"], strict=True), xmi2rel.check("absent.xmi")]
    assert [(found.passed, found.all_checked) for found in verdicts] == [(True, True), (False, True), (False, False)]


def test_diff_says_whether_the_drop_is_allowed(here):
    old, new = here.write("old.xmi", rig(failureRate=1e-4)), here.write("new.xmi", rig(failureRate=1e-3))
    assert [xmi2rel.diff(old, new, max_drop=drop).passed for drop in (0.01, 0.1)] == [False, True]


def test_the_version_is_the_package_s():
    assert xmi2rel.__version__ == version("xmi2rel")
