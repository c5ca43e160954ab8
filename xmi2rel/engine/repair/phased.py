"""The probability that a mission is lost, where standby and load sharing run through phases that differ.

Each cluster of dependent units is followed by itself. Of its histories, the phased fault tree tells only a few apart.
Independent events then choose one of those, and the decision diagram does the rest.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.mission.phased import Spans
from xmi2rel.engine.mission.solver import CompiledTree, CumulativeHazards, PhasedEvent, Solver
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.engine.repair.fingerprint import Fingerprint
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.phased_chain import Histories, PhasedChain, Sight
from xmi2rel.engine.repair.phased_paths import PhasedPaths
from xmi2rel.engine.repair.phased_process import PhasedDynamics, PhasedProcess
from xmi2rel.engine.repair.process import Member, connected
from xmi2rel.engine.repair.simulation import half_width

# The relative error of the simulation's tables of lives, which the spread of its batches does not show.
_TABULATED = 1e-5
# For each cluster: its spans, and its histories.
_Choices = tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]


class _Cluster(NamedTuple):
    rows: tuple[int, ...]
    # The unit of each row. Of rows that only ever act in series, the first stands for all and the others have none.
    unit_of: dict[int, int]
    course: PhasedChain | PhasedPaths


class PhasedMission:
    """The process's units are basic events of the solver's tree. `cum_hazards` serves for all the other events."""

    def __init__(
        self, solver: Solver, process: PhasedProcess, cum_hazards: CumulativeHazards, horizon: float, seed: int = 0
    ) -> None:
        self._solver, self._process, self._cum_hazards = solver, process, cum_hazards
        self._horizon, self._seed = horizon, seed
        self.rows = frozenset(process.units)
        self._ties = [set[int]().union(*(form.units for form in forms)) for forms in zip(*process.groups, strict=True)]
        self._clusters: dict[PhasedEvent, list[_Cluster]] = {}
        self._courses: dict[object, PhasedChain | PhasedPaths] = {}
        self._unrolled, self._chosen = lru_cache(64)(self._unroll), lru_cache(64)(self._with_choices)
        self._known: dict[tuple[PhasedEvent, bytes], tuple[Floats, Floats]] = {}

    def simulated(self, nodes: PhasedEvent) -> list[int]:
        """Return a basic event of each cluster under these gates that is beyond a Markov chain."""
        return [cluster.rows[0] for cluster in self._clusters_under(nodes) if isinstance(cluster.course, PhasedPaths)]

    def margins(self, nodes: PhasedEvent, time: Floats) -> tuple[float, float] | None:
        """Return how far the 95% interval reaches below and above the estimate at one time, or None if it is exact."""
        if not self.simulated(nodes):
            return None
        smaller = min(self.at(nodes, time), key=lambda found: float(found[0, 0]))
        half = float(half_width(smaller)[0] + _TABULATED * smaller[0, 0])
        return half, half

    def at(self, nodes: PhasedEvent, times: Floats) -> tuple[Floats, Floats]:
        """Return the probabilities that the event has occurred by each hour and that it has not: (replicates, times).

        An exact result has one row. A simulated one has the rows of `replicates`.
        """
        occurrences = np.array([self._process.schedule.occurrence_at(time) for time in times.tolist()])
        order = np.argsort(occurrences, kind="stable")
        parts = []
        for occurrence in np.unique(occurrences).tolist():
            some = times[occurrences == occurrence]
            if (key := (nodes, some.tobytes())) not in self._known:
                self._known[key] = self._within(nodes, occurrence, some)
            parts.append(self._known[key])
        rows = max(len(failed) for failed, _ in parts)
        failed, working = (
            np.hstack([np.broadcast_to(part, (rows, part.shape[1])) for part in side])[:, np.argsort(order)]
            for side in zip(*parts, strict=True)
        )
        return failed, working

    def _within(self, nodes: PhasedEvent, occurrence: int, times: Floats) -> tuple[Floats, Floats]:
        schedule = self._process.schedule
        recent = schedule.recent(occurrence)
        phases = tuple(earlier % len(nodes) for earlier in recent)
        _, _, spans, plain = self._unrolled(nodes, phases)
        ends = tuple(map(schedule.end_of, recent[:-1]))
        hazards = replace(plain, spans=spans, ends=ends).inputs(self._cum_hazards, times)
        inputs = [np.array(probabilities(np.broadcast_to(hazards, (len(hazards), len(times)))))[:, :, None]]
        fingerprint, choices = Fingerprint(plain.circuit, len(hazards)), []
        for cluster in self._clusters_under(nodes):
            if own := np.flatnonzero(np.isin(spans.event, list(cluster.unit_of))).tolist():
                looks = [(cluster.unit_of[int(spans.event[span])], recent[spans.until[span]]) for span in own]
                sight = Sight(looks, partial(_meanings, fingerprint, own))
                histories = cluster.course.histories(sight, occurrence, times)
                choices.append((tuple(own), tuple(histories)))
                inputs.append(_chances(histories))
        shape = max(part.shape[2] for part in inputs), len(times)
        given = np.concatenate([np.broadcast_to(part, (*part.shape[:2], *shape)) for part in inputs], axis=1)
        circuit = self._chosen(nodes, phases, tuple(choices))
        failed, working = circuit.evaluate(*given.reshape(*given.shape[:2], shape[0] * shape[1]))
        return failed.reshape(shape), working.reshape(shape)

    def _unroll(self, nodes: PhasedEvent, phases: tuple[int, ...]) -> tuple[FaultTree, int, Spans, CompiledTree]:
        tree, top, spans = self._solver.ways(nodes).unroll(phases)
        return tree, top, spans, self._compiled(tree, top)

    def _with_choices(self, nodes: PhasedEvent, phases: tuple[int, ...], choices: _Choices) -> Circuit:
        """Return the circuit over the spans, and after them the events that choose each cluster's history."""
        (tree, top, spans, _), chosen = self._unrolled(nodes, phases), FaultTree()
        chosen.kin.update(tree.kin)
        node_of = {span: NEVER for span, row in enumerate(spans.event.tolist()) if row in self.rows}
        first = len(spans.event)
        for own, histories in choices:
            node_of.update(zip(own, _choice(chosen, first, histories, len(own)), strict=True))
            first += len(histories) - 1
        built = {node: node_of[span] for node, span in tree.event_of.items() if span in node_of}
        return self._compiled(chosen, chosen.adopt(tree, tree.below(top), built)[top]).circuit

    def _compiled(self, tree: FaultTree, top: int) -> CompiledTree:
        return Solver(tree, self._process.schedule, self._solver.max_nodes).node(top)

    def _clusters_under(self, nodes: PhasedEvent) -> list[_Cluster]:
        if nodes not in self._clusters:
            tree = self._solver.tree
            under, tops = set(tree.events_below(*nodes)), [Gate.of(tree, node) for node in set(nodes)]
            clusters = [rows for rows in connected(self._ties) if not under.isdisjoint(rows)]
            members = {member for groups in self._process.groups for group in groups for member in group.members}
            places = _places([*tops, *(member.unable for member in members)], [member.units for member in members])
            self._clusters[nodes] = [self._cluster(rows, nodes, places) for rows in clusters]
        return self._clusters[nodes]

    def _cluster(self, rows: tuple[int, ...], nodes: PhasedEvent, places: dict[int, set[object]]) -> _Cluster:
        process, series = self._process, defaultdict[object, list[int]](list)
        for row in rows:
            series[frozenset(places[row]), process.units[row].paces, process.units[row].shares].append(row)
        new = {same[0]: unit for unit, same in enumerate(series.values())}
        units = {
            new[same[0]]: process.units[same[0]]._replace(
                lives=tuple(life for row in same for life in process.units[row].lives),
                demand=sum(process.units[row].demand for row in same),
            )
            for same in series.values()
        }

        def renumbered(member: Member) -> Member:
            own = tuple(new[row] for row in member.units if row in new)
            return Member(own, member.unable.renumbered(new), member.dormancy)

        groups = tuple(
            tuple(
                group._replace(members=tuple(map(renumbered, group.members)))
                for group, tied in zip(of_phase, self._ties, strict=True)
                if not tied.isdisjoint(rows)
            )
            for of_phase in process.groups
        )
        gates = tuple(gate_over(self._solver.tree, node, new).renumbered(new) for node in nodes)
        number = next(number for number, tied in enumerate(self._ties) if not tied.isdisjoint(rows))
        key = tuple(units.values()), groups, gates
        # Alike clusters share a chain, but not their random numbers.
        if (course := self._courses.get(key) or self._courses.get((key, rows))) is None:
            dynamics = PhasedDynamics(PhasedProcess(units, groups, process.schedule), gates)
            if chain := PhasedChain.of(dynamics, max(self._horizon, process.schedule.ends[-1])):
                course = self._courses[key] = chain
            else:
                course = self._courses[key, rows] = PhasedPaths(dynamics, self._horizon, (self._seed, number))
        return _Cluster(rows, new, course)


