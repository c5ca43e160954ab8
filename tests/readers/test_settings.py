import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from pytest import approx

from tests.terminal import rig
from xmi2rel.model.settings import Settings
from xmi2rel.readers.config import settings
from xmi2rel.resources import resource_folder

SCHEMA = json.loads((resource_folder("schemas") / "settings.schema.json").read_text(encoding="utf-8"))
PAGE = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
fits_schema = Draft202012Validator(SCHEMA).is_valid


@pytest.fixture
def under(folder):
    def analyze(text, *arguments, **tags):
        folder.write("xmi2rel.toml", text)
        folder.write("rig.xmi", rig(**tags or {"MTBF": 1000}))
        return folder.analyze(*arguments)

    return analyze


def test_the_schema_and_the_page_have_the_keys_of_the_code():
    Draft202012Validator.check_schema(SCHEMA)
    keys = SCHEMA["properties"]
    assert set(keys) == {*settings._KEYS, *settings._TABLES}
    assert keys["version"]["const"] == settings.VERSION
    limits = keys["limits"]["properties"]
    assert all(getattr(Settings(), name) == limit["default"] for name, limit in limits.items())
    assert [key for key in (*keys, *limits) if not re.search(rf"`\[?{key}\]?`", PAGE)] == []


def test_the_example_on_the_page_is_valid(folder):
    text = re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1]
    assert fits_schema(tomllib.loads(text))
    assert settings.read_settings(folder.write("xmi2rel.toml", text)).tag_names["lambda"] == "failureRate"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("version = 2", "Upgrade"),
        ("version = true", "whole number"),
        ('sytem = "Rig"', "Did you mean system?"),
        ('system = ""', "is empty"),
        ("system = 5", "name or id"),
        ("layer = 5", "physical"),
        ("mission_time = -1", "out of range"),
        ("mission_time = true", "a time"),
        ("data = [1]", "list of texts"),
        ('model = ""', "empty"),
        ('decimal_mark = ";"', "Give '.' or ','"),
        ('rollups = "add"', "compare"),
        ("tags = 1", "a table"),
        ("tags.lambda = 1", "name of a tag"),
        ("units.MTBF = 1", "a unit"),
        ("limits.max_component = 5", "Did you mean max_components?"),
        ("limits.max_nodes = 0", "from 1"),
    ],
)
def test_the_code_and_the_schema_refuse_alike(under, text, advice):
    message = under(f"# Ours\n{text}\n").refusal
    assert message.startswith("xmi2rel.toml:2: XR211") and advice in message
    assert not fits_schema(tomllib.loads(text))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('\nmission_time = "5 parsecs"', "unknown unit"),
        ('\nmission_time = "1,500 h"', "ambiguous"),
        ('\ndata = "C:\\work\\a.csv"', "forward slashes"),
        ('[tags]\nlambda = "failurRate"', "Did you mean failureRate?"),
        ('tags.Life = "MTBF"\ntags.life = "MTTR"', "same name"),
        ('[units]\nMTFB = "h"', "Did you mean MTBF?"),
        ('[units]\nMTBF = "kg"', "no unit of MTBF"),
        ('[units]\nsystem = "Rig"', "is no tag"),
        ('\ntags."Größe" = "MTBF"'.encode("cp1252"), "Save it as UTF-8"),
        ('tags."Größe" = "MTBF"\n# caf'.encode() + b"\xe9", "Save it as UTF-8"),
    ],
)
def test_faults_that_a_schema_cannot_see(under, text, advice):
    message = under(text).refusal
    assert message.startswith("xmi2rel.toml:2: XR211") and advice in message


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("", 100),
        ("version = 1\nmission_time = 1.125", 1.125),
        ('mission_time = "2 days"', 48),
        ('mission_time = "3 missions"', 300),
        ('decimal_mark = ","\nmission_time = "1.500 h"', 1500),
        ('decimal_mark = ","\nmission_time = 1.125', 1.125),
        (b"mission_time = 7 # caf\xe9", 7),
        ("mission_time = 7\r\n".encode("utf-16"), 7),
    ],
)
def test_mission_time(under, text, hours):
    assert under(text).json["mission_time_h"] == hours


def test_options_win(under):
    text = 'system = "Pump"\nmission_time = 7'
    assert under(text).json["system"] == "Pump"
    result = under(text, "--system", "Rig", "--mission-time", "9").json
    assert (result["system"], result["mission_time_h"]) == ("Rig", 9)


