"""What becomes of a file that is in an output's way."""

import os
import subprocess
import sys
import warnings
from contextlib import chdir
from pathlib import Path

import pytest
from lxml import etree

import xmi2rel
from tests.terminal import rig

LEARN = ("learn", "rig.xmi", "--history", "history.csv")
WRITERS = {
    "report.html": ("analyze", "rig.xmi", "--report"),
    "monitor.html": ("monitor", "rig.xmi", "--log", "log.csv", "--report"),
    "learn.html": (*LEARN, "--report"),
    "rates.csv": (*LEARN, "--no-report", "-o"),
    "rates.xlsx": (*LEARN, "--no-report", "-o"),
    "tree.xml": ("export", "rig.xmi", "--to", "open-psa", "-o"),
    "tree.dot": ("export", "rig.xmi", "--to", "dot", "-o"),
    "fmea.csv": ("export", "rig.xmi", "--to", "fmea", "-o"),
    "fmea.xlsx": ("export", "rig.xmi", "--to", "fmea", "-o"),
    "net.xdsl": ("export", "rig.xmi", "--to", "xdsl", "-o"),
    "profile.xmi": ("export", "--to", "profile", "-o"),
}


@pytest.fixture
def here(folder):
    folder.write("log.csv", "time,component,event,value\n10,Pump,failed,\n")
    change(folder, 1)
    return folder


def change(folder, number):
    folder.write("rig.xmi", rig(MTBF=1000 * number))
    folder.write("history.csv", f"component,days,repairs\nPump,1000,{number}\n")


def write(folder, name, to=None):
    return folder.run(*WRITERS[name], to or name)


def backups(folder):
    return {path.name: path.read_bytes() for path in folder.path.glob("*.bak")}


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this user may not make symbolic links")
    if not path.is_symlink():
        pytest.skip("this system makes no symbolic links")


@pytest.mark.parametrize("name", WRITERS)
def test_our_own_file_is_replaced_and_an_edited_one_is_kept(here, name):
    file = here.path / name
    assert write(here, name).status == 0
    first = file.read_bytes()
    change(here, 2)
    ended = write(here, name)
    assert (ended.status, backups(here)) == (0, {}) and "XR140" not in ended.err
    edited = here.write(name, file.read_bytes() + b"<!-- checked -->").read_bytes()
    change(here, 1)
    ended = write(here, name)
    assert ended.status == 0 and "XR140" in ended.err and f"{name}.bak" in ended.err
    assert (file.read_bytes(), backups(here)) == (first, {f"{name}.bak": edited})


@pytest.mark.parametrize("name", WRITERS)
def test_a_read_only_file_is_refused(here, name):
    file = here.write(name, "signed off")
    file.chmod(0o444)
    assert "is read-only" in write(here, name).refusal
    assert (file.read_bytes(), backups(here)) == (b"signed off", {})


def test_no_backup_is_ever_lost(here):
    for text in ("one", "two", "three"):
        here.write("tree.dot", text)
        assert write(here, "tree.dot").status == 0
    assert backups(here) == {"tree.dot.bak": b"one", "tree.dot.2.bak": b"two", "tree.dot.3.bak": b"three"}


def test_a_backup_does_not_take_the_name_of_another_output(here):
    here.write("a.csv", "mine")
    assert here.run(*LEARN, "-o", "a.csv", "--report", "a.csv.bak").status == 0
    assert backups(here)["a.csv.2.bak"] == b"mine"


@pytest.mark.parametrize("name", ["other.xmi", "other.capella"])
def test_a_model_is_refused_though_it_is_no_input(here, name):
    before = here.write(name, rig()).read_bytes()
    for writer in ("report.html", "tree.xml", "rates.csv", "profile.xmi"):
        assert "is a model that xmi2rel did not write" in write(here, writer, name).refusal
    assert ((here.path / name).read_bytes(), backups(here)) == (before, {})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("tree.xml", b'<?xml version="1.0"?>\n<!-- <mine> -->\n<opsa-mef><label>Mine</label></opsa-mef>'),
        ("model.txt", '<xmi:XMI xmlns:xmi="x"/>'.encode("utf-16")),
        ("model.xmi", b"version https://git-lfs.github.com/spec/v1\n"),
        ("model.qea", b"SQLite format 3\0"),
        ("model.mdzip", b"PK\3\4"),
        ("model.eapx", b"\0\1\0\0Standard Jet DB\0"),
    ],
)
def test_a_model_is_known_by_its_content_even_where_our_file_was(here, name, content):
    assert write(here, "net.xdsl", name).status == 0
    here.write(name, content)
    assert "is a model" in write(here, "tree.xml", name).refusal


