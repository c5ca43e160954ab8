"""Put one top gate of a fault-tree file, and the events under it, together as a reliability model."""

from dataclasses import replace
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import ALWAYS, NOT, FaultTree
from xmi2rel.engine.mission.solver import Solver
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.fault_tree import TreeFile
from xmi2rel.model.project import Project
from xmi2rel.reduce.breakdown.mission import asked_time, hours
from xmi2rel.reduce.openpsa.ccf_groups import causes_in, check_group, probabilities_by_size
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.openpsa.expressions import Expressions, Trend, needed_for
from xmi2rel.reduce.openpsa.gates import build, top_gate
from xmi2rel.reduce.openpsa.validity import report_invalid_values
from xmi2rel.reduce.reliability_model import BasicEvent, ReliabilityModel, TopEvent, top_event_over

# As in SCRAM.
ASSUMED_H = 8760.0
_PLAIN_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")


class _Cause(NamedTuple):
    """An independent event, its expression, and the basic events that it brings about."""

    event: BasicEvent
    term: int | None
    members: tuple[int, ...]


def model_of_fault_tree(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog
) -> ReliabilityModel:
    """Return the reliability model of the chosen top gate. A bare `mission_time` is in hours."""
    trees, file, settings = project.model.trees, project.model.file, project.settings
    assert trees
    if project.sheets:
        message = f"a data sheet cannot be used with {file}, a fault tree. Put the values in that file."
        raise refuse(Code.USAGE, message, Source(project.sheets[0].file))
    gate = top_gate(trees, system or settings.system, file)
    assert gate.term is not None
    time = hours(asked_time(mission_time, settings, log), None)
    time_h = ASSUMED_H if time is None else time
    places = needed_for(trees.formulas, [gate.term])
    used = {int(trees.formulas[place].numbers[0]) for place in places if trees.formulas[place].op == "basic-event"}
    causes, values = _causes(trees, used, file, time_h, settings.max_components)
    tree = FaultTree()
    nodes = build(tree, trees.formulas, places, _basic_events(tree, trees, causes))
    for named_gate in (gate, *trees.gates):
        if named_gate.term in nodes and nodes[named_gate.term] > ALWAYS:
            tree.labels.setdefault(nodes[named_gate.term], named_gate.name)
    terms = [cause.term for cause in causes]
    trend = max((values.trends[term] for term in terms if term is not None), default=Trend.CONSTANT)
    coherent = NOT not in tree.threshold or all(tree.threshold[node] != NOT for node in tree.below(nodes[gate.term]))
    for item in project.left_out:
        log.leave_out(item)
    events, tree.is_frozen = [cause.event for cause in causes], True
    top_event = top_event_over(events, gate.name, "gate", Source(file, gate.line), (nodes[gate.term],))
    # A tree of house events alone has no data, and needs none.
    has_data = top_event.has_data or not top_event.missing
    top_event = replace(top_event, has_data=has_data, is_monotone=coherent and trend is Trend.WEARS)
    _report_time(top_event, trend, log, given=time is not None)
    _report_missing(events, log, coherent=coherent)
    report_invalid_values(trees, values, file, log)
    _report_units(trees, set(needed_for(values.terms, (term for term in terms if term is not None))), file, log)
    solver = Solver(tree, ExpressionEventModel.schedule, settings.max_nodes)
    return ReliabilityModel(time_h, events, ExpressionEventModel(values, terms), solver, (top_event,), ())


def _causes(trees: TreeFile, used: set[int], file: str, time_h: float, most: int) -> tuple[list[_Cause], Expressions]:
    terms = list(trees.expressions)
    sized = [(group, probabilities_by_size(group, terms, file, most)) for group in trees.groups]
    values = Expressions(terms, file, time_h)
    grouped = {member for group in trees.groups for member in group.members}
    causes = []
    for place, basic_event in enumerate(trees.events):
        if basic_event.term is not None:
            values.check_probability(basic_event.term, f"the probability of {basic_event.name}", basic_event.line)
        if place in used and place not in grouped:
            causes.append(
                _Cause(
                    BasicEvent(basic_event.name, Source(file, basic_event.line), missing=basic_event.term is None),
                    basic_event.term,
                    (place,),
                )
            )
    for group, by_size in sized:
        check_group(group, by_size, values, file)
        for members, term in causes_in(group, by_size):
            if used.isdisjoint(members):
                continue
            first = trees.events[members[0]]
            event = BasicEvent(first.name, Source(file, first.line))
            if len(members) > 1:
                names = ", ".join(trees.events[member].name for member in members)
                event = BasicEvent(f"{group.name} [{names}]", Source(file, group.line), kind="common cause")
            causes.append(_Cause(event, term, members))
    return causes, values


def _basic_events(tree: FaultTree, trees: TreeFile, causes: list[_Cause]) -> dict[int, int]:
    inputs: dict[int, list[int]] = {}
    for row, cause in enumerate(causes):
        node = tree.event(row)
        tree.labels[node] = cause.event.path
        for member in cause.members:
            inputs.setdefault(member, []).append(node)
    nodes = {
        member: cause_nodes[0] if len(cause_nodes) == 1 else tree.any_of(cause_nodes)
        for member, cause_nodes in inputs.items()
    }
    for member, node in nodes.items():
        tree.labels.setdefault(node, f"{trees.events[member].name}, by any cause")
    return nodes


def _report_time(top_event: TopEvent, trend: Trend, log: DiagnosticLog, *, given: bool) -> None:
    if trend and not given:
        message = f"no mission time is given, so {ASSUMED_H:g} h is assumed. Use --mission-time."
        log.add(Code.MISSION_ASSUMED, message, top_event.source, top_event.name)
    if not top_event.is_monotone:
        why = "it may become less likely with time" if trend else "nothing under it depends on the mission time"
        message = f"{top_event.name} has no curve, MTTF or trusted time: {why}."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)


def _report_missing(events: list[BasicEvent], log: DiagnosticLog, *, coherent: bool) -> None:
    missing = [event for event in events if event.missing]
    if missing and not coherent:
        message = (
            f"no probability is given for {some_of(event.path for event in missing)}. In a tree with negations, "
            "counting an event as impossible gives no bound. Give each an expression."
        )
        raise refuse(Code.NOT_SOLVABLE, message, missing[0].source, missing[0].path)
    for event in missing:
        message = f"{event.path} has no probability and is counted as impossible. Give it an expression."
        log.add(Code.MISSING_DATA, message, event.source, event.path)


def _report_units(trees: TreeFile, used: set[int], file: str, log: DiagnosticLog) -> None:
    for parameter in trees.parameters:
        if parameter.unit not in _PLAIN_UNITS and parameter.term in used:
            message = (
                f"{parameter.name} is in {parameter.unit}, and its number is used as written, while the mission "
                "time is in hours. Give it in hours or hours-1, unless your expressions convert it."
            )
            log.add(Code.UNIT_NOT_CONVERTED, message, Source(file, parameter.line), parameter.name)
