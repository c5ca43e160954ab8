"""One Open-PSA model in several files, given side by side or included."""

import subprocess
from pathlib import Path

import pytest

import xmi2rel
from tests.mef import event, fault_tree, gate, model, op

GATES = fault_tree(gate("top", op("and", "a", "b")))


def data(chance=0.1):
    return op("model-data", event("a", chance), event("b", 0.2))


def include(href, pointer="xpointer(/opsa-mef/*)"):
    return op("xi:include", href=href, **({"xpointer": pointer} if pointer else {}))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("gates.xml", GATES)
    write("events.xml", data())


def write(name, *definitions):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(model(*definitions), encoding="utf-8")


def test_files_side_by_side(fixtures):
    for files in (["gates.xml", "events.xml"], ("events.xml", "gates.xml", "./events.xml")):
        assert xmi2rel.analyze(files).unreliability == pytest.approx(0.02)
        assert xmi2rel.analyze(xmi2rel.load(files)).unreliability == pytest.approx(0.02)
    assert xmi2rel.inspect(["gates.xml", "events.xml"]).other_files == ("events.xml",)
    xmi2rel.export(["gates.xml", "events.xml"], to="open-psa", output="one.xml")
    assert xmi2rel.analyze("one.xml").unreliability == pytest.approx(0.02)
    with pytest.raises(xmi2rel.InputError, match="is no Open-PSA file"):
        xmi2rel.analyze(["gates.xml", fixtures / "uuv.xmi"])


@pytest.mark.parametrize("pointer", ["xpointer(/opsa-mef/*)", "xpointer(//model-data)", "element(/1/1)", None])
def test_includes(pointer):
    write("sub/inner.xml", include("../events.xml", pointer))
    write("all.xml", GATES, include("sub/inner.xml"))
    assert xmi2rel.analyze("all.xml").unreliability == pytest.approx(0.02)
    assert xmi2rel.analyze(["events.xml", "all.xml"]).unreliability == pytest.approx(0.02)
    assert {Path(name).name for name in xmi2rel.inspect("all.xml").other_files} == {"inner.xml", "events.xml"}


def test_an_error_names_the_file_that_has_it():
    write("events.xml", "", "", data(7.0))
    write("all.xml", include("gates.xml"), include("events.xml"))
    for files in ("all.xml", ["gates.xml", "events.xml"]):
        with pytest.raises(xmi2rel.InputError) as refused:
            xmi2rel.analyze(files)
        assert [(found.file, found.line) for found in refused.value.diagnostics] == [("events.xml", 4)]


@pytest.mark.parametrize(
    ("element", "words"),
    [
        (include("file:events.xml"), "no local file"),
        (include("absent.xml"), "no such file"),
        (include("all.xml"), "cycle"),
        (include("events.xml", "xpointer(/nothing)"), "selects no elements"),
        (include("events.xml", "xpointer(/[)"), "selects no elements"),
    ],
)
def test_bad_includes(element, words):
    write("all.xml", GATES, element)
    with pytest.raises(xmi2rel.InputError, match=words) as refused:
        xmi2rel.analyze("all.xml")
    assert refused.value.diagnostics[0].line == 3


@pytest.mark.parametrize("included", [False, True])
@pytest.mark.parametrize("given", [["gates.xml"], ["events.xml"], ["events.xml", "gates.xml"], ["."]])
def test_check_finds_the_rest_of_the_model(given, included):
    if included:
        write("gates.xml", GATES, include("events.xml"))
    write("other.xml", fault_tree(gate("top", op("and", "a", "b")), event("a", 0.01), event("b", 0.01)))
    Path("xmi2rel.toml").write_text("[top_events.top]\nmax_probability = 0.03", encoding="utf-8")
    assert xmi2rel.check(given).passed
    write("events.xml", data(0.5))
    assert [found.code for found in xmi2rel.check(given).diagnostics if found.severity == "error"] == ["XR501"]
    write("events.xml")
    assert not xmi2rel.check(given).passed


@pytest.mark.usefixtures("git")
def test_diff_reads_each_file_at_the_revision():
    write("all.xml", include("gates.xml"), include("events.xml"))
    identity = "-c", "user.name=Test", "-c", "user.email=test@example.com"
    for command in (("init", "-q"), ("add", "."), (*identity, "commit", "-qm", "First")):
        subprocess.run(["git", *command], check=True)
    write("events.xml", data(0.5))
    assert xmi2rel.diff("all.xml", base="HEAD").change == pytest.approx(-0.08)
    assert xmi2rel.diff(xmi2rel.load(["gates.xml", "events.xml"]), base="HEAD").change == pytest.approx(-0.08)
    Path("events.xml").unlink()
    write("all.xml", GATES, data(0.5))
    assert xmi2rel.diff("all.xml", base="HEAD").change == pytest.approx(-0.08)
