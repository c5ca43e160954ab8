"""A diff for the terminal, and as Markdown for a review comment."""

from rich.console import Console

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.diff.results import Diff, FigureChange, TopEventChange, TopEventVersion
from xmi2rel.reports.analyze.digest import diagnostics_table
from xmi2rel.reports.analyze.tables import bounded
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.figures import ABSENT, chance, lower_bound, risk
from xmi2rel.reports.formats.table import Table
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table

_MOST_ROWS = 40
_WITH_REPAIR = {
    "steady_unavailability": "Steady unavailability",
    "mean_unavailability": "Mean unavailability (PFDavg)",
    "peak_unavailability": "Peak unavailability",
    "unavailability": "Unavailability at the end",
    "failure_frequency_per_h": "Failures per hour",
    "pfh": "PFH, per hour",
    "mtbf_h": "MTBF, hours",
    "mean_down_time_h": "Mean down time, hours",
    "reliability": "Reliability",
    "unreliability": "Unreliability",
    "mttf_h": "MTTF, hours",
}


def print_diff(diff: Diff, console: Console) -> None:
    console.print(literal(diff.top_event or diff.new.system, console, "bold underline"))
    print_facts(_facts(diff), console)
    if (top_events := _top_events(diff)).rows:
        print_table(top_events, console)
    if (with_repair := _with_repair(diff)).rows:
        print_table(with_repair, console)
    table = _table(diff)
    if table.rows:
        print_table(table._replace(rows=table.rows[:_MOST_ROWS]), console)
    if len(table.rows) > _MOST_ROWS:
        console.print(f"and {len(table.rows) - _MOST_ROWS:,} more; --format json lists all.")


def as_markdown(diff: Diff) -> str:
    errors = diagnostics_table([found for found in diff.diagnostics if found.severity == "error"])
    top_events, with_repair = _top_events(diff), _with_repair(diff)
    return markdown.join(
        f"# Change in the reliability of {markdown.escape(diff.top_event or diff.new.system)}",
        markdown.facts(_facts(diff)),
        markdown.table(errors._replace(title="Findings")),
        markdown.table(top_events, len(top_events.rows)),
        markdown.table(with_repair, len(with_repair.rows)),
        markdown.table(_table(diff), _MOST_ROWS),
    )


def _facts(diff: Diff) -> list[tuple[str, str]]:
    before, now = (
        bounded(version.reliability, version.unreliability, version.complete) for version in (diff.old, diff.new)
    )
    change = _signed(diff.change) if diff.change or diff.change is None else "none"
    if diff.change and diff.old.unreliability and diff.new.unreliability is not None:
        change += f"; the unreliability is {diff.new.unreliability / diff.old.unreliability:.4g} times what it was"
    if diff.repair_changes:
        change += " without repair; the figures with repair have changed" if change == "none" else " (without repair)"
    facts = [("Before", before), ("After", now), ("Change", change)]
    status = next((entry.status for entry in diff.top_events if entry.name == diff.top_event), None)
    if diff.change is None and status in ("added", "removed"):
        side = 0 if status == "added" else 1
        facts[side] = facts[side][0], "no such top event"
        is_complete = (diff.new, diff.old)[side].complete
    else:
        is_complete = diff.old.complete and diff.new.complete
    if not is_complete:
        facts.append(("INCOMPLETE", "components without data count as perfect, so the true change may differ"))
    for label, paths in (("New single points", diff.new_single_points), ("Newly without data", diff.new_missing_data)):
        if paths:
            facts.append((label, some_of(paths, 10)))
    return facts


def _table(diff: Diff) -> Table:
    rows = [(change.kind, change.path, _signed(change.share), "; ".join(change.details)) for change in diff.changes]
    return Table("Changes", ("Change", "Component", "Its share", "What"), rows, (2,))


def _top_events(diff: Diff) -> Table:
    """The system's figure is shown already, so it needs no table to itself."""
    is_news = diff.top_event or any(
        not (entry.old and entry.new)
        or (entry.kind != "system" and entry.name != diff.new.system)
        or (entry.old.met, _limits(entry.old)) != (entry.new.met, _limits(entry.new))
        for entry in diff.top_events
    )
    rows = [_top_event_row(entry) for entry in diff.top_events if is_news]
    return Table("Top events", ("Change", "Top event", "Unreliability before", "After", "What"), rows, (2, 3))


def _with_repair(diff: Diff) -> Table:
    rows = [
        (entry.name, _WITH_REPAIR[change.figure], *_before_and_after(change))
        for entry in diff.top_events
        for change in entry.repair_changes
    ]
    headers = ("Figure", "Before", "After")
    if {row[0] for row in rows} == {diff.top_event or diff.new.system}:
        return Table("With repair", headers, [row[1:] for row in rows], (1, 2))
    return Table("With repair", ("Top event", *headers), rows, (2, 3))


def _before_and_after(change: FigureChange) -> tuple[str, str]:
    """Show as many digits as tell the two apart."""
    for digits in range(4, 13):
        before, after = (_figure(change.figure, value, digits) for value in (change.old, change.new))
        if before != after:
            break
    return before, after + (" (within the simulation's interval)" if change.within_interval else "")


def _figure(name: str, value: float | None, digits: int) -> str:
    if value is None:
        return ABSENT
    if name == "reliability" and digits == 4:
        return chance(value)
    return f"{value:,.{digits - 4}f}" if 1000 <= value < 1e12 else f"{value:.{digits}g}"


def _limits(version: TopEventVersion) -> list[tuple[str, float]]:
    return [(target.kind, target.limit) for target in version.targets]


def _top_event_row(entry: TopEventChange) -> tuple[str, ...]:
    details = list(entry.details)
    if entry.new and not entry.old:
        details += ["it misses its target"] if entry.new.met is False else []
        details += [f"single points: {some_of(entry.new_single_points, 5)}"] if entry.new_single_points else []
    return entry.status, entry.name, _unreliability(entry.old), _unreliability(entry.new), "; ".join(details)


def _unreliability(version: TopEventVersion | None) -> str:
    if version is None or version.unreliability is None:
        return "no data" if version else ABSENT
    return lower_bound(version.complete) + risk(version.unreliability, version.reliability)


def _signed(value: float | None) -> str:
    return ABSENT if value is None else f"{value:+.4g}" if value else "0"
