"""The tags of repair as sheets and models write them."""

import pytest
from pytest import approx

from tests.builders import System, analyze
from tests.repair.test_targets import REPAIRED, TESTED, plant
from tests.terminal import Folder

WHOLE = TESTED | {"diagnosticCoverage": 0.6, "proofTestCoverage": 0.75}


@pytest.fixture
def folder(tmp_path):
    made = Folder(tmp_path)
    made.write("rig.xmi", plant({}))
    return made


def pfd(pump):
    return approx(analyze(plant(pump)).repair.mean_unavailability, rel=1e-9)


def said(result, code):
    return [found.message for found in result.diagnostics if found.code == code]


@pytest.mark.parametrize(
    "text",
    [
        "element,failureRate [FPMH],Proof test interval (h),Diagnostic coverage [%],Proof test coverage %\n"
        "Pump,100,1000,60,75\n",
        "element;failureRate;proofTestInterval [kh];diagnosticCoverage;proofTestCoverage\nPump;0,0001;1;0,6;75 %\n",
        # Hidden are 8 and 32 FPMH, of which a test finds 2 and 28.
        "element,part number,qty,failureRate [FPMH],proofTestInterval,diagnosticCoverage,proofTestCoverage\n"
        "Pump,A,2,34,1000,0.882352941176471,0.25\nPump,B,1,32,1000,,0.875\n",
        "element,failureMode,failureRate [FPMH],proofTestInterval,diagnosticCoverage,proofTestCoverage\n"
        "Pump,leak,68,1000,0.882352941176471,0.25\nPump,jam,32,1000,,0.875\n",
        "element,failureMode,modeShare,failureRate [FPMH],proofTestInterval,diagnosticCoverage,proofTestCoverage\n"
        "Pump,,,100,1000,,0.75\nPump,leak,0.6,,,1,\nPump,jam,0.4,,,0,\n",
    ],
)
def test_headers_bills_and_modes_give_the_same_component(folder, text):
    result = folder.with_sheet(text).json
    assert result["repair"]["mean_unavailability"] == pfd(WHOLE)
    assert not [found for found in result["diagnostics"] if found["severity"] == "warning"]


def test_a_named_mode_keeps_its_own_coverage(folder):
    folder.write("xmi2rel.toml", '[top_events.Jam]\nany = ["mode:Pump/jam"]\n')
    text = "element,failureMode,failureRate,proofTestInterval,diagnosticCoverage\nPump,leak,1e-3,1000,1\n"
    result = folder.with_sheet(text + "Pump,jam,1e-4,1000,0\n").json
    assert result["top_events"][1]["repair"]["mean_unavailability"] == pfd(TESTED)


def test_what_mode_rows_cannot_say_is_refused_or_listed(folder):
    rows = "element,failureMode,failureRate,{}\nPump,leak,1e-4,{}\nPump,jam,1e-4,{}\n".format
    assert "XR381" in folder.with_sheet(rows("proofTestInterval", 100, 200)).refusal
    assert "holds for all of Pump" in folder.with_sheet(rows("MTTR", 8, "")).out
    assert "needs an MTTR" in folder.with_sheet(rows("diagnosticCoverage", 0.5, 0.9)).out


def pair(**tags):
    system = System("Plant", missionTime=10000)
    system.root.leaf("Pump", installedCount=2, requiredCount=1, **tags)
    return system


@pytest.mark.parametrize(
    ("header", "cell"),
    [("", "365 h; 912,5 h"), (" [months]", "0,5; 1,25"), ("", "365 h,912,5 h"), (" [h]", "365, 912,5")],
)
def test_offsets_are_read_with_a_decimal_comma(folder, header, cell):
    folder.write("rig.xmi", pair(**TESTED))
    found = folder.with_sheet(f'element;proofTestOffset{header}\nPump;"{cell}"\n').json["repair"]
    expected = analyze(pair(**TESTED, proofTestOffset="365; 912.5")).repair
    assert found["mean_unavailability"] == approx(expected.mean_unavailability)


@pytest.mark.parametrize("text", ["3; 6 months", "2190,4380", "soon"])
def test_offsets_in_doubt_are_left_out_with_a_warning(text):
    assert "each with its unit" in said(analyze(pair(**TESTED, proofTestOffset=text)), "XR217")[0]


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("DC", "90%", "diagnosticCoverage"),
        ("T1", "8760", "proofTestInterval"),
        ("PTI", "1 year", "proofTestInterval"),
        ("MRT", "8", "MTTR"),
        *((name, "1e-7", "concern reliability") for name in ("lambda DU", "λDD", "PFDavg", "PFH")),
        ("DC", "24 V", None),
        ("T1", "80 °C", None),
    ],
)
def test_terms_of_the_field_get_a_hint(name, text, hint):
    result = analyze(plant(REPAIRED | {name: text}))
    found = said(result, "XR206") + said(result, "XR214")
    assert hint in found[0] if hint else not found


@pytest.mark.parametrize(
    ("tags", "remedy"),
    [
        (REPAIRED | {"proofTestCoverage": 0.9}, "needs a proofTestInterval"),
        (REPAIRED | {"proofTestOffset": "1 h"}, "needs a proofTestInterval"),
        (REPAIRED | {"commonCauseBetaDetected": 0.1}, "needs a commonCauseBeta"),
        (REPAIRED | {"dormancyFactor": 0.1}, "standbyMode = warm"),
        (REPAIRED | {"loadSharingExponent": 1}, "several members"),
        ({"MTBF": 100, "diagnosticCoverage": 0.9}, "needs an MTTR"),
        ({"MTBF": 100, "repairCrews": 1}, "with an MTTR"),
        ({"failureProbability": 0.1, "proofTestInterval": 100}, "holds at every moment"),
    ],
)
def test_a_tag_without_effect_says_what_it_needs(tags, remedy):
    (message,) = said(analyze(plant(tags)), "XR212")
    assert remedy in message


def test_parts_without_an_mttr_get_one_warning():
    system = plant()
    for name in "ABC":
        system.root.leaf(name, MTBF=1e5)
    system.root.leaf("Unrated", MTTR=5)
    result = analyze(system)
    assert "2 more like it" in "".join(said(result, "XR380")) and len(said(result, "XR380")) == 1
    assert not said(result, "XR212")
