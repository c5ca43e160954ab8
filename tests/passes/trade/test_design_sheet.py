"""A design, written as a data sheet and analysed again, gives its figures. The numbers are made up."""

import csv
import json
import math
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

import xmi2rel
from tests.builders import System, to_model
from tests.oracle.couplings import coupled_system
from tests.oracle.generator import FEATURES
from tests.passes.trade.architectures import written
from tests.passes.trade.designs import outcomes, slots, system_with_offers
from tests.passes.trade.repaired_designs import repaired_system
from tests.passes.trade.test_all_targets_random import figures, with_targets
from tests.passes.trade.test_random_architectures import KINDS, small_system
from tests.terminal import Folder
from xmi2rel.model.project import Project
from xmi2rel.passes.trade import analysis, design_sheet, front_points
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.reports.formats.delimited import as_csv


@pytest.fixture(autouse=True)
def only_the_trade(monkeypatch):
    monkeypatch.setattr("xmi2rel.passes.analyze._over_time", lambda model, top_event, log, result: result)


def with_rows(project, path, rows):
    path.write_bytes(as_csv(rows).encode())
    return replace(project, sheets=(*project.sheets, read_sheet(path)))


@pytest.fixture
def round_trips(tmp_path, monkeypatch):
    """Checks every point of a front, from one run of the study. Returns each point with its project."""

    def run(project, **options):
        studies = []
        monkeypatch.setattr(analysis, "design_sheet", lambda *study: studies.append(study) or write(*study))
        write = design_sheet.design_sheet
        analysed = xmi2rel.analyze(project, cut_sets=0, output=tmp_path / "best.csv", **options)
        trade, found = analysed.trade, []
        for point in {point.cost: point for point in trade.front}.values():
            applied = with_rows(project, tmp_path / "design.csv", write(*studies[0][:3], point.cost).rows)
            result = xmi2rel.analyze(applied, only="reliability", top=options.get("top"))
            assert result.unreliability == pytest.approx(point.unreliability, rel=1e-7, abs=1e-15)
            if point.unavailability is not None:
                repair = xmi2rel.diff(project, applied).repair_changes
                name = "steady" if trade.availability_basis == "steady state" else "mean"
                before = getattr(analysed.repair, f"{name}_unavailability")
                down = [change.new for change in repair if change.figure == f"{name}_unavailability"]
                assert (down or [before]) == [pytest.approx(point.unavailability, rel=1e-6)]
            changed = xmi2rel.diff(project, applied) if point.alternatives else None
            assert changed is None or changed.new.unreliability == result.unreliability
            found.append((point, applied))
        return found

    return run


@pytest.mark.parametrize("seed", range(16))
def test_every_point_of_a_random_front(seed, round_trips):
    system = system_with_offers(seed)
    for _, part in slots(system.root) if seed % 2 else ():
        part.tags.pop("crossStrapped", None)
    assert round_trips(Project(to_model(system)))


@pytest.mark.parametrize("seed", range(4))
def test_every_point_of_a_front_of_availability(seed, round_trips):
    assert round_trips(Project(to_model(repaired_system(seed, 16))), objective="availability")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("uuv.xmi", {}),
        ("uuv.capella", {}),
        ("uuv.sysml", {}),
        ("cooling-loop.xmi", {}),
        ("safety-function.xmi", {"objective": "availability"}),
        ("twelve-components.xmi", {"max_twins": 3}),
        ("unmanned-ship.xmi", {"max_spares": 2}),
    ],
)
def test_every_point_of_a_fixture(name, options, fixtures, round_trips):
    assert round_trips(xmi2rel.load(fixtures / name), **options)[1:]


def station(pump="Pump"):
    system = System("Station", missionTime=1000)
    line = system.root.part("Line", system.block("LineType"), 2, requiredCount=1, spareCost=7, maxSpares=1)
    line.tags |= {"twinCost": 3, "twinRateFactor": 0.5}
    line.block.part(pump, system.block("PumpType"), failureRate=1e-3)
    line.block.part("Valve", system.block("ValveType"), failureRate=4e-4, twinCost=1, twinFailureRate=1e-4)
    return system


def test_offers_on_single_copies(tmp_path, round_trips):
    header = ("element", "twinCost", "twinRateFactor", "spareCost", "maxSpares")
    rows = [header, ("Line[1]/Pump", 2, 0.1, "", ""), ("Line[2]/Pump", "", "", 0.5, 2)]
    points = round_trips(with_rows(Project(to_model(station())), tmp_path / "own.csv", rows))
    assert (points[-1][0].spares, len(points[-1][0].twins)) == ({"Line": 1, "Line/Pump": 2}, 3)


