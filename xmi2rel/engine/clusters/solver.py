"""A circuit in which independent inputs choose the class of each cluster.

With classes 0 to m, input j says "class j, given no higher one". The cluster's events become gates over those inputs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.compile import wire
from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.clusters.chain import SMALL
from xmi2rel.engine.clusters.cluster import Cluster, Lives
from xmi2rel.engine.clusters.simulation import BATCHES, Simulation
from xmi2rel.engine.clusters.view import Solution, View
from xmi2rel.engine.faulttree.graph import NOT, FaultTree
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.mission.solver import CompiledTree, CumulativeHazards, Solver
from xmi2rel.engine.probability import Floats, Ints, cum_hazard_of, probabilities

# Student's t for a 95% interval from the batches.
_T95 = 2.131449545559323


class Seen(NamedTuple):
    """A cluster in a circuit: its classes, and the inputs that choose among all but the first."""

    view: View
    classes: tuple[int, ...]
    inputs: range
    solution: Solution

    @property
    def is_ordered(self) -> bool:
        """Whether each class has all the failures of those before it, so that its gates need no NOT."""
        return all(low <= high for low, high in pairwise(map(self.view.rows_down, self.classes)))

    def cum_hazards(self, solution: Solution, shares: Floats) -> Floats:
        """Return the inputs' cumulative hazards, from the probabilities (classes, cases) of a solution's classes."""
        if not set(solution.classes) <= set(self.classes):
            raise UnsolvableError(f"it matters which members of {self.view.cluster.name} have failed")
        ordered = np.zeros((len(self.classes), shares.shape[1]))
        ordered[list(map(self.classes.index, solution.classes))] = shares
        up_to = np.cumsum(ordered, axis=0)
        total = np.where(up_to[1:] > 0, up_to[1:], 1.0)
        return cum_hazard_of(ordered[1:] / total, np.where(up_to[1:] > 0, up_to[:-1] / total, 1.0))


@dataclass(frozen=True)
class ClusteredTree(CompiledTree):
    """Its inputs are the basic events, of which those in clusters are not read, and then those of each cluster."""

    seen: tuple[Seen, ...] = ()
    time_h: float = 0.0
    seed: int = 0
    _moments: dict[float, Floats] = field(default_factory=dict, init=False)

    def inputs(self, cum_hazards: CumulativeHazards, times: Floats) -> Floats:
        """Return the inputs' cumulative hazards. Those of the clusters follow their solutions, see `given`."""
        if (own := self._moments.get(times.item()) if len(times) == 1 else None) is None:
            own = _stacked([seen.cum_hazards(seen.solution, seen.solution.at(times)) for seen in self.seen])
            self._moments.update({times.item(): own} if len(times) == 1 else {})
        return _stacked([cum_hazards(times), own])

    def event_of(self, events: int) -> Ints:
        """Return the event index of each input. Those of a cluster count for its first event."""
        return np.array([*range(events), *(seen.view.cluster.rows[0] for seen in self.seen for _ in seen.inputs)])

    def given(self, lives: Lives, absent: frozenset[int] = frozenset()) -> "ClusteredTree":
        """Return the circuit with its clusters solved for other lives of all events."""
        solutions = (
            seen.view.solve(lives.of(seen.view.cluster.rows), self.time_h, self.seed, absent) for seen in self.seen
        )
        return replace(
            self, seen=tuple(seen._replace(solution=own) for seen, own in zip(self.seen, solutions, strict=True))
        )

    @property
    def simulated(self) -> list[Cluster]:
        return [seen.view.cluster for seen in self.seen if isinstance(seen.solution, Simulation)]

    @property
    def is_noisy(self) -> bool:
        """Whether its last digits are not smooth over time."""
        return any(seen.solution.size > SMALL for seen in self.seen)

    def by_batch(self, cum_hazards: CumulativeHazards, times: Floats) -> Floats:
        """Return independent estimates of the unreliability and the reliability, (batches, 2, times)."""
        inputs, found = self.inputs(cum_hazards, times), np.empty((BATCHES, 2, len(times)))
        batches = [(seen, seen.solution.by_batch(times)) for seen in self.seen if isinstance(seen.solution, Simulation)]
        for batch in range(BATCHES):
            for seen, shares in batches:
                inputs[seen.inputs] = seen.cum_hazards(seen.solution, shares[batch])
            found[batch] = self.circuit.evaluate(*probabilities(inputs))
        return found

    def margins(self, cum_hazards: CumulativeHazards, time: Floats) -> tuple[float, float]:
        """Return how far the unreliability at one time may lie below and above its estimate, at 95%."""
        found = self.by_batch(cum_hazards, time)[:, :, 0]
        spread = half_width(found[:, found.mean(axis=0).argmin()])
        inputs = self.inputs(cum_hazards, time).repeat(2, axis=1)
        for seen in self.seen:
            if isinstance(seen.solution, Simulation) and seen.inputs:
                inputs[seen.inputs[-1], 1] += seen.solution.unseen(seen.classes[-1], time.item())
        usual, worse = self.circuit.evaluate(*probabilities(inputs))[0].tolist()
        return spread, spread + max(worse - usual, 0.0)


