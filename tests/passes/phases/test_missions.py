"""The ship, missions with closed forms, and what is refused or warned of."""

import json
from math import exp
from pathlib import Path

import pytest

from fixtures.build.examples import auv, unmanned_ship
from tests.builders import System, analyze
from tests.terminal import Folder

SHIP = json.loads((Path(__file__).parents[2] / "cases" / "unmanned-ship.json").read_text(encoding="utf-8"))
TWO = "Out: 40 h; Back: 60 h"


@pytest.mark.parametrize(("key", "one_of_each"), [("as_installed_by_phase", False), ("one_of_each_by_phase", True)])
def test_the_ship_at_each_phase_end(key, one_of_each):
    result = analyze(unmanned_ship.describe(one_of_each=one_of_each), only="reliability")
    assert [one.reliability for one in result.phases] == pytest.approx(SHIP[key], rel=1e-12)
    assert [one.end_h for one in result.phases] == [150, 550, 1050, 1200]


@pytest.mark.parametrize("idle", [0, 0.5])
@pytest.mark.parametrize("time", [20, 50, 90, 120, 140, 200])
def test_a_cold_group_that_is_backed_up_in_a_later_phase(idle, time):
    system = System("Rig", missionPhases="A: 30 h; Rest: 20 h; B: 70 h")
    line = system.root.leaf("Line", redundancyGroup="g", activePhases="A, B", idleFactor=idle).block
    line.leaf("Pump", 2, failureRate=0.01, requiredCount=1, standbyMode="cold", switchReliability=0.9)
    system.root.leaf("Backup", redundancyGroup="g", activePhases="B", failureRate=0.004)

    def cold(age):
        return exp(-0.01 * age) * (1 + 0.9 * 0.01 * age)

    # The line alone must last to the end of the latest A. After that either will do.
    turn = 100 + 20 * idle
    alone = {20: 20, 140: turn + 20, 200: turn + 30}.get(time, 30)
    age, backup = {90: (turn - 30, 40), 120: (turn, 70), 200: (2 * turn - 40, 100)}.get(time, (alone, 0))
    expected = cold(age) + (cold(alone) - cold(age)) * exp(-0.004 * backup)
    assert analyze(system, mission_time=time).reliability == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("life", [{"failureRate": 0.02}, {"weibullScale": 60, "weibullShape": 2}])
def test_importance_of_a_cold_member_across_phases(life):
    def with_first(**first):
        system = System("Rig", missionPhases=TWO)
        line = system.root.leaf("Line", redundancyGroup="g").block
        for name, tags in (("First", first), ("Second", {"failureRate": 0.01})):
            line.leaf(name, redundancyGroup="pumps", standbyMode="cold", **tags)
        system.root.leaf("Backup", redundancyGroup="g", activePhases="Back", failureRate=0.004)
        return analyze(system)

    result = with_first(**life)
    backup = exp(-0.24)
    q, q1 = result.unreliability, 1 - exp(-1) - (exp(-0.4) - exp(-1)) * backup
    first = next(one for one in result.components if one.path == "Line/First")
    assert with_first(failureRate=0).unreliability == 0
    assert (first.birnbaum, first.raw, first.fussell_vesely) == pytest.approx((q1, q1 / q, 1))
    assert first.diagnostic is None


def test_ageing_before_a_members_first_phase_is_no_part_of_the_common_cause():
    system = System("Rig", missionPhases=TWO)
    shared = {"redundancyGroup": "g", "commonCauseBeta": 0.2}
    system.root.leaf("Main", failureRate=0.01, **shared)
    system.root.leaf("Late", failureRate=0.001, activePhases="Back", idleFactor=1, **shared)
    assert analyze(system).common_causes[0].reliability == pytest.approx(exp(-0.2 * (0.4 + 0.06)))


def rig(phases=TWO, count=1, **tags):
    system = System("Rig", **({"missionPhases": phases} if phases else {"missionTime": 100}))
    system.root.leaf("Pump", count, failureRate=0.001, **tags)
    return system


def short_handed():
    system = rig(redundancyGroup="g", requiredCount=2)
    system.root.leaf("Spare", failureRate=0.001, redundancyGroup="g", activePhases="Out")
    return system


