"""Compiles the events of a fault tree, once each, for one moment or for a mission so far."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import Module, split
from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.mission.phased import Spans, Ways
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.schedule import Schedule

# Something that can go wrong during a mission: its node in each phase.
PhasedEvent = tuple[int, ...]
# From times to the events' cumulative hazards: a row per event and a column per case.
CumulativeHazards = Callable[[Floats], Floats]


@dataclass(frozen=True)
class CompiledTree:
    """A circuit whose inputs are the basic events, or else their `spans` between phase `ends` and now."""

    modules: list[Module]
    circuit: Circuit
    spans: Spans | None = None
    ends: tuple[float, ...] = ()

    def inputs(self, cum_hazards: CumulativeHazards, times: Floats) -> Floats:
        """Return the cumulative hazards of the circuit's inputs at times in hours, with shape (inputs, cases)."""
        if self.spans is None:
            return cum_hazards(times)
        moments = {len(self.ends): cum_hazards(times)}
        for moment in np.unique(self.spans.until).tolist():
            if moment < len(self.ends):
                moments[moment] = cum_hazards(np.array([self.ends[moment]]))
        return self.spans.cum_hazards(moments)

    def with_cold(self, groups: Iterable[DependentGroup]) -> "CompiledTree":
        """Return the circuit with the cold ones among these groups each cut into spans as a whole."""
        if self.spans is None:
            return self
        return replace(self, spans=replace(self.spans, cold=tuple(group for group in groups if group.is_cold)))

    def event_of(self, events: int) -> Ints:
        """Return the event index of each of the circuit's inputs, given the number of events."""
        return np.arange(events) if self.spans is None else self.spans.event


class Solver:
    """Compiles the nodes of one fault tree, and caches the circuits."""

    def __init__(self, tree: FaultTree, schedule: Schedule, max_nodes: int) -> None:
        self.tree, self._schedule, self.max_nodes = tree, schedule, max_nodes
        self._nodes: dict[int, CompiledTree] = {}
        self._ways: dict[PhasedEvent, Ways] = {}
        self._missions: dict[tuple[PhasedEvent, tuple[int, ...]], tuple[CompiledTree, Spans]] = {}

    def branch(self) -> "Solver":
        """Return a solver for a copy of the tree. It starts with all that this one has compiled."""
        other = Solver(self.tree.copy(), self._schedule, self.max_nodes)
        other._nodes, other._ways, other._missions = dict(self._nodes), dict(self._ways), dict(self._missions)
        return other

    def node(self, node: int) -> CompiledTree:
        """Return the circuit for this node being true now."""
        if node not in self._nodes:
            self._nodes[node] = self._compile(self.tree, node)
        return self._nodes[node]

    def mission(self, event: PhasedEvent, occurrence: int) -> CompiledTree:
        """Return the circuit for the event having occurred by some time in this phase occurrence."""
        if len(set(event)) == 1:
            return self.node(event[0])
        occurrences = self._schedule.recent(occurrence)
        key = event, tuple(earlier % len(event) for earlier in occurrences)
        if key not in self._missions:
            tree, top, spans = self.ways(event).unroll(key[1])
            self._missions[key] = self._compile(tree, top), spans
        solved, spans = self._missions[key]
        return CompiledTree(solved.modules, solved.circuit, spans, tuple(map(self._schedule.end_of, occurrences[:-1])))

    def ways(self, event: PhasedEvent) -> Ways:
        """Return the ways in which the event can occur over the phases."""
        if event not in self._ways:
            self._ways[event] = Ways(self.tree, event)
        return self._ways[event]

    def _compile(self, tree: FaultTree, top: int) -> CompiledTree:
        modules = split(tree, top, self.max_nodes)
        return CompiledTree(modules, wire(modules, self.max_nodes))
