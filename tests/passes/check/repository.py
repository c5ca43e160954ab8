"""A scratch git repository, and small models to commit to it."""

import json
import os
import subprocess

import pytest

from tests.builders import System
from tests.terminal import Folder


class Repository(Folder):
    def __init__(self, path):
        path.mkdir(exist_ok=True)
        self.path = path

    def try_git(self, *arguments):
        who = ("-c", "user.name=Test", "-c", "user.email=test@example.invalid")
        return subprocess.run(["git", *who, *arguments], cwd=self.path, capture_output=True, text=True, check=False)

    def git(self, *arguments):
        done = self.try_git(*arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def commit(self):
        self.git("add", "-A")
        self.git("commit", "-qm", "Change")

    def document(self, *arguments, form="json"):
        ended = self.run(*arguments, "--format", form)
        assert ended.out, ended.err
        return ended.status, json.loads(ended.out)

    def check(self, *arguments):
        """The exit status, the models checked and the codes of the errors."""
        status, result = self.document("check", *arguments)
        errors = [one["code"] for one in result["diagnostics"] if one["severity"] == "error"]
        return status, [name.replace(os.sep, "/") for name in result["models"]], errors

    def contents(self):
        return {file: file.read_bytes() for file in self.path.rglob("*") if file.is_file()}


def shut_out_git_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")


@pytest.fixture
def repo(git, tmp_path, monkeypatch):
    shut_out_git_settings(monkeypatch)
    made = Repository(tmp_path / "repo")
    made.git("init", "-q")
    return made


def plant(pump=0.99, **tags):
    """A pump and a valve in series. With no `pump`, a sheet must give its reliability."""
    system = System("Plant", missionTime=100, **tags)
    system.root.leaf("Pump", **({"reliability": pump} if pump else {}))
    system.root.leaf("Valve", reliability=0.98)
    return system


def pump_sheet(reliability):
    return f"element,reliability\nblock:Pump,{reliability}\n"
