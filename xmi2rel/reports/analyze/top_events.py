"""The top events of an analysis, in words and tables that the terminal, Markdown and HTML share."""

from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.model.diagnostics import some_of
from xmi2rel.model.top_events import SEVERITIES
from xmi2rel.passes.results.analysis import Analysis, TopEventResult, TopEventTarget
from xmi2rel.reports.analyze import basis, repair
from xmi2rel.reports.formats.figures import ABSENT, amount, chance, lower_bound, risk, rounded, upper_bound
from xmi2rel.reports.formats.table import Table

VERDICTS = {False: "MISSED", None: "UNKNOWN", True: "met"}
_WITH_REPAIR = {
    "min_availability": "availability >=",
    "min_mtbf": "MTBF >=",
    "max_pfd": "PFDavg <=",
    "max_pfh": "PFH <=",
}


class Judged(NamedTuple):
    """A target of a top event."""

    event: TopEventResult
    target: TopEventTarget


def has_several(analysis: Analysis) -> bool:
    """Return whether there is more than the one top event that the overall figures are for."""
    return len(analysis.top_events) > 1


def none_chosen(analysis: Analysis) -> bool:
    """Return whether the overall figures are null because a fault-tree file has several top events."""
    if analysis.top_event is not None or analysis.reliability is not None:
        return False
    # With --only they are not listed, and the warning alone tells.
    return _are_equals(analysis) or any(
        found.message.endswith("Choose one with --top.") for found in analysis.diagnostics
    )


def _are_equals(analysis: Analysis) -> bool:
    """Whether there are several, and none stands for a whole system."""
    return has_several(analysis) and analysis.top_events[0].kind != "system"


def chosen(analysis: Analysis) -> str:
    """Return the name of the top event that the figures are for, or "" if they are the system's."""
    return "" if analysis.top_event == analysis.system and not _are_equals(analysis) else analysis.top_event or ""


def primary(analysis: Analysis) -> TopEventResult | None:
    """Return the top event that the overall figures are for, if it is listed."""
    if analysis.top_event is None:
        return None if none_chosen(analysis) else next(iter(analysis.top_events), None)
    named = [event for event in analysis.top_events if event.name == analysis.top_event]
    # A chain and a function may share a name.
    figures = (analysis.unreliability, analysis.complete, analysis.single_points)
    return max(named, key=lambda e: (e.unreliability, e.complete, e.single_points) == figures, default=None)


def ranked(analysis: Analysis) -> list[TopEventResult]:
    """Return the system's top event, then those that miss a target or may, then the severest and the likeliest."""

    def rank(event: TopEventResult) -> tuple[bool, int, int, float]:
        urgency = (False, None, True).index(event.met) if event.targets else 2
        return event.kind != "system", urgency, severity_rank(event), -(event.unreliability or 0)

    return sorted(analysis.top_events, key=rank)


def severity_rank(event: TopEventResult) -> int:
    """Return 0 for the worst severity. One that is not given comes just before "none"."""
    return [*SEVERITIES[:-1], None, SEVERITIES[-1]].index(event.severity)


def targets(analysis: Analysis) -> list[Judged]:
    """Return the top events' targets, the missed first, without the system's that `analysis.targets` has too."""
    listed = {target.target for target in analysis.targets if target.kind == "system"}
    found = (
        Judged(event, target)
        for event in ranked(analysis)
        for target in event.targets
        if not (event.kind == "system" and target.kind == "max_probability" and _is_among(target, listed))
    )
    return sorted(found, key=lambda judged: (False, None, True).index(judged.target.met))


def _is_among(target: TopEventTarget, reliabilities: set[float]) -> bool:
    return any(abs(1 - reliability - target.limit) < 1e-15 for reliability in reliabilities)


def limit(target: TopEventTarget) -> str:
    """Return what a target asks for, as text."""
    if target.kind in _WITH_REPAIR:
        return f"{_WITH_REPAIR[target.kind]} {_with_repair(target.kind, target.limit)}"
    if target.kind == "min_order":
        return f"order >= {amount(target.limit)}"
    return f"rate <= {_rate(target.limit)} /h" if target.kind == "max_rate" else f"Q <= {risk(target.limit)}"


def _with_repair(kind: str, value: float | None) -> str:
    if value is None:
        return "no figure"
    if kind == "min_mtbf":
        return f"{rounded(value)} h"
    return f"{_rate(value)} /h" if kind == "max_pfh" else risk(value) if kind == "max_pfd" else chance(value)


