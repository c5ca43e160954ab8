import csv
import zipfile

import openpyxl
import pytest

from tests.builders import System


@pytest.fixture
def plant(folder):
    system = System("Plant", missionTime=100)
    pumps = system.root.leaf("Pump", count=2, failureRate=1e-3, requiredCount=1)
    system.root.flow(system.root.leaf("=1+1", failureRate=1e-4), pumps)
    folder.write("plant.xmi", system)
    return folder


def test_csv(plant):
    assert plant.run("export", "plant.xmi", "--to", "fmea", "-o", "fmea.csv").status == 0
    supply, pump, _ = csv.DictReader((plant.path / "fmea.csv").read_text(encoding="utf-8").splitlines())
    assert (supply["component"], supply["end effect"], supply["compensation"]) == ("'=1+1", "System fails", "None")
    assert (float(supply["failure rate [/h]"]), supply["loses its input"]) == (1e-4, "Pump[1]; Pump[2]")
    assert (pump["end effect"], pump["compensation"]) == ("Redundancy is reduced", "Pump[2] (1 of 2 needed)")


def test_a_workbook_holds_text_as_text_and_has_no_date(plant):
    assert plant.run("export", "plant.xmi", "--to", "fmea", "-o", "fmea.xlsx").status == 0
    name, rate = openpyxl.load_workbook(plant.path / "fmea.xlsx")["FMEA"][2][:2]
    assert (name.value, name.data_type, rate.value) == ("=1+1", "s", 1e-4)
    with zipfile.ZipFile(plant.path / "fmea.xlsx") as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        assert b"dcterms:modified" not in archive.read("docProps/core.xml")


def test_the_reviewers_worksheet(plant):
    plant.write(
        "data.csv",
        "element,failureMode,modeShare,modeEffect,detectionMethod\nPump,seizes,75%,,=alarm\nPump,weeps,25%,none,\n",
    )
    plant.write("xmi2rel.toml", '[top_events.Spill]\nany = ["Pump/weeps"]\nseverity = "major"\n')
    assert plant.run("export", "plant.xmi", "--data", "data.csv", "--to", "fmea", "-o", "fmea.xlsx").status == 0
    sheet = openpyxl.load_workbook(plant.path / "fmea.xlsx").active
    header, *lines = sheet.iter_rows(values_only=True)
    first, *_, last = (dict(zip(header, line, strict=True)) for line in lines)
    assert (first["Failure mode"], first["Severity"], first["Top events caused alone"]) == ("weeps", "major", "Spill")
    assert (first["Mode ratio α"], first["Criticality number Cm"]) == pytest.approx((0.25, 0.025))
    assert (first["Compensating provisions"], last["Detection method"]) == ("None", "=alarm")
    assert all(cell.data_type != "f" and cell.alignment.wrap_text for line in sheet for cell in line)
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows) == ("C2", "A1:S6", "$1:$1")
