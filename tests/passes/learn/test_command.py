import json
import shutil
from math import exp, log

import jsonschema
import pytest
from scipy import stats

from tests.builders import System
from tests.terminal import Folder, rig, rig_folder
from xmi2rel.engine.estimation import sampled
from xmi2rel.resources import resource_folder

HEADER = "component,days,repairs,maintenance,plant\n"
TREE = ("--method", "process-tree")
# 9 repairs in 1000 days, per hour and over the 100 h of a mission.
RATE = 9.5 / 24_000
X = 100 * RATE


@pytest.fixture
def here(tmp_path):
    return rig_folder(tmp_path)


def learn(here, rows, *options, system=None):
    if system:
        here.write("rig.xmi", system)
    here.write("history.csv", HEADER + rows)
    return here.run("learn", "rig.xmi", "--history", "history.csv", "--format", "json", *options)


def codes(found):
    return {one["code"] for one in found["diagnostics"]}


def pair(**tags):
    system = System("Rig", missionTime=100)
    system.root.part("Pump", system.block("Pump"), 2, requiredCount=1, **tags)
    return system


@pytest.mark.parametrize(
    ("tags", "reliability"),
    [
        ({}, lambda x: 1 - (1 - exp(-x)) ** 2),
        ({"standbyMode": "cold", "switchReliability": 0.9}, lambda x: exp(-x) * (1 + 0.9 * x)),
        ({"commonCauseBeta": 0.2}, lambda x: exp(-0.2 * x) * (1 - (1 - exp(-0.8 * x)) ** 2)),
        ({"standbyMode": "cold", "commonCauseBeta": 0.2}, lambda x: exp(-x) * (1 + 0.8 * x)),
    ],
)
def test_the_outlook_with_and_without_a_spare(here, tags, reliability):
    def hazard(time):
        return 24 * log(reliability(RATE * (time - 0.01)) / reliability(RATE * (time + 0.01))) / 0.02

    found = learn(here, "Pump,1000,9", system=pair(**tags)).json
    spared, bare = found["with_redundancy"], found["without_redundancy"]
    assert (spared["reliability"], bare["reliability"]) == pytest.approx((reliability(X), exp(-X)), rel=1e-9)
    assert (spared["meets_limit"], bare["meets_limit"]) == (True, False)
    for point in spared["curve"][1:]:
        assert point["hazard_per_day"] == pytest.approx(hazard(point["time_h"]), rel=1e-5)
    assert [point["hazard_per_day"] for point in bare["curve"]] == pytest.approx([24 * RATE] * len(bare["curve"]))
    for one, other in zip(spared["trusted_time_h"], bare["trusted_time_h"], strict=True):
        assert 1 - reliability(RATE * one["by_unreliability"]) == pytest.approx(one["limit"])
        assert other["by_unreliability"] == pytest.approx(-log(1 - one["limit"]) / RATE)
    assert hazard(spared["trusted_time_h"][1]["by_hazard"]) == pytest.approx(0.005, rel=1e-4)


def test_phases_and_running_degraded(here):
    system = System("Rig", missionPhases="Out: 40 h; Work: 60 h")
    system.root.part("Pump", system.block("Pump"), 2, requiredCount=1, activePhases="Work")
    system.root.part("Fan", system.block("Fan"), 2, requiredCount=1, nonEssential=True)
    system.root.part("Lamp", system.block("Lamp"), nonEssential=True, activePhases="Out")
    found = learn(here, "Pump,1000,9\nFan,1000,9\nLamp,1000,9", system=system).json
    running, bare = 1 - (1 - exp(-0.6 * X)) ** 2, found["without_redundancy"]
    assert found["with_redundancy"]["reliability"] == pytest.approx(running)
    assert bare["reliability"] == pytest.approx(exp(-0.6 * X))
    assert bare["trusted_time_h"][0]["by_unreliability"] == pytest.approx(40 - log(0.98) / RATE)
    for point in bare["curve"]:
        if abs(point["time_h"] - 40) > 0.1:
            assert point["hazard_per_day"] == pytest.approx(24 * RATE * (point["time_h"] > 40), abs=1e-8)
    assert found["degraded"] == pytest.approx(running * (1 - (1 - (1 - exp(-X)) ** 2) * exp(-0.4 * X)))


