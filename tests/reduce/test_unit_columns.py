"""Units that stand in a tag or a column of their own. The numbers are made up."""

from math import exp

import pytest

from tests.builders import System, analyze, codes, refusal, sheet
from xmi2rel.readers.config.data_sheet import read_sheet


def rig(**tags):
    system = System("Rig", missionTime=100)
    system.root.part("p", system.block("Pump", **tags))
    return system


@pytest.mark.parametrize("name", ["MTBF_unit", "mtbfUnits", "Unit of MTBF", "MTBF (unit)", "unit", "UoM", "timeUnit"])
def test_a_unit_beside_its_value_is_read(name, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(f"element,MTBF,{name}\nPump,6000,min\n", encoding="utf-8")
    data = read_sheet(path)
    for result in analyze(rig(MTBF=6000, **{name: "min"})), analyze(rig(), data):
        assert result.reliability == pytest.approx(exp(-1))
        assert not codes(result) & {"XR206", "XR207", "XR213"}
    assert not data.diagnostics


def test_each_row_has_its_own_unit():
    rows = {"Pump": {"MTBF": 6000, "unit": "min"}, "block:Pump": {"MTTR": 1, "unit": "days"}}
    assert analyze(rig(), sheet(rows)).reliability == pytest.approx(exp(-1))


@pytest.mark.parametrize(
    ("tags", "code"),
    [
        ({"MTBF": 6000, "MTTR": 5, "unit": "min"}, "XR203"),
        ({"MTBF [h]": 6000, "MTBF_unit": "min"}, "XR203"),
        ({"MTBF": 6000, "MTBF_unit": "furlongs"}, "XR201"),
    ],
)
def test_a_doubtful_unit_is_refused(tags, code):
    assert refusal(rig(**tags)).code == code


def test_a_unit_that_is_not_used_is_named():
    assert "XR207" in codes(analyze(rig(MTBF=6000, unit="minuts")))
    assert "XR207" in codes(analyze(rig(MTBF_unit="min"), sheet({"Pump": {"MTBF": 6000}})))
    assert "XR207" not in codes(analyze(rig(MTBF=6000, MTTR=5, unit="h")))
