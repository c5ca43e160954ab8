"""The docs work as they are printed.

Each page is followed from top to bottom in a scratch clone, and its sh and python blocks are run. A comment on the line
before a block says more:

    <!-- file: NAME -->       the block is written to that file
    <!-- output -->           each of its lines, up to any "...", is in what the latest block printed
    <!-- exit: 1 -->          the status of its xmi2rel commands, if not 0
    <!-- not run: WHY -->     it cannot run here
    <!-- setup: COMMANDS -->  run first, and not shown
    <!-- quoted: 0.18 ... --> these figures follow on the page, and round from what the latest block printed
"""

import inspect
import math
import re
import runpy
import sys
from functools import cache
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

import xmi2rel
from docs.generate import make_reference
from docs.generate.meanings import MEANINGS
from tests.pages import PAGES, TOP, Reader, numbers, tokens
from tests.passes.check.repository import shut_out_git_settings
from tests.promises import surface
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.readers import registry
from xmi2rel.readers.config import data_sheet as sheet
from xmi2rel.readers.config.settings import VERSION as SETTINGS_VERSION
from xmi2rel.readers.vibration.classifier import VERSION as CLASSIFIER_VERSION
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reports.formats.json_text import SCHEMA_VERSION

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(TOP).as_posix())


def text_of(name):
    return (TOP / name).read_text(encoding="utf-8")


@pytest.fixture
def reader(tmp_path, monkeypatch):
    shut_out_git_settings(monkeypatch)
    monkeypatch.setenv("COLUMNS", "200")
    return Reader(tmp_path)


@each_page
def test_the_commands_run_and_print_what_is_shown(page, reader, request):
    if re.search(r"(?m)(?:^|&& |setup: )git ", page.read_text(encoding="utf-8")):
        request.getfixturevalue("git")
    reader.follow(page)
    blocks = re.findall(r"(?s)(<!-- not run[^\n]*\n)?```sh\n(.*?)```", page.read_text(encoding="utf-8"))
    shown = [re.findall(r"(?m)(?:^|&& )(?:\.venv/bin/)?xmi2rel ", text) for skipped, text in blocks if not skipped]
    assert reader.commands >= sum(map(len, shown))


@pytest.mark.parametrize(
    "fault",
    [
        "```sh\nxmi2rel inspect absent.xmi\n```",
        "```\nxmi2rel inspect fixtures/plant.xmi\n```",
        "```sh\ncat log.csv | xmi2rel monitor fixtures/auv.xmi --log -\n```",
        "```sh\nxmi2rel inspect fixtures/plant.xmi\n```\n<!-- output -->\n```text\nBlocks 99\n```",
        "```sh\nxmi2rel inspect fixtures/plant.xmi\n```\n<!-- quoted: 0.5 -->\nIt is 0.5.",
    ],
)
def test_a_wrong_page_fails(fault, reader, tmp_path):
    (page := tmp_path / "page.md").write_text(fault, encoding="utf-8")
    with pytest.raises(AssertionError):
        reader.follow(page)


def anchors(page):
    found = tokens(page)
    titles = (found[place + 1].content for place, token in enumerate(found) if token.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_links_and_anchors_resolve(page):
    spans = (span for token in tokens(page) for span in token.children or ())
    links = {unquote(link) for span in spans if (link := span.attrs.get("href", span.attrs.get("src")))}
    broken, known = [], cache(anchors)
    for link in sorted(link for link in links if "://" not in link):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in known(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page_and_has_the_benchmarks_figures():
    readme = text_of("README.md")
    assert not [page for page in PAGES[1:] if f"({page.relative_to(TOP).as_posix()})" not in readme]
    figures = numbers(readme.partition("## Figures")[2].partition("## Docs")[0])
    assert figures
    assert not set(figures) - set(numbers(text_of("docs/benchmarks.md")))


def test_the_generated_pages_are_current():
    stale = [page.name for page, text in make_reference.pages().items() if page.read_text(encoding="utf-8") != text]
    assert not stale, "run python -m docs.generate.make_reference"
    keys = text_of("docs/json.md")
    assert not [
        key for key, meaning in MEANINGS.items() if f"`{key.rpartition('.')[2]}`" not in keys or meaning not in keys
    ]


def test_the_python_page_has_every_public_name_and_the_keywords_are_the_options():
    page, commands = (
        text_of("docs/python.md"),
        [line.split() for line in surface.current() if line.startswith("command")],
    )
    for name in xmi2rel.__all__:
        public = getattr(xmi2rel, name)
        assert f"`{name}{'(' if inspect.isfunction(public) else '`'}" in page
        if flags := {words[2] for words in commands if words[1] == name and words[2].startswith("--")}:
            parameters = inspect.signature(public).parameters.values()
            keywords = {f"--{p.name.strip('_').replace('_', '-')}" for p in parameters if p.kind == p.KEYWORD_ONLY}
            assert keywords == flags - {"--help", "--format", "--no-report"}


def test_the_table_of_formats_has_their_versions():
    shown = dict(re.findall(r"(?m)^\| ([\w ]+) \| (\d+) \|", text_of("docs/compatibility.md")))
    versions = {
        "data sheets": sheet.VERSION,
        "settings": SETTINGS_VERSION,
        "classifier": CLASSIFIER_VERSION,
        "JSON output": SCHEMA_VERSION,
    }
    assert shown == {name: str(version) for name, version in versions.items()}


def test_the_reader_and_the_pass_of_the_architecture_page(reader, monkeypatch):
    reader.follow(TOP / "docs" / "architecture.md")
    new_reader, new_pass = (runpy.run_path(reader.here / name) for name in ("readers/partlist.py", "passes/halfway.py"))
    monkeypatch.setitem(sys.modules, "xmi2rel.readers.partlist", SimpleNamespace(**new_reader))
    entry = runpy.run_path(reader.here / "readers/entry.py")["PARTS_LIST"]
    monkeypatch.setattr(registry, "READERS", (*registry.READERS, entry))
    model = reduce_project(xmi2rel.load(reader.here / "rig.parts.xml"), None, "1000 h", DiagnosticLog())
    assert new_pass["halfway"](model, model.primary) == pytest.approx(math.exp(-500 * (1 / 5000 + 20e-6)))
