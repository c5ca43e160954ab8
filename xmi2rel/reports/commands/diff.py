"""A diff for the terminal, and as Markdown for a review comment."""

from rich.console import Console

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.diff.results import Diff
from xmi2rel.reports.analyze.digest import diagnostics_table
from xmi2rel.reports.analyze.tables import bounded
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.figures import ABSENT
from xmi2rel.reports.formats.table import Table
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table

_MOST_ROWS = 40


def print_diff(diff: Diff, console: Console) -> None:
    console.print(literal(diff.new.system, console, "bold underline"))
    print_facts(_facts(diff), console)
    table = _table(diff)
    if table.rows:
        print_table(table._replace(rows=table.rows[:_MOST_ROWS]), console)
    if len(table.rows) > _MOST_ROWS:
        console.print(f"and {len(table.rows) - _MOST_ROWS:,} more; --format json lists all.")


def as_markdown(diff: Diff) -> str:
    errors = diagnostics_table([found for found in diff.diagnostics if found.severity == "error"])
    return markdown.join(
        f"# Change in the reliability of {markdown.escape(diff.new.system)}",
        markdown.facts(_facts(diff)),
        markdown.table(errors._replace(title="Findings")),
        markdown.table(_table(diff), _MOST_ROWS),
    )


def _facts(diff: Diff) -> list[tuple[str, str]]:
    before, now = (
        bounded(version.reliability, version.unreliability, version.complete) for version in (diff.old, diff.new)
    )
    change = _signed(diff.change) if diff.change or diff.change is None else "none"
    if diff.change and diff.old.unreliability and diff.new.unreliability is not None:
        change += f"; the unreliability is {diff.new.unreliability / diff.old.unreliability:.4g} times what it was"
    facts = [("Before", before), ("After", now), ("Change", change)]
    if not (diff.old.complete and diff.new.complete):
        facts.append(("INCOMPLETE", "components without data count as perfect, so the true change may differ"))
    for label, paths in (("New single points", diff.new_single_points), ("Newly without data", diff.new_missing_data)):
        if paths:
            facts.append((label, some_of(paths, 10)))
    return facts


def _table(diff: Diff) -> Table:
    rows = [(change.kind, change.path, _signed(change.share), "; ".join(change.details)) for change in diff.changes]
    return Table("Changes", ("Change", "Component", "Its share", "What"), rows, (2,))


def _signed(value: float | None) -> str:
    return ABSENT if value is None else f"{value:+.4g}" if value else "0"