def gate_over(tree: FaultTree, node: int, rows: Iterable[int]) -> Gate:
    """Return the gate for a node, where only these basic events can occur."""
    kept, part, below = set(rows), FaultTree(), tree.below(node)
    never = {each: NEVER for each in below if each in tree.event_of and tree.event_of[each] not in kept}
    return Gate.of(part, part.adopt(tree, below, never)[node])


def _places(gates: Sequence[Gate], members: Sequence[Sequence[int]]) -> dict[int, set[object]]:
    """Return where each unit counts. Units with the same places only ever act in series."""
    found: dict[int, set[object]] = defaultdict(set)
    for number, units in enumerate(members):
        for unit in units:
            found[unit].add(number)
    for number, gate in enumerate(gates):
        # For each step, the inputs of votes, and the result, that it makes true by itself.
        feeds: list[set[object]] = [set() for _ in gate.steps]
        feeds[-1].add((number,))
        for step, (threshold, units, inner) in reversed(list(enumerate(gate.steps))):
            for place, target in enumerate([*(found[unit] for unit in units), *(feeds[child] for child in inner)]):
                target |= feeds[step] if threshold == 1 else {(number, step, place)}
    return found


def _meanings(fingerprint: Fingerprint, spans: list[int], taken: Sequence[int], histories: Sequence[int]) -> list[int]:
    if not taken:
        return [0] * len(histories)
    masks = [sum([(history >> look & 1) << place for place, look in enumerate(taken)]) for history in histories]
    return fingerprint.of([spans[look] for look in taken], masks)


def _choice(tree: FaultTree, first: int, histories: Sequence[int], looks: int) -> list[int]:
    """Return each look's node, where the events from row `first` on each choose a history unless an earlier one has."""
    rows = range(first, first + len(histories) - 1)
    tree.kin.update(dict.fromkeys(rows, first))
    nodes = [ALWAYS if histories[-1] >> look & 1 else NEVER for look in range(looks)]
    for row, history in zip(reversed(rows), histories[-2::-1], strict=True):
        event = tree.event(row)
        nodes = [
            (node if node == ALWAYS else tree.any_of([event, node]))
            if history >> look & 1
            else tree.all_of([tree.negate(event), node])
            for look, node in enumerate(nodes)
        ]
    return nodes


def _chances(histories: Histories) -> Floats:
    """Return the probabilities that the events of `_choice` occur and do not: (2, events, replicates, times)."""
    own = np.array(list(histories.values()))
    rest = np.cumsum(own[::-1], axis=0)[::-1]
    is_left = rest[:-1] > 0
    return np.asarray([np.where(is_left, own[:-1], 1.0), rest[1:]] / np.where(is_left, rest[:-1], 1.0))
