import datetime

import pytest
from openpyxl import Workbook
from pytest import approx

from tests.workbooks import rewritten, saved, workbook


@pytest.fixture
def read(folder):
    return lambda content: folder.with_sheet(content, name="data.xlsx")


@pytest.mark.parametrize(
    ("column", "value", "shown_as", "rate"),
    [
        ("MTBF", 1500, "#,##0", 1 / 1500),
        ("MTBF", 1234.567, "0", 1 / 1234.567),
        ("MTBF", 125.125, "General", 1 / 125.125),
        ("MTBF", 1500, "@", 1 / 1500),
        ("MTBF", "2 years", "General", 1 / 17520),
        ("MTBF", 2, '0.0 "years"', 1 / 17520),
        ("MTBF", 2, r"0\ \y", 1 / 17520),
        ("MTBF", 2, 'General" years"', 1 / 17520),
        ("MTBF", 2000, '0.0,"kh"', 1 / 2000),
        ("MTBF", 2000, "#,##0_);[Red](#,##0)", 1 / 2000),
        ("MTBF", datetime.timedelta(days=10), "[h]:mm", 1 / 240),
        ("failureRate", 2e-6, "0.00E+00", 2e-6),
        ("failureRate", 0.02, '0%"/year"', 0.02 / 8760),
        ("reliability", 0.904837418, "0.0%", 1e-3),
        ("reliability [%]", 0.904837418, "0%", 1e-3),
        ("reliability [%]", 90.4837418, "0.0", 1e-3),
        ("reliability", 90.4837418, '0.0"%"', 1e-3),
    ],
)
def test_a_cell_means_what_it_shows(read, column, value, shown_as, rate):
    assert read(workbook([["element", column], ["Pump", value]], B2=shown_as)).rate == approx(rate)


@pytest.mark.parametrize(
    ("value", "shown_as", "reason"),
    [
        (datetime.date(2024, 5, 1), "d-mmm", "is a date"),
        (45413, "dd.mm.yyyy", "is a date"),
        (datetime.time(1, 30), "h:mm", "time of day"),
        (0.5, "0%", 'unknown unit "%"'),
        ("=2*500", "General", "under 'MTBF' is a formula with no saved result"),
        ("#DIV/0!", "General", "not a number"),
        (True, "General", "not a number"),
    ],
)
def test_cells_that_are_no_number(read, value, shown_as, reason):
    message = read(workbook([["element", "MTBF"], ["Pump", value]], B2=shown_as)).refusal
    assert message.startswith("data.xlsx:2:") and reason in message


def test_a_formula_counts_as_its_saved_result(read):
    plain = workbook([["element", "MTBF"], ["Pump", 1000]])
    assert read(rewritten(plain, b"<v>1000</v>", b"<f>2*500</f><v>1000</v>")).rate == approx(1e-3)


def test_titles_margins_merged_cells_and_other_worksheets(read):
    book = Workbook()
    book.active.append(["Read me", "=TODAY()"])
    sheet = book.create_sheet("Data")
    for row in (["Rates"], [], [None, "ELEMENT", "mtbf"], [None, None, "days"], [], [1, "Pump", 50], [2, "Valve"]):
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    sheet.merge_cells("C6:C7")
    sheet["XFD1000000"].number_format = "0%"
    assert read(saved(book)).rate == approx(2 / 1200)
    book.create_sheet("Older").append(["element", "MTBF"])
    book["Older"].append(["Pump", 7])
    assert "given twice" in read(saved(book)).refusal


def test_currency_formats_count_as_currencies(read):
    rows = [["element", "MTBF", "twinRateFactor", "twinCost"], ["Pump", 900, 0.5, 30], ["Valve", 900, 0.5, 40]]
    assert "is in $" in read(workbook(rows, D2="#,##0.00\\ [$€-407]", D3='"$"#,##0')).refusal
    front = read(workbook(rows, D2='#,##0 "€"', D3="[$EUR] 0")).json["trade"]["front"]
    assert [point["cost"] for point in front] == [0, 30, 70]


def test_a_workbook_without_the_header(read):
    assert "XR208 has no worksheet" in read(workbook([["name", "MTBF"]])).refusal