@pytest.mark.parametrize(
    ("system", "said", "on_line"),
    [
        (rig(activePhases="Bak"), "Did you mean Back?", "Bak"),
        (rig(count=2, requiredCount="Out: 1; Home: 2"), "'Home', which is no phase", "Home"),
        (rig("Out: 0 h; Back: 60 h"), "Out", "Out: 0"),
        (rig("Out; Back: 60 h"), "Out", "Out;"),
        (rig("Out: 1 h; out: 2 h"), "ut", "out: 2"),
        (rig(count=2, requiredCount="Out: 1; Back: 3"), "requires 3 working in Back but has only 2", "Back: 3"),
        (rig(count=2, requiredCount="Out: 1; Back: 1", activePhases="Out"), "in Back but has only 0", "Back: 1"),
        (short_handed(), "requires 2 working in Back but has only 1 active", "requiredCount"),
        (rig(None, activePhases="Out"), "Give the system missionPhases", "activePhases"),
        (rig(None, 2, requiredCount="Out: 1"), "Give the system missionPhases", "Out: 1"),
    ],
)
def test_refusals_name_the_line(tmp_path, system, said, on_line):
    folder = Folder(tmp_path)
    lines = folder.write("rig.xmi", system).read_text(encoding="latin-1").splitlines()
    (error,) = (line for line in folder.run("analyze", "rig.xmi").refusal.splitlines() if "rig.xmi:" in line)
    assert said in error
    assert on_line in lines[int(error.split(":")[1]) - 1]
    assert not list(tmp_path.glob("*.html"))


def test_a_blocks_counts_may_name_a_phase_that_its_use_sits_out():
    system = System("Rig", missionPhases=TWO)
    unit = system.root.leaf("Unit", activePhases="Out").block
    unit.leaf("Pump", 2, failureRate=0.001, requiredCount="Out: 2; Back: 1")
    assert analyze(system).reliability == pytest.approx(exp(-0.08))


def warned(system):
    return [one.message for one in analyze(system).diagnostics if one.code == "XR319"]


@pytest.mark.parametrize("alternative", [False, True])
def test_a_receiver_that_loses_its_only_supplier_is_warned_of(alternative):
    system = rig()
    pump = system.root.parts[0]
    system.root.flow(system.root.leaf("Mains", MTBF=900, activePhases="Out", redundancyGroup="g"), pump)
    battery = system.root.leaf("Battery", MTBF=900, redundancyGroup="g")
    if alternative:
        system.root.flow(battery, pump)
    assert ["Pump is active in Back" in one for one in warned(system)] == ([] if alternative else [True])


@pytest.mark.parametrize(("links", "said"), [("sa sx at xt", []), ("sa ax xt st", ["a is active in Back"])])
def test_a_block_diagram_warns_only_where_a_path_ends_early(links, said):
    system = System("Rig", missionPhases=TWO, reliabilityLogic="paths")
    parts = {name: system.root.leaf(name, MTBF=900) for name in "saxt"}
    parts["x"].tags["activePhases"] = "Out"
    for start, end in links.split():
        system.root.flow(parts[start], parts[end])
    assert [one.split(" but")[0] for one in warned(system)] == said


def nested(on_block=False):
    system = System("Rig", missionPhases=TWO)
    bay = system.root.part("Bay", system.block("Bay"), idleFactor=0.5)
    unit = bay.block.leaf("Unit")
    (unit.block if on_block else unit).tags["activePhases"] = "Back"
    unit.block.leaf("Pump", failureRate=0.001, performanceIndicators="flow")
    system.require("R-1", "Pumping", "", unit)
    return system


@pytest.mark.parametrize("on_block", [False, True])
@pytest.mark.parametrize("name", [None, "Bay", "Unit"])
def test_a_subsystem_alone_keeps_its_phases(name, on_block):
    result = analyze(nested(on_block), system=name)
    assert [one.reliability for one in result.phases] == pytest.approx([1, exp(-0.001 * (20 + 60))])
    assert (result.performability[0].a2, result.mttf_h) == (1, None)


def test_a_subsystem_with_unlike_uses_is_active_whenever_any_is():
    system = System("Rig", missionPhases="A: 10 h; B: 20 h; C: 40 h")
    unit = system.block("Unit", failureRate=0.01)
    for phase in "AB":
        system.root.part(phase, unit, activePhases=phase)
    result = analyze(system, system="Unit")
    assert result.reliability == pytest.approx(exp(-0.3))
    assert any("whenever any" in one.message for one in result.diagnostics)


def without_data():
    system = System("Rig", missionPhases=TWO)
    system.root.leaf("Pump", activePhases="Back")
    return system


@pytest.mark.parametrize(
    ("system", "options"),
    [
        (nested(), ()),
        (nested(), ("--system", "Unit")),
        (nested(), ("--system", "Unit", "--mission-time", "10")),
        (rig(activePhases="Out"), ("--mission-time", "350")),
        (rig(activePhases="Back"), ("--only", "reliability")),
        (rig("Only: 5 h"), ()),
        (without_data(), ()),
        (auv.describe(), ("--mission-time", "50")),
        (unmanned_ship.describe(), ("--system", "Cruise")),
    ],
)
def test_the_report_and_the_json_are_written(tmp_path, system, options):
    folder = Folder(tmp_path)
    folder.write("rig.xmi", system)
    ended = folder.run("analyze", "rig.xmi", *options)
    assert ended.status == 0, ended.err
    report, phases = (tmp_path / "rig-report.html").read_text(encoding="utf-8"), folder.analyze(*options).json["phases"]
    assert phases
    assert all(phase["name"] in report for phase in phases)
