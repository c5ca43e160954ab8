"""Where values come from, and which wins."""

import math
from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, refusal, sheet, to_model
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.project import Project


def rig(part_tags=None, **block_tags):
    system = System("Rig", missionTime=100)
    system.root.part("pump", system.block("Pump", **block_tags), **(part_tags or {}))
    return system


def test_precedence_from_the_block_up_to_the_path():
    by_block, by_path = sheet({"Pump": {"MTBF": 200}}), sheet({"pump": {"reliability": 0.5}})
    plain, tagged = rig(failureRate=0.01), rig({"MTBF": 400}, failureRate=0.01)
    assert analyze(plain).reliability == pytest.approx(math.exp(-1))
    assert analyze(plain, by_block).reliability == pytest.approx(math.exp(-0.5))
    assert analyze(tagged, by_block).reliability == pytest.approx(math.exp(-0.25))
    assert analyze(tagged, by_path, by_block).reliability == pytest.approx(0.5)


def test_the_later_sheet_wins_and_covers_a_bad_value():
    sheets = sheet({"Pump": {"reliability": 0.7}}), sheet({"Pump": {"MTBF": 100}})
    assert analyze(rig(failureRate="high"), *sheets).reliability == pytest.approx(math.exp(-1))


def test_the_nearest_general_block_gives_the_value():
    system = rig()
    system.block("Machine", reliability=0.5)
    system.block("Rotary", reliability=0.8)
    model = to_model(system)
    generals = {"Pump": ("Machine", "Rotary"), "Rotary": ("Machine",)}
    model = replace(model, blocks=tuple(b._replace(supertypes=generals.get(b.id, ())) for b in model.blocks))
    assert xmi2rel.analyze(Project(model)).reliability == pytest.approx(0.8)


def test_a_row_can_name_one_copy():
    system = System("Rig", missionTime=1)
    system.root.leaf("Cell", 2, reliability=0.9)
    assert analyze(system, sheet({"Cell[2]": {"reliability": 0.5}})).reliability == pytest.approx(0.45)
    assert refusal(system, sheet({"Cell[3]": {"reliability": 0.5}})).code == "XR209"


def test_a_row_that_matches_nothing_names_the_nearest():
    error = refusal(rig(MTBF=1), sheet({"Pumpp": {"MTBF": 5}}))
    assert (error.code, error.line) == ("XR209", 2)
    assert "Nearest: pump" in error.message or "Nearest: Pump" in error.message


def test_a_name_with_two_readings_needs_a_prefix():
    system = System("Rig", missionTime=1)
    pump = system.root.leaf("Pump", reliability=0.9).block
    system.root.part("Backup", pump)
    assert refusal(system, sheet({"Pump": {"reliability": 0.5}})).code == "XR210"
    assert analyze(system, sheet({"block:Pump": {"reliability": 0.5}})).reliability == pytest.approx(0.25)
    assert analyze(system, sheet({"path:Pump": {"reliability": 0.5}})).reliability == pytest.approx(0.45)


def test_two_lifetimes_from_one_source_must_agree():
    assert analyze(rig(MTBF=1000, failureRate=0.001005)).complete
    assert refusal(rig(MTBF=1000, failureRate=0.00102)).code == "XR203"
    assert refusal(rig({"weibullScale": 10}, weibullShape=2, weibullScale=5)).code == "XR204"


def test_mission_time_moves_the_moment_and_not_the_rates():
    assert analyze(rig(reliability=0.9), mission_time="2 missions").reliability == pytest.approx(0.81)
    system = System("Rig")
    system.root.leaf("Pump", reliability=0.9)
    assert analyze(system, mission_time=7).reliability == pytest.approx(0.9)
    assert (analyze(system).mission_time_h, "XR303" in codes(analyze(system))) == (1000, True)


def test_a_sheet_can_mark_the_system():
    system = System("Context")
    system.root.leaf("Operator", reliability=0.5)
    system.root.leaf("Plant").block.leaf("Pump", MTBF=10)
    result = analyze(system, sheet({"Plant": {"missionTime": "10 h"}}))
    assert (result.system, result.reliability) == ("Plant", pytest.approx(math.exp(-1)))


def with_tag(tag):
    model = to_model(rig())
    blocks = tuple(block._replace(tags=(tag,)) if block.name == "Pump" else block for block in model.blocks)
    return xmi2rel.analyze(Project(replace(model, blocks=blocks)))


def test_the_type_of_a_value_can_be_its_unit():
    here = Source("model.xmi", 9)
    assert with_tag(Tag("MTBF", "2", here, type_name="year")).mttf_h == pytest.approx(17520)
    assert "XR207" in codes(with_tag(Tag("MTBF", "2", here, type_name="Fortnights")))
    assert "XR205" in codes(with_tag(Tag("installedCount", "", here, numeric=True)))
    assert "XR206" in codes(with_tag(Tag("failurRate", "1e-6", here)))


def test_a_tiny_unreliability_keeps_its_digits():
    system = System("Rig", missionTime=1)
    system.root.leaf("Channel", 3, failureProbability=1e-6, requiredCount=1)
    system.root.leaf("Frame", reliability="0.999999999999999999")
    assert analyze(system).unreliability == pytest.approx(2e-18, rel=1e-12, abs=0)


def test_rows_that_once_went_unheard():
    system = System("Rig", missionTime=100)
    system.root.leaf("P", 2, MTBF=1000)
    assert analyze(system, sheet({"path:Rig": {"missionTime": 500}})).reliability == pytest.approx(math.exp(-1))
    assert analyze(system, sheet({"P[2]": {"nonEssential": "yes"}})).reliability == pytest.approx(math.exp(-0.1))
    later = sheet({"P": {"MTBF": 1}}), sheet({"block:P": {"MTBF": 200}})
    assert analyze(system, *later).reliability == pytest.approx(math.exp(-1))


def test_lifetimes_that_cross_at_the_missions_end_still_disagree():
    assert refusal(rig(weibullScale=100, weibullShape=3, MTBF=100)).code == "XR203"
