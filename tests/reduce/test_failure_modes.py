"""Failure modes: how they are given, and what they do."""

from math import exp, expm1

import pytest

from tests.builders import System, analyze, codes, refusal
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.sheets import Sheet, SheetRow


def rows(*lines, file="data.csv"):
    """A sheet from (element, {tag: value}) pairs. The first row is line 2."""
    made = []
    for line, (element, cells) in enumerate(lines, 2):
        at, cells = Source(file, line), dict(cells)
        number = cells.pop("part", None)
        made.append(SheetRow(element, at, tuple(Tag(name, str(text), at) for name, text in cells.items()), number))
    return Sheet(file, tuple(made))


def mode(name, element="Valve", **cells):
    return element, {"failureMode": name, **cells}


def rig(**tags):
    system = System("Rig", missionTime=100)
    system.root.leaf("Valve", **tags)
    return system


def cut_sets(result):
    return {found.components: found.probability for found in result.cut_sets.listed}


def q(cum_hazard):
    return pytest.approx(-expm1(-cum_hazard), rel=1e-12)


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity == "warning"}


def test_shares_split_the_rate_and_leave_the_rest_to_other():
    result = analyze(rig(failureRate=1e-3, failureModes="stuck open: 60%; stuck closed: 30%"))
    assert result.unreliability == analyze(rig(failureRate=1e-3)).unreliability
    assert cut_sets(result) == {
        ("Valve/stuck open",): q(0.06),
        ("Valve/stuck closed",): q(0.03),
        ("Valve/other",): q(0.01),
    }
    assert result.single_points == ("Valve",)
    assert [component.path for component in result.components] == ["Valve"]
    assert not warnings(result)


def test_rows_give_shares_effects_and_data_that_add():
    sheet = rows(
        ("Valve", {"failureRate": 1e-3}),
        mode("open", modeShare="60%"),
        mode("weeps", modeShare=0.4, modeEffect="none"),
        mode("bursts", MTBF=2000),
        mode("wears", weibullScale=1000, weibullShape=2),
    )
    result = analyze(rig(quantity=3, dutyCycle=0.5), sheet)
    assert result.reliability == pytest.approx(exp(-3 * (0.03 + 0.025 + 0.0025)), rel=1e-12)
    assert cut_sets(result) == {("Valve/open",): q(0.09), ("Valve/bursts",): q(0.075), ("Valve/wears",): q(0.0075)}
    assert not warnings(result)


def test_a_row_overrides_or_describes_the_mode_of_its_name():
    system = rig(failureRate=1e-3, failureModes="open: 60%; shut: 30%")
    result = analyze(system, rows(mode("Open", modeShare="10%"), mode("shut", modeEffect="none")))
    assert cut_sets(result) == {("Valve/Open",): q(0.01), ("Valve/other",): q(0.06)}


def test_a_bill_of_materials_may_name_modes():
    sheet = rows(
        mode("short", part="C1", failureRate=1e-4, quantity=3),
        mode("short", part="C2", failureRate=2e-4, quantity=2),
        mode("open", part="R1", failureRate=1e-4, quantity=5),
    )
    result = analyze(rig(), sheet)
    assert cut_sets(result) == {("Valve/short",): q(0.07), ("Valve/open",): q(0.05)}
    assert result.unreliability == q(0.12)


@pytest.mark.parametrize(
    ("tags", "lines", "line", "words"),
    [
        ({"MTBF": 1e3}, [mode("a", modeShare="60%"), mode("b", modeShare="50%")], 3, "add up to 110%"),
        ({"MTBF": 1e3}, [mode("a", modeShare="10%"), mode("A", modeShare="10%")], 3, "also given at data.csv:2"),
        ({}, [mode("a", MTBF=1e3), mode("a", MTBF=1e3)], 3, "also given"),
        ({"MTBF": 1e3}, [mode("a", modeShare="60")], 2, "add %"),
        ({}, [mode("a", modeShare="60%")], 2, "none of its own"),
        ({}, [mode("a", modeShare="60%", MTBF=1e3)], 2, "both a modeShare and failure data"),
        ({"MTBF": 1e3}, [mode("other", MTBF=1e3)], 2, "another name"),
        ({"MTBF": 1e3, "harmlessFraction": 0.5}, [mode("a", MTBF=1e3)], 2, "cannot be added up exactly"),
    ],
)
def test_bad_modes_are_refused_at_their_row(tags, lines, line, words):
    error = refusal(rig(**tags), rows(*lines))
    assert (error.file, error.line) == ("data.csv", line)
    assert words in error.message


def test_shares_over_one_in_a_model_are_refused():
    assert refusal(rig(MTBF=1e3, failureModes="a: 60%; b: 60%")).code == "XR370"


@pytest.mark.parametrize(
    "tags",
    [
        {"failureModes": "leak, burst"},
        {"failureModes": "leak: 60; burst: 40"},
        {"failureModes": "leak: 10%; leak: 20%"},
        {"failureMode": "leak"},
        {"modeShare": "most"},
        {"modeEffect": "none"},
    ],
)
def test_what_a_model_means_otherwise_is_listed_and_changes_nothing(tags):
    result = analyze(rig(failureRate=1e-3, **tags))
    assert cut_sets(result) == {("Valve",): q(0.1)}
    assert warnings(result) and result.unused


def test_shares_in_a_model_may_await_their_rate():
    result = analyze(rig(failureModes="a: 60%"))
    assert result.missing_data == ("Valve",) and "XR371" in codes(result)


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ([("Valve", {"MTBF": 1e3}), mode("a")], "XR371"),
        ([mode("a", MTBF=1e3, modeEffect="none")], "XR372"),
        ([("Valve", {"MTBF": 1e3}), mode("a", modeShare=0.5, harmlessFraction=0.9)], "XR372"),
    ],
)
def test_what_may_flatter_is_a_warning(lines, code):
    assert code in warnings(analyze(rig(), rows(*lines)))


def test_a_modes_row_may_have_the_columns_of_a_prediction():
    cells = {"failureRate": 100, "failureRate unit": "FPMH", "MTTR": 2, "Qty": 2, "Notes": "see the manual"}
    result = analyze(rig(), rows(mode("a", **cells), mode("b", **cells)))
    assert cut_sets(result) == {("Valve/a",): q(0.02), ("Valve/b",): q(0.02)}
    assert result.availability < 1 and not warnings(result)
