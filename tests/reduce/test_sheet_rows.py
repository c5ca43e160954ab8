"""What a data sheet's rows, columns, numbers and units mean. All numbers are made up."""

from math import exp

import pytest

import xmi2rel
from tests.builders import System, to_model
from xmi2rel.model.project import Project
from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.model.tags.vocabulary import recognise, unit_in_name
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.readers.config.settings import read_settings


@pytest.fixture
def run(tmp_path):
    def analyze(text="element\n", toml="", mission_time=None, **tags):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        (tmp_path / "xmi2rel.toml").write_text(toml, encoding="utf-8")
        settings, system = read_settings(tmp_path / "xmi2rel.toml"), System("Rig", missionTime=1000)
        system.root.leaf("Pump", **tags)
        project = Project(to_model(system), (read_sheet(tmp_path / "data.csv", settings),), settings)
        return xmi2rel.analyze(project, mission_time=mission_time)

    return analyze


def warnings(result):
    return [found for found in result.diagnostics if found.severity == "warning"]


def check(result, fpmh, *codes):
    assert result.reliability == pytest.approx(exp(-fpmh / 1000), rel=1e-9)
    assert [found.code for found in warnings(result)] == list(codes)


@pytest.mark.parametrize(
    "text",
    [
        "element,Quantity,Failure Rate (FPMH)\nPump,4,5",
        "element;Anzahl;Ausfallrate [FIT]\nPump;4;5000",
        "element,Qty.,λ (x1E-6)\nPump,4,5",
        "element,Qty,λp\n,,FPMH\nPump,4,5",
        "element,λ,λ unit\nPump,20,FPMH",
        "element,Part number,Total FR [1/h]\nPump,A,2e-5\nPump,B,0",
        "element,Failure Rate (per 10^6 h),% Contribution\nPump,20,100",
        "element,Failure rate x 1E-6\nPump,20",
        "element,Failure rate (failures/million hrs)\nPump,20",
        "element,failureRate\nPump,2 % per 1.000 h",
        "element,FIT\nPump,20000",
        "element,Predicted MTBF (kh)\nPump,50",
        "element,MTBF (in thousands)\nPump,50",
        "element,Qty,Total Failure Rate (FPMH)\nPump,4,20",
        "element,Qty,Failure rate total (FPMH)\nPump,4,20",
        "element,Qty,Unit Failure Rate (FPMH),Total Failure Rate (FPMH),Predicted MTBF\nPump,4,5,20,50000",
        "element,Qty,Unit Failure Rate (FPMH),Failure Rate (FPMH)\nPump,4,5,20",
        "element,failureRate,Unit failure rate\nPump,20,FPMH",
        "element,Part number,Qty,FR (FPMH)\nPump,A,4,5",
        "element,Part number,Qty,FR (FPMH)\nPump,A,1,5\nPump,B,3,5",
        "element,P/N,failureRate [FPMH]\nPump,A,10\nPump,A,10",
        "element,Part No.,Qty,MTBF,failureRate\nPump,A,3,200000,\nPump,B,2.5,,2 FPMH",
        "element,Part number,Qty,dutyCycle,FPMH\nPump,A,2,50%,10\nPump,B,1,,10",
        "element,Part number,Qty,dutyCycle,FPMH\nPump,A,3,50%,10\nPump,B,1,50%,10",
        "element,Part number,Qty,FPMH\nPump,A,1,5\nPump,B,3,5\nPump,,4,20\nPump,Total,4,20\nPump total,,4,20",
        "element,Part number,Qty,Total FR (FPMH),MTTR\nPump,A,1,5,1\nPump,B,3,15,2\n,Total,4,20,",
        "element,MTBF\nPump,50000\nTotal,50000\nGrand total:,1\nSumme,1",
        "element,MTBF,Item no.,Description,Rev,Unit price,Failure effect\nPump,50000,1,24 V pump,3,12,Stops",
        "element,MTBF\nPump,50\u2009000",
        "element,MTBF\nPump,50’000",
        "element;MTBF;MTTR\nPump;50.000;1.000,5",
    ],
)
def test_an_export_is_read_without_a_warning(run, text):
    check(run(text), 20)


