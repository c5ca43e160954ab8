"""What all kinds of table share.

The files `looks.*` were written by a script and saved again by LibreOffice 7.4. `uncalculated-formula.xlsx` is as a
script wrote it. All their numbers are made up.
"""

import io
import re
from pathlib import Path

import pytest
import xlwt
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from pytest import approx

from tests.workbooks import rewritten, saved, workbook
from xmi2rel.model.diagnostics import InputError
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.numerals import Marks
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.readers.config.settings import read_settings
from xmi2rel.readers.field_data.log_stream import entries_from
from xmi2rel.readers.field_data.maintenance_history import read_history
from xmi2rel.readers.field_data.operating_log import LogRows, read_log
from xmi2rel.readers.tables.reader import read_tables
from xmi2rel.readers.vibration.labels import COLUMNS, read_labels

SAVED = Path(__file__).with_name("workbooks")
READERS = (read_sheet, read_labels, lambda p: read_history(p, Settings()), lambda p: read_log(p, None, 1, Settings()))


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def warnings(ended):
    return [found["code"] for found in ended.json["diagnostics"] if found["severity"] == "warning"]


def streamed(text, settings):
    def rows_for(header, _):
        return LogRows("<stdin>", header, None, 1, Marks.POINT)

    return [row for row in entries_from(io.BufferedReader(io.BytesIO(text.encode())), rows_for, settings) if row]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_format_gives_the_same_cells_and_warnings(suffix):
    data, old = read_tables(SAVED / f"looks.{suffix}", ("element",))
    assert data.header.cells[1] == "failureRate (per 10⁶ h)"
    assert [" ".join(filter(None, row.cells)) for row in (*data.rows, *old.rows)] == [
        *("A 25 2025-03-01T09:30:00", "B 2 years true", "C 2000 h", "D 240.0 h", "E 99.5 %", "F 1000"),
        *("G 700", "H 700", "I 5", "J 4000", "K 3000", "L 9"),
    ]
    found = data.remarks() + old.remarks()
    expected = ("#N/A.*#DIV/0!", "hidden rows.*row 8", "hidden columns.*'reliability'", "row 11, row 12", "thousands")
    for one, pattern in zip(found, (*expected, "not read.*Prices", "hidden worksheet.*'Old'"), strict=True):
        assert one.severity == "warning" and re.search(pattern, one.message)


