"""A small plant, and `monitor` run on it."""

import io
import json
from unittest.mock import patch

import pytest

from tests.builders import System
from tests.terminal import Folder

HEADER = "time,component,event,value\n"


def plant():
    system = System("Plant", missionTime=100)
    system.root.leaf("Pump", failureRate=1e-3, healthStates="good: 1; worn: 0.4", performanceIndicators="flow")
    system.root.leaf("Kühler", failureRate=2e-3)
    return system


class Watched(Folder):
    def __init__(self, path):
        super().__init__(path)
        self.write("plant.xmi", plant())

    def monitor(self, log, *options, name="log.csv"):
        self.write(name, log)
        return self.run("monitor", "plant.xmi", "--log", name, *options)

    def steps(self, log, *options, name="log.csv"):
        return self.monitor(log, "--format", "json", *options, name=name).json["steps"]

    def piped(self, log, *options):
        """The steps, and standard error."""
        with patch("sys.stdin", io.TextIOWrapper(io.BytesIO(log.encode() if isinstance(log, str) else log))):
            ended = self.run("monitor", "plant.xmi", "--log", "-", *options)
        assert ended.status == 0, ended.err
        extra = ("schema_version", "complete", "diagnostics")
        lines = map(json.loads, ended.out.splitlines())
        return [{key: value for key, value in line.items() if key not in extra} for line in lines], ended.err


def times(steps):
    return [step["time_h"] for step in steps]


@pytest.fixture
def watched(tmp_path):
    return Watched(tmp_path)
