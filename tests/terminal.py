"""Run a command as a user would, in this process, on files in a folder."""

import io
import json
import math
from contextlib import chdir, redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

from fixtures.build.files import render
from tests.builders import System
from xmi2rel.cli.main import main

MISSION_H = 100


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def rate(self):
        """The constant failure rate per hour that the result stands for."""
        return -math.log1p(-self.json["unreliability"]) / self.json["mission_time_h"]

    @property
    def refusal(self):
        assert (self.status, self.out) == (2, ""), self.err
        return self.err


class Folder:
    """A working folder at the root of a repository."""

    def __init__(self, path):
        self.path = path
        (path / ".git").mkdir(exist_ok=True)

    def write(self, name, content):
        """`content` is text, bytes or a `System`."""
        if isinstance(content, System):
            content = render(content, name)
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    def run(self, *arguments):
        out, err, status = io.StringIO(), io.StringIO(), 0
        with chdir(self.path), redirect_stdout(out), redirect_stderr(err):
            try:
                main(list(map(str, arguments)))
            except SystemExit as stop:
                status = stop.code
        return Ended(status, out.getvalue(), err.getvalue())

    def analyze(self, *arguments, model="rig.xmi"):
        return self.run("analyze", model, "--format", "json", *arguments)

    def with_sheet(self, content, *arguments, name="data.csv"):
        self.write(name, content)
        return self.analyze("--data", name, *arguments)


def rig(**pump_tags):
    """A pump, with no lifetime unless given one, and a valve that never fails."""
    system = System("Rig", missionTime=MISSION_H)
    system.root.part("Pump", system.block("Pump", **pump_tags))
    system.root.part("Valve", system.block("Valve", failureRate=0))
    return system


def rig_folder(path):
    made = Folder(path)
    made.write("rig.xmi", rig())
    return made


@pytest.fixture
def folder(tmp_path):
    """A working folder that holds rig.xmi, to run commands in."""
    return rig_folder(tmp_path)
