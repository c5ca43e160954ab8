"""Reading a 100 MB export, against a bare lxml parse of it and against reading a tenth as much."""

import sys
from collections.abc import Iterator
from pathlib import Path

from openpyxl import Workbook

from benchmarks.filler import pad_capella, pad_ea
from benchmarks.measure import run_child
from benchmarks.models import write_model
from benchmarks.table import Row

MEGABYTES = 100
RUNS = 5
# Six elements are read for each: a block, a part, a flow and three tags.
LEAVES_PER_MB = 50
TOOLS = (("Enterprise Architect", ".xmi", pad_ea), ("Capella", ".capella", pad_capella))

# Each reading has a new process, as a user's has, and is timed inside it to leave out Python's start.
_TIMED = """
import os, sys, time
from pathlib import Path
{}
start = time.process_time()
result = read(Path(sys.argv[1]))
Path(sys.argv[2]).write_text(str(time.process_time() - start))
os._exit(0 if {} else 1)
"""
_BARE = _TIMED.format("from lxml.etree import parse as read", "len(result.getroot())")
_OURS = _TIMED.format(
    "import xmi2rel.readers.ea.xmi2\nfrom xmi2rel.readers.project import read_model as read",
    "sum(bool(block.tags) for block in result.blocks) > int(sys.argv[3])",
)
_OPENPYXL = _TIMED.format("from openpyxl import load_workbook as read", "len(result.worksheets) == 2")
_SHEET = _TIMED.format(
    "import xmi2rel.readers.tables.workbook\nfrom xmi2rel.readers.config.data_sheet import read_sheet as read",
    "len(result.rows) == int(sys.argv[3])",
)


def run(folder: Path) -> Iterator[Row]:
    for tool, suffix, pad in TOOLS:
        files = []
        for megabytes in (MEGABYTES, MEGABYTES // 10):
            path = write_model(folder / f"{megabytes}{suffix}", megabytes * LEAVES_PER_MB)
            path.write_bytes(pad(path.read_bytes().decode("latin-1"), megabytes * 10**6).encode("latin-1"))
            files.append((path, megabytes * LEAVES_PER_MB))
        yield from _rows(tool, *files)
        per_mb = 10**6 * 1000 // write_model(folder / f"sample{suffix}", 1000).stat().st_size
        counts = (MEGABYTES * per_mb, MEGABYTES * per_mb // 10)
        yield from _rows(f"{tool}, dense", *((write_model(folder / f"dense{n}{suffix}", n), n) for n in counts))
    yield from workbook_rows(folder)


def workbook_rows(folder: Path) -> Iterator[Row]:
    """A data sheet beside a worksheet of 400,000 cells, half of them distinct texts."""
    book, path = Workbook(write_only=True), folder / "large.xlsx"
    other, data = book.create_sheet("Orders"), book.create_sheet("Data")
    for row in range(20_000):
        other.append([f"order {row}.{column}" if column % 2 else row * column for column in range(20)])
    data.append(["element", "MTBF"])
    for row in range(200):
        data.append([f"Part {row}", 1000 + row])
    book.save(path)
    turns = [(_measure(_SHEET, path, 200), _measure(_OPENPYXL, path, 0)) for _ in range(3)]
    (ours, our_peak), (loaded, loaded_peak) = map(min, zip(*turns, strict=True))
    yield Row("Workbook with 400,000 unrelated cells: time against openpyxl", ours, loaded, 0.1)
    yield Row("Workbook with 400,000 unrelated cells: memory against openpyxl", our_peak, loaded_peak, 0.5, "MB")


def _rows(what: str, large: tuple[Path, int], small: tuple[Path, int]) -> Iterator[Row]:
    # Taking turns spreads any other load on the machine over all three.
    turns = [(_measure(_OURS, *large), _measure(_BARE, *large), _measure(_OURS, *small)) for _ in range(RUNS)]
    (ours, our_peak), (bare, bare_peak), (tenth, _) = map(min, zip(*turns, strict=True))
    what = f"{what}, {large[0].stat().st_size / 1e6:.0f} MB"
    yield Row(f"{what}: time against lxml", ours, bare, 4)
    yield Row(f"{what}: memory against lxml", our_peak, bare_peak, 2, "MB")
    yield Row(f"{what}: time against {small[0].stat().st_size / 1e6:.0f} MB", ours, tenth, 12)


def _measure(script: str, model: Path, leaves: int) -> tuple[float, float | None]:
    """CPU seconds and peak megabytes. The run fails unless every leaf was read with its tags."""
    answer = model.with_suffix(".seconds")
    usage = run_child([sys.executable, "-c", script, model, answer, str(leaves)])
    return float(answer.read_text(encoding="utf-8")), usage.peak_mb
