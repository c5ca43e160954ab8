"""Repair in the terminal, Markdown and HTML. All numbers are made up."""

import re

import pytest
from lxml.html import fromstring

import xmi2rel
from fixtures.build.files import render
from tests.builders import System, analyze
from tests.reports.examples import repaired_brakes, repaired_pair, station, worn_pair
from tests.reports.test_html import section
from tests.reports.test_text_outputs import printed
from xmi2rel.reports.analyze import digest, markdown, repair, top_events
from xmi2rel.reports.analyze.terminal import print_summary

TREE = """<opsa-mef><define-fault-tree name="T"><define-gate name="Top"><and>
<basic-event name="A"/><basic-event name="B"/></and></define-gate>
<define-basic-event name="A">{}</define-basic-event>
<define-basic-event name="B"><float value="0.5"/></define-basic-event></define-fault-tree></opsa-mef>"""
GLM = '<GLM><float value="0"/><float value="0.001"/><float value="0.099"/><system-mission-time/></GLM>'
TESTED = (
    '<periodic-test><float value="1e-5"/><float value="1000"/><float value="1000"/><system-mission-time/>'
    "</periodic-test>"
)


def outputs(analysis):
    terminal = printed(lambda console: print_summary(analysis, console, None))
    page = fromstring(analysis.to_html()).find(".//main").text_content()
    return [" ".join(text.split()) for text in (terminal, markdown.render(analysis), page)]


def of_tree(tmp_path, law):
    (tmp_path / "tree.xml").write_text(TREE.format(law), encoding="utf-8")
    return xmi2rel.analyze(tmp_path / "tree.xml", mission_time=8760)


def test_a_repaired_pair_gives_both_kinds_of_figure():
    analysis = analyze(repaired_pair())
    facts = dict(digest.facts(analysis))
    # Each pump is down for 1/101 of the time. The MTTF is (3 lambda + mu) / (2 lambda^2).
    assert facts["Availability"] == "0.9999020 with repair"
    assert facts["Downtime per year"] == "51.5 min with repair"
    assert facts["MTBF"] == "51,005 h with repair"
    assert facts["MTTF"] == "51,500 h with repair; 1,500 h without repair"
    assert facts["Reliability"].startswith("0.84")
    assert facts["Reliability"].endswith(" with repair; 0.000314 without repair")
    page = analysis.to_html()
    assert "Availability 0.9999020 with repair" in section(page, "verdict")
    assert "MTTF51,500 h1,500 h" in section(page, "verdict")
    for name in ("components", "cutsets", "curve", "levels", "diagram", "trees", "fmea"):
        assert fromstring(page).get_element_by_id(name).find("h2").text_content().endswith("without repair")


def test_without_repair_data_nothing_is_labelled():
    for text in outputs(analyze(station())):
        assert "with repair" not in text
        assert "without repair" not in text


@pytest.mark.parametrize("only", [None, "reliability"])
def test_the_label_stays_where_there_are_no_figures_with_repair(only):
    system = repaired_pair()
    system.root.leaf("Seal")
    for text in outputs(analyze(system, only=only)):
        assert "at most 0.000314 without repair" in text


def test_simulated_figures_say_so_with_their_interval():
    analysis = analyze(worn_pair())
    low, high = (f"{round(end):,} h" for end in analysis.repair.interval["mttf_h"])
    for text in outputs(analysis):
        assert "simulated, 95%" in text
        assert f"{low} to {high}" in text
    assert not fromstring(analysis.to_html()).xpath("//b[text()='x']")


def test_a_simulated_reliability_without_repair_data_says_so():
    system = System("Pumps", missionTime=1000, reliabilityTarget=0.1)
    system.root.leaf("Pump", count=3, requiredCount=1, weibullScale=1000, weibullShape=2, loadSharingExponent=1)
    analysis = analyze(system)
    assert analysis.method == "simulation"
    low, high = analysis.interval["reliability"]
    for text in outputs(analysis):
        assert f"imulated, 95% interval {low:.6f} to {high:.6f}" in text
        assert "without repair" not in text
    assert "Reliability simulated" in section(analysis.to_html(), "targets")


def test_the_targets_with_repair_are_counted_and_labelled():
    system = worn_pair()
    system.root.tags |= {"availabilityTarget": 0.99, "mtbfTarget": 1e4, "pfdTarget": 0.1, "reliabilityTarget": 0.01}
    system.root.leaf("Fan", MTBF=1e6, MTTR=1, pfhTarget=1e-7)
    analysis = analyze(system)
    assert digest.tally(analysis) == "2 MISSED, 3 met"
    rows = {row[2]: row[3:] for row in top_events.targets_table(analysis).rows}
    assert rows["MTBF >= 10,000 h"] == (f"{analysis.repair.mtbf_h:,.0f} h with repair", "")
    assert rows["PFH <= 1.00e-7 /h"] == ("1.00e-6 /h with repair", "")
    assert rows["PFDavg <= 0.1"][1].startswith("simulated")
    assert "Reliability without repair" in section(analysis.to_html(), "targets")


