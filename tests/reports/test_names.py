"""Names that look like markup or formulas stay text in every output of the command line."""

import csv
import json
import re

from lxml import etree, html
from markdown_it import MarkdownIt
from openpyxl import load_workbook

from tests.builders import System
from tests.terminal import Folder

NAMES = ("</script><b>x", "=1+1", '[red]"q" | *e* &amp; ]]> <!--')
# In a path, a slash is escaped.
PATHS = {name.replace("/", "\\/") for name in NAMES}


def awkward():
    system = System(NAMES[0], missionPhases="</script>: 1 h; <b>x: 2 h")
    parts = [system.root.leaf(name, MTBF=50, twinCost=1, twinRateFactor=0.5, reliabilityTarget=0.999) for name in NAMES]
    system.root.flow(parts[0], parts[1], item=NAMES[0])
    system.require("R-1", NAMES[0], NAMES[0], parts[1])
    return system


def assert_text_only(page):
    assert {cell.text_content() for cell in page.iter("td")} >= PATHS
    assert not page.xpath("//em | //comment() | //b[starts-with(., 'x')]")


def test_names_stay_text_in_every_output(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    folder = Folder(tmp_path)
    folder.write("m.xmi", awkward())

    def run(*arguments, status=0):
        ended = folder.run(*arguments)
        assert ended.status == status, ended.err
        return ended.out

    def exported(kind, name):
        run("export", "m.xmi", "--to", kind, "-o", name)
        return tmp_path / name

    def table(name, header, *cells):
        with (tmp_path / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *((path, *cells) for path in sorted(PATHS))])
        return name

    terminal = run("analyze", "m.xmi", "--report", "analyze.html")
    assert all(path in terminal for path in PATHS)
    log = table("log.csv", ("component", "time", "event", "value"), 1, "working", 0.5)
    run("monitor", "m.xmi", "--log", log, "--report", "monitor.html")
    history = table("history.csv", ("component", "days", "repairs", "maintenance"), 100, 1, 2)
    run("learn", "m.xmi", "--history", history, "--report", "learn.html")
    for name, scripts in (("learn", 1), ("monitor", 1), ("analyze", 2)):
        page = html.fromstring((tmp_path / f"{name}.html").read_bytes())
        assert_text_only(page)
        assert (page.findtext(".//h1"), len(page.findall(".//script"))) == (NAMES[0], scripts)
    assert {path for path, _ in json.loads(page.get_element_by_id("front-data").text)["purchases"]} == PATHS

    assert_text_only(
        html.fromstring(MarkdownIt().enable("table").render(run("analyze", "m.xmi", "--format", "markdown")))
    )
    assert {one["path"] for one in folder.analyze(model="m.xmi").json["components"]} == PATHS
    (sarif,) = json.loads(run("check", "m.xmi", "--format", "sarif", status=1))["runs"]
    messages = re.sub(r"\\([][])", r"\1", " ".join(one["message"]["text"] for one in sarif["results"]))
    assert all(path in messages for path in PATHS)

    with exported("fmea", "f.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {cell.removeprefix("'") for cell in cells} >= PATHS
    assert not any(cell.startswith("=") for cell in cells)
    cells = [cell for row in load_workbook(exported("fmea", "f.xlsx")).active for cell in row]
    assert {cell.value for cell in cells} >= PATHS
    assert not any(cell.data_type == "f" for cell in cells)

    labels = re.findall(
        r'label="((?:\\.|[^"\\])*)"(?:, shape=ellipse)?]?;$', exported("dot", "t.dot").read_text(), re.M
    )
    shown = " ".join(re.sub(r"\\(.)", r"\1", label).replace("&amp;", "&") for label in labels)
    assert all(path in shown for path in PATHS)
    for kind in ("open-psa", "xdsl"):
        root = etree.parse(exported(kind, f"{kind}.xml")).getroot()
        assert all(path in " ".join(root.itertext()) for path in PATHS)
        assert not root.xpath("//b | //script")