@pytest.mark.parametrize(
    ("text", "code", "quoted"),
    [
        ("element,MTBF\nPump,50000\nPump,50000", "XR226", "row 3"),
        ("element,Part number,MTBF\nPump,A,50000\nPump,B,", "XR226", "Pump B"),
        ("element,MTBF,Quantity\nPump,50000,as required", "XR217", "as required"),
        ("element,MTBF,Qty\nPump,50000,0", "XR217", "Qty = 0"),
        ("element,MTBF,dutyCycle\nPump,50000,continuous", "XR217", "continuous"),
        ("element,Part number,Qty,FPMH\nPump,A,AR,10\nPump,B,2,5", "XR217", "Qty = AR"),
        ("element,MTBF,Predicted MTBF\nPump,50000,70000", "XR217", "70000"),
        ("element,MTBF,lambda\nPump,50000,high", "XR217", "high"),
        ("element,MTBF,Stress factor\nPump,50000,2", "XR214", "Stress factor"),
        ("element,MTBF,Temp\nPump,50000,85", "XR213", "Temp"),
        ("element,MTBF,Redundancy\nPump,50000,yes", "XR213", "Redundancy"),
        ("element,MTBF,MTTF_D\nPump,50000,30", "XR206", "MTTF_D"),
        ("element,MTBF supplier [h]\nPump,50000", "XR228", "supplier"),
        ("element,failureRate [FPMH]\nPump,20.000", "XR227", '"20.000"'),
        ("element,Part number,FPMH\nPump,A,15\nPump,B,5.000", "XR227", '"5.000"'),
    ],
)
def test_a_doubt_is_one_warning_that_quotes_it(run, text, code, quoted):
    result = run(text)
    check(result, 20, code)
    assert quoted in warnings(result)[0].message


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("element,MTBF\nPump,50000\nPump,60000", "XR203"),
        ("element,Part number,MTBF\nPump,A,50000\nPump,B,soon", "XR201"),
        ("element,Part number,MTBF,failureRate\nPump,A,50000,\nPump,B,50000,1", "XR203"),
        ("element,MTBF\nPump,50000\nTotal pressure sensor,1", "XR209"),
        ("element,MTBF,reliabilityTarget\nPump,50000,\nTotal,,0.999", "XR209"),
        ("element,MTBF [years]\nPump,5 thousand", "XR201"),
    ],
)
def test_what_cannot_be_read_is_refused(run, text, code):
    with pytest.raises(xmi2rel.InputError, match=code):
        run(text)


def test_a_bill_is_that_of_each_copy(run):
    check(run("element,Part number,Qty,FPMH\nPump,A,2,5\nPump,B,2,5", count=2), 40)
    check(run("element,Part number,Qty,FPMH\nPump,A,2,5", count=2), 20, "XR219")


@pytest.mark.parametrize(("tag", "a", "b"), [("reliability", 0.9, 0.8), ("failureProbability", 0.1, 0.2)])
def test_probabilities_in_a_bill_are_in_series(run, tag, a, b):
    result = run(f"element,Part number,Qty,{tag}\nPump,A,2,{a}\nPump,B,1,{b}")
    assert result.reliability == pytest.approx(0.9**2 * 0.8)


def test_a_single_item_that_wears_keeps_its_quantity(run):
    check(run("element,Part number,Qty,weibullScale,weibullShape\nPump,A,2,10000,2"), 20)


def test_each_unused_row_and_column_is_listed(run):
    result = run("element,MTBF,note,Temp\n# draft\nPump,50000,new,85\nTotal,50000", '[tags]\nTemp = "ignore"')
    check(result, 20)
    listed = {(item.kind, item.name, item.line) for item in result.unused}
    assert listed == {("column", "note", 1), ("column", "Temp", 1), ("row", "# draft", 2), ("row", "Total", 4)}


@pytest.mark.parametrize(("name", "value"), [("FR (FPMH)", 20), ("FIT", 20000), ("rate_per_year", 0.1752)])
def test_a_mapped_name_gives_its_unit(run, name, value):
    toml = f'[tags]\n"{name}" = "failureRate"'
    check(run(f"element,{name}\nPump,{value}", toml), 20)
    check(run(toml=toml, **{name: value}), 20)


