from dataclasses import replace

from lxml.html import fromstring

from tests.builders import System, analyze
from tests.reports.handmade import series
from xmi2rel.passes.results.views import Box, TreeNode, TreeView
from xmi2rel.reports import html
from xmi2rel.reports.drawing import block_diagram as diagrams
from xmi2rel.reports.drawing import tree_outline as outline


def section(page, name):
    return " ".join(fromstring(page).get_element_by_id(name).text_content().split())


def test_an_incomplete_result_is_a_bound_and_meets_no_target():
    system = System("Rig", missionTime=1)
    system.root.leaf("Pump", reliability=0.729)
    assert "Yes" in section(analyze(system, target=0.5).to_html(), "verdict")
    system.root.leaf("Seal")
    verdict = section(analyze(system, target=0.5).to_html(), "verdict")
    assert "INCOMPLETE" in verdict
    assert "at most 0.729000" in verdict
    assert "Unknown" in verdict


def test_without_data_there_is_only_structure():
    analysis, views = series()
    empty = replace(analysis, reliability=None, unreliability=None, trade=None, curve=(), components=())
    page = fromstring(html.render(replace(empty, complete=False, missing_data=("Pump",)), views))
    assert "STRUCTURE ONLY" in page.text_content()
    assert not page.xpath("//*[@id='front' or @id='curve' or @class='big']")
    assert "twinCost" in page.findall(".//footer")[0].text_content()


def test_a_very_high_reliability_is_not_one():
    assert "1 - 3.00e-18" in section(html.render(*series(q=1e-18)), "verdict")


def test_a_large_model_gives_a_bounded_report():
    names = tuple(f"Propulsion/Cooling loop/Pump {n}" for n in range(10_000))
    assert len(html.render(*series(names, 1e-6, candidates=300)).encode()) < 4_000_000


def test_a_deep_shared_tree_opens_each_gate_once_and_says_what_it_cuts():
    gates = [TreeNode(kind="or", label="", inputs=(n + 1, n + 1)) for n in range(5000)]
    steps = outline.of_tree(TreeView(title="", time_h=1.0, nodes=(*gates, TreeNode(kind="event", label=""))))
    opened = [step.place for step in steps if step.kind == "open"]
    assert opened == list(range(outline.MOST_DEPTH + 1))
    assert [step.place for step in steps if step.kind == "close"] == opened[::-1]
    assert sum(step.hidden for step in steps) == 2


def test_layers_are_named_only_where_they_match_the_vector():
    network = Box(kind="network", name="", children=(1, 2, 3), links=((2, 0), (2, 1)))
    boxes = [network, *(Box(kind="component", name=name, missing=True) for name in "abc")]
    assert [[box.name for box in layer] for layer in diagrams.layers(boxes, (1, 2))] == [["c"], ["a", "b"]]
    assert diagrams.layers(boxes, (1, 1, 1)) is None
