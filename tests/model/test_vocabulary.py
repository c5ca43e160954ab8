import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from docs.generate.make_reference import PAGE, updated
from xmi2rel.model.tags.parsing import Marks, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY, nearest_tag, recognise


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "Failure_Rate": ("failureRate", None),
        "Profile::Stereotype::MTBF": ("MTBF", None),
        "MTBF [h]": ("MTBF", "h"),
        "MTBF\n(years)": ("MTBF", "years"),
        "MTBF in hours": ("MTBF", "hours"),
        "mtbfInHours": ("MTBF", "Hours"),
        "MTTFYears": ("MTTF", "Years"),
        "MTBF_h": ("MTBF", "h"),
        "MTBF / h": ("MTBF", "h"),
        "MTBF [parsecs]": ("MTBF", "parsecs"),
        "failure rate [FIT]": ("failureRate", "FIT"),
        "failureRateFIT": ("failureRate", "FIT"),
        "failure_rate_per_year": ("failureRate", "per_year"),
        "reliability %": ("reliability", "%"),
        "reliability target": ("reliabilityTarget", None),
        "MTBF source": None,
        "MTBFs": None,
        "MTBF_min": None,
        "MTBF A": None,
        "MTTR in min": ("MTTR", "min"),
        "mass": None,
        "": None,
    }.items(),
)
def test_recognise(name, expected):
    assert recognise(name) == expected


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(list(VOCABULARY)), st.sampled_from(["", " ", "_", "-"]), st.booleans())
def test_case_and_spacing_do_not_matter(name, gap, upper):
    assert recognise(gap.join(name.upper() if upper else name.lower())) == (name, None)


def test_near_misses():
    names = ["failurRate", "MTFB", "lambda", "MTTR_min"]
    assert list(map(nearest_tag, names)) == ["failureRate", "MTBF", "failureRate", "MTTR"]


def test_ordinary_names_raise_no_alarm():
    names = "mass cost id text name direction status availability MTOW required temperature - "
    assert [name for name in names.split(" ") if nearest_tag(name)] == []


def test_defaults_are_valid_values():
    found = {
        name: parse_value(spec, spec.default, unit=None, marks=Marks.POINT, mission_h=None)
        for name, spec in VOCABULARY.items()
        if spec.default
    }
    assert (found["insulationLife"], found["halvingInterval"], found["maxSpares"]) == (20000, 10, 3)


def test_the_reference_is_current():
    page = PAGE.read_text(encoding="utf-8")
    assert page == updated(page), "run python -m docs.generate.make_reference"
