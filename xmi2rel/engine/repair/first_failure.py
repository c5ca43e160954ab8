"""The time to a top event's first occurrence, with units repaired meanwhile.

The top event is split into independent parts in series, whose cumulative hazards add up. A part in which something is
restored needs a chain that ends where the part fails, or else a simulation.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.faulttree.bit_parallel import SingleFailures, bits
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.faulttree.simplify import flatten, modularise
from xmi2rel.engine.life.distributions import FailureModel, FailureModels
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.engine.repair import lives, simulation
from xmi2rel.engine.repair.chain import Chain, chain_of
from xmi2rel.engine.repair.fingerprint import Fingerprint
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.lumping import families_in
from xmi2rel.engine.repair.process import Process, connected
from xmi2rel.engine.repair.proof_tests import period_of
from xmi2rel.engine.repair.quadrature import mean_time
from xmi2rel.engine.repair.transient import Transients

Part = tuple[Process, Gate]
_CERTAIN, _NOTHING_LEFT = 700.0, 5.0


class FirstFailure:
    """`solved` keeps the chains of parts, for other top events that have them too."""

    def __init__(
        self,
        process: Process,
        tree: FaultTree,
        top: int,
        time_h: float,
        max_nodes: int,
        solved: dict[Part, Chain | None],
    ) -> None:
        self._process, self._time_h, self._top = process, time_h, Gate.of(tree, top)
        grouped = {unit for group in process.groups for member in group.members for unit in member.units}
        # The first failure of such a unit ends it all, so nothing else about it matters.
        singles = set(bits(SingleFailures(tree, len(process.units)).causes([top]))) - grouped
        alone = [process.units[unit].life.in_series(process.units[unit].count) for unit in sorted(singles)]
        summed = FailureModel(sum(life.rate for life in alone), sum(life.demand for life in alone))
        self._singles = FailureModels([summed, *(replace(life, rate=0.0) for life in alone if life.wear)])
        static, parts = FaultTree(), Counter[Part]()
        unrepaired = []
        for rest, node, units in _parts(process, tree, top, singles):
            part = process.part(units)
            if part.groups or any(unit.is_restored for unit in part.units):
                key = _expanded(part, Gate.of(rest, node).renumbered({unit: place for place, unit in enumerate(units)}))
                parts[key] += 1
                if key not in solved:
                    solved[key] = _chain(*key, max_nodes)
            else:
                unrepaired.append(static.adopt(rest, rest.below(node), {})[node])
        self._static = wire(split(static, static.any_of(unrepaired), max_nodes), max_nodes) if unrepaired else None
        self._lives = FailureModels([unit.life.in_series(unit.count) for unit in process.units] if unrepaired else [])
        chains = {part: chain for part in parts if (chain := solved[part])}
        self._counts = np.array([parts[part] for part in chains], float)
        self._transients = Transients([(chain, _lost_or_not(len(chain.downs))) for chain in chains.values()], time_h)
        self._tests = sorted({test for own, _ in chains for test in own.tests})
        self._simulated = {part: count for part, count in parts.items() if part not in chains}
        self.is_simulated = bool(self._simulated)

    def exact(self, times: Floats) -> Floats:
        """Return the cumulative hazard (times,) of all the parts that are not simulated."""
        total = np.minimum(self._singles.cum_hazard(times[None]), _CERTAIN).sum(axis=0)
        if self._static:
            for some in self._static.slices(len(times), len(self._process.units)):
                total[some] += _cum_hazard(
                    *self._static.evaluate(*probabilities(self._lives.cum_hazard(times[None, some])))
                )
        if len(self._counts):
            values = self._transients.at(times)
            total += self._counts @ _cum_hazard(values[::2], values[1::2])
        return np.asarray(total)

    def at_mission_end(self, work: float, random: np.random.Generator) -> Floats:
        """Return the replicates of the cumulative hazard at the mission time."""
        end = np.array([self._time_h])
        total, work = self.exact(end), work / max(len(self._simulated), 1)
        for part, count in self._simulated.items():
            total = total + count * simulation.cum_hazards(*part, end, work, random)[:, 0]
        return np.where(total < _CERTAIN, total, np.inf)

    def mean_time(self, work: float, random: np.random.Generator) -> Floats | None:
        """Return the replicates of the mean time to the first failure. None is never, or too far to be simulated."""
        units = self._process.units
        if self.exact(np.zeros(1))[0] >= _CERTAIN:
            return np.zeros(1)
        if not self._top.is_true(sum(1 << number for number, unit in enumerate(units) if not unit.is_static)):
            return None
        own = [units[number] for number in self._top.units]
        fastest = max(self._transients.fastest, sum(unit.count / lives.mean_of(unit.life) for unit in own))
        tables = [
            self._far(part, count, 1 / fastest, work / len(self._simulated), random)
            for part, count in self._simulated.items()
        ]

        def cum_hazards(times: Floats) -> Floats:
            return np.asarray(self.exact(times)[None] + sum(_continued(*table[:2], times) for table in tables))

        found = mean_time(cum_hazards, own, self._tests, fastest)
        # A hazard rate that has not settled may be continued only where next to nothing is left.
        doubtful = np.array([times[-1] for times, _, has_settled in tables if not has_settled])
        return None if len(doubtful) and cum_hazards(doubtful)[0].min() < _NOTHING_LEFT else found

    def _far(
        self, part: Part, count: int, shortest: float, work: float, random: np.random.Generator
    ) -> tuple[Floats, Floats, bool]:
        """Return times, a part's cumulative hazards at them, and whether its hazard rate has settled halfway."""
        process, wanted = part[0], 2 * simulation.settling_time(part[0])
        affordable = simulation.affordable_time(process)
        horizon = min(max(wanted, affordable / 30), affordable * np.clip(work / 2e5, 1, 5))
        ladder = horizon * 0.5 ** np.arange(40.0)
        horizon = float(ladder[self.exact(ladder) > 12].min(initial=horizon))
        first = min(shortest / 4, horizon / 4)
        times = np.geomspace(first, horizon, int(np.clip(4 * math.log2(horizon / first), 24, 60)))
        if process.tests and (period := period_of(process.tests, 200)) and 4 * period < horizon:
            # The slope of the last half is then free of the ripple of the tests.
            half = period * math.ceil(horizon / period / 2)
            times = np.append(times[times < half * 0.99], half * np.array([1, 1.2, 1.4, 1.7, 2]))
        times = np.append(first / 1000, times)
        return times, count * simulation.cum_hazards(*part, times, work, random), horizon >= wanted


