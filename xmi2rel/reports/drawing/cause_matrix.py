"""The matrix of components against the top events that they cause."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from xmi2rel.passes.results.analysis import TopEventResult
from xmi2rel.reports.analyze.top_events import severity_rank

ALONE, IN_PART = "●", "○"
MOST_COLUMNS = 60
MOST_CELLS = 25_000
# With more components than this, those that have the same marks share a row.
_MOST_APART = 100


class Row(NamedTuple):
    """Components, and their mark under each top event."""

    paths: list[str]
    marks: tuple[str, ...]


class Matrix(NamedTuple):
    """`hidden` counts the components whose rows are cut."""

    columns: Sequence[TopEventResult]
    rows: list[Row]
    hidden: int


def heading(name: str) -> str:
    """Return a name that fits above a column. Names often differ only at their ends, so the middle goes."""
    return name if len(name) <= 30 else f"{name[:16]}…{name[-13:]}"


def of(paths: Sequence[str], events: Sequence[TopEventResult]) -> Matrix:
    """Return the components' matrix for the first top events. What causes the severest alone comes first."""
    columns = events[:MOST_COLUMNS]
    causes = [(set(event.single_points), set(event.components)) for event in columns]
    alike = defaultdict(list)
    for path in paths:
        marks = tuple(ALONE if path in alone else IN_PART if path in under else "" for alone, under in causes)
        if any(marks):
            alike[marks].append(path)
    rows = [Row(same, marks) for marks, same in alike.items()]
    if sum(map(len, alike.values())) <= _MOST_APART:
        rows = [Row([path], row.marks) for row in rows for path in row.paths]
    severities = [severity_rank(event) for event in columns]

    def rank(row: Row) -> tuple[bool, int, int, int]:
        alone = [severity for severity, mark in zip(severities, row.marks, strict=True) if mark == ALONE]
        return not alone, min(alone, default=0), -len(alone), -row.marks.count(IN_PART)

    rows.sort(key=rank)
    most = MOST_CELLS // max(1, len(columns))
    return Matrix(columns, rows[:most], sum(len(row.paths) for row in rows[most:]))