@pytest.mark.parametrize(
    ("key", "value", "band"),
    [
        ("mean_unavailability", 0.1, "none"),
        ("mean_unavailability", 0.099, "SIL 1"),
        ("mean_unavailability", 1e-3 * (1 - 1e-14), "SIL 2"),
        ("mean_unavailability", 9.9e-4, "SIL 3"),
        ("mean_unavailability", 1e-5, "SIL 4"),
        ("mean_unavailability", 0, "SIL 4"),
        ("pfh", 1e-5, "none"),
        ("pfh", 1e-6, "SIL 1"),
        ("pfh", 2e-8, "SIL 3"),
    ],
)
def test_a_limit_belongs_to_the_worse_band(key, value, band):
    assert repair.band(key, value)[0] == band


def test_the_safety_function_shows_its_teeth_and_its_band(fixtures):
    page = xmi2rel.analyze(fixtures / "safety-function.xmi").to_html()
    assert "PFDavg 0.000" in section(page, "verdict")
    assert "Low demandSIL 3" in section(page, "repair")
    assert "The band alone is no SIL claim" in section(page, "repair")
    path = fromstring(page).get_element_by_id("repair").find_class("line")[0].get("d")
    ys = [float(point.split(",")[1]) for point in path[1:].split("L")]
    drops = [b > a and not a > before for before, a, b in zip(ys, ys[1:], ys[2:], strict=False)]
    assert sum(drops) == 9
    for tag in ("MTTR", "proofTestInterval", "diagnosticCoverage", "commonCauseBetaDetected", "pfdTarget"):
        assert tag in section(page, "inputs")


@pytest.mark.parametrize(("objective", "label"), [("reliability", "without repair"), ("availability", "with repair")])
def test_the_trade_study_says_whether_it_counts_repair(objective, label):
    analysis = analyze(repaired_pair(spareCost=1, maxSpares=2), objective=objective)
    assert f"{label} for a cost of" in dict(digest.advice(analysis))["Gives"]
    assert f"{label}, for a cost of" in section(analysis.to_html(), "verdict")


def test_the_top_events_have_their_figures_with_repair(tmp_path):
    system, settings = repaired_brakes()
    (tmp_path / "s.toml").write_text(settings, encoding="utf-8")
    (tmp_path / "m.xmi").write_bytes(render(system, "m.xmi"))
    table = top_events.overview_table(xmi2rel.analyze(tmp_path / "m.xmi", config=tmp_path / "s.toml"))
    rows = {row[0]: dict(zip(table.headers, row, strict=True)) for row in table.rows}
    down = 8 / 10_008 * 8 / 20_008
    assert rows["Loss of braking"]["Availability with repair"] == f"{1 - down:.9f}"
    assert rows["Loss of braking"]["Unreliability without repair"] == "4.96e-5"
    assert rows["No warning"]["Availability with repair"] == "n/a"


@pytest.mark.parametrize(("law", "figure"), [(GLM, "0.005"), (TESTED, "0.003786")])
def test_a_tree_with_repaired_events_gives_an_unavailability(tmp_path, law, figure):
    for text in outputs(of_tree(tmp_path, law)):
        assert re.search(rf"Unavailability(:\*\* | | at its end){figure}", text)
        assert not re.search(rf"Unreliability\D*{figure}", text)
        assert "without repair" not in text


def test_a_deviate_is_no_error_factor(tmp_path):
    law = '<uniform-deviate><float value="0.1"/><float value="0.2"/></uniform-deviate>'
    text = section(of_tree(tmp_path, law).to_html(), "uncertainty")
    assert "random deviates" in text
    assert "error factor" not in text


@pytest.mark.parametrize(
    ("tags", "note"),
    [
        ({"standbyMode": "warm", "dormancyFactor": 0.2}, "warm standby, dormancy 0.2"),
        ({"standbyMode": "warm", "dormantFailureRate": 1e-4, "switchReliability": 0.9}, "dormancy 0.1, switch 0.9"),
        ({"loadSharingExponent": 1.5}, "load sharing, exponent 1.5"),
    ],
)
def test_the_diagram_marks_how_a_group_runs(tags, note):
    assert note in section(analyze(repaired_pair(**tags)).to_html(), "diagram")
