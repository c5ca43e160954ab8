"""The whole `analyze` process with its report, on 10,000 components against 1,000."""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

from benchmarks.measure import Usage, least, run_child
from benchmarks.models import write_model
from benchmarks.table import Row
from fixtures.build.description import Quantity, System

TWINS, WIDTH, RUNS = 50, 20, 3


def run(folder: Path) -> Iterator[Row]:
    for shape, describe in (("Assemblies", assemblies), ("One chain", chain)):
        # The smallest loads the same modules and templates, so it stands for what does not depend on the model.
        models = [write_model(folder / f"{size}.xmi", describe(size)) for size in (WIDTH, 1000, 10_000)]
        start, small, large = map(least, zip(*([*map(_analyze, models)] for _ in range(RUNS)), strict=True))
        yield Row(f"{shape}: time", large.seconds, small.seconds, 12)
        yield Row(f"{shape}: time without the start", large.seconds - start.seconds, small.seconds - start.seconds, 12)
        yield Row(f"{shape}: peak memory", large.peak_mb, small.peak_mb, 12, "MB")
        if start.peak_mb and small.peak_mb and large.peak_mb:
            added = large.peak_mb - start.peak_mb, small.peak_mb - start.peak_mb
            yield Row(f"{shape}: peak memory without the start", *added, 12, "MB")
        size = models[-1].with_suffix(".html").stat().st_size / 1e6
        yield Row(f"{shape}: the larger report against its limit", size, 10, 1, "MB")


def assemblies(components: int) -> System:
    """Assemblies of 20 units, in which a redundant pair feeds a chain of the other 18."""
    system = System("Plant", missionTime=Quantity(100, "h"))
    for first in range(0, components, WIDTH):
        assembly = system.root.leaf(f"Assembly {first // WIDTH}").block
        unit = partial(_tags, components)
        pair = [assembly.leaf(f"Unit {n}", redundancyGroup="Supply", **unit(n)) for n in (first, first + 1)]
        rest = [assembly.leaf(f"Unit {n}", **unit(n)) for n in range(first + 2, first + WIDTH)]
        for supplier, receiver in (*((one, rest[0]) for one in pair), *pairwise(rest)):
            assembly.flow(supplier.port("out", "out"), receiver.port("in", "in"), item="Power")
    return system


def chain(components: int) -> System:
    """Each unit feeds the next, so each needs all those before it."""
    system = System("Line", missionTime=Quantity(100, "h"))
    units = [system.root.leaf(f"Unit {n}", **_tags(components, n)) for n in range(components)]
    for supplier, receiver in pairwise(units):
        system.root.flow(supplier.port("out", "out"), receiver.port("in", "in"), item="Power")
    return system


def _tags(components: int, n: int) -> dict[str, float]:
    tags: dict[str, float] = {"MTBF": 100 * components * (1 + n * 37 % 101)}
    stride = max(components // TWINS, 1)
    # Always at the same place in an assembly, so that both sizes pose the same trade study.
    if n % stride == (WIDTH // 2) % stride:
        tags |= {"twinRateFactor": 0.5, "twinCost": 1000 + n * 53 % 997}
    return tags


def _analyze(model: Path) -> Usage:
    return run_child([sys.executable, "-m", "xmi2rel", "analyze", model, "--report", model.with_suffix(".html")])
