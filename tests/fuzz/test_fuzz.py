"""Whatever the input, a command ends with a result or a refusal. XMI2REL_FUZZ=50 runs 50 times as many cases."""

import math
import os
import re
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from tests.terminal import rig_folder
from tests.workbooks import workbook
from xmi2rel.model.tags.parsing import BadValue, Marks, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY, nearest_tag, recognise


def cases(count):
    return settings(max_examples=count * int(os.environ.get("XMI2REL_FUZZ", "1")), deadline=timedelta(seconds=20))


def joined(pieces, most):
    return st.lists(pieces, max_size=most).map("".join)


NUMBERS = st.sampled_from(
    [
        "0",
        "1",
        "2",
        "3",
        "0.5",
        "0,9",
        "-1",
        "1,500",
        "1.500",
        "1e-300",
        "1e300",
        "1e999",
        "1e-17",
        "0.999999999999999999",
        "99",
        "5000",
    ]
)
UNITS = st.sampled_from(
    [
        *[
            "h",
            "years",
            "missions",
            "FIT",
            "/h",
            "%",
            "k€",
            "$",
            "°C",
            "K",
            "kN",
            "rpm",
            "per",
            "/",
            "^-1",
            "10^",
            "e",
            "×",
            "⁻⁶",
            "(",
            ")",
            "[",
            "]",
            "::",
            ".",
            ",",
            "'",
            "-",
            "٣",
            "½",
            "²",
            "nan",
            "inf",
        ],
        " ",
    ]
)
QUANTITIES = st.builds("{}{}".format, NUMBERS, joined(UNITS | NUMBERS, 4))
WORDS = st.sampled_from(
    ["Pump", "Valve", "Rig", "A", "B", "true", "cold", "paths", "ball", "Pump[1]", "path:", "", "/"]
)
LISTS = joined(st.builds("{}{}{}{}".format, WORDS, st.sampled_from(":= "), NUMBERS, st.sampled_from(";,\n")), 3)
TEXTS = NUMBERS | WORDS | QUANTITIES | LISTS | st.text(max_size=12)
TAGS = st.sampled_from(list(VOCABULARY))
HEADERS = TAGS | st.builds("{} [{}]".format, TAGS, joined(UNITS, 2)) | WORDS


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return rig_folder(tmp_path_factory.mktemp("fuzz"))


def check(ended):
    assert ended.status in (0, 2), ended.err
    if ended.status == 2:
        assert re.search(r": XR\d{3} ", ended.refusal)
    elif ended.json.get("reliability") is not None:
        assert ended.json["reliability"] + ended.json["unreliability"] == pytest.approx(1)


