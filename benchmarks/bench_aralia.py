"""The top event's probability of the Aralia fault trees, against SCRAM and RePyability."""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import Usage, run_child
from benchmarks.table import Row

SCRAM_TIMEOUT_S = 20
# The middle five by the size of their files.
MID_SIZED = ("das9206", "edfpa14r", "edfpa14p", "isp9604", "edf9201")

# Each tree has a new process, as a user's has, and is timed inside it to leave out Python's start and imports.
_TIMED = """
import json, sys, time
from pathlib import Path
{}
start = time.process_time()
probability = solve(sys.argv[1])
Path(sys.argv[2]).write_text(json.dumps([time.process_time() - start, probability]))
"""
_OURS = """
import oxidd.bdd, oxidd.util, xmi2rel.readers.openpsa.reader, xmi2rel.reduce.openpsa.from_fault_tree
from xmi2rel import InputError, analyze
def solve(path):
    try:
        return analyze(path, only="reliability").unreliability
    except InputError:
        return None
"""
_REPYABILITY = """
from lxml import etree
from repyability import FaultTree
def gate(formula):
    inputs = [child.get("name") for child in formula] or [formula.get("name")]
    if formula.tag == "atleast":
        return "vote", int(formula.get("min")), inputs
    return "and" if formula.tag == "and" else "or", inputs
def solve(path):
    root = etree.parse(path).getroot()
    gates = {one.get("name"): gate(one[0]) for one in root.iter("define-gate")}
    events = {one.get("name"): float(one[0].get("value")) for one in root.iter("define-basic-event")}
    return float(FaultTree(gates, events).top_event_probability())
"""


class Solved(NamedTuple):
    seconds: float
    probability: float | None
    process: Usage


def run(folder: Path) -> Iterator[Row]:
    trees = sorted(Path(os.environ.get("XMI2REL_CORPUS", folder), "open-psa", "aralia").glob("*.xml"))
    if not trees:
        yield Row("Aralia: set XMI2REL_CORPUS to a folder with open-psa/aralia", None, None)
        return
    yield from _against_scram(trees, folder)
    yield from _against_repyability([tree for tree in trees if tree.stem in MID_SIZED], folder)


def _against_scram(trees: list[Path], folder: Path) -> Iterator[Row]:
    scram = shutil.which("scram")
    if not scram:
        yield Row("SCRAM is not on PATH", None, None)
        return
    both = []
    for tree in trees:
        ours = _solve(_OURS, tree, folder)
        try:
            both.append((ours, _scram(scram, tree, ours.probability, folder)))
        except subprocess.TimeoutExpired:
            what = f"{tree.stem}, {'refused' if ours.probability is None else 'solved'}"
            yield Row(f"{what}: time (SCRAM was stopped after {SCRAM_TIMEOUT_S} s)", ours.seconds, None)
            yield Row(f"{what}: peak memory", ours.process.peak_mb, None, unit="MB")
    what, total = f"{len(both)} trees that SCRAM solves", sum(theirs.seconds for _, theirs in both)
    yield Row(f"{what}: total time", sum(ours.seconds for ours, _ in both), total, 1)
    yield Row(f"{what}: with Python's start and imports", sum(ours.process.seconds for ours, _ in both), total)
    peaks = zip(*((ours.process.peak_mb or 0, theirs.peak_mb or 0) for ours, theirs in both), strict=True)
    yield Row(f"{what}: highest peak memory", *(max(some) or None for some in peaks), unit="MB")


def _scram(program: str, tree: Path, ours: float | None, folder: Path) -> Usage:
    from lxml import etree

    report = folder / "report.xml"
    usage = run_child([program, "--bdd", "--probability", "true", "-l", "1", "-o", report, tree], 1, SCRAM_TIMEOUT_S)
    _check(tree, ours, float(etree.parse(report).xpath("string(//sum-of-products/@probability)")))
    return usage


def _against_repyability(trees: list[Path], folder: Path) -> Iterator[Row]:
    if not find_spec("repyability"):
        yield Row("RePyability is not installed", None, None)
        return
    times = []
    for tree in trees:
        ours, theirs = _solve(_OURS, tree, folder), _solve(_REPYABILITY, tree, folder)
        _check(tree, ours.probability, theirs.probability)
        times.append((ours.seconds, theirs.seconds))
        yield Row(f"{tree.stem}: time against RePyability", *times[-1])
    yield Row(f"{len(trees)} mid-sized trees: total time against RePyability", *map(sum, zip(*times, strict=True)), 0.1)


def _solve(script: str, tree: Path, folder: Path) -> Solved:
    answer = folder / "answer.json"
    usage = run_child([sys.executable, "-c", _TIMED.format(script), tree, answer])
    return Solved(*json.loads(answer.read_text(encoding="utf-8")), usage)


def _check(tree: Path, ours: float | None, theirs: float | None) -> None:
    if ours is None or theirs is None or not math.isclose(ours, theirs, rel_tol=1e-5):
        raise RuntimeError(f"{tree.name}: our probability is {ours}, and the peer's is {theirs}")
