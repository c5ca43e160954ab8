"""Availability, MTBF, PFD and PFH of top events, with their components tested and repaired."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, NamedTuple

from xmi2rel.engine.repair.limits import TooMuchWorkError
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.results.repair import DowntimeCause, Repair, UnavailabilityPoint
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

if TYPE_CHECKING:
    from xmi2rel.engine.repair.figures import RepairFigures

_FIGURES = [field.name for field in fields(Repair)][:11]
_MOST_CAUSES = 20


class Repaired(NamedTuple):
    """The result with repair, and the steady-state availability with its own digits."""

    repair: Repair | None = None
    availability: float | None = None


def repaired_top_events(
    model: ReliabilityModel, top_events: Sequence[TopEvent], log: DiagnosticLog, seed: int
) -> list[Repaired]:
    """Return the figures with repair for top events of `model.by_modes`, which solves only those that name a mode."""
    whole = iter(with_repair(model, [model.counterpart(own) for own in top_events if not own.basis.modes], log, seed))
    split = iter(with_repair(model.by_modes, [own for own in top_events if own.basis.modes], log, seed))
    return [next(split if own.basis.modes else whole) for own in top_events]


def with_repair(
    model: ReliabilityModel, top_events: Sequence[TopEvent], log: DiagnosticLog, seed: int
) -> list[Repaired]:
    """Return each top event's figures with repair. They are empty where nothing is repaired, or with a note."""
    try:
        return _solved(model, top_events, log, seed)
    except TooMuchWorkError as error:
        log.add(
            Code.NOT_COMPUTED,
            f"there is no availability and no other figure with repair: {error}.",
            top_events[0].source,
        )
        return [Repaired()] * len(top_events)


def _solved(model: ReliabilityModel, top_events: Sequence[TopEvent], log: DiagnosticLog, seed: int) -> list[Repaired]:
    if not isinstance(model, ArchitectureModel):
        return _of_fault_tree(model, top_events, log, seed)
    if not model.architecture.maintenance.policies:
        return [Repaired()] * len(top_events)
    from xmi2rel.engine.repair.figures import repair_figures
    from xmi2rel.reduce.repair.process import repair_model_of

    wanted = [event for event in top_events if _has_figures(model, event, log)]
    if not wanted:
        return [Repaired()] * len(top_events)
    repair = repair_model_of(model)
    tops = [repair.node(event.nodes[0]) for event in wanted]
    with model.within_limits():
        figures = repair_figures(repair.process, repair.tree, tops, model.time_h, model.max_nodes, seed)
    found = {id(event): _result(own, model, repair.row_of) for event, own in zip(wanted, figures, strict=True)}
    return [found.get(id(event), Repaired()) for event in top_events]


def obstacle_to_repair(model: ReliabilityModel, top_event: TopEvent) -> str | None:
    """Return why the top event can have no figures with repair, or None."""
    rows = model.tree.events_below(*top_event.nodes)
    lives = [model.event_model.failure_models[row] for row in rows] if isinstance(model, ArchitectureModel) else []
    obstacles = {
        "some components have no failure data": top_event.missing,
        "they are not defined for a mission whose phases differ": model.is_phased,
        "harmRate would need a model of repair": any(life.harm.rate for life in lives),
    }
    return next((why for why, holds in obstacles.items() if holds), None)


def _of_fault_tree(
    model: ReliabilityModel, top_events: Sequence[TopEvent], log: DiagnosticLog, seed: int
) -> list[Repaired]:
    from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel

    events = model.event_model
    if not (top_events and isinstance(events, ExpressionEventModel) and events.has_repair):
        return [Repaired()] * len(top_events)
    from xmi2rel.passes.dependability.tree_repair import TreeFigures

    found = TreeFigures(model, events, log).of([event for event in top_events if _has_figures(model, event, log)], seed)
    rows = range(len(model.events))
    return [_result(found[id(event)], model, rows) if id(event) in found else Repaired() for event in top_events]


def _has_figures(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> bool:
    if why := obstacle_to_repair(model, top_event):
        message = f"{top_event.name} has no availability and no other figures with repair: {why}."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name, cause=why)
    return top_event.has_data and not why


def _result(figures: "RepairFigures", model: ReliabilityModel, row_of: Sequence[int]) -> Repaired:
    estimates = {name: figures.estimates.get(name) for name in _FIGURES}
    interval = {name: found.interval for name, found in estimates.items() if found and found.interval}
    shares: dict[tuple[str, ...], float] = defaultdict(float)
    mean = estimates["mean_unavailability"]
    total = mean.value if mean else 0.0
    for units, down in figures.causes.items():
        shares[tuple(dict.fromkeys(model.events[row_of[unit]].path for unit in units))] += down / (total or 1)
    ranked = sorted(shares.items(), key=lambda entry: -round(entry[1], 10))[:_MOST_CAUSES]
    result = Repair(
        **{name: found.value if found else None for name, found in estimates.items()},
        method="simulation" if interval else "exact",
        interval=interval or None,
        curve=tuple(UnavailabilityPoint(time_h=time, unavailability=down) for time, down in figures.curve),
        downtime_causes=tuple(
            DowntimeCause(paths=paths, share=min(share, 1.0)) for paths, share in ranked if share > 0
        ),
    )
    steady = figures.estimates.get("steady_availability")
    return Repaired(result, steady.value if steady else None)
