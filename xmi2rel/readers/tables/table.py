"""A table, and how one is made from the records of any format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, refuse
from xmi2rel.model.tags.vocabulary import fold

MOST_BYTES = 64 * 2**20
# Spreadsheets would run such a text as a formula, so careful writers put an apostrophe before it.
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_TIME = re.compile(r"time\s*(?:[\[(]\s*([^\])]+?)\s*[\])]|_(h))", re.IGNORECASE)
_INVISIBLE = "\ufeff\u200b\u200e\u200f"


class Number(str):
    """A cell that was stored as a number, so that its point is a decimal point."""


class Row(NamedTuple):
    """`line` is where the row starts. In a `InputTable` there is one trimmed cell per column."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class InputTable:
    """Columns are named as written. Empty rows and columns without a name are left out."""

    file: str
    header: Row
    rows: tuple[Row, ...]
    semicolons: bool = False
    diagnostics: tuple[Diagnostic, ...] = ()

    def column(self, name: str) -> int | None:
        """Return the position of a column, whatever its letter case and spacing, or None."""
        return next((i for i, cell in enumerate(self.header.cells) if plain_name(cell) == fold(name)), None)


def clean(cell: str) -> str:
    """Return a cell without outer spaces, invisible marks or the apostrophe that guards a formula."""
    return _GUARD.sub("", cell.strip().strip(_INVISIBLE)).strip()


def plain_name(header: str) -> str:
    """Return a column's name as it is compared. Only the time column may have a unit after its name."""
    return "time" if _TIME.fullmatch(header) else fold(header)


def unit_in(header: str) -> str | None:
    """Return the unit in the header of a time column, or None."""
    found = _TIME.fullmatch(header)
    return found[1] or found[2] if found else None


def is_header(row: Row, required: Sequence[str]) -> bool:
    """Return whether a row names every required column."""
    return set(map(fold, required)) <= set(map(plain_name, row.cells))


def make_table(file: str, header: Row, records: Iterable[Row], required: Sequence[str]) -> InputTable:
    """Return the table of the cleaned records that follow a header."""
    folded = [fold(cell) for cell in header.cells]
    for name in required:
        if folded.count(fold(name)) > 1:
            message = f'has more than one column "{name}". Remove or rename the others.'
            raise refuse(Code.BAD_TABLE, message, Source(file, header.line))
    # Nameless columns on the left are a margin or row numbers.
    margin = next(i for i, name in enumerate(header.cells) if name)
    names = header.cells[margin:]
    rows = []
    for line, cells in records:
        if any(cells[margin:]) and cells != header.cells:
            rows.append(Row(line, _named_cells(names, cells[margin:], Source(file, line))))
    return InputTable(file, Row(header.line, tuple(filter(None, names))), tuple(rows))


def _named_cells(names: Sequence[str], cells: Sequence[str], source: Source) -> tuple[str, ...]:
    pairs = list(zip_longest(names, cells, fillvalue=""))
    if stray := next((cell for name, cell in pairs if cell and not name), None):
        message = (
            f'the row has more cells than the header: "{stray[:40]}" is in no named column. '
            "Name the column, or put quotes round a value that holds the separator."
        )
        raise refuse(Code.BAD_TABLE, message, source)
    return tuple(cell for name, cell in pairs if name)