def test_a_backup_that_is_needed_is_not_taken_away(here):
    system = System("Rig", missionTime=100)
    for name in "AB":
        system.root.part(name, system.block(name), redundancyGroup="Supply")
    system.root.part("Load", system.block("Load"), dependsOn="B")
    assert learn(here, "A,1000,9\nB,1000,9\nLoad,1000,9", system=system).json["without_redundancy"] is None


def test_a_cold_members_own_row_is_warned_of(here):
    assert not codes(learn(here, "Pump,1000,9", system=pair(standbyMode="cold")).json)
    assert "Give the days that it ran" in learn(here, "Pump[1],1000,9\nPump[2],1000,0").err


@pytest.mark.parametrize(("days", "repairs"), [(1000, 9), (10, 900)])
def test_predicted_repairs_are_negative_binomial(here, days, repairs):
    found = learn(here, f"Pump,{days},{repairs}", "--period", "1 year").json["predicted_repairs"]
    exact = stats.nbinom(repairs + 0.5, days / (days + 365))
    assert found["mean"] == pytest.approx(exact.mean())
    assert found["interval90"] == pytest.approx(exact.interval(0.9), rel=0.01, abs=1)


def test_the_tree_predicts_one_repair_a_day_at_most(here):
    found = learn(here, "Pump,1000,500\nValve,1000,499", *TREE, "--period", "10 days").json
    assert found["predicted_repairs"]["interval90"] == [10, 10]


@pytest.mark.parametrize("sheet", ["rates.csv", "rates.xlsx"])
def test_analyze_takes_the_sheet_and_a_rerun_replaces_it(here, sheet):
    system = System("Rig", missionTime=100)
    names = ["=1+1", "a/b", 'é, "x"; y', "#3", "007", "block:Seal", "Rig", "Units", "'q", "x[1]", "-"]
    for name in names:
        system.root.part(name, system.block(name, MTBF=5))
    seal = system.block("Seal", weibullScale=10, weibullShape=2)
    system.root.part("Fore", seal)
    system.root.part("Aft", seal, failureRate=1)
    system.root.part("Pump", system.block("Pump"), 2)
    system.root.part("Other", system.block("Other", failureRate=1e-4))
    named = [name.replace("/", "\\/").replace('"', '""').replace("block:", "path:block:") for name in names]
    rows = "".join(f'"{name}",1000,9\n' for name in [*named, "Seal", "Pump[1]", "Pump[2]"])
    for options in ((), (), ("--data", sheet)):
        found = learn(here, rows, "-o", sheet, *options, system=system).json
        assert found["with_redundancy"]["reliability"] == pytest.approx(exp(-15 * X - 0.01), rel=1e-12)
    assert here.analyze("--data", sheet).json["reliability"] == found["with_redundancy"]["reliability"]


def test_no_other_input_is_replaced(here):
    assert learn(here, "Pump,1000,9\nValve,1000,1", "-o", "more.csv").status == 0
    assert learn(here, "Pump,1000,9", "-o", "noted.csv").status == 0
    here.write("noted.csv", b"From the audit\r\n" + (here.path / "noted.csv").read_bytes())
    here.write("own.csv", "element,failureRate,errorFactor\nPump,1e-5,3\n")
    for name in ("more.csv", "noted.csv", "own.csv", "rig.xmi", "history.csv"):
        before = (here.path / name).read_bytes()
        as_input = () if name in ("rig.xmi", "history.csv") else ("--data", name)
        assert f"{name}:1: XR113" in learn(here, "Pump,1000,9", "-o", name, *as_input).refusal
        assert (here.path / name).read_bytes() == before


@pytest.mark.parametrize(
    ("sheet", "report"), [("a.csv", "rig.xmi"), ("a.csv", ".git"), ("rig.xmi/a.csv", "a.html"), ("a.csv", "a.csv")]
)
def test_nothing_is_written_if_one_output_cannot_be(here, sheet, report):
    assert learn(here, "Pump,1000,9", "-o", sheet, "--report", report).refusal
    assert {path.name for path in here.path.iterdir()} == {".git", "rig.xmi", "history.csv"}


