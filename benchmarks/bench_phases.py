"""A mission of 10 phases against the same system in one phase, and small missions against RePyability."""

import math
import random
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import xmi2rel
from benchmarks.measure import best_time
from benchmarks.models import write_model
from benchmarks.table import Row
from fixtures.build.description import Block, System, Value

PHASES = [f"P{number}" for number in range(10)]
HOURS = 20
ASSEMBLIES = 50
PEER_MISSIONS = 30


def run(folder: Path) -> Iterator[Row]:
    projects = [xmi2rel.load(write_model(folder / f"{phased}.xmi", vehicle(phased))) for phased in (True, False)]
    for what, only in (("reliability only", "reliability"), ("whole analysis", None)):
        ours, plain = (best_time(partial(xmi2rel.analyze, project, only=only)) for project in projects)
        yield Row(f"1,000 components, {what}: 10 phases against one", ours, plain, 20)
    yield _against_peer(folder)


def vehicle(phased: bool) -> System:
    """Assemblies of 20. Every fifth is always active, and its last group feeds the next four. All is made up."""
    rng = random.Random(1)
    lengths = "; ".join(f"{name}: {HOURS} h" for name in PHASES) if phased else f"All: {HOURS * len(PHASES)} h"
    system = System("Vehicle", missionPhases=lengths)
    for number in range(ASSEMBLIES):
        activity: dict[str, Value] = {"activePhases": ", ".join(rng.sample(PHASES, 6)), "idleFactor": 0.1}
        assembly = system.root.leaf(f"Assembly {number}", **(activity if phased and number % 5 else {}))
        _fill(assembly.block, rng, phased)
        if number % 5 == 0:
            supplier = assembly
        else:
            system.root.flow(supplier.port("out", "out"), assembly.port("in", "in"))
    return system


def _fill(block: Block, rng: random.Random, phased: bool) -> None:
    """Five parts in series, and five groups of three whose members or required count change."""
    for number in range(5):
        block.leaf(f"Unit {number}", MTBF=rng.randint(10**6, 10**7))
        counts = "; ".join(f"{name}: {rng.randint(1, 2)}" for name in PHASES)
        for member in range(3):
            tags: dict[str, Value] = {"redundancyGroup": f"Group {number}", "requiredCount": 2 - number % 2}
            sometimes = ", ".join(rng.sample(PHASES, 5))
            if phased and number % 2 == 0:
                tags["requiredCount"] = counts
            elif phased and member:
                tags["activePhases"] = sometimes
            part = block.leaf(f"Member {number}.{member}", weibullScale=rng.randint(5000, 50000), weibullShape=1.5)
            part.tags |= tags
            if number == 4:
                block.flow(part.port("out", "out"), block.port("out", "out"))
            if number == member == 0:
                block.flow(block.port("in", "in"), part.port("in", "in"))


def _against_peer(folder: Path) -> Row:
    """RePyability ages every component in every phase, which is `idleFactor` 1. A disagreement ends the run."""
    what = f"{PEER_MISSIONS} random missions of 12 components and 4 phases: against RePyability"
    if not find_spec("repyability"):
        return Row(what, None, None)
    times = [_one_mission(folder, random.Random(seed)) for seed in range(PEER_MISSIONS)]
    return Row(what, *map(sum, zip(*times, strict=True)))


def _one_mission(folder: Path, rng: random.Random) -> tuple[float, float]:
    from repyability import NonRepairableRBD, PerfectReliability, PhasedMission
    from surpyval import Weibull

    phases, groups = PHASES[:4], [[f"{group}{member}" for member in range(4)] for group in "abc"]
    lives = {name: (rng.randint(100, 400), rng.randint(7, 30) / 10) for group in groups for name in group}
    active = {name: rng.sample(phases, rng.randint(2, 4)) if name[1] != "0" else phases for name in lives}
    there = {(p, g[0]): [name for name in g if p in active[name]] for p, g in product(phases, groups)}
    required = {key: rng.randint(1, len(members)) for key, members in there.items()}
    system = System("Rig", missionPhases="; ".join(f"{name}: {HOURS} h" for name in phases), idleFactor=1)
    for name, (scale, shape) in lives.items():
        part = system.root.leaf(name, weibullScale=scale, weibullShape=shape, activePhases=", ".join(active[name]))
        counts = "; ".join(f"{phase}: {required[phase, f'{name[0]}0']}" for phase in phases)
        part.tags |= {"redundancyGroup": name[0], "requiredCount": counts}
    models = {name: Weibull.from_params(life) for name, life in lives.items()}

    def diagram(phase: str) -> NonRepairableRBD:
        joints = ["start", *(f"vote {group[0]}" for group in groups)]
        stages = zip(joints, groups, joints[1:], strict=False)
        edges = [edge for a, g, b in stages for name in there[phase, g[0]] for edge in ((a, name), (name, b))]
        nodes = {name: models[name] for name in lives if phase in active[name]}
        nodes |= dict.fromkeys(joints[1:], PerfectReliability)
        votes = {f"vote {group[0]}": required[phase, group[0]] for group in groups}
        return NonRepairableRBD([*edges, (joints[-1], "end")], nodes, k=votes)

    def peer() -> PhasedMission:
        return PhasedMission([(phase, HOURS, diagram(phase)) for phase in phases])

    project = xmi2rel.load(write_model(folder / "rig.xmi", system))
    ours, theirs = xmi2rel.analyze(project), peer()
    birnbaum = theirs.birnbaum_importance()
    pairs = [(ours.reliability, theirs.reliability()), *((one.birnbaum, birnbaum[one.path]) for one in ours.components)]
    if not all(a is not None and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-13) for a, b in pairs):
        raise RuntimeError(f"RePyability disagrees: {pairs}")
    only = partial(xmi2rel.analyze, project, only="reliability")
    return best_time(only), best_time(lambda: peer().reliability())
