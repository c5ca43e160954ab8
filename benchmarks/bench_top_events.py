"""The whole `analyze` process with its report: 50 top events on 1,000 components, against the system's alone."""

import json
import random
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench_report import WIDTH, assemblies
from benchmarks.measure import Usage, least, run_child
from benchmarks.models import write_model
from benchmarks.table import Row

COMPONENTS, TOP_EVENTS, RUNS = 1000, 50, 3


def run(folder: Path) -> Iterator[Row]:
    system = assemblies(COMPONENTS)
    # A trade study would hide the cost of the top events.
    for block in system.blocks:
        block.tags = {name: value for name, value in block.tags.items() if not name.startswith("twin")}
    model = write_model(folder / "plant.xmi", system)
    (folder / "one.toml").write_text("")
    (folder / "many.toml").write_text(declared())
    rounds = ([_analyze(model, folder / name) for name in ("one.toml", "many.toml")] for _ in range(RUNS))
    one, many = map(least, zip(*rounds, strict=True))
    yield Row(f"{TOP_EVENTS} top events against one: time", many.seconds, one.seconds, 3)
    yield Row(f"{TOP_EVENTS} top events against one: peak memory", many.peak_mb, one.peak_mb, 2, "MB")


def declared() -> str:
    """Each is the loss of one, two or three of ten assemblies, and so rests on 200 components."""
    pick, tables = random.Random(0), []
    for number in range(TOP_EVENTS - 1):
        names = [f"Assembly {n}" for n in pick.sample(range(COMPONENTS // WIDTH), 10)]
        tables.append(
            f'[top_events."Loss {number}"]\nat_least = {1 + number % 3}\nof = {json.dumps(names)}\nmax_rate = 1e-6'
        )
    return "\n".join(tables)


def _analyze(model: Path, settings: Path) -> Usage:
    report = settings.with_suffix(".html")
    return run_child([sys.executable, "-m", "xmi2rel", "analyze", model, "--config", settings, "--report", report])
