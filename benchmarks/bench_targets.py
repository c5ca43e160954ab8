"""The cheapest design that meets five targets, against the time that NSGA-II takes for the front of the same space."""

import math
import random
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import xmi2rel
from benchmarks.models import write_model
from benchmarks.table import Row
from fixtures.build.description import Block, Part, System, Value
from xmi2rel.engine.trade.methods import find_front
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.settings import Settings
from xmi2rel.passes.trade.all_targets import AllTargetsStudy
from xmi2rel.passes.trade.all_targets_goals import Goals
from xmi2rel.passes.trade.design_space import design_space_of
from xmi2rel.reduce.options.design_options import Limits
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ArchitectureModel

_RATE = 0.002


def run(folder: Path) -> Iterator[Row]:
    for library in ("xmi2rel.engine.trade.genetic", "xmi2rel.engine.trade.constrained_programme", "moocore"):
        import_module(library)
    for seed in range(3):
        yield _race(folder, f"100 components, 10 groups of alternatives, 5 targets, seed {seed}", plant(seed), 1)


def plant(seed: int, groups: int = 10) -> System:
    """Ten subsystems of ten places with twins, of which one is single, better or dual. All numbers are made up."""
    system, rng = System("Plant", missionTime=1, reliabilityTarget=_least(100, 0.62)), random.Random(seed)

    def unit(whole: Block, name: str, count: int = 1, factor: float = 1, **tags: Value) -> Part:
        twin: dict[str, Value] = {"twinRateFactor": rng.uniform(0.2, 0.6), "twinCost": rng.randint(100, 10_000)}
        return whole.leaf(name, count, failureRate=_RATE * factor * rng.uniform(0.5, 1.5), **twin, **tags)

    subsystems, units = [], list[Part]()
    for number in range(10):
        subsystems.append(system.root.part(f"Subsystem {number}", whole := system.block(f"Subsystem {number}")))
        units += [unit(whole, f"Unit {place}") for place in range(9 if number < groups else 10)]
        if number < groups:
            cost, group = rng.randint(1000, 5000), f"Place {number}"
            unit(whole, "Single", alternativeGroup=group, alternativeCost=cost)
            unit(whole, "Better", 1, 0.4, alternativeGroup=group, alternativeCost=2 * cost, candidate=True)
            unit(whole, "Dual", 2, alternativeGroup=group, alternativeCost=1.5 * cost, candidate=True, requiredCount=1)
    subsystems[0].tags["reliabilityTarget"] = _least(10, 0.55)
    system.require("R1", "Three subsystems", "", *subsystems[1:4], reliabilityTarget=_least(30, 0.55))
    system.require("R2", "Three that overlap", "", *subsystems[3:6], reliabilityTarget=_least(30, 0.57))
    system.require("R3", "Units all over", "", *rng.sample(units, 25), reliabilityTarget=_least(25, 0.55))
    return system


def _least(count: int, share: float) -> float:
    """The reliability of so many places at this share of their usual rate."""
    return round(math.exp(-_RATE * count * share), 6)


def _race(folder: Path, what: str, system: System, goal: float | None) -> Row:
    """Our time includes the exact front, which the search starts from."""
    project, log = xmi2rel.load(write_model(folder / "model.xmi", system)), DiagnosticLog()
    model = reduce_project(project, None, None, log)
    assert isinstance(model, ArchitectureModel)
    design_space = design_space_of(model, model.primary, log, Limits())
    assert design_space
    start = time.process_time()
    front = find_front(design_space.space, "exact", 0, Settings().max_effort)
    design, found = AllTargetsStudy(list(Goals(model, design_space, 0, None)), design_space, front).result(log)
    ours, start = time.process_time() - start, time.process_time()
    find_front(design_space.space, "nsga2", 0, Settings().max_effort)
    theirs = time.process_time() - start
    assert len(found.targets) == 5
    facts = f"{f'cost {design.cost:,.0f}' if design else 'no design'}, {'proven' if found.proven else 'NOT proven'}"
    return Row(f"{what}: {facts}", ours, theirs, goal if found.proven else 0)
