"""Minimal cut sets and single points of failure."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.bdd.modules import Module, split
from xmi2rel.engine.cutsets.minimal import cut_sets as minimal_cut_sets
from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.engine.faulttree.graph import ALWAYS, NOT, FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.policy import matches
from xmi2rel.model.project import Project
from xmi2rel.model.qualified_names import ids_named
from xmi2rel.passes.dependability.in_clusters import JointFailures, for_ranking
from xmi2rel.passes.results.analysis import CutSet, CutSets, OrderCount
from xmi2rel.reduce.events import BasicEvent, TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

# No reader of JSON takes a larger number.
_MOST_COUNTED = 10**300


def single_points(model: ReliabilityModel, top_event: TopEvent) -> tuple[str, ...]:
    """Return the paths of the single points of failure: components, and not their modes."""
    events = (model.events[row] for row in bits(model.alone.causes(model.so_far(top_event.nodes))))
    return tuple(dict.fromkeys(event.item for event in events if event.kind == "failure" and not event.cannot_fail))


def names_event(pattern: str, ids: set[str], event: BasicEvent) -> bool:
    """Return whether the pattern matches the event's path, or its part's id is among `ids`."""
    part = event.component.usage.part if event.component else None
    return matches(pattern, event.path) or (part is not None and part.id in ids)


def accepted_as_single(project: Project) -> Callable[[BasicEvent], bool]:
    """Return the test whether the settings accept an event as a single point of failure."""
    patterns, names = project.settings.policy.accepted_single_points, project.model.qualified_names
    accepted = {pattern: {pattern.strip(), *ids_named(names, pattern)} for pattern in patterns}
    return lambda event: any(names_event(pattern, ids, event) for pattern, ids in accepted.items())


def cut_sets(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog, wanted: int) -> CutSets | None:
    """Return the counts of minimal cut sets and the `wanted` likeliest, or None if they exceed max_nodes."""
    impossible = {row for row, event in enumerate(model.events) if event.cannot_fail}
    orders, listed = Counter[int](), list[CutSet]()
    # In a cluster the product only ranks the cut sets, so more are looked at than are listed.
    joint, candidates = JointFailures(model) if model.clusters else None, wanted + 20 * bool(model.clusters)
    try:
        for modules, coherent, time, phase in _by_phase(model, top_event):
            families, top = minimal_cut_sets(modules, impossible, model.max_nodes, coherent=coherent)
            orders.update(families.by_order(top))
            failed = _probabilities(model, time)
            listed += (
                _cut_set(model, rows, failed, phase, joint)
                for rows in islice(families.likeliest(top, failed), candidates)
            )
    except TooLargeError:
        message = "the cut sets are too large for max_nodes under [limits], and are left out. The rest is unaffected."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
        return None
    # Equal products may differ in their last digit, which must not decide the order.
    listed.sort(key=lambda cut_set: (-float(f"{cut_set.probability or 0:.12e}"), len(cut_set.components)))
    if orders.total() > _MOST_COUNTED:
        message = "there are more than 1e300 minimal cut sets, so their count is left out."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
        return CutSets(count=None, by_order=(), listed=tuple(listed[:wanted]))
    by_order = tuple(OrderCount(order=order, count=count) for order, count in sorted(orders.items()))
    return CutSets(count=orders.total(), by_order=by_order, listed=tuple(listed[:wanted]))


def _by_phase(model: ReliabilityModel, top_event: TopEvent) -> Iterator[tuple[list[Module], bool, float, str | None]]:
    """Yield the modules to find cut sets of, whether they are coherent, and their time in hours and phase."""
    schedule = model.event_model.schedule
    occurrences = schedule.recent(schedule.occurrence_at(model.time_h))
    phases = [occurrence % len(schedule) for occurrence in occurrences]
    tops = {top_event.nodes[phase] for phase in phases}
    if len(tops) == 1 or ALWAYS in tops:
        top = ALWAYS if ALWAYS in tops else tops.pop()
        phase = next(phase for phase in reversed(phases) if top_event.nodes[phase] == top)
        yield model.solver.node(top).modules, _coherent(model.tree, top), model.time_h, schedule.names[phase] or None
        return
    ways = model.solver.ways(top_event.nodes)
    for moment, node in ways.last_failures(phases).items():
        time = min(schedule.end_of(occurrences[moment]), model.time_h)
        yield split(ways.tree, node, model.max_nodes), _coherent(ways.tree, node), time, schedule.names[phases[moment]]


def _coherent(tree: FaultTree, top: int) -> bool:
    return all(tree.threshold[node] != NOT for node in tree.below(top))


def _probabilities(model: ReliabilityModel, time: float) -> list[float]:
    cum_hazards = model.cum_hazards_at(np.array([time])).copy()
    for group in model.event_model.dependent_groups:
        if group.is_cold and group.running and group.running > 1:
            cum_hazards[group.rows] = _shared_out(group, cum_hazards, model.event_model.running(np.array([time])))
    for_ranking(model, cum_hazards)
    return list(probabilities(cum_hazards)[0][:, 0].tolist())


def _shared_out(group: DependentGroup, cum_hazards: Floats, running: Floats) -> Floats:
    """Return member cumulative hazards that split a cold group's unreliability among its cut sets.

    Any members may be the ones that fail, so the proportions are those that would hold if all ran.
    """
    assert group.running
    threshold = len(group.members) - group.running + 1
    all_failed = probabilities(group.totals(cum_hazards))[0][:threshold].prod()
    own = np.maximum(probabilities(group.totals(running))[0], 1e-300)
    # The logarithms of the sums of the products of 0, 1, 2, ... of them.
    sums = np.append(0.0, np.full(threshold, -np.inf))
    for log_probability in np.log(own[:, 0]):
        sums[1:] = np.logaddexp(sums[1:], sums[:-1] + log_probability)
    factor = math.exp((math.log(all_failed) - sums[threshold]) / threshold) if all_failed else 0.0
    each = own * factor
    if each.max() > 1:
        # The switch accounts for most of it, and not the members' own probabilities.
        each[:] = (all_failed / math.comb(len(own), threshold)) ** (1 / threshold)
    group.spread(cum_hazard_of(each, 1 - each), running)
    return running[group.rows]


def _cut_set(
    model: ReliabilityModel, rows: list[int], failed: list[float], phase: str | None, joint: JointFailures | None
) -> CutSet:
    probability = joint.of(rows, failed) if joint else math.prod((failed[row] for row in rows), start=1.0)
    known = not math.isnan(probability) and not any(model.events[row].missing for row in rows)
    known = known and model.carried_rows.isdisjoint(rows)
    return CutSet(
        components=tuple(model.events[row].path for row in rows),
        probability=probability + 0.0 if known else None,
        phase=phase,
    )
