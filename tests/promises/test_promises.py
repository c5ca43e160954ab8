"""What was released keeps working: its public names, and the files that users stored with it."""

from pathlib import Path

import pytest

from tests.promises import surface
from tests.terminal import rig_folder


def test_no_public_name_is_gone():
    assert not surface.recorded() - surface.current()


def test_every_public_name_is_meant():
    assert not surface.current() - surface.recorded(), "if it is, run python -m tests.promises.surface"


def test_a_sheet_of_a_later_version_is_refused(tmp_path):
    folder = rig_folder(tmp_path)
    assert folder.with_sheet("element,MTBF,xmi2rel version\nPump,1000,1\n").json["diagnostics"] == []
    assert "Upgrade" in folder.with_sheet("element,MTBF,xmi2rel version\nPump,1000,2\n").refusal


def test_settings_and_a_sheet_of_version_1(tmp_path):
    folder, here = rig_folder(tmp_path), Path(__file__).parent
    folder.write("xmi2rel.toml", (here / "version-1.toml").read_bytes())
    folder.write("version-1.csv", (here / "version-1.csv").read_bytes())
    ended = folder.analyze()
    assert (ended.rate, ended.json["mission_time_h"]) == (pytest.approx(1500e-9), 200)
    assert ended.json["trade"]["best"]["twins"] == ["Pump"]
    assert ended.json["uncertainty"] is not None
    assert folder.run("check", "rig.xmi").status == 0