def test_fitted_tags_by_closed_form(tmp_path):
    rows = [("element", "twinFitted", "sparesFitted"), ("Line", "true", 1), ("Line/Valve", "true", "")]
    project = with_rows(Project(to_model(station())), tmp_path / "own.csv", rows)
    result = xmi2rel.analyze(project)
    assert result.unreliability == pytest.approx((-math.expm1(-0.55)) ** 3)
    assert result.trade is None
    assert not [found for found in result.diagnostics if found.severity != "note"]


def test_a_study_on_top_of_a_design_offers_the_rest(tmp_path, round_trips):
    rows = [("element", "spareCost", "maxSpares"), ("Line/Pump", 0.5, 2)]
    points = round_trips(with_rows(Project(to_model(station())), tmp_path / "own.csv", rows))
    for point, applied in points[1:-1]:
        assert round_trips(applied)[-1][0].unreliability == pytest.approx(points[-1][0].unreliability), point


@pytest.mark.parametrize("name", ["=1+1", "-A", "@x", "007", 'a,"b";c', "in/out", "Total", "# 1", "Kühler", "P[1]"])
def test_names_stay_text(name, tmp_path):
    system = System("Rig", missionTime=1000)
    system.root.part(name, system.block("Kind"), failureRate=1e-3, spareCost=1, maxSpares=1)
    project, path = Project(to_model(system)), tmp_path / "design.csv"
    xmi2rel.analyze(project, choose=1, output=path)
    assert list(csv.reader(path.read_text("utf-8-sig").splitlines()))[1][0].startswith("path:")
    applied = replace(project, sheets=(read_sheet(path),))
    assert xmi2rel.analyze(applied).unreliability == pytest.approx(math.expm1(-1) ** 2)


def test_a_point_that_is_not_shown(tmp_path, monkeypatch):
    project, path = Project(to_model(station())), tmp_path / "design.xlsx"
    front = xmi2rel.analyze(project).trade.front
    monkeypatch.setattr(front_points, "MOST_POINTS", 2)
    assert front[2] not in xmi2rel.analyze(project, choose=front[2].cost, output=path).trade.front
    applied = replace(project, sheets=(read_sheet(path),))
    assert xmi2rel.analyze(applied).reliability == pytest.approx(front[2].reliability)
    with pytest.raises(xmi2rel.InputError, match=f"nearest costs are {front[1].cost:g} and {front[2].cost:g}"):
        xmi2rel.analyze(project, choose=front[2].cost - 0.1, output=path)


def test_a_sheet_with_other_figures_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(design_sheet._Writer, "cells", lambda self: ())
    with pytest.raises(xmi2rel.InputError, match="is not written, as the trade study gives"):
        xmi2rel.analyze(Project(to_model(station())), output=tmp_path / "design.csv", report=tmp_path / "r.html")
    assert not list(tmp_path.glob("*.*"))


def test_commands(tmp_path):
    folder = Folder(tmp_path)
    model = folder.write("station.xmi", station())
    own = folder.write("own.csv", "element,failureRate\nLine/Pump,2e-3 /h\n")
    command = ("analyze", model, "--data", own, "--format", "json")
    best = json.loads(folder.run(*command, "--choose", "11", "-o", "design.csv").out)["trade"]["front"][-1]
    again = json.loads(folder.run(*command, "--data", "design.csv").out)
    diff = json.loads(folder.run("diff", model, "--data", own, "--new-data", "design.csv", "--format", "json").out)
    assert [again["reliability"], diff["new"]["reliability"]] == pytest.approx([best["reliability"]] * 2)
    assert sum(change["share"] or 0 for change in diff["changes"]) == pytest.approx(diff["change"])
    assert {change["kind"] for change in diff["changes"]} == {"added", "changed"}
    for wrong in (("-o", own), ("-o", model), ("--choose", "11"), ("-o", "x.csv", "--only", "reliability")):
        assert folder.run(*command, *wrong).status == 2
    assert (tmp_path / "own.csv").read_text().count("\n") == 2


@pytest.mark.parametrize("seed", range(12))
def test_offers_on_shared_blocks_and_in_groups(seed, round_trips):
    """Unlike the systems for brute force, these have paired copies, failure modes and quantities."""
    rng = random.Random(seed)
    system = coupled_system(seed, FEATURES - {"twins"}, 8)
    for block in rng.sample(system.blocks, min(len(system.blocks), 4)):
        block.tags |= {"twinCost": rng.randint(1, 5), "twinRateFactor": 0.4} if rng.random() < 0.6 else {}
        if block is not system.root:
            block.tags |= {"spareCost": rng.randint(1, 5), "maxSpares": 1}
            block.tags |= rng.choice(
                [{}, {}, {"quantity": 2}, {} if block.parts else {"failureModes": "a: 60%; b: 40%"}]
            )
    assert round_trips(Project(to_model(system)))


