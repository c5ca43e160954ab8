import re
import subprocess
import sys

import pytest

from tests.terminal import rig


@pytest.mark.parametrize("command", ["analyze", "inspect", "init"])
@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "XR101 is empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"%PDF-1.7", "XR103"),
        (b"<html/>", "XR103"),
        (b"<a>\n<b>", "XR102"),
        (b"<a>\n<<<<<<< HEAD\n</a>", "merge conflict"),
        (b"PK\x03\x04", "XR102"),
        (b"SQLite format 3\0", "XR102"),
    ],
)
def test_a_file_that_is_no_model(folder, command, content, reason):
    folder.write("rig.xmi", content)
    message = folder.run(command, "rig.xmi").refusal
    assert re.match(r"rig\.xmi:\d+: XR\d{3} ", message) and reason in message
    assert {file.name for file in folder.path.iterdir()} == {".git", "rig.xmi"}


def test_every_bad_value_is_named_and_the_old_report_stays(folder):
    report = folder.write("rig-report.html", "earlier")
    folder.write("data.csv", "element,MTBF\nPump,soon\nValve,-5")
    lines = folder.run("analyze", "rig.xmi", "--data", "data.csv").refusal.splitlines()
    assert [line.split(": ")[:2] for line in lines] == [
        ["data.csv:2", "XR201 MTBF of Pump"],
        ["data.csv:3", "XR201 MTBF of Valve"],
    ]
    assert report.read_text(encoding="utf-8") == "earlier"


def test_a_report_never_replaces_an_input(folder):
    before = folder.write("rig.xmi", rig(MTBF=5)).read_bytes()
    assert "XR113" in folder.run("analyze", "rig.xmi", "--report", "rig.xmi").refusal
    assert (folder.path / "rig.xmi").read_bytes() == before


def test_a_bug_of_ours_is_told_apart(folder, monkeypatch):
    monkeypatch.delenv("XMI2REL_TRACEBACK", raising=False)
    monkeypatch.setattr("xmi2rel.readers.project.read_model", lambda *_: 1 / 0)
    ended = folder.run("inspect", "rig.xmi")
    assert ended.status == 3 and "a bug in xmi2rel" in ended.err


@pytest.mark.parametrize("arguments", [["analyze", "none.xmi"], ["analyze", "rig.xmi", "--nonsense"]])
def test_the_status_reaches_the_shell(folder, arguments):
    ended = subprocess.run([sys.executable, "-m", "xmi2rel", *arguments], cwd=folder.path, capture_output=True)
    assert (ended.returncode, ended.stdout) == (2, b"") and b"Traceback" not in ended.stderr


@pytest.mark.parametrize(
    "command", ["", "init", "analyze", "inspect", "check", "diff", "export", "monitor", "learn", "condition train"]
)
def test_help_and_a_mistaken_option_work_with_the_installed_typer(folder, command):
    ended = folder.run(*command.split(), "--help")
    assert ended.status == 0 and f"Usage: xmi2rel {command}" in ended.out
    assert "--nonsense" in folder.run(*command.split(), "--nonsense").refusal


def test_what_is_required_is_asked_for(folder):
    """With click 8.3, typer below 0.18 lets these through as None."""
    assert "Missing argument" in folder.run("analyze").refusal
    assert "Missing option" in folder.run("export", "--to", "dot").refusal
