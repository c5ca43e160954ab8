"""What differs on Windows. These tests run everywhere."""

import _thread
import os
import signal
import sys
import threading
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.terminal import rig
from xmi2rel.cli import main
from xmi2rel.cli.wildcards import expanded
from xmi2rel.engine.bdd.table import with_stack_for


def test_only_wildcards_and_the_home_folder_are_expanded(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    monkeypatch.setenv("plant", "other")
    for name in ("a1.xmi", "a[1].xmi"):
        folder.write(name, "")
    names = ["~$plant.xlsx", "$plant.csv", "%plant%.csv", "~plant.xmi", "a[1].xmi", "none*.xmi", ""]
    assert expanded(names) == names
    assert expanded(["check", "*.xmi", "a[1].*"]) == ["check", "a1.xmi", "a[1].xmi", "rig.xmi", "a[1].xmi"]
    assert Path(*expanded(["~/a.xmi"])) == Path.home() / "a.xmi"


def test_the_name_of_excels_lock_file_arrives_as_it_is(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder.path)
    monkeypatch.setenv("plant", "other")
    monkeypatch.setattr(main, "_collect_less", lambda: None)
    monkeypatch.setattr(sys, "argv", ["xmi2rel", "export", "--to", "profile", "-o", "~$plant.xlsx"])
    with pytest.raises(SystemExit):
        main.main()
    assert "~$plant.xlsx" in os.listdir(), capsys.readouterr().err  # noqa: PTH208


def test_ctrl_c_ends_the_wait_for_a_deep_diagram():
    """`interrupt_main` wakes no waiting thread, which is how Ctrl-C comes on Windows."""
    released, finished = threading.Event(), threading.Event()

    def work():
        released.wait(0.3)
        _thread.interrupt_main()
        released.wait(30)
        finished.set()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            with_stack_for(10_000, work)
        assert not finished.is_set()
    finally:
        released.set()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("system", "machine", "wanted"),
    [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True), ("linux", "aarch64", True)],
)
def test_pymoo_is_installed_only_where_it_has_a_wheel(fixtures, system, machine, wanted):
    project = tomllib.loads((fixtures.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (pymoo,) = (need for need in map(Requirement, project["dependencies"]) if need.name == "pymoo")
    assert pymoo.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == wanted


def test_without_pymoo_only_its_methods_are_refused(folder, monkeypatch):
    for name in ("pymoo", *(name for name in sys.modules if name.startswith("pymoo."))):
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, "xmi2rel.engine.trade.genetic", raising=False)
    folder.write("rig.xmi", rig(MTBF=500, spareCost=10))
    assert folder.analyze("--budget", 20, "--compare", "marginal").json["trade"]
    for options in (("--method", "nsga2"), ("--compare", "ganbi")):
        assert f"XR707 the method {options[1]} needs pymoo" in folder.analyze(*options).refusal
    assert "XR707 training needs" in folder.run("condition", "train", "labels.csv", "-o", "out.json").refusal
