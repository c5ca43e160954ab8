"""How `analyze` shows top events, in HTML, on the terminal and in Markdown."""

import pytest
from lxml import html
from markdown_it import MarkdownIt

from tests.builders import System
from tests.reports.examples import MARKUP, brakes, many_top_events, station
from tests.terminal import Folder

ODD = f"{MARKUP} | *e*"


@pytest.fixture
def show(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    folder = Folder(tmp_path)

    def run(model, settings, *arguments):
        model = model if hasattr(model, "suffix") else folder.write("m.xmi", model)
        config = folder.write("m.toml", settings)
        ended = folder.run("analyze", model, "--config", config, "--report", "r.html", *arguments)
        assert ended.status == 0, ended.err
        return ended.out, html.fromstring((tmp_path / "r.html").read_bytes())

    return run


def text(page, name):
    return " ".join(page.get_element_by_id(name).text_content().split())


def rows(page, name):
    return [[cell.text_content().strip() for cell in row] for row in page.xpath(f"//*[@id='{name}']//tbody/tr")]


def sections(page):
    return page.xpath("//section/@id")


def test_the_report_opens_with_the_top_events(show):
    out, page = show(*brakes())
    assert sections(page)[:2] == ["topevents", "verdict"]
    table = rows(page, "topevents")
    assert [row[:2] for row in table] == [
        ["1. Brakes system", ""],
        [f"2. {ODD} declared", "MISSED"],
        ["3. No warning declared", "UNKNOWN"],
        ["4. Loss of braking declared", "met"],
    ]
    # (1 - exp(-0.01)) (1 - exp(-0.005)), in 100 h.
    assert table[3][2:] == ["4.96e-5", "4.96e-7", "Q <= 0.0001order >= 2", "catastrophic", "2", ""]
    assert (table[2][2], table[2][-1]) == ("at least 0.00995", "incomplete")
    assert rows(page, "top-4") == [["Normal AND Emergency", "2", "4.96e-5"]]
    assert "Missing data (1) These count as never failing.Lamp" in text(page, "top-3")
    assert "1 MISSED, 1 cannot be judged, 3 met" in out


def test_the_matrix_tells_a_single_point_from_a_share(show):
    marks = {name: rest for name, *rest in rows(show(*brakes())[1], "matrix")}
    assert marks["Normal"] == ["○", "○", "●", "○"]
    assert marks["Emergency"] == ["○", "○", "", "○"]
    assert marks["Lamp"][2:] == ["●", ""]


@pytest.mark.parametrize(
    ("table", "answer"),
    [
        ('any = ["Normal"]\nmax_probability = 0.5', "Yes"),
        ('any = ["Normal"]\nmin_order = 2', "No"),
        ('any = ["Normal"]\nmax_rate = "1e-9 /h"', "No"),
        ('any = ["Normal", "Lamp"]\nmax_probability = 0.5', "Unknown"),
    ],
)
@pytest.mark.parametrize("top", [(), ("--top", "Other")])
def test_the_card_counts_the_targets_of_top_events(show, table, answer, top):
    settings = f'[top_events.Loss]\n{table}\n[top_events.Other]\nany = ["Emergency"]'
    _, page = show(brakes()[0], settings, *top)
    assert page.xpath("//*[@id='verdict']//h3[contains(., 'targets')]/following-sibling::p[1]/text()") == [answer]


def test_the_system_alone_has_no_table_and_its_target_counts_once(show):
    system = station()
    system.root.tags["reliabilityTarget"] = 0.1
    out, page = show(system, "")
    assert sections(page)[0] == "verdict"
    assert not {"topevents", "matrix", "causes"} & set(sections(page))
    assert "Top events" not in out
    assert "1 MISSED, 1 met" in out


def test_a_chosen_top_event_is_named(show):
    out, page = show(*brakes(), "--top", "Loss of braking")
    title = "Loss of braking (top event of Brakes)"
    assert (out.splitlines()[0], page.findtext(".//h1"), sections(page)[0]) == (title, title, "verdict")
    assert "No single failure causes this top event" in text(page, "verdict")
    assert "the top event's own target" in out
    for name in ("verdict", "cutsets", "trees", "components", "curve", "front"):
        assert "the system" not in text(page, name).lower(), name


def test_names_stay_text(show):
    out, page = show(*brakes(), "--top", ODD)
    markdown, _ = show(*brakes(), "--top", ODD, "--format", "markdown")
    rendered = html.fromstring(MarkdownIt().enable("table").render(markdown))
    assert out.startswith(ODD)
    assert len(page.findall(".//script")) == 2
    for one in (page, rendered):
        assert one.findtext(".//h1").endswith(f"{ODD} (top event of Brakes)")
        assert ODD in {cell.text_content() for cell in one.iter("td")}
        assert not one.xpath("//em | //b[starts-with(., 'x')]")


def test_many_top_events_add_little_and_lose_no_component(show):
    _, page = show(*many_top_events(assemblies=30))
    assert len(rows(page, "topevents")) == len(page.find_class("top")) == 51
    assert text(page, "matrix").count("/Unit ") == 300
    assert len(page.get_element_by_id("causes").find_class("node")) < 4000


def test_chains_say_what_they_lack(show, corpus):
    model = corpus / "capella/ife-7.1/In-Flight Entertainment System.capella"
    out, page = show(model, "", "--top", "VOD Service Activation [TODO]")
    assert "INCOMPLETE: this top event rests on nothing" in out
    assert "STRUCTURE ONLY" not in out + page.text_content()
    assert "no route" in text(page, "topevents")
    assert "Exchanges without a route" in text(page, "causes")
    reasons = [summary.text_content() for summary in page.xpath("//*[@id='unused']//summary")]
    assert len(set(reasons)) == len(reasons) < len(rows(page, "unused"))


@pytest.mark.parametrize("top", [(), ("--top", "Overflow")])
def test_trees_name_failure_modes_and_the_matrix_components(show, top):
    system = System("Tank", missionTime=100)
    system.root.leaf("Valve", MTBF=1e4, failureModes="stuck open: 60%; stuck closed: 40%")
    system.root.leaf("Sensor", MTBF=1e5)
    _, page = show(system, '[top_events.Overflow]\nall = ["mode:Valve/stuck open", "Sensor"]', *top)
    (tree,) = page.get_element_by_id("trees" if top else "top-2").find_class("tree")
    assert "Valve/stuck open0.005982" in tree.text_content()
    assert "stuck closed" not in tree.text_content()
    assert sorted(rows(page, "matrix")) == [["Sensor", "●", "○"], ["Valve", "●", "○"]]


TWO_GATES = """<opsa-mef><define-fault-tree name="T">
<define-gate name="Both"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-gate name="Either"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def test_several_top_gates_ask_for_a_choice(show, tmp_path):
    model = Folder(tmp_path).write("t.xml", TWO_GATES)
    for only in (("--only", "reliability"), ()):
        out, page = show(model, "", *only)
        for shown in (out, page.text_content()):
            assert "Choose one with --top NAME" in shown
            assert "STRUCTURE ONLY" not in shown
    assert [row[:2] for row in rows(page, "topevents")] == [["1. Either gate", "0.28"], ["2. Both gate", "0.02"]]
    assert len(page.find_class("tree")) == 2
    out, page = show(model, "", "--top", "Both")
    assert sections(page)[0] == "verdict"
    assert "this top event does not occur" in text(page, "verdict")


def test_links_and_actors_are_marked(show, fixtures):
    folder = fixtures / "brakes"
    _, page = show(folder / "brakes.capella", (folder / "xmi2rel.toml").read_text(encoding="utf-8"))
    assert {"Main Supply actor", "Bowden cable link"} <= {row[0] for row in rows(page, "components")}
    assert "link; counts only for what it carries" in text(page, "diagram")
    assert "not essential" not in text(page, "diagram")
