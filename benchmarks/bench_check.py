"""The whole `check` process on Capella's In-Flight Entertainment model, against a process that only parses it."""

import csv
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import xmi2rel
from benchmarks.measure import least, run_child
from benchmarks.table import Row

MODEL = "capella/ife-7.1/In-Flight Entertainment System.capella"
RUNS = 15
_PARSE = "import sys; from lxml import etree; etree.parse(sys.argv[1])"


def run(folder: Path) -> Iterator[Row]:
    source = Path(os.environ.get("XMI2REL_CORPUS", ""), MODEL)
    if not source.is_file():
        yield Row("In-Flight Entertainment (set XMI2REL_CORPUS)", None, None, 8)
        return
    model = Path(shutil.copyfile(source, folder / source.name))
    give_data(model)
    run_child(["git", "init", "-q", folder])
    commands = ([sys.executable, "-m", "xmi2rel", "check", model], [sys.executable, "-c", _PARSE, model])
    # An installed program has its bytecode, which the first turn writes. Taking turns spreads any other load.
    with patch.dict(os.environ, PYTHONPYCACHEPREFIX=str(folder / ".git" / "bytecode"), PYTHONDONTWRITEBYTECODE=""):
        turns = [[run_child(command) for command in commands] for _ in range(RUNS + 1)]
    ours, bare = map(least, zip(*turns[1:], strict=True))
    yield Row("In-Flight Entertainment: CPU time against lxml", ours.cpu_s, bare.cpu_s, 8)
    yield Row("In-Flight Entertainment: wall time against lxml", ours.wall_s, bare.wall_s, 8)


def give_data(model: Path) -> None:
    """A made-up MTBF for every component that lacks one, and a target for the system."""
    bare = xmi2rel.analyze(xmi2rel.load(model))
    rows = [(f"path:{path}", 500_000, "") for path in bare.missing_data]
    with model.with_name("data.csv").open("w", encoding="utf-8", newline="") as sheet:
        csv.writer(sheet).writerows(
            [("element", "MTBF", "reliabilityTarget"), *rows, (f"block:{bare.system}", "", 0.99)]
        )
    model.with_name("xmi2rel.toml").write_text('data = "data.csv"\nmission_time = "10 h"\n', encoding="utf-8")
    full = xmi2rel.analyze(xmi2rel.load(model))
    if not full.complete or [one.met for one in full.targets] != [True]:
        raise RuntimeError("the sheet does not give a complete model with one target")
