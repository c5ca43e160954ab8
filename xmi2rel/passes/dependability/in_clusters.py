"""Importance and cut sets for the events in clusters, which are not independent."""

import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

if TYPE_CHECKING:
    from xmi2rel.engine.clusters.solver import ClusteredTree, Seen
    from xmi2rel.engine.clusters.view import Solution

# Each solution costs its size. This limits their sum for one cluster.
_MOST_WORK = 3200
# A cut set tells the members apart, so that more of them than this outgrow a chain.
_MOST_MEMBERS = 9


def forced_in_cluster(
    model: ReliabilityModel, top_event: TopEvent, rows: Collection[int]
) -> tuple[float, float] | None:
    """Return the top event's probability if these events of a cluster cannot occur, and if they have at the start.

    They are NaN if that is too slow, and None is returned if the top event reads no cluster with these events.
    """
    solved = model.clustered(top_event.nodes)
    seen = (
        next((own for own in solved.seen if not set(rows).isdisjoint(own.view.cluster.rows)), None) if solved else None
    )
    if solved is None or seen is None:
        return None
    if _is_too_slow(seen):
        return math.nan, math.nan
    solver, own = model.cluster_solver, seen.view.cluster.rows
    lives, places = solver.lives.of(own), [place for place, row in enumerate(own) if row in rows]
    never, always = (
        _top_with(model, top_event, solved, seen, solver.solve(seen.view, lives.forced(places, failed=failed)))
        for failed in (False, True)
    )
    return never, always


def note_missing_importance(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> None:
    """Say which clusters are too slow to solve again for each of their events."""
    solved = model.clustered(top_event.nodes)
    for cluster in (seen.view.cluster for seen in (solved.seen if solved else ()) if _is_too_slow(seen)):
        message = f"the importance measures in {cluster.name} are left out, as solving it for each part is too slow."
        log.add(Code.NOT_COMPUTED, message, model.events[cluster.rows[0]].source, cluster.name)


def _is_too_slow(seen: "Seen") -> bool:
    return seen.solution.size * len(seen.view.units) > _MOST_WORK


def _top_with(
    model: ReliabilityModel, top_event: TopEvent, solved: "ClusteredTree", seen: "Seen", solution: "Solution"
) -> float:
    if set(solution.classes) <= set(seen.classes):
        circuit, inputs = solved.circuit, solved.inputs(model.cum_hazards_at, model.end)
        inputs[seen.inputs] = seen.cum_hazards(solution, solution.at(model.end))
    else:
        with model.within_limits():
            other = model.cluster_solver.with_solutions(top_event.nodes[0], {seen.view: solution})
        circuit, inputs = other.circuit, other.inputs(model.cum_hazards_at, model.end)
    return float(circuit.evaluate(*probabilities(inputs))[0][0])


def for_ranking(model: ReliabilityModel, cum_hazards: Floats) -> None:
    """Raise the clusters' cumulative hazards in place for full load and failed switch-overs, to rank cut sets."""
    for cluster in model.clusters:
        cum_hazards[list(cluster.paces)] *= np.array(list(cluster.paces.values()))[:, None]
        for group in cluster.groups:
            waiting = group.members[group.places :]
            for member in waiting:
                cum_hazards[list(member.units)] += group.switch_failure ** (1 / len(waiting))


class JointFailures:
    """The probability that all of some events have occurred, where those in one cluster are taken together."""

    def __init__(self, model: ReliabilityModel) -> None:
        self._model = model.extended()
        self._cluster_of = {row: cluster for cluster in model.clusters for row in cluster.rows}
        self._work = dict.fromkeys(model.clusters, 0)
        self._known: dict[tuple[int, ...], float] = {}

    def of(self, rows: Sequence[int], failed: Sequence[float]) -> float:
        """Return it at the time of the analysis, or NaN if that is too slow. `failed` is for the other events."""
        clusters = dict.fromkeys(self._cluster_of[row] for row in rows if row in self._cluster_of)
        together = (tuple(row for row in cluster.rows if row in rows) for cluster in clusters)
        others = (failed[row] for row in rows if row not in self._cluster_of)
        return math.prod((*others, *map(self._together, together)), start=1.0)

    def _together(self, rows: tuple[int, ...]) -> float:
        model, cluster = self._model, self._cluster_of[rows[0]]
        is_small = sum(len(group.members) for group in cluster.groups) <= _MOST_MEMBERS
        if rows not in self._known and is_small and self._work[cluster] < _MOST_WORK:
            nodes = (model.tree.all_of(map(model.tree.event, rows)),) * len(model.phases)
            solved = model.clustered(nodes)
            assert solved
            self._work[cluster] += solved.seen[0].solution.size * (3 if solved.simulated else 1)
            self._known[rows] = float(
                solved.circuit.from_cum_hazards(solved.inputs(model.cum_hazards_at, model.end))[0][0]
            )
        return self._known.get(rows, math.nan)
