"""10,000 samples of 1,000 uncertain rates against a loop of single evaluations, and whole analyses."""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import xmi2rel
from benchmarks.measure import best_time, run_child
from benchmarks.models import write_model
from benchmarks.table import Row
from fixtures.build.description import System, Value
from xmi2rel.engine.life.sampling import Factors
from xmi2rel.engine.mission.solver import CumulativeHazards
from xmi2rel.engine.probability import Floats
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.uncertainty.sampler import SAMPLES, Sampler
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ArchitectureModel
from xmi2rel.reduce.uncertain_rates import draws_in, spreads_in

_REBUILT = 500


def run(folder: Path) -> Iterator[Row]:
    yield from _against_loops(write_model(folder / "plant.xmi", plant(1000, uncertain=True)))
    for size in (1000, 10_000):
        files = (write_model(folder / f"{kind}.xmi", plant(size, uncertain=kind)) for kind in (True, False))
        ours, plain = (
            run_child([sys.executable, "-m", "xmi2rel", "analyze", file, "--format", "json"]) for file in files
        )
        yield Row(f"`analyze`, {size:,} components: uncertain rates against certain", ours.seconds, plain.seconds)
        yield Row(f"`analyze`, {size:,} components: peak memory, likewise", ours.peak_mb, plain.peak_mb, unit="MB")
        yield Row(f"`analyze`, {size:,} components: peak memory against 1 GiB", ours.peak_mb, 2**30 / 1e6, 1, "MB")


def plant(components: int, *, uncertain: bool) -> System:
    """Assemblies of 20: five parts in series, three pairs and three triples in parallel. All is made up."""
    rng, system = random.Random(1), System("Plant", missionTime=100)
    groups = [""] * 5 + list("aabbccdddeeefff")
    for number in range(components // len(groups)):
        assembly = system.root.leaf(f"Assembly {number}").block
        for place, group in enumerate(groups):
            tags: dict[str, Value] = {"MTBF": rng.randint(10**4, 10**5) * (1 if group else components)}
            factor = round(rng.uniform(2, 10), 3)
            tags |= {"errorFactor": factor} if uncertain else {}
            tags |= {"redundancyGroup": group} if group else {}
            assembly.leaf(f"Unit {number}.{place}", 1, **tags)
    return system


def _against_loops(file: Path) -> Iterator[Row]:
    """The loops get their factors ready-made, and our time includes drawing them. A disagreement ends the run."""
    system = reduce_project(xmi2rel.load(file), None, None, DiagnosticLog())
    event_model, end = system.event_model, system.end
    assert isinstance(system, ArchitectureModel)
    draws = draws_in(system.architecture)
    factors = Factors(Sampler(draws, SAMPLES, 0).scores, *spreads_in(system, draws)).at(slice(0, SAMPLES))
    columns = np.ascontiguousarray(factors.T)[:, :, None]

    def together() -> Floats:
        return np.asarray(Sampler(draws, SAMPLES, 0).of(system)([system.primary.nodes], system.time_h)[0, 0])

    # The same system, compiled once, with a event_model whose hazards the loops can change.
    changing = replace(system, event_model=replace(event_model))

    def single(hazards: CumulativeHazards) -> float:
        vars(changing.event_model)["cum_hazards"] = hazards
        return float(changing.probabilities_at(system.primary, end)[0][0])

    def one_by_one() -> Floats:
        return np.array([single(partial(event_model.cum_hazards, factors=column)) for column in columns])

    def with_new_rates() -> Floats:
        lives = (
            [life.scaled(factor) for life, factor in zip(event_model.failure_models, row.ravel().tolist(), strict=True)]
            for row in columns[:_REBUILT]
        )
        return np.array([single(replace(event_model, failure_models=one).cum_hazards) for one in lives])

    np.testing.assert_allclose(one_by_one(), together(), rtol=1e-12)
    np.testing.assert_allclose(with_new_rates(), together()[:_REBUILT], rtol=1e-12)
    ours = best_time(together, 5)
    yield Row("10,000 samples, against a loop of single evaluations", ours, best_time(one_by_one), 1 / 20)
    rebuilt = best_time(with_new_rates, 1) * SAMPLES / _REBUILT
    yield Row("The same, against a loop that also builds each sample's lifetimes", ours, rebuilt)
