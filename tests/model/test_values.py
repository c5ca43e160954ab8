import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xmi2rel.model.codes import Code
from xmi2rel.model.tags.parsing import BadValue, Marks, infer_marks, is_plain_type, is_unit, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY

GOOD = {
    "MTBF": {
        "3 years": 26280, "90 min": 1.5, "25 missions": 250, "1 500": 1500, "1'500 h": 1500,
        "1\u202f500\xa0Hours": 1500, "1,234,567.8": 1234567.8, "1.234,5": 1234.5, "1,00,000": 1e5,
        "10^5": 1e5, "1234,567": 1234.567, '"5."': 5, "1,500E+03": 1500,
    },
    "failureRate": {
        "2E-06": 2e-6, "2×10^-6": 2e-6, "2·10⁻⁶ h⁻¹": 2e-6, "2e−6 1/h": 2e-6, "120 FIT": 1.2e-7,
        "3.5 FPMH": 3.5e-6, "0.2 /year": 0.2 / 8760, "0.1 per mission": 0.01, "2 %/1000h": 2e-5,
        "3 failures per million hours": 3e-6, "3 /10^6 h": 3e-6, "3 per 1,000 h": 3e-3, "0": 0,
        "1/50000 h": 2e-5, "4 /(1000 h)": 4e-3, "0.000 002": 2e-6,
    },
    "reliability": {
        "0,996": (0.996, 0.004), "99,996 %": (0.99996, 4e-5), "0.999999999999999999": (1, 1e-18),
    },
    "twinCost": {"$1.5k": 1500, "2 M€": 2e6, "EUR 30": 30, "30 USD": 30},
    "spareMass": {"500 g": 0.5, "2 t": 2000, "1 lb": 0.45359237},
    "bearingLoad": {"2.5 kN": 2500},
    "bearingSpeed": {"1800 rpm": 1800, "30 Hz": 1800},
    "windingTemperature": {"212 °F": 100, "373.15 K": 100, "−40 ℃": -40},
    "halvingInterval": {"18 °F": 10, "10 K": 10},
    "requiredCount": {"2.0": 2, "A: 1; B: 2": {"A": 1, "B": 2}},
    "nonEssential": {"TRUE": True, "x": True, "no": False},
    "standbyMode": {"Cold": "cold", "Modes::HOT": "hot"},
    "dependsOn": {"A, B/C": ("A", "B/C"), "Pump, left; B": ("Pump, left", "B")},
    "missionPhases": {"Out: 1,5 h, Back: 2 days;": (("Out", 1.5), ("Back", 48))},
    "healthStates": {"good: 1; light wear: 40 %": (("good", 1), ("light wear", 0.4))},
}  # fmt: skip
BAD = {
    "MTBF": ["NaN", "inf", "1e400", "1e99999999999", "0", "-5", "5 kg", "5 m", "1,2,3", "1 50", "5-10", ""],
    "failureRate": ["1e-400", "5 h", "1/0 h", "1/50000", "10-6"],
    "reliability": ["99.6", "1.0000000000000000000001", "0", "101 %"],
    "installedCount": ["1.5", "-1", "A: 1"],
    "errorFactor": ["0.5"],
    "windingTemperature": ["-1 K"],
    "nonEssential": ["perhaps"],
    "standbyMode": ["tepid"],
    "missionPhases": ["A: 0 h", "A: 1; a: 2", "A", ";", "A: 1 B: 2"],
}


def parse(tag, text, unit=None, marks=Marks.UNKNOWN, mission_h=10.0):
    return parse_value(VOCABULARY[tag], text, unit=unit, marks=marks, mission_h=mission_h)


@pytest.mark.parametrize(("tag", "text"), [(tag, text) for tag in GOOD for text in GOOD[tag]])
def test_good_values(tag, text):
    expected = GOOD[tag][text]
    assert parse(tag, text) == (pytest.approx(expected, rel=1e-15, abs=0) if isinstance(expected, float) else expected)


@pytest.mark.parametrize(("tag", "text"), [(tag, text) for tag in BAD for text in BAD[tag]])
def test_bad_values(tag, text):
    with pytest.raises(BadValue) as error:
        parse(tag, text)
    assert error.value.code is Code.BAD_VALUE


def test_a_written_unit_beats_the_default():
    assert (parse("MTBF", "2", "days"), parse("MTBF", "2 h", "days")) == (48, 2)
    assert parse("failureRate", "2", "10^-6/h") == 2e-6
    assert parse("twinCost", "5 €", "k€") == 5000


def test_missions_need_a_length():
    with pytest.raises(BadValue, match="missionTime"):
        parse("MTBF", "2 missions", mission_h=None)


@pytest.mark.parametrize(
    ("others", "semicolons", "comma", "point"),
    [
        (["0.9"], True, 1500, 1.5),
        (["1.234,5"], False, 1.5, 1500),
        (["A: 0,9 h; B: 1"], True, 1.5, None),
        (["12", "Pump 1,2", "01.02.2024"], False, None, 1.5),
        ([], True, None, None),
        (["0.9", "0,9"], False, None, None),
    ],
)
def test_the_file_decides(others, semicolons, comma, point):
    marks = infer_marks([*others, "1,500", "1.500"], semicolons)
    for text, expected in (("1,500", comma), ("1.500", point)):
        if expected:
            assert parse("MTBF", text, marks=marks) == expected
        else:
            with pytest.raises(BadValue) as error:
                parse("MTBF", text, marks=marks)
            assert error.value.code is Code.AMBIGUOUS_NUMBER


def test_type_names():
    assert all(is_unit(VOCABULARY["MTBF"], name) for name in ["hr", "Hours", "SI::time[hour]"])
    assert not any(is_unit(VOCABULARY["MTBF"], name) for name in ["FIT", "Real", ""])
    assert all(map(is_plain_type, ["Real", "double", "String", "Time", "FailureRate", "EAJava_int"]))
    assert not any(map(is_plain_type, ["hr", "Fortnights"]))


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 10**11), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]))
def test_any_local_spelling_is_read_back(digits, places, style):
    number = digits / 10**places
    text = f"{number:,.{places}f}".translate(str.maketrans(",.", style))
    assert parse("MTBF", text, marks=Marks.POINT if style[1] == "." else Marks.COMMA) == number


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.sampled_from(list(VOCABULARY)), st.text("0159.,' e-^x/h%:;k$()²") | st.text(), st.sampled_from(Marks))
def test_any_text_gives_a_finite_value_or_a_refusal(tag, text, marks):
    infer_marks([text])
    try:
        value = parse(tag, text, marks=marks)
    except BadValue as error:
        assert error.code in (Code.BAD_VALUE, Code.AMBIGUOUS_NUMBER)
    else:
        assert not isinstance(value, float) or math.isfinite(value)
