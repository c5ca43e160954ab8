"""A worksheet as each workbook format gives it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse

# A row's number, and its filled cells by their column's number. Both count from 1.
FilledRow = tuple[int, dict[int, str]]
LAST_COLUMN, LAST_ROW = 16_384, 1_048_576


@dataclass(slots=True)
class Worksheet:
    """Rows are parsed only as they are asked for. The fields after `rows` are whole once all have been."""

    name: str
    is_hidden: bool
    rows: Iterator[FilledRow] = field(default_factory=lambda: iter(()))
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # Row and column.
    struck: set[tuple[int, int]] = field(default_factory=set)
    # Top, left, bottom and right.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


def too_large(how: str, file: str) -> InputError:
    """Return the error for a workbook that is past a limit."""
    message = f"{how}, the limit for a workbook. Save the table alone, as .xlsx or CSV."
    return refuse(Code.LIMIT, message, Source(file))