def verdict(event: TopEventResult) -> str:
    """Return "met", "MISSED" or "UNKNOWN", or "" without a target."""
    return VERDICTS[event.met] if event.targets else ""


def unreliability(event: TopEventResult) -> str:
    """Return the unreliability as text, marked as a lower bound if the top event is incomplete."""
    if event.unreliability is None:
        # A gate or a sequence with all its data may be too large to solve.
        return "no figure" if event.kind in ("gate", "sequence") and not event.missing_data else "no data"
    return lower_bound(event.complete) + risk(event.unreliability, event.reliability)


def rate(event: TopEventResult) -> str:
    """Return the unreliability per hour as text."""
    return ABSENT if event.rate_per_h is None else lower_bound(event.complete) + _rate(event.rate_per_h)


def _rate(per_h: float) -> str:
    return risk(per_h) if per_h < 0.999 else f"{per_h:.4g}"


def order(event: TopEventResult) -> str:
    """Return the order of the smallest cut set as text. What is not allocated could make it smaller."""
    if event.min_order is None:
        return "unknown" if event.unallocated or event.unreliability is None else "none"
    return upper_bound(event.min_order <= 1 or not event.unallocated) + str(event.min_order)


def marks(event: TopEventResult) -> list[str]:
    """Return why the figure may be too good, in a word or two each."""
    return [mark for mark, holds in (("incomplete", not event.complete), ("no route", event.unrouted)) if holds]


def overview_table(analysis: Analysis) -> Table:
    """Return the table of top events with all its columns, or no rows if there is only one."""
    repaired, suffix = _columns_with_repair(analysis), basis.suffix(analysis)
    numbers = (*repaired.values(), basis.down(analysis) + suffix, "Per hour" + suffix)
    headers = ("Top event", "Verdict", *numbers, "Target", "Severity", "Smallest cut set", "Notes")
    rows = [
        (
            event.name,
            verdict(event),
            *_cells_with_repair(event, repaired),
            _marked(event),
            # An unavailability per hour means nothing.
            "" if basis.is_instant(analysis) else rate(event),
            ", ".join(map(limit, event.targets)),
            event.severity or "",
            order(event),
            ", ".join(marks(event)),
        )
        for event in (ranked(analysis) if has_several(analysis) else ())
    ]
    return _without_empty_columns(Table("Top events", headers, rows, (*range(2, 2 + len(numbers)), len(headers) - 2)))


def _marked(event: TopEventResult) -> str:
    """Its unreliability, with the interval if it is simulated."""
    return unreliability(event) + basis.simulated(basis.span((event.interval or {}).get("unreliability"), risk))


def _columns_with_repair(analysis: Analysis) -> dict[str, str]:
    """The headers by the figure's key, the chief one first."""
    results = [event.repair for event in analysis.top_events if event.repair]
    if any(repair.is_on_demand(analysis, result) for result in results):
        names = {"mean_unavailability": "PFDavg", "pfh": "PFH"}
    else:
        names = {"availability": "Availability", "mtbf_h": "MTBF"}
    return {key: f"{name} {basis.WITH}" for key, name in names.items()} if results else {}


def _cells_with_repair(event: TopEventResult, keys: Iterable[str]) -> list[str]:
    found = repair.figures_of(event.repair, event.complete) if event.repair else {}
    return [found[key].text + basis.simulated(found[key].interval) if key in found else ABSENT for key in keys]


def compact_table(analysis: Analysis, most: int) -> Table:
    """Return the first top events, in columns that fit a terminal."""
    events = ranked(analysis) if has_several(analysis) else []
    repaired = dict(list(_columns_with_repair(analysis).items())[:1])
    rows = [
        (
            event.name,
            *_cells_with_repair(event, repaired),
            _marked(event),
            order(event),
            verdict(event),
            # The figure's "at least" or "no data" says that it is incomplete.
            ", ".join(filter(None, (event.severity, "no route" if event.unrouted else ""))),
        )
        for event in events[:most]
    ]
    title = f"Top events (the first {most} of {amount(len(events))})" if events[most:] else "Top events"
    headers = (
        "Top event",
        *repaired.values(),
        basis.down(analysis) + basis.suffix(analysis),
        "Order",
        "Target",
        "Notes",
    )
    return _without_empty_columns(Table(title, headers, rows, tuple(range(1, 3 + len(repaired)))))