@pytest.mark.parametrize("name", ["subset-tag.xmi", "one-switch.capella", "split-hosts.capella", "full-port.uml"])
def test_offers_on_every_kind_of_component(name, tmp_path, round_trips):
    project = xmi2rel.load(Path(__file__).parents[2] / "cases" / "models" / name)
    paths = sorted({re.sub(r"\[\d+\]", "", found.path) for found in xmi2rel.analyze(project).components})[:4]
    rows = [(f"path:{path}", 1 + place, 0.5, 2.5 + place, 1) for place, path in enumerate(paths)]
    header = ("element", "twinCost", "twinRateFactor", "spareCost", "maxSpares")
    assert round_trips(with_rows(project, tmp_path / "own.csv", [header, *rows]))[1:]


def test_each_use_of_a_link_has_its_own_choices(tmp_path, round_trips):
    system = System("Rig", missionTime=1000)
    rack = system.block("Rack")
    rack.flow(rack.leaf("Source", MTBF=9000), rack.leaf("Sink", MTBF=8000), item="Cable")
    system.root.part("Left", rack)
    system.root.part("Right", rack, dutyCycle=0.5)
    header = ("element", "failureRate", "twinCost", "twinRateFactor", "spareCost", "maxSpares")
    rows = [header, ("link:Cable", "1e-3 /h", 1, 0.5, 2.5, 1)]
    points = round_trips(with_rows(Project(to_model(system)), tmp_path / "own.csv", rows))
    assert points[1][0].twins == ("Left/Cable",)


def test_a_subsetted_part_has_other_choices_than_its_members(tmp_path, round_trips):
    model = tmp_path / "rig.sysml"
    model.write_text("""package P {
        part def Motor { attribute failureRate = 1e-4; attribute twinCost = 2; attribute twinRateFactor = 0.5;
            attribute spareCost = 3.5; attribute maxSpares = 1; }
        part def Wheel { part motor : Motor; attribute twinCost = 1; attribute twinRateFactor = 0.8; }
        part def Rig { attribute missionTime = 1000; part wheels : Wheel[3]; part front : Wheel subsets wheels; }
    }""")
    assert round_trips(xmi2rel.load(model))[1][0].twins == ("wheels",)


def test_failure_modes_under_a_twin_for_another_top_event(tmp_path, round_trips):
    system = station()
    system.root.parts[0].block.parts[1].tags |= {"failureModes": "open: 70%; shut: 30%", "failureProbability": 0.01}
    del system.root.parts[0].tags["spareCost"], system.root.parts[0].tags["maxSpares"]
    folder = Folder(tmp_path)
    model = folder.write("station.xmi", system)
    folder.write("xmi2rel.toml", '[top_events.Leak]\nany = ["mode:Line/Valve/open"]\n')
    assert round_trips(xmi2rel.load(tmp_path / model), top="Leak")[2:]


def with_targets_in_reach(seed):
    rng, system = random.Random(seed), system_with_offers(seed, 24)
    owners = with_targets(system, rng, ["reliabilityTarget"] * 2, ["reliabilityTarget"])
    reached = max(outcomes(system, figures).values(), key=lambda design: design.budget).reliability
    for name, tags in owners.items():
        tags["reliabilityTarget"] = reached.get(name, 0) * 0.9999
    return Project(to_model(system))


@pytest.mark.parametrize(("seed", "why"), [(1, "would have to be simulated"), (3, "it matters which members")])
def test_no_design_meets_every_target_where_one_is_not_judged(seed, why):
    trade = xmi2rel.analyze(with_targets_in_reach(seed)).trade
    assert trade.meets_all_targets is None and not trade.all_targets.proven
    assert trade.all_targets.unmet[-1].reason == "not judged"
    assert why in trade.all_targets.unmet[-1].why


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("seed", [0, 2, 4, 5, 6, 7])
def test_the_recommended_design_meets_every_target_when_applied(seed, tmp_path):
    project, path = with_targets_in_reach(seed), tmp_path / "design.csv"
    design = xmi2rel.analyze(project, output=path).trade.meets_all_targets
    result = xmi2rel.analyze(replace(project, sheets=(read_sheet(path),)))
    assert all(target.met for target in result.targets)
    assert result.reliability == pytest.approx(design.reliability)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_every_point_of_a_front_with_alternatives(seed, kind, round_trips):
    objective = "availability" if "repaired" in KINDS[kind] else "reliability"
    points = round_trips(Project(to_model(written(small_system(seed, kind)))), objective=objective)
    assert points[0][0].alternatives