def half_width(estimates: Floats) -> float:
    """Return half the width of the 95% interval of the mean of the batches' estimates."""
    return float(_T95 * estimates.std(ddof=1) / np.sqrt(BATCHES))


def _stacked(arrays: Sequence[Floats]) -> Floats:
    cases = max(array.shape[1] for array in arrays)
    return np.concatenate([np.broadcast_to(array, (len(array), cases)) for array in arrays])


class ClusterSolver:
    """Compiles the nodes of a tree with these clusters, whose events have these `lives`."""

    def __init__(self, solver: Solver, clusters: Sequence[Cluster], lives: Lives, time_h: float, seed: int) -> None:
        self._solver, self._clusters, self.lives, self._time_h, self._seed = solver, clusters, lives, time_h, seed
        self._views: dict[int, list[View]] = {}
        self._solved: dict[int, CompiledTree] = {}

    def node(self, node: int) -> CompiledTree:
        """Return the circuit for this node being true now, which is the plain one if it reads no cluster."""
        if node not in self._solved:
            self._solved[node] = self.with_solutions(node, {})
        return self._solved[node]

    def solve(self, view: View, lives: Lives, absent: frozenset[int] = frozenset()) -> Solution:
        """Return a cluster's solution for these lives of its own events."""
        return view.solve(lives, self._time_h, self._seed, absent)

    def with_solutions(self, node: int, solutions: Mapping[View, Solution]) -> CompiledTree:
        """Return the circuit in which some clusters have other solutions."""
        if not (views := self._views_of(node)):
            return self._solver.node(node)
        source, tree, seen = self._solver.tree, FaultTree(), []
        count = len(self.lives.terms)
        gates = {row: tree.event(row) for row in range(count)}
        for view in views:
            solution = solutions.get(view) or self.solve(view, self.lives.of(view.cluster.rows))
            between = [found for found in solution.classes if found not in (view.first, view.last)]
            between.sort(key=lambda found: len(view.rows_down(found)))
            classes = tuple(dict.fromkeys((view.first, *between, view.last)))
            seen.append(Seen(view, classes, range(count, count + len(classes) - 1), solution))
            gates.update(_gates(tree, seen[-1]))
            count += len(classes) - 1
        below = source.below(node)
        built = {each: gates[source.event_of[each]] for each in below if each in source.event_of}
        modules = split(tree, tree.adopt(source, below, built)[node], self._solver.max_nodes)
        circuit = wire(modules, self._solver.max_nodes)
        return ClusteredTree(modules, circuit, seen=tuple(seen), time_h=self._time_h, seed=self._seed)

    def _views_of(self, node: int) -> list[View]:
        if node not in self._views:
            circuit, tree = self._solver.node(node).circuit, self._solver.tree
            used, is_coherent = (
                set(circuit.rows.tolist()),
                all(tree.threshold[each] != NOT for each in tree.below(node)),
            )
            self._views[node] = [
                View(cluster, circuit, len(self.lives.terms), is_coherent=is_coherent)
                for cluster in self._clusters
                if not used.isdisjoint(cluster.rows)
            ]
        return self._views[node]


def _gates(tree: FaultTree, seen: Seen) -> dict[int, int]:
    """Return, for each event of a cluster, the gate that says that it has occurred in the chosen class."""
    choices = [
        (tree.event(row), seen.view.rows_down(own)) for row, own in zip(seen.inputs, seen.classes[1:], strict=True)
    ]
    gates = {}
    for row in seen.view.cluster.rows:
        gate = tree.any_of([])
        for chosen, down in choices:
            gate = tree.any_of([gate, chosen]) if row in down else tree.all_of([gate, tree.negate(chosen)])
        gates[row] = gate
    return gates
