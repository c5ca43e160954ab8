"""Targets on availability, MTBF, PFD and PFH. The expected figures are closed forms."""

import math

import pytest
from pytest import approx

import xmi2rel
from tests.builders import System, analyze, sheet, to_model
from tests.terminal import Folder
from tests.top_events.network import Network
from xmi2rel.model.project import Project
from xmi2rel.passes.dependability import repair_targets

REPAIRED = {"failureRate": "1e-3 /h", "MTTR": "10 h"}
TESTED = {"failureRate": "1e-4 /h", "proofTestInterval": "1000 h"}
PFD = 1 + math.expm1(-0.1) / 0.1
KINDS = {"availabilityTarget": "min_availability", "mtbfTarget": "min_mtbf", "pfdTarget": "max_pfd"}


def plant(pump=REPAIRED, **tags):
    system = System("Plant", missionTime=10000, **tags)
    system.root.leaf("Pump", **pump)
    return system


def errors(system, *sheets, **options):
    found = xmi2rel.check(Project(to_model(system), sheets), **options).diagnostics
    return [(each.code, each.message) for each in found if each.severity == "error"]


@pytest.mark.parametrize(
    ("pump", "tag", "figure"),
    [
        (REPAIRED, "availabilityTarget", 1000 / 1010),
        (REPAIRED, "mtbfTarget", 1010),
        (TESTED, "availabilityTarget", 1 - PFD),
        (TESTED, "mtbfTarget", 10000),
        (TESTED, "pfdTarget", PFD),
        (TESTED, "pfhTarget", 1e-4 * (1 - PFD)),
    ],
)
@pytest.mark.parametrize("factor", [0.9999, 1.0001])
def test_a_target_is_held_against_its_figure(pump, tag, figure, factor):
    met = (factor < 1) == (tag in ("availabilityTarget", "mtbfTarget"))
    target = {tag: f"{figure * factor:.8e}"}
    on_system, on_part = plant(pump, **target), plant(pump | target)
    event, part = analyze(on_system).top_events[0], analyze(on_part)
    assert event.met is met and not part.targets and not part.top_events[0].targets
    for (found,) in (event.targets, part.repair_targets):
        assert (found.kind, found.value, found.met) == (KINDS.get(tag, "max_pfh"), approx(figure), met)
    for system in (on_system, on_part):
        assert [code for code, _ in errors(system)] == ([] if met else ["XR501"])


def test_a_requirement_and_a_part_need_their_inputs():
    system = System("Plant", missionTime=10000)
    power, pump = system.root.leaf("Power", **REPAIRED), system.root.leaf("Pump", **REPAIRED, availabilityTarget="99%")
    system.root.flow(power, pump)
    system.require("R1", "Flow", "It pumps.", pump, availabilityTarget="98%")
    found = analyze(system).repair_targets
    assert [(each.value, each.met) for each in found] == [(approx(1.01**-2), False), (approx(1.01**-2), True)]


@pytest.mark.parametrize(
    ("pump", "tags", "remedy"),
    [
        ({"failureRate": "1e-9 /h"}, {"pfdTarget": 0.5}, "an MTTR"),
        ({"MTTR": "1 h"}, {"pfdTarget": 0.5}, "failure data"),
        (REPAIRED, {"availabilityTarget": "99.9"}, "cannot be read"),
        (REPAIRED | {"mtbfTarget": "long"}, {}, "cannot be read"),
        (REPAIRED | {"proofTestInterval": "often"}, {"pfdTarget": 0.5}, "proofTestInterval = 'often'"),
        (REPAIRED, {"pfdTarget": 0.5, "diagnosticCoverage": "90"}, "diagnosticCoverage = '90'"),
        ({"failureProbability": 0.1, "MTTR": "1 h"}, {"mtbfTarget": "1 h"}, "never goes down"),
    ],
)
def test_what_cannot_be_judged_fails_the_gate(pump, tags, remedy):
    ((code, message),) = errors(plant(pump, **tags))
    assert code == "XR502" and remedy in message
    assert analyze(plant(pump, **tags)).top_events[0].met is None


def test_a_sheet_covers_an_unreadable_target_but_not_the_reverse():
    assert not errors(plant(pfdTarget="low"), sheet({"Plant": {"PFD target [%]": "5"}}))
    assert errors(plant(pfdTarget=0.5), sheet({"Plant": {"pfdTarget": "low"}}))[0][0] == "XR502"


def test_the_settings_give_targets(tmp_path):
    folder = Folder(tmp_path)
    folder.write("rig.xmi", plant(pfdTarget="low"))
    keys = 'min_availability = "99%"\nmin_mtbf = "1 year"\nmax_pfd = 0.02\nmax_pfh = "2000 FPMH"\n'
    folder.write("xmi2rel.toml", f'[top_events.Plant]\n{keys}[top_events.Dry]\nany = ["Pump"]\n{keys}')
    expected = {"min_availability": True, "min_mtbf": False, "max_pfd": True, "max_pfh": True}
    for event in folder.analyze().json["top_events"]:
        assert {target["kind"]: target["met"] for target in event["targets"]} == expected
    assert folder.run("check", "rig.xmi").status == 1
    assert "MTBF >= 8,760 h" in folder.run("analyze", "rig.xmi", "--format", "markdown").out.replace(
        "&gt;", ">"
    ).replace("\\", "")
    folder.write("xmi2rel.toml", "[top_events.Plant]\nmin_availability = 99.9\n")
    assert "add %" in folder.analyze().refusal


def test_a_function_with_a_target_is_a_top_event():
    net = Network()
    net.part("Pump", **REPAIRED)
    net.function("Deliver", "Pump", availabilityTarget=0.999)
    assert [(event.name, event.met) for event in net.analyze().top_events[1:]] == [("Deliver", False)]


def test_a_simulated_figure_is_judged_by_its_pessimistic_end():
    worn = {"weibullScale": "2000 h", "weibullShape": 2, "MTTR": "50 h"}
    repair = analyze(plant(worn), seed=3).repair
    high = repair.interval["mean_unavailability"][1]
    between = (repair.mean_unavailability + high) / 2
    assert "pessimistic end" in errors(plant(worn, pfdTarget=between), seed=3)[0][1]
    assert not errors(plant(worn, pfdTarget=high), seed=3)


def test_check_solves_no_repair_without_such_a_target(monkeypatch):
    monkeypatch.setattr(repair_targets, "repaired_top_events", None)
    monkeypatch.setattr(repair_targets, "with_repair", None)
    assert not errors(plant(reliabilityTarget=1e-9))
