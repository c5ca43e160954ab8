"""The groups in standby or with load sharing that need the general solver, as clusters of basic events."""

from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import replace

from xmi2rel.engine.clusters.cluster import Cluster
from xmi2rel.engine.faulttree.graph import NEVER
from xmi2rel.engine.mission.solver import Solver
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.process import Group, Member, connected
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.reliability_model import ArchitectureModel
from xmi2rel.reduce.repair.process import unable_nodes


def with_clusters(model: ArchitectureModel, wanted: Set[int]) -> ArchitectureModel:
    """Return the model in which the general solver also has the groups with these events, and all tied to them."""
    clusters = _clusters(model, {*wanted, *(row for cluster in model.clusters for row in cluster.rows)})
    rows = {row for cluster in clusters for row in cluster.rows}
    groups = (
        own if rows.isdisjoint(own.rows) else replace(own, running=None) for own in model.event_model.dependent_groups
    )
    kept = [group for group in groups if group.running or group.cause is not None]
    return replace(model, event_model=replace(model.event_model, dependent_groups=kept), clusters=clusters)


def _clusters(model: ArchitectureModel, wanted: Set[int]) -> tuple[Cluster, ...]:
    rows: dict[Component, list[int]] = defaultdict(list)
    for row, event in enumerate(model.events):
        for step in event.component.upwards() if event.component else ():
            rows[step].append(row)
    solver = model.solver.branch()
    built = {group: found for group in model.architecture.operations if (found := _group(model, solver, group, rows))}
    clusters = []
    for own in (own for own in connected(found.units for found, _ in built.values()) if not wanted.isdisjoint(own)):
        inside = [group for group, (found, _) in built.items() if not found.units.isdisjoint(own)]
        with model.within_limits():
            circuits = tuple(solver.node(node).circuit for group in inside for node in built[group][1])
        paces = _paces(own, ((built[group][0], group.required) for group in inside))
        name = some_of(dict.fromkeys(group.title for group in inside), 3)
        clusters.append(Cluster(name, own, tuple(built[group][0] for group in inside), circuits, paces))
    return tuple(clusters)


def _group(
    model: ArchitectureModel, solver: Solver, group: RedundancyGroup, rows: dict[Component, list[int]]
) -> tuple[Group, list[int]] | None:
    """Return the group and the nodes of its members' gates. What all the members need has no say in who runs."""
    operation, tree = model.architecture.operations[group], solver.tree
    unable = unable_nodes(model, tree, group)
    places = operation.running or len(unable)
    if len(unable) < 2 or places > len(unable) or (places == len(unable) and not operation.exponent):
        return None
    shared = set.intersection(*(set(tree.events_below(node)) for node in unable.values()))
    members, nodes = [], []
    for member, node in unable.items():
        below, never = tree.below(node), shared.difference(rows[member])
        events = {each: NEVER if tree.event_of[each] in never else each for each in below if each in tree.event_of}
        nodes.append(tree.adopt(tree, below, events)[node])
        members.append(Member(tuple(rows[member]), Gate.of(tree, nodes[-1]), operation.dormancy[member]))
    return Group(tuple(members), places, operation.switch_failure, operation.exponent), nodes


def _paces(rows: Iterable[int], groups: Iterable[tuple[Group, int]]) -> dict[int, float]:
    """Return each event's pace with no more members running than its groups require."""
    paces = dict.fromkeys(rows, 1.0)
    for group, required in groups:
        for row in (row for member in group.members for row in member.units):
            paces[row] *= max(group.places / max(required, 1), 1.0) ** group.exponent
    return paces
