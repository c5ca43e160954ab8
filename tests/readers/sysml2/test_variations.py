"""A variation with costs is a group of alternatives. All numbers are made up."""

import pytest
from pytest import approx

import xmi2rel

TEXT = """
port def Feed { out item e; }
part def Supply { attribute reliability = 0.5; attribute nonEssential = true; port o : Feed; }
part def Motor { port i : ~Feed; }
part def Rig {
    attribute missionTime = 100;
    part supply : Supply;
    variation part drive : Motor {
        variant part single { attribute reliability = 0.8; attribute alternativeCost = 2; }
        variant part better { attribute reliability = 0.9; attribute alternativeCost = 3; }
        variant part dual [2] {
            attribute reliability = 0.8; attribute requiredCount = 1; attribute alternativeCost = 2;
        }
    }
    connect supply.o to drive.i;
}
part rig : Rig { :>> drive = drive::better; }
"""


def analyze(tmp_path, text, **options):
    (tmp_path / "rig.sysml").write_text(text)
    return xmi2rel.analyze(tmp_path / "rig.sysml", **options)


def warnings(result):
    return [found.code for found in result.diagnostics if found.severity == "warning"]


@pytest.mark.parametrize(("chosen", "reliability"), [("better", 0.45), ("dual", 0.48)])
def test_each_variant_has_the_lines_of_its_variation(tmp_path, chosen, reliability):
    result = analyze(tmp_path, TEXT.replace("::better", f"::{chosen}"))
    assert result.reliability == approx(reliability)
    assert set(warnings(result)) <= {"XR321"}
    paths = ["drive" if name == chosen else f"drive::{name}" for name in ("single", "better", "dual")]
    assert [point.alternatives for point in result.trade.front] == [{"drive": path} for path in paths]
    assert [(point.cost, point.reliability) for point in result.trade.front] == [
        (2, approx(0.4)),
        (3, approx(0.45)),
        (4, approx(0.48)),
    ]


def test_without_costs_there_is_only_the_chosen_variant(tmp_path):
    result = analyze(tmp_path, TEXT.replace("alternativeCost", "price"))
    assert (result.reliability, result.trade) == (approx(0.45), None)


def test_variants_with_lines_of_their_own_are_not_compared(tmp_path):
    result = analyze(tmp_path, TEXT.replace("to drive.i", "to drive.dual.i"))
    assert (result.reliability, result.trade, "XR328" in warnings(result)) == (approx(0.9), None, True)


@pytest.mark.parametrize(("cost", "reliability"), [(2, 0.4), (3, 0.45), (4, 0.48)])
def test_a_design_sheet_chooses_the_variant(tmp_path, cost, reliability):
    text, sheet = TEXT.replace(":>> drive = drive::better;", ""), tmp_path / "design.csv"
    assert "No variant is chosen" in str(analyze(tmp_path, text, choose=cost, output=sheet).diagnostics)
    result = analyze(tmp_path, text, data=[sheet])
    assert result.reliability == approx(reliability)
    assert "No variant is chosen" not in str(result.diagnostics)