@pytest.mark.parametrize("name", ["MTTF_D", "MTTF_d", "life_min", "Life A", "MTBF (25 °C)", "life_1000", "Mission"])
def test_a_label_in_a_mapped_name_is_no_unit(name):
    assert unit_in_name(name, "MTTF") is None


@pytest.mark.parametrize("name", ["MTTF_D", "MTTFd", "MTTFD", "B10d", "B10_d", "B10D", "MTBF 1000"])
def test_a_symbol_is_no_unit(name):
    assert recognise(name) is None


def test_a_doubtful_name_in_a_model_is_a_warning(run):
    check(run(MTTF_d=50000 / 24), 20, "XR228")
    check(run(MTBF_d=50000 / 24), 20)
    check(run(mtbfMs=50000 * 3.6e6), 20)


def test_a_point_that_nothing_decides_is_a_warning(run):
    check(run(failureRate="20.000 FPMH"), 20, "XR227")
    check(run(failureRate="20.000 FPMH", MTTR="0.5 h"), 20)
    check(run(toml='decimal_mark = "."', failureRate="20.000 FPMH"), 20)
    check(run(toml='mission_time = "8.760 h"', MTBF=876), 10, "XR227")
    check(run(mission_time="8.760", MTBF=876), 10, "XR227")
    check(run(toml='mission_time = "8.760 h"\ndecimal_mark = "."', MTBF=876), 10)
    check(run(toml="mission_time = 8.125", MTBF=812.5), 10)


@pytest.mark.parametrize(
    ("kind", "scale", "names"),
    [
        (Kind.RATE, 1e-6, "per 10^6 h|/10⁶ h|x1E-6|×10⁻⁶|E-6|1e-6/h|10^-6 1/h|10⁻⁶ h⁻¹|10-6/h|1/h x 1E-6|ppm/h|F/MH"),
        (Kind.RATE, 1e-6, "per million|per million hours|/1E6 h|/E6 hrs|per 1,000,000 h|pro Mio. Std|(10^6 h)^-1"),
        (Kind.RATE, 1e-9, "/10⁹ h|per billion hours|per 1 billion hours|x 10^-9|10^-3 FPMH"),
        (Kind.RATE, 1e-5, "%/1000 h|% per 1.000 h|%/kh|per 100,000 h"),
        (Kind.RATE, None, "x10^6|per 106 h|per 10E6 h|ppm|in thousands"),
        (Kind.TIME, 1e3, "kh|1000 h|x1000|10³ h|in thousands|thousands of hours|h x 1000|Tsd. Std"),
        (Kind.TIME, 1e6, "Mh|10^6 h|million hours|Mio. h|in millions"),
        (Kind.TIME, 1e6 / 3600, "Ms"),
        (Kind.TIME, None, "mh|m|10^-3"),
        (Kind.PROBABILITY, 1e-6, "ppm|x1E-6"),
    ],
)
def test_scaled_units(kind, scale, names):
    found = {name: (unit := find_unit(kind, name)) and float(unit.scale) for name in names.split("|")}
    assert found == dict.fromkeys(found, scale and pytest.approx(scale))


@pytest.mark.parametrize(
    "text",
    [
        "element,Quantity,Failure Rate (FPMH)\nPower supply,2,1\nController,5,1\nPump,2,25\nCooler,4,1",
        "element,Part number,Qty,Failure Rate (FPMH)\nPower supply,PS-1,1,0.5\nPower supply,PS-2,3,0.5\n"
        "Controller,C-7,1,5\nPump,P-2,1,25\nCooler,K-1,2,1.5\nCooler,K-2,1,1",
        "element,FR (FPMH)\nPower supply,2\nController,5\nPump,25\nCooler,4",
        "element,MTBF\nPower supply,500000\nController,200000\nPump,40000\nCooler,250000\nTotal,16393",
    ],
)
def test_the_plant(fixtures, tmp_path, text):
    (tmp_path / "data.csv").write_text(text, encoding="utf-8")
    result = xmi2rel.analyze(fixtures / "plant.xmi", system="Plant", mission_time=8760, data=[tmp_path / "data.csv"])
    assert result.reliability == pytest.approx(exp(-8760 * (2 + 5 + 2 * 25 + 4) / 1e6))
