"""Exports, read back by SCRAM and by our own reader."""

import json
from pathlib import Path

import jsonschema
import pytest

from tests.builders import System
from tests.mef import TIME, event, gate, group, mef, op, single
from tests.oracle.generator import FEATURES, random_system
from tests.terminal import rig

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = sorted(path for suffix in ("xmi", "capella") for path in (ROOT / "fixtures").glob(f"*.{suffix}"))
AWKWARD = ['a "b" \\N &amp; <c>', "1.x--y", "1 x y", "1 X Y", "泵", "mission time"]


@pytest.fixture
def exported(folder, scram):
    """The export's text, once both readers have given our probability for it."""

    def check(model, *options):
        ours = folder.analyze("--only", "reliability", *options, model=model).json["unreliability"] or 0
        ended = folder.run("export", model, "--to", "open-psa", "-o", "out.xml", *options)
        assert ended.status == 0, ended.err
        assert scram(folder.path / "out.xml") == pytest.approx(ours, rel=1e-5, abs=0)
        back = folder.analyze("--only", "reliability", model="out.xml").json["unreliability"]
        assert back == pytest.approx(ours, rel=1e-11, abs=0)
        return (folder.path / "out.xml").read_text(encoding="utf-8")

    return check


def awkward():
    system = System("Rig", missionTime=100)
    for number, name in enumerate(AWKWARD):
        system.root.part(name, system.block(f"B{number}", failureRate=1e-4 * (number + 1)))
    return system


def pumps(system_tags=None, **tags):
    system = System("Rig", **(system_tags or {"missionTime": 100}))
    system.root.part("Pump", system.block("Pump", failureRate=2e-3), 3, **tags)
    system.root.part("Valve", system.block("Valve", weibullScale=900, weibullShape=2))
    return system


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.name)
def test_fixtures(exported, path):
    exported(path)


@pytest.mark.parametrize("seed", range(25))
def test_random_systems(folder, exported, seed):
    exported(folder.write("random.xmi", random_system(seed, FEATURES)), *(["--mission-time", "37"] * (seed % 2)))


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"requiredCount": 2}, "<Weibull>"),
        ({"requiredCount": 2}, "<exponential>"),
        ({"requiredCount": 1, "commonCauseBeta": 0.1}, "without its common cause"),
        ({"requiredCount": 1, "standbyMode": "cold"}, "conditional"),
        ({"requiredCount": 2, "standbyMode": "cold", "commonCauseBeta": 0.1}, "conditional"),
    ],
)
def test_groups(folder, exported, tags, words):
    assert words in exported(folder.write("m.xmi", pumps(**tags)))


@pytest.mark.parametrize("time", [5, 30, 100, 130])
def test_phases(folder, exported, time):
    system = pumps({"missionPhases": "climb: 10; cruise: 80; land: 10"}, requiredCount="climb: 3; cruise: 2; land: 1")
    assert ("from 0 h to" in exported(folder.write("m.xmi", system), "--mission-time", time)) == (time > 10)


def test_missing_data_is_labelled_and_warned_of(folder, exported):
    assert "Pump (no data: counted as perfect)" in exported("rig.xmi")
    ended = folder.run("export", "rig.xmi", "--to", "open-psa", "-o", "out.xml", "--format", "json")
    assert "XR304" in ended.err
    jsonschema.validate(ended.json, json.loads((ROOT / "schemas/export.schema.json").read_text(encoding="utf-8")))


def test_tiny_probabilities(folder, exported):
    exported(folder.write("m.xmi", rig(failureRate=1e-20)))


@pytest.mark.parametrize(
    "text",
    [
        single(op("exponential", 1e-3, TIME)),
        single(op("periodic-test", 1e-3, 30, 0, TIME)),
        mef(gate("top", op("constant", value="true"))),
        mef(gate("top", op("constant", value="false"))),
        mef(gate("top", op("not", "a")), event("a", 0.1)),
        *(
            mef(gate("top", formula), group("MGL", "abc", 0.2, 0.1, 0.3), event("d", 0.3), event("e", 0.15))
            for formula in (
                op("atleast", *"aabc", min=3),
                op("atleast", *"ddea", min=2),
                op("atleast", *"dddeea", min=4),
                op("atleast", *"dde", min=2),
                op("xor", *"abd"),
            )
        ),
    ],
    ids=lambda _: "",
)
def test_from_a_tree_file(folder, exported, text):
    exported(folder.write("t.xml", text), "--mission-time", "100")


def test_names_stay_text(folder, exported):
    text = exported(folder.write("m.xmi", awkward()))
    assert "泵</label>" in text
    assert folder.run("export", "m.xmi", "--to", "dot", "-o", "m.dot").status == 0
    drawn = (folder.path / "m.dot").read_text(encoding="utf-8")
    # A path doubles a backslash, and DOT doubles it again.
    assert r'a \"b\" \\\\N &amp;amp; <c>\n0.00995"' in drawn
    assert drawn.count(" -> ") == len(AWKWARD)


def test_bad_usage(folder):
    assert "needs a model" in folder.run("export", "--to", "dot", "-o", "x").refusal
    for target in ("dot", "profile"):
        assert "XR113" in folder.run("export", "rig.xmi", "--to", target, "-o", "rig.xmi").refusal
