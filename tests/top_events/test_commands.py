"""diff, export, init, inspect, monitor and learn on models with chains, routes, links and actors."""

import csv
import math
import shutil
from pathlib import Path

import pytest
from jsonschema import validate
from pytest import approx

import xmi2rel
from tests.builders import sheet
from tests.cli.test_init import schema
from tests.reduce.test_failure_modes import mode, rows
from tests.top_events.network import Network, top_events, warnings
from xmi2rel.reports.commands.diff import as_markdown


def routed(switch=1e-1, cable=2e-2, mains=3e-2, spare_route=False, show_on="Screen", utility=True, **chain_tags):
    """A camera's video reaches a screen through a switch, which the mains supply."""
    net = Network()
    for name, rate in (("Camera", 0.05), ("Screen", 0.07), ("Lamp", 0.2), ("Switch", switch), ("Relay", 0.3)):
        net.part(name, failureRate=rate, nonEssential=name in ("Switch", "Relay") or None)
    net.flow("Power", net.actor("Mains", failureRate=mains, utility=utility), "Switch")
    net.flow("Video", "Camera", "Screen")
    links = [net.link("Cable", "Camera", "Switch", failureRate=cable), net.link("Lead", "Switch", "Screen")]
    net.route("Path", "Video", links, ["Camera", "Switch", "Screen"], redundancyGroup="Ways")
    if spare_route:
        net.route("Bypass", "Video", [], ["Camera", "Relay", "Screen"], redundancyGroup="Ways")
    steps = [net.function("Film", "Camera"), net.function("Show", *filter(None, [show_on]))]
    net.chain("Watch", steps, [("Film", "Show", "Video")], **chain_tags)
    net.chain("Light", [net.function("Shine", "Lamp")])
    return net


def renamed(net, name):
    net.chains[0] = net.chains[0]._replace(name=name)
    return net


def without_chain(net):
    del net.chains[0]
    return net


def diff(old, new, **options):
    result = xmi2rel.diff(*(net.project() if isinstance(net, Network) else net for net in (old, new)), **options)
    validate(result.to_dict(), schema("diff"))
    if result.change is not None:
        assert sum(change.share or 0 for change in result.changes) == approx(result.change)
    return result


def moved(result):
    return {entry.name: entry for entry in result.top_events}


def verdicts(result):
    return {(found.code, found.severity) for found in result.diagnostics if found.code.startswith("XR5")}


def test_the_same_model_shows_no_change():
    result = diff(routed(), routed(), top="Watch", max_drop=0)
    assert (result.changes, result.top_events, result.change, result.passed) == ((), (), 0, True)


@pytest.mark.parametrize("top", [None, "Watch"])
@pytest.mark.parametrize(
    ("edit", "path", "kinds"),
    [
        ({"switch": 0.4}, "Switch", ("changed", "changed")),
        ({"cable": 0.4}, "Cable", ("changed", "changed")),
        ({"cable": None}, "Cable", ("changed", "changed")),
        ({"mains": 0.4}, "Mains", ("changed", "changed")),
        ({"mains": None}, "Mains", ("changed", "changed")),
        ({"utility": None}, "Mains", ("changed", "changed")),
        ({"spare_route": True}, "link:Bypass", ("added", "removed")),
    ],
)
def test_one_edit_gets_the_whole_change(edit, path, kinds, top):
    versions = routed(), routed(**edit)
    for (old, new), kind in zip((versions, versions[::-1]), kinds, strict=True):
        result = diff(old, new, top=top)
        expected = new.analyze(top=top).reliability - old.analyze(top=top).reliability
        assert expected != 0 and result.change == approx(expected)
        assert [(change.kind, change.path, change.share) for change in result.changes] == [
            (kind, path, approx(expected))
        ]
        assert set(moved(result)) == {"System", "Watch"}


def test_a_reallocation_moves_the_chain_and_not_the_system():
    old, new = routed(), routed(show_on="Lamp")
    result = diff(old, new)
    assert (result.change, list(moved(result)), moved(result)["Watch"].new_single_points) == (0, ["Watch"], ("Lamp",))
    assert "| changed | Watch |" in as_markdown(result)
    result = diff(old, new, top="Watch", max_drop=0.01)
    assert [(change.path, change.share) for change in result.changes] == [("function:Show", approx(result.change))]
    assert (result.top_event, result.new.system, result.new_single_points) == ("Watch", "System", ("Lamp",))
    assert verdicts(result) == {("XR504", "error")}
    assert diff(old, new, top="Light", max_drop=0).passed


@pytest.mark.parametrize("name", ["Watch", "Observe"])
def test_a_renamed_chain_is_followed_by_its_id(name):
    result = diff(routed(), renamed(routed(), "Observe"), top=name, max_drop=0)
    assert [(entry.status, entry.old.name, entry.name) for entry in result.top_events] == [
        ("renamed", "Watch", "Observe")
    ]
    assert result.passed and result.change == 0


def test_a_loosened_target_is_shown():
    (entry,) = diff(routed(reliabilityTarget=0.9), routed(reliabilityTarget=0.5)).top_events
    assert entry.details == ("verdict: missed -> met", "max_probability: 0.1 -> 0.5")


