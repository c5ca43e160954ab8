"""One update of the twin against a fresh inference by pyAgrum, and memory over a long stream."""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import count
from pathlib import Path

import xmi2rel
from benchmarks.bench_phases import vehicle
from benchmarks.measure import best_time, run_child
from benchmarks.models import write_model
from benchmarks.table import Row
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.export.collect import Exporter
from xmi2rel.passes.monitor.follow import monitor_of
from xmi2rel.passes.monitor.monitor import Monitor
from xmi2rel.passes.monitor.results import Step
from xmi2rel.reports.export import xdsl

COMPONENT, ASSEMBLY, WORKS, UPDATES = "Assembly 7/Member 1.0", "Assembly 12", 0.7, 50
ROWS_PER_TIME = 4
# The program, with a file as its standard input.
_STREAMED = """
import os, sys
from xmi2rel.cli.main import main
os.dup2(os.open(sys.argv[1], os.O_RDONLY), 0)
main(sys.argv[2:])
"""


def run(folder: Path) -> Iterator[Row]:
    model = write_model(folder / "vehicle.xmi", vehicle(phased=False))
    project = xmi2rel.load(model)
    (folder / "vehicle.xdsl").write_bytes(xdsl.render(Exporter(project, None, None).bayes_net()))
    for what, path in (("a component", COMPONENT), ("an assembly seen before", ASSEMBLY)):
        twin = monitor_of(project, None, None)
        twin.step(0.0, ())
        first = best_time(lambda twin=twin, path=path: _update(twin, twin.model.time_h, path), runs=1)
        peer = _peer(folder / "vehicle.xdsl", twin, path)
        theirs, least = (best_time(partial(peer, causes), runs=5) if peer else None for causes in (True, False))
        ours = _time_of_update(twin, path)
        yield Row(f"Update with a finding on {what}: against pyAgrum", ours, theirs, 0.1)
        yield Row("The same, where pyAgrum gives the system's chance alone", ours, least, 0.1)
    yield Row("The first finding on an assembly, which compiles", first, theirs)
    peaks = [_peak(folder, model, rows) for rows in (100_000, 1_000)]
    yield Row("Peak memory: 100,000 streamed rows against 1,000", *peaks, 1.1, "MB")


def _update(twin: Monitor, time: float, path: str) -> Step:
    return twin.step(time, [Entry(time, path, "working", "", Probability(WORKS, 1 - WORKS), Source("log"))])


def _time_of_update(twin: Monitor, path: str) -> float:
    times = count(twin.model.time_h + 1)
    return best_time(lambda: [_update(twin, next(times), path) for _ in range(UPDATES)], runs=5) / UPDATES


def _peer(file: Path, twin: Monitor, path: str) -> Callable[[bool], object] | None:
    """Loading the network and finding the likelihoods are not timed. A disagreement ends the run."""
    if not find_spec("pyagrum"):
        return None
    import pyagrum

    net = pyagrum.loadBN(str(file))
    prior = pyagrum.LazyPropagation(net).posterior(path)
    evidence = {path: [WORKS / prior[0], (1 - WORKS) / prior[1]]}
    names = [twin.top_event.name, *(event.path for event in twin.model.events if event.kind == "failure")]

    def infer(causes: bool) -> dict[str, float]:
        inference = pyagrum.LazyPropagation(net)
        inference.setNumberOfThreads(1)
        inference.setEvidence(evidence)
        if not causes:
            inference.setTargets({names[0]})
        inference.makeInference()
        return {name: inference.posterior(name)[1] for name in (names if causes else names[:1])}

    step, theirs = _update(twin, twin.model.time_h, path), infer(True)
    for name, chance in {twin.top_event.name: step.a3, **step.failed}.items():
        if not math.isclose(chance, theirs[name], rel_tol=1e-8):
            raise RuntimeError(f"pyAgrum disagrees on {name}: {theirs[name]}, not {chance}")
    return infer


def _peak(folder: Path, model: Path, rows: int) -> float | None:
    """Each time has three rows on components, which take turns, and a fourth on one of five assemblies or a repair."""
    lines = ["time,component,event,value"]
    for time in range(1, rows // ROWS_PER_TIME + 1):
        lines += (f"{time},Assembly {5 + time % 45}/Member {(time + n) % 5}.{n},working,0.99" for n in range(3))
        lines.append(
            f"{time},Assembly {time % 5},working,0.9" if time % 7 == 0 else f"{time},Assembly {time % 50},repaired,"
        )
    log = folder / "log.csv"
    log.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return run_child([sys.executable, "-c", _STREAMED, log, "monitor", model, "--log", "-"]).peak_mb
