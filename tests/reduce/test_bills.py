"""Totals, repeats and stray units in bills of materials, histories and logs. All numbers are made up."""

from math import log

import openpyxl
import pytest

import xmi2rel
from tests.builders import System, to_model
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.readers.config.settings import read_settings
from xmi2rel.readers.field_data.maintenance_history import read_history
from xmi2rel.readers.field_data.operating_log import read_log

BILL = "element,Part number,Qty,FPMH,Note\n"
TWO = BILL + "Pump,A,1,5\nPump,B,3,5\n"
YEARS = 1e6 / (10 * 8760)


def warned(diagnostics):
    return [found.code for found in diagnostics if found.severity == "warning"]


@pytest.fixture
def run(tmp_path):
    def analyze(data, toml="", merged=()):
        """Return the rate in FPMH and the warnings. `data` is a text, or one for each worksheet."""
        path = tmp_path / "data"
        if isinstance(data, str):
            path.write_text(data, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            for name, text in data.items():
                sheet = book.create_sheet(name)
                for line in text.splitlines():
                    sheet.append([cell or None for cell in line.split(",")])
                for cells in merged:
                    sheet.merge_cells(cells)
            book.save(path)
        (tmp_path / "xmi2rel.toml").write_text(toml, encoding="utf-8")
        settings, system = read_settings(tmp_path / "xmi2rel.toml"), System("Rig", missionTime=1000)
        system.root.leaf("Pump")
        result = xmi2rel.analyze(Project(to_model(system), (read_sheet(path, settings),), settings))
        return [pytest.approx(-1000 * log(result.reliability)), *warned(result.diagnostics)]

    return analyze


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (TWO + "Pump,,,20,Subtotal passives\nPump,C,2,15\nPump,,,30,Subtotal ICs\nPump,,,50,Total", [50]),
        (BILL + "Pump,A,1,0.54\nPump,B,3,0.54\nPump,,,2.2,Total", [2.16]),
        (TWO + "Pump,,,7,Total pressure sensor", [27]),
        (TWO + "Pump Ergebnis,,4,10\nGesamtergebnis,,4,10\nTotal général,,4,10", [20]),
        (TWO + "Pump,C,1,20", [40]),
        (BILL + "Pump,A,1,5\nPump,,1,5", [5, "XR226"]),
        (BILL + "Pump,A,1,5\nPump,Total,1,5", [5]),
        (TWO + "Pump,,,20\nPump,C,2,15\nPump,,,30", [100, "XR239"]),
        (BILL + "Pump,A,1,0.54\nPump,B,3,0.54\nPump,,,2.2", [4.36, "XR239"]),
        (BILL + "Pump,ASSY,1,20\nPump,A,1,5\nPump,B,3,5", [40, "XR239"]),
        ("Level,element,P/N,FPMH\n1,Pump,X,1\n1,Pump,ASSY,5\n2,Pump,A,5", [11, "XR239"]),
        (TWO + "Pump,C,1,1,DNP", [21, "XR239"]),
        ("element,P/N,Ref Des,FPMH\nPump,A,R1,5\nPump,B,C1 C2 C3,5", [10, "XR239"]),
        ("element,P/N,Ref Des,Total FR [FPMH]\nPump,A,R1,5\nPump,B,C1 C2 C3,15", [20]),
        (TWO + "Pump,C,TBD,1", [21, "XR217"]),
        ("element,P/N,Units,FPMH\nPump,A,2,5\nPump,B,3,5", [10, "XR213"]),
        ({"25 C": TWO, "55 C": TWO.replace("5", "9")}, [56, "XR239"]),
        ({"Items": TWO, "Summary": BILL + "Pump,ASSY,1,20"}, [40, "XR239"]),
        ({"Board 1": TWO, "Board 2": BILL + "Pump,A,1,5\nPump,C,1,1"}, [26]),
        ({name: f"element,P/N,failureRate,Unit\nPump,{name},5,{name}" for name in ("FIT", "FPMH")}, [5.005]),
    ],
)
def test_rows_of_a_bill(run, data, expected):
    assert run(data) == expected


def test_merged_cells_of_a_bill(run):
    assert run({"A": BILL + "Pump,A,4,5,one\n,,,,two"}, merged=[f"{c}2:{c}3" for c in "ABCD"]) == [20]
    assert run({"A": BILL + "Pump,A,1,5\n,B,3"}, merged=["A2:A3", "D2:D3"]) == [20]
    assert run({"A": "element,P/N,FPMH\nPump,A,20\n,B"}, merged=["A2:A3", "C2:C3"]) == [40, "XR239"]


