"""Reading SysML v2 text against the package `sysml` and against a tenth of the text, and `check` against Capella's."""

import csv
import importlib.util
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import xmi2rel
from benchmarks import bench_check
from benchmarks.measure import best_time, least, run_child
from benchmarks.table import Row
from xmi2rel.readers.project import read_model

RUNS = 5
SYSTEM = "PhysicalArchitecture::CleaningHeadModule"
_READ = "import sys, pathlib; from xmi2rel.readers.project import read_model; read_model(pathlib.Path(sys.argv[1]))"
_PACKAGE = """
package Unit{n} {{
    private import Common::*;
    doc /* One of many like units. Its numbers are made up. */
    part def Pump{n} :> Component {{
        doc /* Moves the coolant from the tank to the heat exchanger. */
        attribute :>> failureRate = {n}.5e-9 [1/h];
        port inlet : ~Feed;
        port outlet : Feed;
    }}
    part def Loop{n} {{
        part lead : Pump{n};
        part boosters : Pump{n} [2] {{ attribute requiredCount = 1; }}
        connect lead.outlet to boosters.inlet;
        state modes {{
            entry; then idle;
            state idle;
            state running;
            transition first idle accept Start if lead.failureRate < 1 then running;
            transition first running accept Stop then idle;
        }}
    }}
    requirement <'R-{n}'> keepsCool {{ doc /* The loop shall keep the coolant below its limit. */ }}
    part loop{n} : Loop{n};
    satisfy keepsCool by loop{n};
}}
"""
_COMMON = "package Common { part def Component { attribute failureRate; } port def Feed { out item coolant; } }"


def run(folder: Path) -> Iterator[Row]:
    tiny, small, large = (_generated(folder, count) for count in (1, 500, 5000))
    corpus = Path(os.environ.get("XMI2REL_CORPUS", ""))
    vacuum = corpus / "sysml-v2" / "vacuum"
    public = sorted(path for path in vacuum.parent.glob("*") if path.is_dir())
    yield from _speed("Public models", public) if public else [Row("Public models (set XMI2REL_CORPUS)", None, None)]
    yield from _speed("Generated, dense", [small])
    start, tenth, whole = (run_child([sys.executable, "-c", _READ, model], 3) for model in (tiny, small, large))
    yield Row("Ten times the text: time", whole.seconds - start.seconds, tenth.seconds - start.seconds, 12)
    if start.peak_mb and tenth.peak_mb and whole.peak_mb:
        yield Row("Ten times the text: memory", whole.peak_mb - start.peak_mb, tenth.peak_mb - start.peak_mb, 12, "MB")
    if public and (corpus / bench_check.MODEL).is_file():
        yield _check(folder / "repository", vacuum, corpus / bench_check.MODEL)


def _generated(folder: Path, count: int) -> Path:
    (model := folder / f"units{count}").mkdir()
    text = _COMMON + "".join(_PACKAGE.format(n=n) for n in range(count))
    (model / "units.sysml").write_text(text, encoding="utf-8")
    return model


def _speed(what: str, models: list[Path]) -> Iterator[Row]:
    files = {model: sorted(model.rglob("*.sysml")) for model in models}
    size = sum(file.stat().st_size for model in models for file in files[model]) / 1e6
    seconds = best_time(lambda: [read_model(model) for model in models], RUNS)
    yield Row(f"{what}, {size:.2f} MB: speed", size / seconds, 2, 1, "MB/s", at_least=True)
    if not importlib.util.find_spec("sysml"):
        yield Row(f"{what}: time against sysml (install it)", None, None, 1)
        return
    peer = importlib.import_module("sysml")
    taken = []
    for model in models:
        try:
            peer.Model.from_toolkit(*files[model])
        except peer.SdkError:
            continue
        taken.append(model)
    ours = best_time(lambda: [read_model(model) for model in taken], RUNS)
    theirs = best_time(lambda: [peer.Model.from_toolkit(*files[model]) for model in taken], RUNS)
    yield Row(f"{what}: time against sysml, on the {len(taken)} that it reads", ours, theirs, 1)


def _check(folder: Path, vacuum: Path, sample: Path) -> Row:
    project = Path(shutil.copytree(vacuum, folder / "vacuum", copy_function=shutil.copyfile))
    project.chmod(0o755)
    _give_data(project)
    (folder / "capella").mkdir()
    capella = Path(shutil.copyfile(sample, folder / "capella" / sample.name))
    bench_check.give_data(capella)
    run_child(["git", "init", "-q", folder])
    commands = [[sys.executable, "-m", "xmi2rel", "check", model] for model in (project, capella)]
    with patch.dict(os.environ, PYTHONPYCACHEPREFIX=str(folder / ".git" / "bytecode"), PYTHONDONTWRITEBYTECODE=""):
        turns = [[run_child(command) for command in commands] for _ in range(RUNS + 1)]
    ours, baseline = map(least, zip(*turns[1:], strict=True))
    return Row("`check`: the vacuum project against the Capella sample", ours.seconds, baseline.seconds, 1)


def _give_data(project: Path) -> None:
    """A made-up MTBF for every component, and a target for the system."""
    bare = xmi2rel.analyze(project, system=SYSTEM)
    rows = [(f"path:{path}", 500_000, "") for path in bare.missing_data]
    with (project / "data.csv").open("w", encoding="utf-8", newline="") as sheet:
        csv.writer(sheet).writerows([("element", "MTBF", "reliabilityTarget"), *rows, (SYSTEM, "", 0.99)])
    settings = f'system = "{SYSTEM}"\ndata = "data.csv"\nmission_time = "10 h"\n'
    (project / "xmi2rel.toml").write_text(settings, encoding="utf-8")
