"""Fault-tree files with GLM and periodic-test, against closed forms, the file's own expressions and SCRAM."""

import math
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

import xmi2rel
from tests.builders import System, analyze
from tests.mef import TIME, event, fault_tree, gate, group, mef, model, op, parameter, single
from tests.terminal import Folder
from xmi2rel.engine.repair import first_failure
from xmi2rel.passes.dependability import tree_repair

OTHERS = ("steady_unavailability", "failure_frequency_per_h", "pfh", "mtbf_h", "reliability", "mttf_h")
GLM, TESTED = op("GLM", 0.02, 1e-3, 0.05, TIME), op("periodic-test", 2e-4, 300.0, 100.0, TIME)
REPAIRED = op("periodic-test", 5e-4, 0.04, 240.0, 0.0, TIME)
LONG = op("periodic-test", 5e-4, 1e-3, 0.04, 240.0, 100.0, 0.01, 10.0, 0.0, 0.9, 0.05, TIME)
LAWS = {
    "glm": GLM,
    "only at the start": op("GLM", 0.3, 0.0, 0.01, TIME),
    "surely at the start": op("GLM", 1.0, 1e-3, 0.01, TIME),
    "glm without repair": op("GLM", 0.1, 1e-4, 0.0, TIME),
    "four": TESTED,
    "five": REPAIRED,
    "five without repair": op("periodic-test", 5e-4, 0.0, 240.0, 0.0, TIME),
    "late first test": op("periodic-test", 5e-4, 0.1, 50.0, 620.0, TIME),
    "plain eleven": op("periodic-test", 5e-4, 0.0, 0.04, 240.0, 100.0, 0.0, 0.0, 1.0, 1.0, 0.0, TIME),
    "constant": 0.03,
    "certain": 1.0,
    "exponential": op("exponential", 1e-4, TIME),
    "share": op("mul", 0.3, op("exponential", 1e-3, TIME)),
    "weibull": op("Weibull", 3000.0, 1.7, 50.0, TIME),
}


@pytest.fixture
def solve(tmp_path):
    def solved(text, **options):
        (tmp_path / "t.xml").write_text(text, encoding="utf-8")
        return xmi2rel.analyze(tmp_path / "t.xml", **{"mission_time": 1000} | options)

    return solved


def close(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=0)


def notes(result):
    return " ".join(found.message for found in result.diagnostics)


def vote(law):
    return mef(gate("top", op("atleast", *"abc", min=2)), event("a", law), event("b", TESTED), event("c", GLM))


def grouped(kind, law, *factors):
    return mef(gate("top", op("atleast", *"abc", min=2)), group(kind, "abc", law, *factors))


TREES = {name: vote(law) for name, law in LAWS.items()} | {
    "beta of glm": grouped("beta-factor", GLM, 0.1),
    "beta of tests": grouped("beta-factor", TESTED, 0.1),
    "alpha": grouped("alpha-factor", REPAIRED, 0.9, 0.07, 0.03),
    "mgl": grouped("MGL", GLM, 0.1, 0.3),
}


def test_a_glm_has_its_closed_forms(solve):
    rate = op("parameter", name="rate")
    result = solve(single(op("GLM", 0.02, rate, 0.05, TIME), parameter("rate", 1e-3)))
    steady, repair = 1e-3 / 0.051, result.repair
    mean = steady + (0.02 - steady) * -math.expm1(-51) / 51
    assert (repair.mean_unavailability, repair.steady_unavailability) == close((mean, steady))
    assert (repair.peak_unavailability, repair.failure_frequency_per_h) == close((0.02, 1e-3 * (1 - mean)))
    assert (repair.reliability, repair.mttf_h, repair.mtbf_h) == close((0.98 * math.exp(-1), 980, 1020))
    assert (repair.unavailability, repair.method, result.availability) == (result.unreliability, "exact", None)