def test_max_drop_fails_where_the_top_event_is_gone_or_newly_incomplete():
    for new in (without_chain(routed()), routed(show_on=None), routed(switch=None), routed(cable=None)):
        assert verdicts(diff(routed(), new, top="Watch", max_drop=1)) == {("XR505", "error")}
    result = diff(routed(), without_chain(routed()), top="Watch")
    assert result.passed and moved(result)["Watch"].status == "removed"
    with pytest.raises(xmi2rel.InputError, match="no top event"):
        diff(routed(), routed(), top="Listen")


def test_a_new_top_event_is_said_to_be_new():
    result = diff(without_chain(routed()), routed(), top="Watch", max_drop=0)
    assert verdicts(result) == {("XR510", "warning")} and moved(result)["Watch"].status == "added"
    assert (result.change, result.old.reliability) == (None, None)
    assert "no such top event" in as_markdown(result)


def test_declared_logic_is_a_change(settings):
    old, new = (routed().project(settings(f'[top_events.Dark]\n{way} = ["Watch", "Light"]')) for way in ("all", "any"))
    result = diff(old, new, top="Dark")
    assert [(change.path, change.share) for change in result.changes] == [("top:Dark", approx(result.change))]
    assert "smallest cut set: 2 -> 1" in moved(result)["Dark"].details


@pytest.mark.parametrize("top", [None, "Watch", "Light"])
@pytest.mark.parametrize("spare_route", [False, True])
def test_scram_agrees_on_an_exported_chain(tmp_path, scram, top, spare_route):
    net = routed(spare_route=spare_route)
    xmi2rel.export(net.project(), to="open-psa", output=tmp_path / "out.xml", top=top)
    assert scram(tmp_path / "out.xml") == approx(net.analyze(top=top).unreliability, rel=1e-5)


@pytest.mark.parametrize("to", ["dot", "xdsl", "fmea"])
def test_each_format_takes_a_top_event(tmp_path, to):
    texts = []
    for top in (None, "Watch"):
        xmi2rel.export(routed().project(), to=to, output=tmp_path / "out.csv", top=top)
        texts.append((tmp_path / "out.csv").read_text(encoding="utf-8"))
    assert texts[0] != texts[1]
    assert to == "fmea" or "Watch" in texts[1]


def test_an_empty_chain_is_not_exported_as_safe(tmp_path):
    net = routed()
    net.chain("Empty", [])
    result = xmi2rel.export(net.project(), to="open-psa", output=tmp_path / "out.xml", top="Empty")
    assert "XR512" in warnings(result) and "incomplete" in (tmp_path / "out.xml").read_text(encoding="utf-8")


def cold(rate=0.5):
    net = Network()
    for name in "ABC":
        net.part(name, failureRate=rate, redundancyGroup="Pumps", standbyMode="cold", switchReliability=0.9)
        net.chain(f"On {name}", [net.function(f"Use {name}", name)])
    net.chain("On two", [net.function("Use two", "B", "C")])
    return net


@pytest.mark.parametrize("top", ["On A", "On B", "On C"])
def test_one_member_of_a_cold_group_is_exported_with_its_own_life(tmp_path, scram, top):
    xmi2rel.export(cold().project(), to="open-psa", output=tmp_path / "out.xml", top=top)
    assert scram(tmp_path / "out.xml") == approx(cold().analyze(top=top).unreliability, rel=1e-5)
    assert diff(cold(), cold(0.6), top=top).change < 0


@pytest.mark.parametrize(("to", "top"), [("open-psa", "On two"), ("dot", "On two"), ("xdsl", "On B")])
def test_dependent_members_are_not_exported(tmp_path, to, top):
    with pytest.raises(xmi2rel.InputError) as raised:
        xmi2rel.export(cold().project(), to=to, output=tmp_path / "out", top=top)
    assert raised.value.diagnostics[0].code == "XR511" and not (tmp_path / "out").exists()


OVERFLOW = '[top_events.Overflow]\nall = ["mode:Valve/open", "Gauge"]'


def tank(settings, *sheets, **tags):
    net = Network()
    net.part("Valve", failureRate=0.5, **tags)
    net.part("Gauge", failureRate=0.2)
    return net.project(settings(OVERFLOW), *sheets)


@pytest.mark.parametrize("top", [None, "Overflow"])
@pytest.mark.parametrize(
    "cells", [{"modeShare": "60%"}, {"failureRate": 0.1}, {"modeShare": "30%", "modeEffect": "none"}]
)
def test_a_changed_mode_is_a_change_of_its_component(settings, top, cells):
    old, new = (tank(settings, rows(mode("open", **given))) for given in ({"modeShare": "30%"}, cells))
    result = diff(old, new, top=top)
    expected = xmi2rel.analyze(new, top=top).reliability - xmi2rel.analyze(old, top=top).reliability
    (change,) = result.changes
    assert (change.path, change.share) == ("Valve", approx(expected))
    assert any(text.startswith("mode open: 30% ->") for text in change.details)
    assert ("Overflow" in moved(result)) == ("modeEffect" not in cells)


