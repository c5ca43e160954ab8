"""Repair: ten votes against RePyability and Storm, 1,000 tested components and a simulation, with made-up numbers."""

import math
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import xmi2rel
from benchmarks.measure import best_time, run_child
from benchmarks.models import write_model
from benchmarks.table import Row
from fixtures.build.description import System, Value
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.passes.dependability.repair import with_repair
from xmi2rel.reduce.pipeline import reduce_project

VOTES, RATE, MTTR, HOURS = 10, 1e-3, 10, 1000
INTERVALS = (730, 2190, 4380, 8760, 17520)
Figures = dict[str, float]


def run(folder: Path) -> Iterator[Row]:
    yield from _votes(folder)
    for what, size in (("in series", 1), ("in pairs", 2)):
        files = [write_model(folder / f"{own}.xmi", plant(size, own)) for own in (True, False)]
        ours, plain = (best_time(partial(xmi2rel.analyze, xmi2rel.load(file))) for file in files)
        yield Row(f"1,000 tested components {what}: against the analysis without repair", ours, plain, 3)
        usage = run_child([sys.executable, "-m", "xmi2rel", "analyze", files[0], "--no-report"])
        yield Row(f"1,000 tested components {what}: peak memory against 500 MB", usage.peak_mb, 500, 1, "MB")
    yield from _simulation(folder, "A Weibull pair with one crew", plain, MTTR=6.4, repairCrews=1)
    yield from _simulation(folder, "A Weibull pair in cold standby", plain, MTTR=52, standbyMode="cold")


def plant(size: int, is_tested: bool) -> System:
    """Assemblies of 20, in groups of `size`. No two rates are the same, and neighbours differ in their intervals."""
    system = System("Plant", missionTime=87600)
    for number in range(1000):
        if number % 20 == 0:
            assembly = system.root.leaf(f"Assembly {number // 20}").block
        part = assembly.leaf(f"Unit {number}", failureRate=10.0 ** (2 * size - 11) * (1 + number / 100))
        if size > 1:
            part.tags["redundancyGroup"] = f"Group {number // size}"
        if is_tested:
            part.block.tags |= {"proofTestInterval": INTERVALS[number % 5], "MTTR": 8, "diagnosticCoverage": 0.6}
    return system


def _simulation(folder: Path, what: str, plain: float, **tags: Value) -> Iterator[Row]:
    system = System("Pumps", missionTime=8760)
    system.root.leaf("Pump", 2, requiredCount=1, weibullScale=1000, weibullShape=2, **tags)
    project = xmi2rel.load(write_model(folder / "pumps.xmi", system))
    repair = xmi2rel.analyze(project).repair
    assert repair and repair.interval and repair.mean_unavailability
    mean, (low, high) = repair.mean_unavailability, repair.interval["mean_unavailability"]
    yield Row(f"{what}: half width of the interval against {mean:.2g}", max(high - mean, mean - low), mean, 0.05, "")
    seconds = best_time(partial(xmi2rel.analyze, project))
    yield Row(f"{what}: against 1,000 components in pairs without repair", seconds, plain, 5)


def _votes(folder: Path) -> Iterator[Row]:
    system = System("Plant", missionTime=HOURS)
    for number in range(VOTES):
        system.root.leaf(f"Vote {number}", 3, requiredCount=2, failureRate=RATE, MTTR=MTTR)
    project = xmi2rel.load(write_model(folder / "votes.xmi", system))
    ours, whole = xmi2rel.analyze(project).to_dict()["repair"], best_time(partial(xmi2rel.analyze, project), 10)
    seconds = best_time(partial(_with_repair, project), 10)
    for name, module, peer, goal, runs in (
        ("RePyability", "repyability", _repyability, 1, 5),
        ("Storm", "stormpy", partial(_storm, folder), 0.01, 1),
    ):
        theirs: Figures = {}
        time = best_time(lambda: theirs.update(peer()), runs) if find_spec(module) else None  # noqa: B023
        _compare(name, ours, theirs)
        yield Row(f"Ten votes, all figures with repair: against {name}", seconds, time, goal)
        yield Row(f"Ten votes, the whole analysis: against {name}", whole, time)


def _with_repair(project: Project) -> None:
    log = DiagnosticLog()
    model = reduce_project(project, None, None, log)
    assert with_repair(model, model.top_events, log, 0)[0].repair


def _compare(name: str, ours: Mapping[str, float], theirs: Figures) -> None:
    if not all(math.isclose(ours[key], value, rel_tol=1e-3) for key, value in theirs.items()):
        raise RuntimeError(f"{name} disagrees: {theirs}")


def _repyability() -> Figures:
    """It has no exact time to the first failure."""
    from repyability import PerfectReliability, RepairableRBD
    from surpyval import Exponential

    unit = {"reliability": Exponential.from_params([RATE]), "repairability": Exponential.from_params([1 / MTTR])}
    joints = ["start", *(f"vote {number}" for number in range(VOTES))]
    members = [(joints[number], f"{number}.{copy}", joints[number + 1]) for number in range(VOTES) for copy in range(3)]
    edges = [edge for before, name, after in members for edge in ((before, name), (name, after))]
    nodes = {name: unit for _, name, _ in members} | dict.fromkeys(joints[1:], PerfectReliability)
    diagram = RepairableRBD([*edges, (joints[-1], "end")], nodes, k=dict.fromkeys(joints[1:], 2))
    return {
        "unavailability": float(diagram.point_unavailability(HOURS)),
        "mean_unavailability": float(diagram.mission_unavailability(HOURS)),
        "steady_unavailability": diagram.mean_unavailability(),
        "failure_frequency_per_h": float(diagram.expected_failures(HOURS)) / HOURS,
        "mtbf_h": 1 / diagram.system_failure_frequency(),
    }


def _storm(folder: Path) -> Figures:
    """Each vote counts its failed members, so the chain has 4^10 states. Its unavailabilities take minutes more."""
    import stormpy

    votes = [f"v{number}" for number in range(VOTES)]
    modules = (
        f"module m{v} {v}: [0..3] init 0; <> {v}<3 -> (3-{v})*{RATE}: ({v}'={v}+1); "
        f"<> {v}>0 -> {v}*{1 / MTTR}: ({v}'={v}-1); endmodule"
        for v in votes
    )
    down = "|".join(f"{v}>1" for v in votes)
    (folder / "votes.sm").write_text("\n".join(["ctmc", *modules, f'label "down" = {down};']))
    program = stormpy.parse_prism_program(str(folder / "votes.sm"))
    queries = {"unreliability": f'P=? [F<={HOURS} "down"]', "mttf_h": 'T=? [F "down"]'}
    properties = stormpy.parse_properties(";".join(queries.values()), program)
    chain = stormpy.build_model(program, properties)
    assert chain.nr_states == 4**VOTES
    values = (stormpy.model_checking(chain, own)[chain.initial_states[0]] for own in properties)
    return dict(zip(queries, values, strict=True))