@pytest.mark.parametrize("name", TREES)
def test_units_have_the_probabilities_of_the_expressions(solve, monkeypatch, name):
    units = solve(TREES[name]).repair
    monkeypatch.setattr(tree_repair, "unit_of", lambda *_: None)
    direct = solve(TREES[name]).repair
    assert units.failure_frequency_per_h and direct.failure_frequency_per_h is None
    assert units.mean_unavailability == close(direct.mean_unavailability)
    assert units.peak_unavailability == close(direct.peak_unavailability, 1e-5)
    assert (units.reliability is None) == (name in ("beta of tests", "alpha"))


@pytest.mark.parametrize("name", ["glm", "only at the start", "glm without repair"])
def test_a_simulated_first_failure_starts_as_the_chain_does(solve, monkeypatch, name):
    exact = solve(TREES[name]).repair
    monkeypatch.setattr(first_failure, "chain_of", lambda *_: None)
    simulated = solve(TREES[name]).repair
    for key in ("unreliability", "mttf_h"):
        low, high = simulated.interval[key]
        assert abs(getattr(exact, key) - getattr(simulated, key)) < high - low < 0.2 * getattr(exact, key)


@pytest.mark.parametrize(
    ("text", "mean", "peak"),
    [
        (mef(gate("top", op("not", "a")), event("a", op("periodic-test", 1e-2, 100.0, 0.0, TIME))), 1 - 1 / math.e, 1),
        (single(op("mul", 0.5, op("periodic-test", 1e-2, 100.0, 0.0, TIME))), 0.5 / math.e, 0.5 - 0.5 / math.e),
        (single(op("ite", op("lt", TIME, 0.5), 1.0, op("GLM", 0.0, 0.0, 1.0, TIME))), 5e-4, 1),
        (single(op("sub", *(op("GLM", 1.0, 0.0, rate, TIME) for rate in (0.1, 0.2)))), 5e-3, 0.25),
    ],
)
def test_what_is_no_unit_keeps_its_mean_and_peak(solve, text, mean, peak):
    result = solve(text)
    assert (result.repair.mean_unavailability, result.repair.peak_unavailability) == close((mean, peak))
    assert result.repair.unavailability == result.unreliability == result.repair.curve[-1].unavailability
    assert [getattr(result.repair, key) for key in OTHERS] == [None] * len(OTHERS)
    assert "only its instant, mean and peak" in notes(result)


@pytest.mark.parametrize(
    "law", [op("periodic-test", 1e-3, 1e-7, 0.0, TIME), op("periodic-test", 1e-3, 7.0, 0.0, op("mul", 2.0, TIME))]
)
def test_jumps_that_cannot_be_followed_leave_the_instant_figure(solve, law):
    result = solve(single(law))
    assert (result.repair.unavailability, result.repair.mean_unavailability) == (result.unreliability, None)
    assert "only its unavailability at the mission time" in notes(result)


def test_each_listed_top_event_has_its_figures(solve):
    gates = gate("one", op("and", *"ab")), gate("two", op("or", "a", op("not", "b"))), gate("three", op("or", *"ac"))
    text = mef(*gates, event("a", GLM), event("b", TESTED), event("c"))
    result = solve(text)
    listed = {found.name: found.repair for found in result.top_events}
    assert result.repair is None and listed["three"] is None
    assert [solve(text, top=name).repair for name in ("one", "two")] == [listed["one"], listed["two"]]
    assert listed["one"].mttf_h and listed["two"].mean_unavailability


def test_a_tree_without_such_laws_has_no_repair(solve):
    assert solve(single(LAWS["exponential"])).repair is None
    assert solve(single(op("GLM", 0.0, 1e-3, 0.1, 100.0))).repair is None


def test_a_large_tree_leaves_out_the_first_failure(solve):
    pairs = [op("and", f"a{n}", f"b{n}") for n in range(60)]
    result = solve(mef(gate("top", op("or", *pairs)), *(event(f"{x}{n}", TESTED) for n in range(60) for x in "ab")))
    assert result.repair.pfh and result.repair.mttf_h is None
    assert "no reliability and no MTTF with repair" in notes(result)


