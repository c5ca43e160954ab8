import io
import json
import math
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
from lxml import html
from markdown_it import MarkdownIt
from rich.console import Console

from tests.reports.handmade import AWKWARD, series
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Block, End, Flow, Model, Part, Tag
from xmi2rel.reports.analyze import markdown
from xmi2rel.reports.analyze.terminal import print_summary
from xmi2rel.reports.commands import inspect as inspection
from xmi2rel.reports.formats import json_text
from xmi2rel.resources import resource_folder

HERE = Source("plant.xmi", 3)


def valid(text, command):
    schema = (resource_folder("schemas") / f"{command}.schema.json").read_text(encoding="utf-8")
    document = json.loads(text.encode("ascii"))
    jsonschema.validate(document, json.loads(schema))
    return document


def printed(show, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    show(Console(file=stream, width=80, color_system=None))
    stream.seek(0)
    return stream.read()


def wired(first, second, directed=False):
    ends = End(("p",), direction=first), End(block="B", direction=second)
    return Model(
        "Plant",
        HERE.file,
        "test",
        (Block("A", AWKWARD[1], HERE, (Tag("MTBF", "5", HERE),)), Block("B", AWKWARD[3], HERE)),
        (Part("p", "pump", "A", None, HERE, 0, None),),
        (Flow("f", "", *ends, HERE, directed),),
    )


def test_json_fits_its_schema_and_has_no_infinity():
    document = valid(json_text.document(replace(series(AWKWARD)[0], mttf_h=math.inf)), "analyze")
    assert document["mttf_h"] is None
    assert tuple(document["trade"]["front"][-1]["twins"]) == AWKWARD


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
def test_the_summary_is_one_screen_of_plain_text(encoding):
    analysis = replace(series(AWKWARD)[0], complete=False, missing_data=AWKWARD[1:])
    text = printed(lambda console: print_summary(analysis, console, Path("泵.html")), encoding)
    assert "[red]a[/x]\\x1b[2J" in text
    assert "upper bound" in text
    assert "at most 0.656100" in text
    assert len(text.splitlines()) <= 26


def test_names_stay_text_in_markdown():
    page = html.fromstring(MarkdownIt().enable("table").render(markdown.render(series(AWKWARD)[0])))
    cells = {cell.text for cell in page.iter("td")}
    assert {AWKWARD[0], *AWKWARD[2:]} <= cells
    assert not page.xpath("//a | //em | //b")


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (wired(None, None, directed=True), [("p", "B")]),
        (wired("out", None), [("p", "B")]),
        (wired("inout", "in"), [("p", "B")]),
        (wired("in", "out"), [("B", "p")]),
        (wired(None, "out"), [("B", "p")]),
        (wired("out", "out"), []),
        (wired("inout", None), []),
    ],
)
def test_ports_give_a_line_its_direction(model, expected):
    document = valid(json_text.document(inspection.content(model)), "inspect")
    assert [(flow["source"], flow["target"]) for flow in document["flows"]] == expected
    assert len(document["connections"]) == 1 - len(expected)


def test_inspection_names_what_was_read():
    model = wired("out", "in")
    text = printed(lambda console: inspection.print_inspection(model, console), "ascii")
    assert "MTBF = 5" in text
    assert "0..*" in text
    assert "| pump | P&#252;mpe &#27893; |" in inspection.as_markdown(model)