def _parts(
    process: Process, tree: FaultTree, top: int, singles: set[int]
) -> Iterator[tuple[FaultTree, int, tuple[int, ...]]]:
    """Yield the independent parts in series of a top event whose single points work, each with its units."""
    rest = FaultTree()
    never = {node: NEVER for node, unit in tree.event_of.items() if unit in singles}
    rest, top = modularise(*flatten(rest, rest.adopt(tree, tree.below(top), never)[top]))
    if top == ALWAYS:
        yield rest, top, ()
    nodes, terms = [top], {}
    for node in nodes:
        if rest.is_or(node):
            nodes += rest.inputs[node]
        elif node > ALWAYS:
            terms[node] = rest.events_below(node)
    ties = [tie - singles for tie in process.ties]
    cluster_of = {unit: cluster for cluster in connected([*terms.values(), *ties]) for unit in cluster}
    by_cluster: dict[int, list[int]] = {}
    for node, units in terms.items():
        by_cluster.setdefault(cluster_of[units[0]][0], []).append(node)
    for first, own in by_cluster.items():
        yield rest, rest.any_of(own), cluster_of[first]


def _expanded(process: Process, gate: Gate, most: int = 16) -> Part:
    """Return the part with a unit for each of several in series. Beyond `most`, they share the others' hazard."""
    units, copies = list(process.units), {}
    for number, unit in enumerate(process.units):
        if unit.count != 1:
            count = 1 if unit.is_static or not unit.is_restored else min(round(unit.count), most)
            units[number] = replace(unit, life=unit.life.in_series(unit.count / count), count=1.0)
            copies[number] = (number, *range(len(units), len(units) + count - 1))
            units += [units[number]] * (count - 1)
    if not copies:
        return process, gate
    place = {number: place for place, number in enumerate(copies)}
    steps = [
        (
            threshold,
            tuple(unit for unit in own if unit not in place),
            (*(place[unit] for unit in own if unit in place), *(step + len(place) for step in inner)),
        )
        for threshold, own, inner in gate.steps
    ]
    return replace(process, units=tuple(units)), Gate((*((1, own, ()) for own in copies.values()), *steps))


def _chain(process: Process, gate: Gate, max_nodes: int) -> Chain | None:
    if not process.is_markov:
        return None
    return chain_of(process, families_in(process, partial(_is_symmetric, gate, len(process.units), max_nodes)), gate)


@lru_cache(maxsize=256)
def _seen_by(gate: Gate, count: int, max_nodes: int) -> Fingerprint:
    tree, nodes = FaultTree(), list[int]()
    for threshold, units, inner in gate.steps:
        nodes.append(tree.at_least(threshold, [*map(tree.event, units), *(nodes[step] for step in inner)]))
    circuit: Circuit = wire(split(tree, nodes[-1], max_nodes), max_nodes)
    return Fingerprint(circuit, count)


def _is_symmetric(gate: Gate, count: int, max_nodes: int, blocks: Sequence[Sequence[int]]) -> bool:
    return _seen_by(gate, count, max_nodes).is_symmetric(blocks)


def _lost_or_not(states: int) -> Floats:
    is_lost = np.arange(states) == 0
    return np.column_stack([is_lost, ~is_lost]).astype(float)


def _cum_hazard(failed: Floats, working: Floats) -> Floats:
    return np.asarray(np.minimum(cum_hazard_of(np.minimum(failed, 1), np.minimum(working, 1)), _CERTAIN))


def _continued(known: Floats, cum_hazards: Floats, times: Floats) -> Floats:
    """Return cumulative hazards (replicates, times). Past the known ones, they keep the slope of their last half."""
    half = int(np.searchsorted(known, known[-1] / 2))
    slope = (cum_hazards[:, -1] - cum_hazards[:, half]) / (known[-1] - known[half])
    # Where next to no path is left, they show no slope.
    slope = np.where(cum_hazards[:, -1] > _NOTHING_LEFT, np.maximum(slope, cum_hazards[:, -1] / known[-1]), slope)
    place = np.clip(np.searchsorted(known, times) - 1, 0, len(known) - 2)
    inside, (early, late) = np.clip(times, known[0], known[-1]), (known[place], known[place + 1])
    low, high = cum_hazards[:, place], cum_hazards[:, place + 1]
    # A cumulative hazard grows much as a power of the time.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        power = low * (high / low) ** (np.log(inside / early) / np.log(late / early))
    within = np.where((low > 0) & np.isfinite(power), power, low + (high - low) * (inside - early) / (late - early))
    return np.asarray(within + slope[:, None] * np.maximum(times - known[-1], 0))