@pytest.mark.parametrize(
    "row",
    [
        "Valve,100,-1",
        "Valve,100,1,-1",
        "Valv,100,1",
        "Valve,0,0",
        "Valve,100,1.5",
        "Valve,100,",
        "Valve,1e-300,1",
        "Valve,100,60,40",
        ",,,100",
        "Valve,50,1",
        ",100,2",
        ",,,1,Elsewhere",
        "Valve,nan,1",
    ],
)
def test_a_bad_row_is_named(here, row):
    assert "history.csv:3:" in learn(here, f"Pump,100,1\n{row}", *TREE).refusal


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("Pump,1e-6,1e9", ()),
        ("Pump,1e12,0", ()),
        ("Rig,100,1", ()),
        ("Pump,1e9,1e9", TREE),
        ("Pump,1e12,0\nValve,1e12,1,1e9", TREE),
        ("Pump,0.5,0", TREE),
        ("Pump,10,0\n,,,10", TREE),
        ("Pump,1e-6,1e9,,A\nPump,1e12,0,,B", ()),
        ("Pump,1e9,1e9,,A\nPump,1,0,,B\nValve,1,0,,B\n,,,1,B", TREE),
    ],
)
def test_extreme_counts_give_numbers_that_fit_the_schema(here, rows, options):
    found = learn(here, rows, *options).json
    jsonschema.validate(found, json.loads((resource_folder("schemas") / "learn.schema.json").read_bytes()))
    for one in found["components"]:
        assert 0 < one["interval90"][0] <= one["interval90"][1] <= 1


def test_one_plant_of_a_fleet(here):
    rows = "Pump,1000,2,,Alma\nPump,1000,60,,Berta\nValve,1000,9,,Berta"
    fleet, alma = learn(here, rows, system=rig()), learn(here, rows, "--plant", "alma")
    assert fleet.out == learn(here, rows).out != learn(here, rows, "--seed", 1).out
    assert fleet.json["components"][0]["failure_rate_per_h"] == pytest.approx(31 / 24_000, rel=0.05)
    assert alma.json["components"][0]["failure_rate_per_h"] < 5 / 24_000
    assert not fleet.err
    assert "the fleet's rate" in alma.err
    assert "Berta" in learn(here, rows, "--plant", "Cora").refusal


def test_chains_that_are_too_short_are_warned_of(here, monkeypatch):
    monkeypatch.setattr(sampled, "_ROUND", 4)
    assert "has not settled" in learn(here, "Pump,1000,2,,A\nPump,1000,6,,B").err


@pytest.mark.parametrize("tags", [{"harmlessFraction": 0.5}, {"weibullShape": 2, "weibullScale": 9}])
def test_tags_that_sit_ill_with_a_learned_rate_are_warned_of(here, tags):
    assert f"'Pump' has {next(iter(tags))}" in learn(here, "Pump,1000,9", system=rig(**tags)).err


def test_a_column_that_is_not_used_is_warned_of(here):
    here.write("ships.csv", "component,days,repairs,ship\nPump,100,1,A\nPump,100,9,B\n")
    assert "not used: ship" in here.run("learn", "rig.xmi", "--history", "ships.csv", "--no-report").err


def test_the_engine_room_cannot_run_500_hours(fixtures, tmp_path):
    for file in fixtures.glob("engine-room*"):
        shutil.copy(file, tmp_path)
    ended = Folder(tmp_path).run("learn", "engine-room.xmi", "--history", "engine-room-history.csv")
    single, spared = ([(n + 0.5) / 1825 * 500 / 24 for n in group] for group in ((4, 1, 0), (48, 11, 1, 9)))
    bare = exp(-sum(single + spared))
    page = (tmp_path / "engine-room-learn-report.html").read_text(encoding="utf-8")
    assert "Can it run 500 h unattended?" in page
    for reliability in (bare, bare * exp(sum(log(1 + x) for x in spared))):
        assert f"No: the probability of a stop is {1 - reliability:.4f}" in ended.out
        assert f"{1 - reliability:.4f}" in page
