"""Put the top events of Open-PSA files, and the events under them, together as a reliability model."""

from collections.abc import Iterable
from dataclasses import replace

from xmi2rel.engine.faulttree.graph import NOT
from xmi2rel.engine.mission.solver import Solver
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.fault_tree import TreeFile
from xmi2rel.model.project import Project
from xmi2rel.reduce.breakdown.mission import asked_time, hours
from xmi2rel.reduce.events import TopEvent, top_event_of
from xmi2rel.reduce.openpsa.causes import Cause
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.openpsa.expressions import Expressions, Trend, needed_for
from xmi2rel.reduce.openpsa.gates import gate_named
from xmi2rel.reduce.openpsa.top_events import TreeLosses, events_under
from xmi2rel.reduce.openpsa.validity import report_invalid_values
from xmi2rel.reduce.reliability_model import ReliabilityModel
from xmi2rel.reduce.top_events.catalogue import NamedLoss

# As in SCRAM.
ASSUMED_H = 8760.0
_PLAIN_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")


def model_of_fault_tree(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog, top: str | None = None
) -> ReliabilityModel:
    """Return the reliability model of the top events. `top` may name any gate. A bare `mission_time` is in hours."""
    trees, file, settings = project.model.trees, project.model.file, project.settings
    assert trees
    if project.sheets:
        message = f"a data sheet cannot be used with {file}, a fault tree. Put the values in that file."
        raise refuse(Code.USAGE, message, Source(project.sheets[0].file))
    asked = system or settings.system
    gate = gate_named(trees, asked, file) if asked else None
    time = hours(asked_time(mission_time, settings, log), None)
    values = Expressions(trees.expressions, ASSUMED_H if time is None else time)
    losses = TreeLosses(project, gate, top, values, log)
    is_undecided = not gate and len(trees.tops) + len(losses.sequences) > 1
    gate = gate or (trees.tops[0] if trees.tops and not is_undecided else None)
    top_events, causes = list[TopEvent](), losses.causes
    for named in sorted(losses.top_events(), key=lambda named: not gate or named.name != gate.name):
        is_subject = not top_events and not is_undecided
        under = [causes[row] for row in losses.tree.events_below(*named.loss.nodes)]
        if is_subject and gate and gate.term is not None:
            # What a house event switches off still belongs to the tree.
            used = events_under(trees, [gate.term])
            under = [cause for cause in causes if not used.isdisjoint(cause.members)]
        trend = _trend(named, under, losses, values)
        top_events.append(_top_event(named, under, losses, trend, log, is_subject=is_subject and not top))
        if trend and time is None and not log.count(Code.MISSION_ASSUMED):
            message = f"no mission time is given, so {ASSUMED_H:g} h is assumed. Use --mission-time."
            log.add(Code.MISSION_ASSUMED, message, named.source, named.name)
        if not top_events[-1].is_monotone and (named.name == top if top else is_subject):
            why = "it may become less likely with time" if trend else "nothing under it depends on the mission time"
            log.add(
                Code.NOT_COMPUTED, f"{named.name} has no curve, MTTF or trusted time: {why}.", named.source, named.name
            )
    _report(project, trees, causes, values, log)
    losses.tree.is_frozen = True
    is_timed = any(sequence.is_timed for sequence in losses.sequences)
    event_model = ExpressionEventModel(values, causes, _owners(trees), has_timed_paths=is_timed)
    solver = Solver(losses.tree, ExpressionEventModel.schedule, settings.max_nodes)
    events = [cause.event for cause in causes]
    return ReliabilityModel(
        values.time_h, events, event_model, solver, tuple(top_events), (), is_undecided=is_undecided
    )


def _trend(named: NamedLoss, under: Iterable[Cause], losses: TreeLosses, values: Expressions) -> Trend:
    if named.kind != "gate" and any(sequence.is_timed for sequence in losses.sequences):
        return Trend.ANY
    return max((values.trends[cause.term] for cause in under if cause.term is not None), default=Trend.CONSTANT)


def _top_event(
    named: NamedLoss, under: list[Cause], losses: TreeLosses, trend: Trend, log: DiagnosticLog, *, is_subject: bool
) -> TopEvent:
    tree, top_event = losses.tree, top_event_of(named, [cause.event for cause in under], ())
    coherent = all(tree.threshold[node] != NOT for node in tree.below(*top_event.nodes))
    # A tree of house events alone has no data, and needs none.
    has_data = not top_event.missing or (top_event.has_data and coherent)
    if top_event.missing and not coherent:
        first = next(cause.event for cause in under if cause.event.missing)
        message = (
            f"no probability is given for {some_of(top_event.missing)}. In a tree with negations, "
            "counting an event as impossible gives no bound. Give each an expression."
        )
        if is_subject:
            raise refuse(Code.NOT_SOLVABLE, message, first.source, first.path)
        log.add(Code.NO_FIGURE, f"{named.name} has no figures: {message}", first.source, named.name, cause="no bound")
    return replace(top_event, has_data=has_data, is_monotone=coherent and trend is Trend.WEARS)


def _owners(trees: TreeFile) -> dict[int, str]:
    """Return the name of each expression that is the whole of a parameter, a basic event or a group's distribution."""
    names = {group.total: group.name for group in trees.groups}
    # A parameter comes before those that only repeat it.
    listed = (*trees.events, *reversed(trees.parameters))
    return names | {named.term: named.name for named in listed if named.term is not None}


def _report(project: Project, trees: TreeFile, causes: list[Cause], values: Expressions, log: DiagnosticLog) -> None:
    for item in project.left_out:
        log.leave_out(item)
    for event in (cause.event for cause in causes if cause.event.missing):
        message = f"{event.path} has no probability and is counted as impossible. Give it an expression."
        log.add(Code.MISSING_DATA, message, event.source, event.path)
    report_invalid_values(trees, values, log)
    used = set(needed_for(values.terms, (cause.term for cause in causes if cause.term is not None)))
    for parameter in trees.parameters:
        if parameter.unit not in _PLAIN_UNITS and parameter.term in used:
            message = (
                f"{parameter.name} is in {parameter.unit}, and its number is used as written, while the mission "
                "time is in hours. Give it in hours or hours-1, unless your expressions convert it."
            )
            log.add(Code.UNIT_NOT_CONVERTED, message, parameter.source, parameter.name)