def test_a_fault_tree_that_an_earlier_release_exported_is_no_obstacle(here):
    write(here, "tree.xml")
    first, _, *rest = (here.path / "tree.xml").read_bytes().splitlines(keepends=True)
    earlier = here.write("tree.xml", b"".join([first, *rest])).read_bytes()
    assert write(here, "tree.xml").status == 0 and backups(here) == {"tree.xml.bak": earlier}


@pytest.mark.parametrize("name", ["report.html", "tree.xml", "tree.dot"])
def test_a_seal_holds_in_another_clone(here, name):
    write(here, name, "first")
    here.write(name, (here.path / "first").read_bytes().replace(b"\n", b"\r\n"))
    assert write(here, name).status == 0 and backups(here) == {}


def test_without_a_cache_folder_a_file_is_kept_unless_nothing_is_lost(here, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(here.path / "log.csv"))
    here.write("fmea.csv", "")
    assert [write(here, "fmea.csv").status for _ in range(2)] == [0, 0] and backups(here) == {}
    change(here, 2)
    assert write(here, "fmea.csv").status == 0 and list(backups(here)) == ["fmea.csv.bak"]


def test_a_failed_write_leaves_neither_backup_nor_draft(here, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    here.write("fmea.csv", "mine")
    before = set(here.path.iterdir())
    monkeypatch.setattr(Path, "replace", locked)
    assert "close the program" in write(here, "fmea.csv").refusal
    assert set(here.path.iterdir()) == before and (here.path / "fmea.csv").read_bytes() == b"mine"


def test_a_link_is_followed(here):
    target = here.path / "site" / "tree.dot"
    link(here.path / "tree.dot", target)
    assert write(here, "tree.dot").status == 0 and target.read_bytes().startswith(b"digraph")
    target.write_bytes(b"mine")
    target.chmod(0o640)
    mode = target.stat().st_mode
    assert write(here, "tree.dot").status == 0 and (here.path / "tree.dot").is_symlink()
    assert target.with_name("tree.dot.bak").read_bytes() == b"mine" and target.stat().st_mode == mode


def test_a_link_to_a_model_or_to_itself_is_refused(here):
    link(here.path / "report.html", here.write("other.xmi", rig()))
    assert "is a model" in write(here, "report.html").refusal
    link(here.path / "tree.dot", "tree.dot")
    assert "XR113" in write(here, "tree.dot").refusal


@pytest.mark.parametrize("name", [name for name in WRITERS if not name.endswith(".xlsx")])
@pytest.mark.parametrize("form", ["text", "json"])
def test_a_dash_is_standard_output_and_nothing_else_goes_there(here, name, form):
    write(here, name)
    ended = here.run(*WRITERS[name], "-", "--format", form)
    assert (ended.status, ended.out.encode()) == (0, (here.path / name).read_bytes())
    assert not (here.path / "-").exists() and ("schema_version" in ended.err) == (form == "json")


def test_a_full_standard_output_is_no_bug_of_ours(here, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("xmi2rel.api.files.write_standard_output", full)
    assert "XR113 cannot be written: No space" in write(here, "tree.dot", "-").refusal


def test_the_null_device_takes_an_output(here):
    assert write(here, "tree.dot", os.devnull)[:2] == (0, "")


def test_two_outputs_cannot_share_standard_output(here):
    assert "two outputs" in here.run(*LEARN, "-o", "-", "--report", "-").refusal


@pytest.mark.parametrize("name", ["-", *(["/dev/stdout"] if os.name == "posix" else [])])
def test_redirected_output_has_the_bytes_of_the_file(here, name):
    system = rig(MTBF=5)
    system.root.part("Λ", system.block("Λ", MTBF=5))
    here.write("rig.xmi", system)
    write(here, "fmea.csv")
    with (here.path / "piped").open("wb") as stream:
        command = [sys.executable, "-m", "xmi2rel", *WRITERS["fmea.csv"], name]
        subprocess.run(
            command, cwd=here.path, stdout=stream, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True
        )
    assert (here.path / "piped").read_bytes() == (here.path / "fmea.csv").read_bytes()


def test_python_gets_a_warning_and_the_same_result(here, capsysbinary):
    here.write("report.html", "mine")
    with chdir(here.path):
        with pytest.warns(UserWarning, match=r"XR140.*report\.html\.bak"):
            first = xmi2rel.analyze("rig.xmi", report="report.html")
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            assert xmi2rel.analyze("rig.xmi", report="report.html") == first
        xmi2rel.export("rig.xmi", to="open-psa", output="-")
    assert (here.path / "report.html").read_bytes() == first.to_html().encode()
    assert etree.fromstring(capsysbinary.readouterr().out).tag == "opsa-mef"