@pytest.mark.parametrize(
    ("data", "toml", "expected"),
    [
        ("element;MTBF;Einheit\nPump;10;Jahre", "", [YEARS]),
        ("element;MTBF;Unité\nPump;10;années", "", [YEARS]),
        ("element;MTBF in Jahren\nPump;10", "", [YEARS]),
        ("Alle MTBF-Werte in Jahren\nelement;MTBF\nPump;10", "", [YEARS]),
        ("MTBF en années\nelement;MTBF\nPump;10", "", [YEARS]),
        ("Failure rates x 10^-6\nelement,failureRate\nPump,0.002", "", [0.002]),
        ("MTBF in years\nelement,P/N,Qty,Unit,MTBF\nPump,A,2,pcs,20", "", [YEARS]),
        ("element,Rate [FPMH]\nPump,2", 'columns.Rate = "failureRate [FIT]"', [2]),
        ("element,Rate\nPump,2", 'columns.Rate = "failureRate [FIT]"', [0.002]),
        ("element,Rate FIT 40C\nPump,2", 'columns."Rate FIT 40C" = "failureRate"', [0.002]),
        ("element,Rate FIT 40C\nPump,2", 'tags."Rate FIT 40C" = "failureRate"', [0.002]),
        ("element,Qty,Summe FIT\nPump,4,2000", 'columns."Summe FIT" = "Total failure rate"', [2]),
        ("element,MTBF\nPump,500\n# MTBF in years", "", [2000, "XR242"]),
        ("element,MTBF\nPump,500\n# MTBF in hours", "", [2000]),
        ("Rates in FPMH\nelement,failureRate\n# Rates in FIT\nPump,5", "", [5, "XR242"]),
        ({"MTBF in years": "element,MTBF\nPump,500"}, "", [2000, "XR242"]),
        ({"Data": "element,MTBF\nPump,500", "Notes": "All MTBF in years"}, "", [2000, "XR242"]),
        ({"Data": "element,MTBF [h]\nPump,500", "Notes": "All MTBF in years"}, "", [2000]),
    ],
)
def test_a_stated_unit_is_used_or_warned_of(run, data, toml, expected):
    assert run(data, toml) == expected


@pytest.mark.parametrize(
    ("rows", "mark", "expected"),
    [
        ("Pump,8.760,4", None, [8.76, 4, "XR227"]),
        ("Pump,8.760,4", ",", [8760, 4]),
        ("Pump,8.760,4\nValve,1.5,0", None, [10.26, 4]),
        ("Pump,365,1,A\nPump,365,3,B\nPump,730,4,Total", None, [730, 4]),
        ("Pump,365,1,A\nValve,5,0,A\nPump,365,3,B\nPump,730,4,Fleet", None, [735, 4]),
        ("Pump,365,1\nPump,365,3\nPump,730,4,,Total", None, [730, 4]),
        ("Pump,365,1\nPump total,365,1\nValve,365,3\nValve total,365,3\nTotal,730,4", None, [730, 4]),
        ("Pump,365,1,Shell\nPump,365,1,Total", None, [730, 2]),
    ],
)
def test_totals_and_points_in_a_history(tmp_path, rows, mark, expected):
    (path := tmp_path / "history.csv").write_text("component,days,repairs,plant,note\n" + rows, encoding="utf-8")
    records, found = read_history(path, Settings(decimal_mark=mark))
    days, repairs = sum(one.days for one in records), sum(one.repairs for one in records)
    assert [pytest.approx(days), repairs, *warned(found)] == expected


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("8.760,Pump,failed", [8.76, "XR227"]),
        ("8.760,Pump,working,0.9", [8.76]),
        ("8,Pump,working,1.000", [8]),
        ("90,Pump,failed,,min", [90, "XR242"]),
        ("90,Pump,failed,,h", [90]),
    ],
)
def test_points_and_units_in_a_log(tmp_path, row, expected):
    (path := tmp_path / "log.csv").write_text("time,component,event,value,unit\n" + row, encoding="utf-8")
    (entry,), found = read_log(path, None, 1000, Settings())
    assert [entry.time_h, *warned(found)] == expected
