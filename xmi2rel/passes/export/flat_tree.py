"""A system as one static fault tree of independent events, for other tools."""

import math
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.faulttree.simplify import without_repeats
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.probability import probabilities
from xmi2rel.passes.views.fault_tree import kind_of
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.reliability_model import ReliabilityModel


@dataclass(frozen=True, slots=True)
class Law:
    """Exponential (rate) or Weibull (scale, shape, onset), in hours of the mission."""

    name: str
    numbers: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class FlatNode:
    kind: str
    name: str
    inputs: tuple[int, ...] = ()
    at_least: int = 0
    # For an event: its chance at the tree's time, and what a reader must know about that.
    probability: float = 0.0
    law: Law | None = None
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class FlatTree:
    """The top is the first node, and `inputs` are places among the nodes."""

    name: str
    time_h: float
    nodes: tuple[FlatNode, ...]


def flat_tree(system: ReliabilityModel, *, repeats: bool = True) -> FlatTree:
    """Nothing is solved, so a tree that is too large for us can still be written.

    Without `repeats`, no input stands twice in a vote.
    """
    tree, top, events = system.tree, system.top[0], flat_events(system)
    if len(set(system.top)) > 1:
        tree, top, events = _unrolled(system, events)
    if not repeats:
        tree, top = without_repeats(tree, top)
    order = tree.below(top)
    order = [
        top,
        *(node for node in reversed(order[:-1]) if tree.inputs[node]),
        *filter(tree.event_of.__contains__, order[:-1]),
    ]
    place = {node: number for number, node in enumerate(order)}
    nodes = (
        events[tree.event_of[node]]
        if node in tree.event_of
        else FlatNode(
            kind_of(tree, node),
            system.name if node == top else tree.labels.get(node, ""),
            tuple(place[one] for one in tree.inputs[node]),
            tree.threshold[node],
        )
        for node in order
    )
    return FlatTree(system.name, system.time_h, tuple(nodes))


def flat_events(system: ReliabilityModel) -> list[FlatNode]:
    cum_hazards = system.cum_hazards_at(system.end)[:, 0]
    remarks: list[list[str]] = [["no data: counted as perfect"] if one.missing else [] for one in system.events]
    laws = list(map(_law, _failure_models(system)))
    for group in system.event_model.dependent_groups:
        for row in group.rows:
            laws[row] = None
            if group.cause is not None:
                remarks[row].append("without its common cause")
            if group.is_cold:
                remarks[row].append("cold standby: its probability is conditional on the members before it")
    rows = zip(system.events, probabilities(cum_hazards)[0].tolist(), laws, remarks, strict=True)
    return [
        FlatNode("event", event.path, probability=failed + 0.0, law=law, remarks=tuple(notes))
        for event, failed, law, notes in rows
    ]


def _failure_models(system: ReliabilityModel) -> list[FailureModel | None]:
    """Of the events that age all the time."""
    event_model = system.event_model
    if isinstance(event_model, ExpressionEventModel):
        return event_model.failure_models
    assert isinstance(event_model, ComponentEventModel)
    steady = (event_model.paces == 1).all(axis=1).tolist()
    return [life if always else None for life, always in zip(event_model.failure_models, steady, strict=True)]


def _law(life: FailureModel | None) -> Law | None:
    if life is None or life.demand or life.harm.fraction or bool(life.rate) + len(life.wear) != 1:
        return None
    if life.rate:
        return Law("exponential", (life.rate,))
    scale, shape, onset, weight = life.wear[0]
    with np.errstate(all="ignore"):
        scale = float(scale / np.float64(weight) ** (1 / shape))
    return Law("Weibull", (scale, shape, onset)) if 0 < scale < math.inf else None


def _unrolled(system: ReliabilityModel, events: list[FlatNode]) -> tuple[FaultTree, int, list[FlatNode]]:
    """An event that matters at several moments becomes one event for each stretch between them."""
    schedule = system.event_model.schedule
    occurrences = schedule.recent(schedule.occurrence_at(system.time_h))
    tree, top, spans = system.solver.ways(system.top).unroll([occurrence % len(schedule) for occurrence in occurrences])
    ends = [*map(schedule.end_of, occurrences[:-1]), system.time_h]
    moments = {moment: system.cum_hazards_at(np.array([end])) for moment, end in enumerate(ends)}
    failed = probabilities(np.maximum(spans.cum_hazards(moments)[:, 0], 0))[0].tolist()
    pieces = []
    for row, since, until, probability in zip(
        spans.event.tolist(), spans.since.tolist(), spans.until.tolist(), failed, strict=True
    ):
        assembly = events[row]
        if since >= 0 or until < len(ends) - 1:
            stretch = f"from {ends[since] if since >= 0 else 0:g} h to {ends[until]:g} h"
            assembly = FlatNode(
                "event", assembly.name, probability=probability + 0.0, remarks=(stretch, *assembly.remarks)
            )
        pieces.append(assembly)
    return tree, top, pieces