@pytest.mark.parametrize(
    "error",
    ["#N/A", "#REF!", "#DIV/0!", "#SPILL!", "#NAME?", "#NV", "#WERT!", "#¡VALOR!", "#ЗНАЧ!", "Err:502", "#####"],
)
def test_an_error_value_is_no_group_no_number_and_no_comment(folder, error):
    rows = [["element", "MTBF", "redundancyGroup"], ["Pump", 1000, error], ["Valve", 500, error]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    for ended in (folder.with_sheet(text), folder.with_sheet(workbook(rows), name="a.xlsx")):
        assert ended.rate == approx(3e-3) and warnings(ended) == ["XR240"]
    assert "not a number" in folder.with_sheet(f"element,MTBF\nPump,{error}").refusal
    assert "error value" in folder.with_sheet(f"element,MTBF\n{error},5").refusal
    assert "error value" in str(*streamed(f"5,{error},failed", Settings()))


def test_what_only_looks_like_an_error_value(folder):
    ended = folder.with_sheet("element,MTBF,note\n########\n#TODO\nPump,1000,#N/A\nValve,,#1")
    assert ended.rate == approx(1e-3) and not warnings(ended)


def test_the_zero_that_a_script_stores_for_a_formula_is_no_number(folder):
    with pytest.raises(InputError, match=r":5: .*formula with no saved result.*'Sheet1'"):
        read_sheet(SAVED / "uncalculated-formula.xlsx")
    book = book_of(Data=[["element", "failureRate"], ["Pump", 0], ["Valve", 0.005]])
    book.calculation.fullCalcOnLoad = False
    assert folder.with_sheet(rewritten(saved(book), b"<v>0</v>", b"<f>1-1</f><v>0</v>"), name="a.xlsx").rate == approx(
        0.005
    )


def test_a_formula_that_xlwt_wrote_is_no_blank(folder):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for place, value in enumerate(["element", "MTBF", "Pump", xlwt.Formula("2*500")]):
        sheet.write(*divmod(place, 2), value)
    book.save(stream)
    assert "no saved result" in folder.with_sheet(stream.getvalue(), name="a.xls").refusal


def test_superscripts(folder):
    def raised(before, power, after=""):
        return CellRichText(before, TextBlock(InlineFont(vertAlign="superscript"), power), *filter(None, [after]))

    rows = [["element", raised("Failure rate (per 10", "6", " h)")], ["Pump", 25]]
    assert folder.with_sheet(workbook(rows), name="a.xlsx").rate == approx(25e-6)
    rows = [["element", "failureRate"], ["Pump", raised("2.5×10", "-5")]]
    assert folder.with_sheet(workbook(rows), name="a.xlsx").rate == approx(25e-6)


@pytest.mark.parametrize(
    ("title", "column", "rate", "warned"),
    [
        ("All failure rates in FPMH", "failureRate", 25e-6, []),
        ("Failure rates per million hours", "λ", 25e-6, []),
        ("Unit:,FIT", "failureRate", 25e-9, []),
        (",[days]", "MTBF", 1 / 600, []),
        ('"MTTR in days, MTBF in years"', "MTBF", 1 / 25 / 8760, []),
        ("All failure rates in FPMH", "failureRate [FIT]", 25e-9, []),
        ("All failure rates in FPMH", "MTBF", 1 / 25, []),
        ("MTBF seen in 5 years in a plant", "MTBF", 1 / 25, []),
        ("Mission time in years", "MTBF", 1 / 25, []),
    ],
)
def test_a_unit_in_the_title(folder, title, column, rate, warned):
    ended = folder.with_sheet(f"{title}\nelement,{column}\nPump,25")
    assert ended.rate == approx(rate) and warnings(ended) == warned


def test_a_title_that_only_mentions_a_unit(folder):
    ended = folder.with_sheet("From the supplier's FIT report\nelement,failureRate\nPump,0.001")
    assert ended.rate == approx(1e-3) and warnings(ended) == ["XR242"]


def test_further_worksheets_are_read_or_listed(folder):
    book = book_of(
        Rates=[["element", "MTBF"], ["Pump", 1000]],
        More=[["Component", "failureRate"], ["Valve", 0.002]],
        Copy=[["Component", "MTBF"], ["Pump", 7]],
        Orders=[["Item", "Price"], *([f"Bolt {n}", n] for n in range(3000))],
        Help=[["Read me"], ["Fill it in."]],
    )
    ended = folder.with_sheet(saved(book), name="a.xlsx")
    assert ended.rate == approx(3e-3) and warnings(ended) == ["XR116"]
    listed = {one["name"]: one["effect"] for one in ended.json["unused"] if one["kind"] == "worksheet"}
    assert listed == {"Copy": "either", "Orders": "either", "Help": "none"}
    book["Copy"].title, book["Orders"].title = "#Copy", "#Orders"
    assert not warnings(folder.with_sheet(saved(book), name="a.xlsx"))


def test_an_unrelated_worksheet_is_not_parsed_to_its_end(folder):
    book = book_of(Orders=[list(range(20))] * 1000, Rates=[["element", "MTBF"], ["Pump", 1000]])
    assert folder.with_sheet(rewritten(saved(book), b"</sheetData>", b"</cut"), name="a.xlsx").rate == approx(1e-3)


def test_a_header_far_down_and_one_merged_over_its_units(folder):
    book = book_of(Rates=[*[list(range(20))] * 300, ["element", "MTBF"], [None, "days"], ["Pump", 50]])
    book["Rates"].merge_cells("A301:A302")
    assert folder.with_sheet(saved(book), name="a.xlsx").rate == approx(1 / 1200)


def test_a_diagnostic_names_the_worksheet(folder):
    book = book_of(First=[["element", "MTBF"], ["Pump", 1000]], Second=[["element", "MTBF"], ["Pomp", 5]])
    assert re.match(r"a.xlsx:2: XR209 .*worksheet 'Second'", folder.with_sheet(saved(book), name="a.xlsx").refusal)


@pytest.mark.parametrize("read", READERS)
def test_refusals_say_what_was_found(folder, read):
    with pytest.raises(InputError, match="Git LFS pointer"):
        read(folder.write("a.xlsx", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"))
    for content in ("Title\nAnlage;Wert\n1;2", workbook([["Title"], ["Anlage", "Wert"], [1, 2]])):
        with pytest.raises(InputError, match=r':2: XR208 .*"(element|component|file)".*are "Anlage", "Wert"'):
            read(folder.write("a.csv", content))


def test_one_mapping_serves_every_table(folder):
    mapping = {"Anlage": "component", "Zeit": "time [days]", "Was": "event", "Dauer": "days", "Aus": "repairs"}
    mapping |= {"Rate": "failureRate", "FIT": "failureRate", "MTBF": "ignore", "Datei": "file"}
    lines = "".join(f'{theirs} = "{ours}"\n' for theirs, ours in mapping.items())
    settings = read_settings(folder.write("xmi2rel.toml", f"[columns]\n{lines}"))
    assert folder.with_sheet("Anlage,Rate [FPMH],MTBF\nPump,25,1").rate == approx(25e-6)
    assert folder.with_sheet("Anlage,FIT\nPump,25").rate == approx(25e-9)
    log = "Zeit;Anlage;Was\n2;Pump;failed\n"
    for (entry,) in (read_log(folder.write("a.csv", log), None, 1, settings)[0], streamed(log, settings)):
        assert entry[:3] == (48, "Pump", "failed")
    (record,), _ = read_history(folder.write("a.csv", "Anlage,Dauer [years],Aus\nPump,2,3"), settings)
    assert record[:3] == ("Pump", 730, 3)
    (table,) = read_tables(folder.write("a.csv", "Datei,Label,Sample rate [Hz]\na,b,1"), COLUMNS, settings)
    assert table.header.cells == COLUMNS
    folder.write("xmi2rel.toml", '[columns]\nAnlage = "machine"')
    assert "xmi2rel.toml:2: XR211" in folder.analyze().refusal


@pytest.mark.parametrize("start", ["time,component,event\n[days],,", "Times in days\ntime,component,event"])
def test_units_over_or_under_the_header_of_a_log(folder, start):
    (entry,), _ = read_log(folder.write("a.csv", f"{start}\n2,Pump,failed"), None, 1, Settings())
    assert entry[0] == 48


def test_a_stream_takes_a_row_of_units():
    (entry,) = streamed("Timestamp,Equipment,event\ndays,,\n2,Pump,failed\n", Settings())
    assert entry[0] == 48


def test_days_that_are_merged_over_work_orders_count_once(folder):
    book = book_of(Orders=[["component", "days", "repairs"], ["Pump", 100, 1], ["Pump", None, 2], ["Valve", None, 0]])
    book["Orders"].merge_cells("B2:B4")
    records, _ = read_history(folder.write("a.xlsx", saved(book)), Settings())
    assert [record[:3] for record in records] == [("Pump", 100, 3), ("Valve", 100, 0)]


def test_a_history_with_a_fence_dashes_for_units_and_totals(folder):
    text = "```csv\ncomponent,days,repairs\n-,-,-\nPump,100,1\nValve,50,2\nTotal,150,3\n```\n"
    records, (note,) = read_history(folder.write("a.csv", text), Settings())
    assert [record[:3] for record in records] == [("Pump", 100, 1), ("Valve", 50, 2)] and note.line == 6


def test_an_xls_file_whose_sectors_form_a_loop(folder):
    data = (SAVED / "looks.xls").read_bytes()
    table = 512 + 512 * int.from_bytes(data[60:64], "little")
    looped = data[: table + 4] + bytes(4) + data[table + 8 :]
    assert "damaged one (ValueError)" in folder.with_sheet(looped, name="a.xls").refusal