def test_modes_are_exported_as_events(tmp_path, settings, scram):
    project, output = tank(settings, failureModes="open: 30%"), tmp_path / "out.xml"
    for top, expected in ((None, -math.expm1(-0.7)), ("Overflow", math.expm1(-0.15) * math.expm1(-0.2))):
        xmi2rel.export(project, to="open-psa", output=output, top=top)
        assert scram(output) == approx(expected, rel=1e-5) and "Valve/open" in output.read_text(encoding="utf-8")
    for to in ("xdsl", "dot", "fmea"):
        xmi2rel.export(project, to=to, output=tmp_path / "out.csv", top="Overflow")
        assert "open" in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("top", [None, "On A", "On C"])
def test_modes_in_a_cold_group_keep_the_figure(tmp_path, scram, top):
    project = cold().project(None, sheet({name: {"failureModes": "leak: 40%"} for name in "ABC"}))
    xmi2rel.export(project, to="open-psa", output=tmp_path / "out.xml", top=top)
    assert scram(tmp_path / "out.xml") == approx(cold().analyze(top=top).unreliability, rel=1e-5)


def test_the_names_that_inspect_lists_work_in_the_settings(settings):
    net = renamed(routed(), "Light")
    result = xmi2rel.inspect(net.project()).to_dict()
    validate(result, schema("inspect"))
    assert [chain["reference"] for chain in result["chains"]] == ["chain:Light#2", "chain:Light#1"]
    assert (result["routes"][0]["carries"], result["functions"][0]["performers"]) == (["Video"], ["Camera"])
    names = [result[kind][0]["reference"] for kind in ("chains", "functions", "actors")]
    text = "".join(f'[top_events.T{place}]\nany = ["{name}"]\n' for place, name in enumerate(names))
    found = top_events(net.analyze(settings(text)))
    assert [found[f"T{place}"].reliability for place in range(3)] == approx(
        [math.exp(-rate) for rate in (0.27, 0.05, 0.03)]
    )


@pytest.mark.parametrize("name", ["Cable", "link:Cable", "Mains", "actor:Mains", "Switch"])
def test_a_log_can_name_a_link_or_an_actor(tmp_path, name):
    net, log = routed(spare_route=True), tmp_path / "log.csv"
    log.write_text(f"time,component,event,value\n1,{name},failed,\n")
    step = xmi2rel.monitor(net.project(), log=log).steps[-1]
    assert step.design_reliability == approx(net.analyze().reliability)
    assert step.reliability == approx(net.analyze(None, sheet({name: {"failureRate": 1e3}})).reliability)


def test_a_link_without_data_is_named_as_such(tmp_path):
    (tmp_path / "log.csv").write_text("time,component,event,value\n1,Lead,failed,\n")
    with pytest.raises(xmi2rel.InputError, match="has no failure data"):
        xmi2rel.monitor(routed().project(), log=tmp_path / "log.csv")


def test_learned_rates_of_links_and_actors_reach_the_result(tmp_path):
    net = routed()
    net.flows[2] = net.flows[2]._replace(name="Lead")
    (tmp_path / "history.csv").write_text("component,days,repairs,maintenance\nCable,100,9,0\nactor:Mains,100,4,0\n")
    learned = xmi2rel.learn(net.project(), history=tmp_path / "history.csv", output=tmp_path / "rates.csv")
    with (tmp_path / "rates.csv").open(encoding="utf-8-sig", newline="") as stream:
        rates = {row[0]: float(row[1].split()[0]) for row in list(csv.reader(stream))[1:]}
    assert list(rates) == ["link:Cable", "actor:Mains"]
    expected = routed(cable=rates["link:Cable"], mains=rates["actor:Mains"]).analyze().reliability
    assert learned.with_redundancy.reliability == approx(expected, rel=1e-5)


def test_the_entertainment_sample_goes_from_init_to_a_figure_for_each_chain(tmp_path, corpus):
    model = Path(shutil.copyfile(next((corpus / "capella/ife-7.1").glob("*.capella")), tmp_path / "ife.capella"))
    bare = xmi2rel.analyze(model)
    xmi2rel.init(model)
    unfilled = xmi2rel.analyze(model)
    assert (unfilled.top_events, warnings(unfilled)) == (bare.top_events, warnings(bare))
    with (tmp_path / "ife-data.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        is_chain = row["element"].startswith("chain:")
        row.update({"severity": "minor", "maxFailureRate": "1e-3 /h"} if is_chain else {"MTBF [h]": "1e6"})
    with (tmp_path / "ife-data.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    result = xmi2rel.analyze(model, mission_time=1000)
    assert {event.severity for event in result.top_events if event.kind == "chain"} == {"minor"}
    chain = top_events(result)["Broadcast VOD Movie"]
    assert chain.complete and chain.met and any("Gigabit Ethernet" in path for path in chain.single_points)
    assert chain.reliability == approx(math.exp(-1e-3 * len(chain.single_points)))
    assert not result.missing_data
