"""The exact front against pymoo's NSGA-II (population 50, 500 generations), on one and the same design space."""

import math
import sys
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import xmi2rel
from benchmarks import offers
from benchmarks.measure import best_time, run_child
from benchmarks.models import write_model
from benchmarks.table import Row
from fixtures.build.description import System
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import find_front, hypervolume_ratio
from xmi2rel.engine.trade.space import ChoiceSpace
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.settings import Settings
from xmi2rel.passes.trade.design_space import design_space_of
from xmi2rel.reduce.options.design_options import Limits
from xmi2rel.reduce.pipeline import reduce_project

GIBIBYTE_MB = 2**30 / 1e6
NO_LIMITS = Limits()


def run(folder: Path) -> Iterator[Row]:
    for library in ("xmi2rel.engine.trade.genetic", "scipy.optimize"):
        import_module(library)
    for count, goal in ((17, 0.01), (100, 0.01), (1000, 2)):
        yield from _race(folder, f"{count:,} in series", offers.series(count), goal)
    whole = f"import xmi2rel, sys; sys.exit(not xmi2rel.analyze({str(folder / 'model.xmi')!r}).trade.exact)"
    peak = run_child([sys.executable, "-c", whole]).peak_mb
    yield Row("1,000 in series: memory of the whole analysis against 1 GiB", peak, GIBIBYTE_MB, 1, "MB")
    for depth in range(4, 9):
        system = offers.nested(depth)
        leaves = sum(not block.parts for block in system.blocks)
        yield from _race(folder, f"{leaves:,} nested {depth} deep", system, within=0 if leaves == 648 else None)
    yield from _race(
        folder, "100 with twins and spares, four limits", offers.stocked(100), limits=Limits(150e3, 100, 20, 30)
    )
    yield from _race(folder, "5 of 40 unlike members", offers.vote(5, 40))
    yield from _race(folder, "60 in a mesh", offers.mesh(60), 2, within=1)
    yield from _race(folder, "60 in a mesh, six wide", offers.mesh(60, 6))
    yield from _race(folder, "60 in a mesh, at most 20 twins", offers.mesh(60), limits=Limits(twins=20))


def _race(
    folder: Path,
    what: str,
    system: System,
    goal: float | None = None,
    limits: Limits = NO_LIMITS,
    within: float | None = None,
) -> Iterator[Row]:
    """`goal` is for the time, and `within` for the bound on the cumulative hazard, in percent."""
    reduced = reduce_project(
        xmi2rel.load(write_model(folder / "model.xmi", system)), None, None, log := DiagnosticLog()
    )
    start = time.process_time()
    market = design_space_of(reduced, reduced.primary, log, limits)
    set_up = time.process_time() - start
    assert market
    (exact, ours), (genetic, theirs) = (_timed(market.space, method) for method in ("exact", "nsga2"))
    proof = f"cumulative hazard within {math.expm1(exact.slack):.2%}" if exact.slack else "exact"
    facts = f"{len(exact):,} points, {proof}; hypervolume {hypervolume_ratio(genetic, exact):.3f}"
    yield Row(f"{what}: {facts}; set-up {1000 * set_up:,.0f} ms", ours, theirs, goal)
    if within is not None:
        yield Row(f"{what}: bound on the cumulative hazard against 1%", 100 * math.expm1(exact.slack), 1, within, "%")


def _timed(space: ChoiceSpace, method: str) -> tuple[Front, float]:
    """One run, or the best of several if it is short."""
    start = time.process_time()
    front = find_front(space, method, 0, Settings().max_effort)
    if (seconds := time.process_time() - start) < 0.1:
        seconds = best_time(lambda: find_front(space, method, 0, Settings().max_effort), 10)
    return front, seconds