def is_finite(value):
    if isinstance(value, tuple | dict):
        return all(map(is_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or math.isfinite(value)


@cases(300)
@given(TAGS, TEXTS, st.none() | joined(UNITS | NUMBERS, 4), st.sampled_from(Marks))
def test_quantities_and_lists(tag, text, unit, marks):
    try:
        value = parse_value(VOCABULARY[tag], text, unit=unit, marks=marks, mission_h=100.0)
    except BadValue as error:
        assert str(error).endswith(".")
    else:
        assert is_finite(value)


@cases(100)
@given(st.builds("{}{}".format, TAGS | WORDS, joined(UNITS | NUMBERS | st.text(max_size=2), 4)))
def test_tag_names(name):
    assert {(recognise(name) or [None])[0], nearest_tag(name)} <= {None, *VOCABULARY}


@st.composite
def valid_value(draw, tag):
    """Random text is nearly always refused, and would never reach the analysis."""
    pool = [*NUMBERS.elements, *VOCABULARY[tag].choices, "true", "ball", "Valve", "A", "A: 1; B: 0", "A: 5; B: 1"]
    return draw(st.sampled_from([text for text in pool if _is_valid(tag, text)]))


def _is_valid(tag, text):
    try:
        value = parse_value(VOCABULARY[tag], text, unit=None, marks=Marks.UNKNOWN, mission_h=100.0)
    except BadValue:
        return False
    # Thousands of copies are sound input, but slow.
    return not isinstance(value, int) or not 5 < value < 10**6


@cases(60)
@given(st.lists(TAGS, min_size=1, max_size=4), st.sampled_from(["Pump", "Valve", "Rig"]), st.data())
def test_valid_tags_in_any_mix(place, tags, element, data):
    values = [f'"{data.draw(valid_value(tag))}"' for tag in tags]
    place.write("base.csv", "element,MTBF\nPump,1000")
    text = f"element,{','.join(tags)}\n{element},{','.join(values)}"
    place.write("data.csv", text)
    check(place.analyze("--data", "base.csv", "--data", "data.csv"))


@cases(60)
@given(
    st.lists(HEADERS, max_size=3),
    st.lists(st.builds(lambda name, cells: [name, *cells], WORDS, st.lists(TEXTS, max_size=3)), max_size=3),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_sheets(place, header, rows, separator, encoding):
    text = "\n".join(map(separator.join, [["element", *header], *rows]))
    check(place.with_sheet(text.encode(encoding, "replace"), "--only", "reliability"))


@cases(20)
@given(
    TAGS, st.floats() | st.dates() | st.times() | st.booleans() | QUANTITIES, st.text('0#.,%"\\[$€-];hE+ _', min_size=1)
)
def test_workbooks(place, tag, value, shown_as):
    data = workbook([["element", tag], ["Pump", value]], B2=shown_as)
    check(place.with_sheet(data, "--only", "reliability", name="data.xlsx"))


KEYS = st.sampled_from(
    [
        "version",
        "model",
        "system",
        "layer",
        "mission_time",
        "data",
        "decimal_mark",
        "rollups",
        "tags",
        "units",
        "limits",
    ]
)
SUBKEYS = st.sampled_from(["", "", ".MTBF", ".lambda", ".max_nodes", ".max_components", '.""'])
VALUES = st.builds('"{}"'.format, TEXTS | TAGS) | NUMBERS | st.sampled_from(["[]", "{}", "[[1]]", "nan", "2024-01-01"])


@cases(60)
@given(joined(st.builds("{}{} = {}\n".format, KEYS, SUBKEYS, VALUES), 2))
def test_settings(place, text):
    place.write("other.toml", text)
    check(place.analyze("--config", "other.toml", "--only", "reliability"))


def mutate(root, draw):
    elements = list(root.iter("*"))[1:]
    element, other = (elements[draw(st.integers(0, len(elements) - 1))] for _ in range(2))
    action = draw(st.sampled_from(["drop", "move", "twin", "unset", "borrow", "garble"]))
    name = draw(st.sampled_from(element.keys() or ["name"]))
    if action == "drop":
        element.getparent().remove(element)
    elif action == "move" and element not in (other, *other.iterancestors()):
        other.append(element)
    elif action == "twin":
        element.addnext(etree.fromstring(etree.tostring(element)))
    elif action == "unset":
        element.attrib.pop(name, None)
    elif action == "borrow":
        element.set(name, draw(st.sampled_from(root.xpath("//@*[local-name()='id']") or [""])))
    else:
        element.set(name, draw(NUMBERS | WORDS | UNITS))


MODELS = pytest.mark.parametrize("model", ["uuv.xmi", "uuv.capella", "twelve-components.xmi"])


@MODELS
@cases(15)
@given(st.data())
def test_mutated_models(place, fixtures, model, data):
    root = etree.fromstring((fixtures / model).read_bytes())
    for _ in range(data.draw(st.integers(1, 12))):
        if len(root):
            mutate(root, data.draw)
    place.write(model, etree.tostring(root))
    check(place.analyze("--only", "reliability", model=model))


@MODELS
@cases(15)
@given(st.floats(0, 1), st.sampled_from([0, 1, 50, 10**6]), st.binary(max_size=4))
def test_damaged_bytes(place, fixtures, model, where, lost, noise):
    content = (fixtures / model).read_bytes()
    start = int(where * len(content))
    place.write(model, content[:start] + noise + content[start + lost :])
    check(place.run("inspect", model, "--format", "json"))