def test_layer(folder):
    folder.write("rig.capella", rig(MTBF=10))
    folder.write("xmi2rel.toml", 'layer = "sideways"')
    assert "sideways" in folder.analyze(model="rig.capella").refusal
    assert folder.analyze("--layer", "physical", model="rig.capella").rate == approx(0.1)


@pytest.mark.parametrize(("mark", "hours"), [(".", 1500), (",", 1.5)])
def test_decimal_mark(under, mark, hours):
    assert under(f'decimal_mark = "{mark}"\nmission_time = 1', MTBF="1,500").rate == approx(1 / hours)


def test_limits(under):
    assert "more than 1 components" in under("limits.max_components = 1").refusal
    assert under("limits.max_components = 2\nlimits.max_nodes = 1000").rate == approx(1e-3)


OWN = '[tags]\nlambda = "failureRate"\nreliability = "ignore"\nMTFB = "ignore"\n[units]\nlambda = "FIT"\nMTBF = "years"'


@pytest.mark.parametrize(
    ("tags", "rate"),
    [
        ({"Lambda": 120}, 120e-9),
        ({"Lambda": "3 FPMH"}, 3e-6),
        ({"lambda [FPMH]": 3}, 3e-6),
        ({"Safety::lambda": 120}, 120e-9),
        ({"failureRate": 1e-4}, 1e-4),
        ({"MTBF": 2}, 1 / 17520),
        ({"MTBF [h]": 200}, 1 / 200),
        ({"MTBF": 2, "reliability": "high", "MTFB [h]": 4}, 1 / 17520),
    ],
)
def test_own_names_and_units(under, folder, tags, rate):
    folder.write("xmi2rel.toml", OWN)
    ended = folder.with_sheet(f"element,{','.join(tags)}\nPump,{','.join(map(str, tags.values()))}")
    assert ended.rate == approx(rate)
    assert all('mapped to "ignore"' in found["message"] for found in ended.json["diagnostics"])


def test_own_names_hold_in_the_model(under):
    assert under(OWN, Lambda=120).rate == approx(120e-9)


@pytest.mark.parametrize(("name", "meant"), [("failurRate", "failureRate"), ("MTFB", "MTBF")])
def test_did_you_mean(under, folder, name, meant):
    in_a_sheet = folder.with_sheet(f"element,{name}\nPump,5")
    for ended in (in_a_sheet, under("", **{name: 5})):
        assert f"XR206 '{name}' is not a tag, and was not used. Did you mean {meant}?" in ended.err
        assert ended.json["missing_data"] == ["Pump"]


def test_the_nearest_file_counts_and_its_paths_start_from_it(folder):
    folder.write("a/b/rig.xmi", rig())
    folder.write("sheets/one.csv", "element,MTBF\nPump,1000")
    folder.write("sheets/two.csv", "element,MTBF\nPump,2000")
    folder.write("xmi2rel.toml", r"data = ['sheets/one.csv', 'sheets\two.csv']")
    assert folder.analyze(model="a/b/rig.xmi").rate == approx(1 / 2000)
    assert folder.analyze("--data", "sheets/one.csv", model="a/b/rig.xmi").rate == approx(1 / 1000)
    folder.write("a/xmi2rel.toml", 'data = "../sheets/one.csv"')
    assert folder.analyze(model="a/b/rig.xmi").rate == approx(1 / 1000)
    assert folder.analyze("--config", "xmi2rel.toml", model="a/b/rig.xmi").rate == approx(1 / 2000)


def test_the_search_stops_at_the_root_of_the_repository(folder):
    folder.write("xmi2rel.toml", "mission_time = 7")
    folder.write("inner/rig.xmi", rig())
    folder.write("inner/.git", "gitdir: elsewhere")
    assert folder.analyze(model="inner/rig.xmi").json["mission_time_h"] == 100


def test_settings_for_another_model_are_set_aside(under):
    result = under('model = "other.xmi"\nmission_time = 7\ndata = "none.csv"').json
    assert (result["mission_time_h"], [found["code"] for found in result["diagnostics"]]) == (100, ["XR111"])


def test_missing_files(under, folder):
    assert "none.toml:1: XR101" in folder.analyze("--config", "none.toml").refusal
    assert "none.csv:1: XR101" in under('data = "none.csv"').refusal