@pytest.mark.parametrize("text", [vote(REPAIRED), vote(LONG), TREES["beta of tests"], TREES["mgl"]])
def test_scram_gives_the_same_curve(solve, tmp_path, scram, text):
    repair = solve(text, mission_time=990).repair
    options = "--probability true --ccf true --mission-time 990 --time-step 0.05 --sil true"
    done = subprocess.run(
        [shutil.which("scram"), *options.split(), tmp_path / "t.xml"], capture_output=True, check=True
    )
    report = ElementTree.fromstring(done.stdout)
    curve = np.array([float(point.get("Y")) for point in report.iter("point")])
    assert repair.mean_unavailability == close(float(next(report.iter("safety-integrity-levels")).get("PFD-avg")), 1e-3)
    assert repair.peak_unavailability == close(curve.max(), 2e-3)
    assert repair.unavailability == close(curve[-1], 1e-5)


def plant():
    system = System("Plant", missionTime=1000)
    system.root.leaf("Pump", 2, failureRate="1e-3 /h", MTTR="20 h", requiredCount=1)
    system.root.leaf("Valve", failureRate="5e-4 /h", MTTR="25 h", proofTestInterval="240 h")
    system.root.leaf("Trip", failureRate="2e-4 /h", proofTestInterval="300 h", proofTestOffset="100 h")
    return system


def test_a_system_model_of_the_same_plant_has_the_same_figures(solve):
    pumps = (event(name, op("GLM", 0.0, 1e-3, 0.05, TIME)) for name in "ab")
    text = mef(gate("top", op("or", op("and", *"ab"), *"cd")), *pumps, event("c", REPAIRED), event("d", TESTED))
    tree, system = solve(text).repair, analyze(plant()).repair
    for key in ("unavailability", "mean_unavailability", "peak_unavailability", "mean_down_time_h", *OTHERS[1:]):
        assert getattr(tree, key) == close(getattr(system, key)), key


def test_a_sequence_has_its_mean(solve):
    collected = op("collect-expression", 0.25), op("collect-formula", "a"), op("sequence", name="S")
    events = op("define-event-tree", op("define-sequence", name="S"), op("initial-state", *collected), name="E")
    start = op("define-initiating-event", name="I", **{"event-tree": "E"})
    result = solve(model(start, events, fault_tree(event("a", op("periodic-test", 1e-2, 100.0, 0.0, TIME)))))
    assert (result.repair.mean_unavailability, result.repair.pfh) == (close(0.25 / math.e), None)


@pytest.mark.parametrize(
    ("name", "target", "met"),
    [
        ("one", "max_pfd = 0.02", True),
        ("one", "max_pfd = 0.019", False),
        ("one", 'min_availability = "98%"', True),
        ("one", 'min_mtbf = "1021 h"', False),
        ("one", 'max_pfh = "1e-3 /h"', True),
        ("two", "max_pfd = 0.99", True),
        ("two", "max_pfd = 0.9", False),
        ("two", 'max_pfh = "1 /h"', None),
    ],
)
def test_check_holds_targets(tmp_path, name, target, met):
    folder = Folder(tmp_path)
    folder.write("t.xml", mef(gate("one", "a"), gate("two", op("not", "a")), event("a", GLM)))
    folder.write("xmi2rel.toml", f'mission_time = "1000 h"\n[top_events.{name}]\n{target}\n')
    ended = folder.run("check", "t.xml")
    assert ended.status == (0 if met else 1)
    assert ("does not give that figure" in ended.out + ended.err) == (met is None)
    assert {found["name"]: found["met"] for found in folder.analyze(model="t.xml").json["top_events"]}[name] == met


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [("rig.xmi", plant(), "the tree without repair"), ("t.xml", single(GLM), "at that time")],
)
def test_an_export_says_that_it_has_no_repair(tmp_path, name, content, said):
    folder = Folder(tmp_path)
    folder.write(name, content)
    assert folder.run("export", name, "--to", "open-psa", "-o", "out.xml").status == 0
    assert said in ElementTree.parse(tmp_path / "out.xml").findtext("label")
    back = folder.analyze(model="out.xml").json
    assert (back["unreliability"], back["repair"]) == (close(folder.analyze(model=name).json["unreliability"]), None)
