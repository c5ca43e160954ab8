"""Put one top gate of a fault-tree file, and the events under it, together as a system."""

from typing import NamedTuple

from xmi2rel.engine.faulttree import ALWAYS, NOT, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.model.project import Project
from xmi2rel.model.treefile import TreeFile
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.mission import hours
from xmi2rel.reduce.system import Event, System
from xmi2rel.reduce.treefile.causes import causes_in, chances_by_size, check_group
from xmi2rel.reduce.treefile.clock import ExpressionClock
from xmi2rel.reduce.treefile.gates import build, top_gate
from xmi2rel.reduce.treefile.values import Trend, Values, needed_for

# As in SCRAM.
ASSUMED_H = 8760.0
_PLAIN_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")


class _Cause(NamedTuple):
    """An independent event, its expression, and the basic events that it brings about."""

    event: Event
    term: int | None
    members: tuple[int, ...]


def system_of_tree(project: Project, system: str | None, mission_time: str | float | None) -> System:
    trees, file, settings = project.model.trees, project.model.file, project.settings
    assert trees
    if project.sheets:
        message = f"a data sheet cannot be used with {file}, a fault tree. Put the values in that file."
        raise refuse(Code.USAGE, message, Source(project.sheets[0].file))
    gate = top_gate(trees, system or settings.system, file)
    assert gate.term is not None
    time = hours(settings.mission_time if mission_time is None else mission_time, None)
    time_h = ASSUMED_H if time is None else time
    places = needed_for(trees.formulas, [gate.term])
    used = {int(trees.formulas[place].numbers[0]) for place in places if trees.formulas[place].op == "basic-event"}
    causes, values = _causes(trees, used, file, time_h, settings.max_components)
    tree = FaultTree()
    nodes = build(tree, trees.formulas, places, _basic_events(tree, trees, causes))
    for one in (gate, *trees.gates):
        if one.term in nodes and nodes[one.term] > ALWAYS:
            tree.labels.setdefault(nodes[one.term], one.name)
    terms = [cause.term for cause in causes]
    trend = max((values.trends[term] for term in terms if term is not None), default=Trend.CONSTANT)
    coherent = NOT not in tree.need or all(tree.need[node] != NOT for node in tree.below(nodes[gate.term]))
    made = System(
        name=gate.name,
        source=Source(file, gate.line),
        time_h=time_h,
        events=[cause.event for cause in causes],
        clock=ExpressionClock(values, terms),
        tree=tree,
        top=(nodes[gate.term],),
        max_nodes=settings.max_nodes,
        findings=Findings(),
        wears_out=coherent and trend is Trend.WEARS,
    )
    _report_time(made, trend, given=time is not None)
    _report_missing(made, coherent=coherent)
    _report_units(made, trees, set(needed_for(values.terms, (term for term in terms if term is not None))))
    return made


def _causes(trees: TreeFile, used: set[int], file: str, time_h: float, most: int) -> tuple[list[_Cause], Values]:
    terms = list(trees.expressions)
    sized = [(group, chances_by_size(group, terms, file, most)) for group in trees.groups]
    values = Values(terms, file, time_h)
    grouped = {member for group in trees.groups for member in group.members}
    causes = []
    for place, one in enumerate(trees.events):
        if one.term is not None:
            values.check_chance(one.term, f"the probability of {one.name}", one.line)
        if place in used and place not in grouped:
            causes.append(_Cause(Event(one.name, Source(file, one.line), missing=one.term is None), one.term, (place,)))
    for group, by_size in sized:
        check_group(group, by_size, values, file)
        for members, term in causes_in(group, by_size):
            if used.isdisjoint(members):
                continue
            first = trees.events[members[0]]
            event = Event(first.name, Source(file, first.line))
            if len(members) > 1:
                names = ", ".join(trees.events[member].name for member in members)
                event = Event(f"{group.name} [{names}]", Source(file, group.line), kind="common cause")
            causes.append(_Cause(event, term, members))
    return causes, values


def _basic_events(tree: FaultTree, trees: TreeFile, causes: list[_Cause]) -> dict[int, int]:
    inputs: dict[int, list[int]] = {}
    for row, cause in enumerate(causes):
        node = tree.event(row)
        tree.labels[node] = cause.event.path
        for member in cause.members:
            inputs.setdefault(member, []).append(node)
    nodes = {member: one[0] if len(one) == 1 else tree.any_of(one) for member, one in inputs.items()}
    for member, node in nodes.items():
        tree.labels.setdefault(node, f"{trees.events[member].name}, by any cause")
    return nodes


def _report_time(system: System, trend: Trend, *, given: bool) -> None:
    if trend and not given:
        message = f"no mission time is given, so {ASSUMED_H:g} h is assumed. Use --mission-time."
        system.findings.add(Code.MISSION_ASSUMED, message, system.source, system.name)
    if not system.wears_out:
        why = "it may become less likely with time" if trend else "nothing under it depends on the mission time"
        message = f"{system.name} has no curve, MTTF or trusted time: {why}."
        system.findings.add(Code.NOT_COMPUTED, message, system.source, system.name)


def _report_missing(system: System, *, coherent: bool) -> None:
    missing = [event for event in system.events if event.missing]
    if missing and not coherent:
        message = (
            f"no probability is given for {some_of(event.path for event in missing)}. In a tree with negations, "
            "counting an event as impossible gives no bound. Give each an expression."
        )
        raise refuse(Code.NOT_SOLVABLE, message, missing[0].source, missing[0].path)
    for event in missing:
        message = f"{event.path} has no probability and is counted as impossible. Give it an expression."
        system.findings.add(Code.MISSING_DATA, message, event.source, event.path)


def _report_units(system: System, trees: TreeFile, used: set[int]) -> None:
    for one in trees.parameters:
        if one.unit not in _PLAIN_UNITS and one.term in used:
            message = (
                f"{one.name} is in {one.unit}, and its number is used as written, while the mission time is in hours. "
                "Give it in hours or hours-1, unless your expressions convert it."
            )
            system.findings.add(Code.UNIT_NOT_CONVERTED, message, Source(system.source.file, one.line), one.name)
