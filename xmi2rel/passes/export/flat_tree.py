"""A system as one static fault tree of independent events, for other tools."""

import math
from dataclasses import replace

import numpy as np

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.faulttree.simplify import without_repeats
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.standby_members import MemberView
from xmi2rel.engine.probability import probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, refuse
from xmi2rel.passes.export.clusters import as_independent
from xmi2rel.passes.results.views import Law, TreeNode, TreeView
from xmi2rel.passes.views.fault_tree import plain_nodes
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

_CONDITIONAL = "cold standby: its probability is conditional on the members before it"
_INCOMPLETE = "incomplete: the probability of the top event is only a lower bound"
_OWN = "cold standby: its probability is its own, with any time that it waits"
_WITHOUT_REPAIR = "This is the tree without repair: the model's repair times and proof tests are left out."
_AT_ONE_TIME = "Events with repair or periodic tests are plain numbers: their unavailability at that time."
_SHARED = "cold standby: its probability is a factor of its group's, and not its own"


def flat_tree(model: ReliabilityModel, top_event: TopEvent, *, repeats: bool = True) -> TreeView:
    """Return the static tree. Nothing is solved, so a tree that is too large to solve can still be written.

    Without `repeats`, no input stands twice in a voting gate.
    """
    tree, top, events = model.tree, top_event.nodes[0], flat_events(model, top_event)
    if views := member_views(model, top_event):
        events = _as_members(model, top_event, views, events)
    if len(set(top_event.nodes)) > 1:
        tree, top, events = _unrolled(model, top_event, events)
    if not repeats:
        tree, top = without_repeats(tree, top)
    order = tree.below(top)
    order = [
        top,
        *(node for node in reversed(order[:-1]) if tree.inputs[node]),
        *filter(tree.event_of.__contains__, order[:-1]),
    ]
    nodes = [
        events[tree.event_of[node]] if node in tree.event_of else plain
        for node, plain in zip(order, plain_nodes(tree, order), strict=True)
    ]
    if top not in tree.event_of:
        nodes[0] = replace(nodes[0], label=top_event.name)
    if top_event.kind != "system" and (top_event.basis.gaps or not top_event.has_data):
        nodes[0] = replace(nodes[0], remarks=(*nodes[0].remarks, _INCOMPLETE))
    return TreeView(title=top_event.name, time_h=model.time_h, nodes=tuple(nodes), remark=_on_repair(model))


def _on_repair(model: ReliabilityModel) -> str:
    if isinstance(model, ArchitectureModel):
        return _WITHOUT_REPAIR if model.architecture.maintenance.policies else ""
    return _AT_ONE_TIME if isinstance(model.event_model, ExpressionEventModel) and model.event_model.has_repair else ""


def member_views(model: ReliabilityModel, top_event: TopEvent) -> list[MemberView]:
    """Return how a top event sees the cold groups whose members it tells apart. The system's loss tells none apart."""
    return [] if top_event.kind == "system" else model.member_views(top_event.nodes)


def not_static(top_event: TopEvent, view: MemberView) -> InputError:
    """Return the error for a top event that independent events cannot stand for."""
    message = (
        f"{top_event.name} depends on which members of {view.group.name} have failed. They are in cold standby, and "
        "this export would not give its probability. Use `analyze --top` for the figure, or export a top event that "
        "needs the group as a whole."
    )
    return refuse(Code.NOT_STATIC, message, top_event.source, top_event.name)


def _as_members(
    model: ReliabilityModel, top_event: TopEvent, views: list[MemberView], events: list[TreeNode]
) -> list[TreeNode]:
    """Members that run from the start are independent, and so is a single spare. Others are not."""
    for view in views:
        if view.kind not in ("running", "spare") or len(set(top_event.nodes)) > 1:
            raise not_static(top_event, view)
    cum_hazards = model.solve_for_members(top_event.nodes, views)[1](model.end)
    failed, own = probabilities(cum_hazards[:, 0])[0].tolist(), list(events)
    for row in (row for view in views for row in view.group.rows):
        remarks = tuple(_OWN if remark == _CONDITIONAL else remark for remark in events[row].remarks)
        own[row] = replace(events[row], probability=failed[row] + 0.0, remarks=remarks)
    return own


def flat_events(model: ReliabilityModel, top_event: TopEvent) -> list[TreeNode]:
    """Return a node for each basic event, with its probability, its distribution and remarks on both."""
    cum_hazards, in_clusters = as_independent(model, top_event)
    remarks: list[list[str]] = [["no data: counted as perfect"] if event.missing else [] for event in model.events]
    laws = list(map(_law, model.event_model.steady_models()))
    for group in model.event_model.dependent_groups:
        for row in group.rows:
            laws[row] = None
            if group.cause is not None:
                remarks[row].append("without its common cause")
            if group.is_cold:
                remarks[row].append(_CONDITIONAL)
    for row, remark in in_clusters.items():
        laws[row] = None
        remarks[row].append(remark)
    rows = zip(model.events, probabilities(cum_hazards)[0].tolist(), laws, remarks, strict=True)
    return [
        TreeNode(kind="event", label=event.path, probability=failed + 0.0, law=law, remarks=tuple(notes))
        for event, failed, law, notes in rows
    ]


def _law(failure_model: FailureModel | None) -> Law | None:
    if (
        failure_model is None
        or failure_model.demand
        or failure_model.harm.fraction
        or bool(failure_model.rate) + len(failure_model.wear) != 1
    ):
        return None
    if failure_model.rate:
        return Law("exponential", (failure_model.rate,))
    scale, shape, onset, weight, is_lognormal = failure_model.wear[0]
    if is_lognormal:
        return None
    with np.errstate(all="ignore"):
        scale = float(scale / np.float64(weight) ** (1 / shape))
    return Law("Weibull", (scale, shape, onset)) if 0 < scale < math.inf else None


def _unrolled(
    model: ReliabilityModel, top_event: TopEvent, events: list[TreeNode]
) -> tuple[FaultTree, int, list[TreeNode]]:
    """Return one tree for all phases, in which an event is split into an event for each interval that matters."""
    schedule = model.event_model.schedule
    occurrences = schedule.recent(schedule.occurrence_at(model.time_h))
    tree, top, spans = model.solver.ways(top_event.nodes).unroll(
        [occurrence % len(schedule) for occurrence in occurrences]
    )
    ends = [*map(schedule.end_of, occurrences[:-1]), model.time_h]
    moments = {moment: model.cum_hazards_at(np.array([end])) for moment, end in enumerate(ends)}
    cold = tuple(group for group in model.event_model.dependent_groups if group.is_cold)
    failed = probabilities(np.maximum(replace(spans, cold=cold).cum_hazards(moments)[:, 0], 0))[0].tolist()
    pieces = []
    for row, since, until, probability in zip(
        spans.event.tolist(), spans.since.tolist(), spans.until.tolist(), failed, strict=True
    ):
        piece = events[row]
        if _CONDITIONAL in piece.remarks:
            remarks = tuple(_SHARED if remark == _CONDITIONAL else remark for remark in piece.remarks)
            piece = replace(piece, probability=probability + 0.0, remarks=remarks)
        if since >= 0 or until < len(ends) - 1:
            stretch = f"from {ends[since] if since >= 0 else 0:g} h to {ends[until]:g} h"
            piece = TreeNode(
                kind="event", label=piece.label, probability=probability + 0.0, remarks=(stretch, *piece.remarks)
            )
        pieces.append(piece)
    return tree, top, pieces
