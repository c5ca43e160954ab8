"""Minimal cut sets and single points of failure."""

import math
from collections import Counter
from collections.abc import Iterator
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
from xmi2rel.passes.results.analysis import CutSet, CutSets, OrderCount
from xmi2rel.reduce.reliability_model import ReliabilityModel

# No reader of JSON takes a larger number.
_MOST_COUNTED = 10**300


def single_points(system: ReliabilityModel) -> tuple[str, ...]:
    events = (system.events[row] for row in bits(system.alone.causes(system.so_far(system.top))))
    return tuple(event.path for event in events if event.kind == "lifetime" and not event.cannot_fail)


def cut_sets(system: ReliabilityModel, wanted: int) -> CutSets | None:
    impossible = {row for row, event in enumerate(system.events) if event.cannot_fail}
    orders, listed = Counter[int](), list[CutSet]()
    try:
        for modules, coherent, time, phase in _by_phase(system):
            families, top = minimal_cut_sets(modules, impossible, system.max_nodes, coherent=coherent)
            orders.update(families.by_order(top))
            failed = _probabilities(system, time)
            listed += (
                _cut_set(system, rows, failed, phase) for rows in islice(families.likeliest(top, failed), wanted)
            )
    except TooLargeError:
        message = "the cut sets are too large for max_nodes under [limits], and are left out. The rest is unaffected."
        system.log.add(Code.NOT_COMPUTED, message, system.source, system.name)
        return None
    # Equal products may differ in their last digit, which must not decide the order.
    listed.sort(key=lambda one: (-float(f"{one.probability or 0:.12e}"), len(one.components)))
    if orders.total() > _MOST_COUNTED:
        message = "there are more than 1e300 minimal cut sets, so their count is left out."
        system.log.add(Code.NOT_COMPUTED, message, system.source, system.name)
        return CutSets(count=None, by_order=(), listed=tuple(listed[:wanted]))
    by_order = tuple(OrderCount(order=order, count=count) for order, count in sorted(orders.items()))
    return CutSets(count=orders.total(), by_order=by_order, listed=tuple(listed[:wanted]))


def _by_phase(system: ReliabilityModel) -> Iterator[tuple[list[Module], bool, float, str | None]]:
    """What to find cut sets of, whether it is coherent, and at what time and in which phase they count."""
    schedule = system.event_model.schedule
    occurrences = schedule.recent(schedule.occurrence_at(system.time_h))
    phases = [occurrence % len(schedule) for occurrence in occurrences]
    tops = {system.top[phase] for phase in phases}
    if len(tops) == 1 or ALWAYS in tops:
        top = ALWAYS if ALWAYS in tops else tops.pop()
        phase = next(phase for phase in reversed(phases) if system.top[phase] == top)
        yield system.solver.node(top).modules, _coherent(system.tree, top), system.time_h, schedule.names[phase] or None
        return
    ways = system.solver.ways(system.top)
    for moment, node in ways.last_probabilities(phases).items():
        time = min(schedule.end_of(occurrences[moment]), system.time_h)
        yield split(ways.tree, node, system.max_nodes), _coherent(ways.tree, node), time, schedule.names[phases[moment]]


def _coherent(tree: FaultTree, top: int) -> bool:
    return all(tree.threshold[node] != NOT for node in tree.below(top))


def _probabilities(system: ReliabilityModel, time: float) -> list[float]:
    cum_hazards = system.cum_hazards_at(np.array([time])).copy()
    for group in system.event_model.dependent_groups:
        if group.is_cold and group.running and group.running > 1:
            cum_hazards[group.rows] = _shared_out(group, cum_hazards, system.event_model.running(np.array([time])))
    return list(probabilities(cum_hazards)[0][:, 0].tolist())


def _shared_out(group: DependentGroup, cum_hazards: Floats, running: Floats) -> Floats:
    """Any members may be the ones that fail. Their sets share the group's chance as they would if all ran."""
    assert group.running
    need = len(group.members) - group.running + 1
    all_failed = probabilities(group.totals(cum_hazards))[0][:need].prod()
    own = np.maximum(probabilities(group.totals(running))[0], 1e-300)
    # The logarithms of the sums of the products of 0, 1, 2, ... of them.
    sums = np.append(0.0, np.full(need, -np.inf))
    for one in np.log(own[:, 0]):
        sums[1:] = np.logaddexp(sums[1:], sums[:-1] + one)
    factor = math.exp((math.log(all_failed) - sums[need]) / need) if all_failed else 0.0
    each = own * factor
    if each.max() > 1:
        # The switch accounts for most of it, and not the members' own chances.
        each[:] = (all_failed / math.comb(len(own), need)) ** (1 / need)
    group.spread(cum_hazard_of(each, 1 - each), running)
    return running[group.rows]


def _cut_set(system: ReliabilityModel, rows: list[int], failed: list[float], phase: str | None) -> CutSet:
    known = not any(system.events[row].missing for row in rows)
    return CutSet(
        components=tuple(system.events[row].path for row in rows),
        probability=math.prod((failed[row] for row in rows), start=1.0) + 0.0 if known else None,
        phase=phase,
    )