def _without_empty_columns(table: Table) -> Table:
    kept = [place for place in range(len(table.headers)) if any(row[place] for row in table.rows)]
    return Table(
        table.title,
        tuple(table.headers[place] for place in kept),
        [tuple(row[place] for place in kept) for row in table.rows],
        tuple(number for number, place in enumerate(kept) if place in table.numeric),
    )


def targets_table(analysis: Analysis) -> Table:
    """Return the table of the top events' targets, each with the figure that is held against it."""
    rows = [
        (event.name, VERDICTS[target.met], limit(target), _held(analysis, event, target), _why(event, target))
        for event, target in targets(analysis)
    ]
    rows += (
        (own.element, VERDICTS[own.met], limit(own), _held_with_repair(own), _why_with_repair(own))
        for own in analysis.repair_targets
    )
    rows.sort(key=lambda row: list(VERDICTS.values()).index(row[1]))
    headers = ("Loss of" if analysis.repair_targets else "Top event", "Verdict", "Target", "Figure", "Why")
    title = "Targets of top events" + (", components and requirements" if analysis.repair_targets else "")
    return _without_empty_columns(Table(title, headers, rows, (2, 3)))


def _why_with_repair(target: TopEventTarget) -> str:
    if target.met is None:
        return "xmi2rel check says what is lacking"
    return "simulated: the figure is the pessimistic end of its 95% interval" if target._is_simulated else ""


def _held_with_repair(target: TopEventTarget) -> str:
    if target.value is None:
        return "no figure"
    figure = repair.hours(target.value) if target.kind == "min_mtbf" else _with_repair(target.kind, target.value)
    return f"{figure} {basis.WITH}"


def _held(analysis: Analysis, event: TopEventResult, target: TopEventTarget) -> str:
    if target.kind in _WITH_REPAIR:
        return _held_with_repair(target)
    if target.kind == "min_order":
        return order(event)
    if target.kind == "max_rate" and target.value is not None:
        return f"{lower_bound(event.complete)}{_rate(target.value)} /h{basis.suffix(analysis)}"
    return unreliability(event) + ("" if event.unreliability is None else basis.suffix(analysis))


def _why(event: TopEventResult, target: TopEventTarget) -> str:
    if target.kind in _WITH_REPAIR and (target.met is not None or event.complete):
        return _why_with_repair(target)
    if target.met is None:
        if event.unallocated:
            return f"nothing stands for {some_of(event.unallocated, 3)}"
        if event.missing_data and target.kind != "min_order":
            return f"no data for {some_of(event.missing_data, 3)}"
        return "what it rests on is not all known"
    if not target.met and target.kind == "min_order" and event.single_points:
        return f"single points: {some_of(event.single_points, 3)}"
    if not target.met and target.kind != "min_order" and event.cut_sets and event.cut_sets.listed:
        likeliest = event.cut_sets.listed[0].components
        return f"likeliest cut set: {' AND '.join(likeliest)}" if likeliest else ""
    return ""


def with_repair(event: TopEventResult) -> list[repair.Figure]:
    """Return all its figures with repair."""
    return list(repair.figures_of(event.repair, event.complete).values()) if event.repair else []


def with_inputs(analysis: Analysis, event: TopEventResult) -> str:
    """Return a sentence on what the ordinary inputs of its components would add."""
    if event.unreliability_with_inputs is None:
        return "Its components have ordinary inputs that depend on these."
    # What supplies the inputs may lack data, though the top event itself does not.
    unrated = {component.path for component in analysis.components if component.unreliability is None}
    figure = lower_bound(event.complete and unrated.isdisjoint(event.inputs_left_out))
    figure += risk(event.unreliability_with_inputs)
    return (
        f"If its components needed all their inputs, the unreliability{basis.suffix(analysis)} would be {figure}"
        f" instead of {risk(event.unreliability, event.reliability)}."
    )


def others(event: TopEventResult) -> list[str]:
    """Return its components that are no single points of failure."""
    alone = set(event.single_points)
    return [path for path in event.components if path not in alone]


def place(analysis: Analysis, event: TopEventResult) -> int:
    """Return the top event's index in `analysis.top_events`."""
    return next(number for number, other in enumerate(analysis.top_events) if other is event)
