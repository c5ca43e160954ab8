"""What the reports say of designs. The numbers are made up."""

import json
import math
import re
from dataclasses import replace
from itertools import pairwise

import pytest

import xmi2rel
from tests.builders import System, analyze
from tests.reports.examples import brakes, repaired_brakes
from tests.terminal import Folder
from xmi2rel.passes.results.trade import AllTargets, CheapestDesign, Recommendation, UnmetTarget
from xmi2rel.reports.analyze import digest, markdown
from xmi2rel.reports.formats.figures import risk


def compared(example, tmp_path):
    folder, (system, settings) = Folder(tmp_path), example
    model, config = folder.write("m.xmi", system), folder.write("m.toml", settings)
    page = xmi2rel.analyze(tmp_path / model, config=tmp_path / config).to_html()
    return json.loads(re.search(r"data-designs='(.*?)'", page)[1])


def test_each_design_has_the_figures_of_every_top_event(tmp_path):
    designs = compared(brakes(), tmp_path)
    for column, factor in ((designs["columns"][0], 1), (designs["columns"][-1], 0.5)):
        assert [risk(math.expm1(-0.01 * factor) * math.expm1(-0.005 * factor)), "targets met"] in column
        assert ["at least " + risk(-math.expm1(-0.01 * factor)), "cannot be judged"] in column
        assert "target MISSED" in [note for _, note in column]


def test_designs_with_repair_have_two_rows_for_a_top_event(tmp_path):
    plain, repaired = (compared(example(), tmp_path)["columns"][0] for example in (brakes, repaired_brakes))
    assert len(repaired) > len(plain)


def chain(count):
    system = System("Chain", missionTime=100)
    for number in range(count):
        system.root.leaf(f"P{number}", MTBF=500 + 170 * number, spareCost=3 + 1.37 * number**1.5, maxSpares=2)
    return system


@pytest.mark.parametrize("count", [3, 24])
def test_each_gain_in_the_table_of_options_is_over_the_row_above(count):
    result = analyze(chain(count), cut_sets=0)
    table = result.to_html().split("<h3>The options")[1].split("</table>")[0]
    rows = [[float(value) for value in re.findall(r'data-value="([^"]*)"', row)] for row in table.split("<tr>")[2:]]
    assert (len(rows) < result.trade.front_size) == (count == 24)
    for (cost, _, down, _), (dearer, _, lower, gain) in pairwise(rows):
        assert gain == pytest.approx((down - lower) / (dearer - cost))


@pytest.mark.parametrize(("proven", "words"), [(True, "every target (proven)"), (False, "NOT proven to be the")])
def test_a_recommended_design_off_the_front(proven, words):
    result = analyze(chain(3))
    design = CheapestDesign(
        cost=4.5, reliability=0.1, unreliability=0.9, twins=(), spares={}, alternatives={"G": "Dual"}, proven=proven
    )
    search, best = AllTargets(proven=proven, targets=()), Recommendation(design, "all targets", (), ())
    result = replace(
        result, trade=replace(result.trade, meets_all_targets=design, all_targets=search, _recommended=best)
    )
    for text in (result.to_html(), markdown.render(result).replace("\\", ""), str(digest.advice(result))):
        assert words in text
        assert "alternatives: Dual" in text
    assert "is not one of these points" in result.to_html()


def test_targets_that_stand_in_the_way_are_named():
    result = analyze(chain(3))
    figures = {"limit": 0.999, "nearest": 0.98765, "nearest_cost": 12}
    unmet = UnmetTarget(
        element="P1", kind="component", tag="reliabilityTarget", reason="out of reach", why="", **figures
    )
    result = replace(
        result, trade=replace(result.trade, all_targets=AllTargets(proven=True, targets=(), unmet=(unmet,)))
    )
    for text in (result.to_html(), markdown.render(result), str(digest.advice(result))):
        assert all(words in text for words in ("NO design meets every target", "0.98765", "out of reach"))
