"""A table, whatever format it came in."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from xmi2rel.model.diagnostics import Diagnostic, diagnose, some_of
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.model.tags.vocabulary import fold

MOST_BYTES = 64 * 2**20
# Spreadsheets would run such a text as a formula, so careful writers put an apostrophe before it.
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_TIME = re.compile(r"(time|days)\s*(?:[\[(]\s*([^\])]+?)\s*[\])]|_(h))", re.IGNORECASE)
_INVISIBLE = "\ufeff\u200b\u200e\u200f"


class Number(str):
    """A cell that was stored as a number, so that its point is a decimal point."""


class Scaled(Number):
    """A number that its format shows in thousands or millions, without saying so."""


class ErrorValue(str):
    """What a spreadsheet gives for a formula that failed, such as `#N/A`."""


class Uncalculated(str):
    """A formula that was saved without its result."""


class Row(NamedTuple):
    """`line` is where the row starts. In a `InputTable` there is one trimmed cell per column."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class InputTable:
    """Columns are named as written, or as `[columns]` maps them. Empty rows and columns without a name are left out."""

    file: str
    header: Row
    rows: tuple[Row, ...]
    semicolons: bool = False
    diagnostics: tuple[Diagnostic, ...] = ()
    # The columns that the settings pass over. A workbook's first table also has the worksheets that were not read.
    left_out: tuple[LeftOut, ...] = ()
    # The line and the column of each cell that repeats the one above it, because they are merged.
    merged: frozenset[tuple[int, int]] = frozenset()

    def remarks(self) -> list[Diagnostic]:
        """Return `diagnostics`, and one more for each reason in `left_out`."""
        found = list(self.diagnostics)
        for reason in dict.fromkeys(item.reason for item in self.left_out):
            items = [item for item in self.left_out if item.reason == reason]
            message = f"{reason} ({len(items)}: {some_of(item.name for item in items)})"
            one = diagnose(items[0].code, message, items[0].source, items[0].name)
            found.append(replace(one, severity="note") if items[0].effect == "none" else one)
        return found

    def column(self, name: str) -> int | None:
        """Return the position of a column, whatever its letter case and spacing, or None."""
        return next((i for i, cell in enumerate(self.header.cells) if plain_name(cell) == fold(name)), None)


def clean(cell: str) -> str:
    """Return a cell without outer spaces, invisible marks or the apostrophe that guards a formula."""
    return _GUARD.sub("", cell.strip().strip(_INVISIBLE)).strip()


def plain_name(header: str) -> str:
    """Return a column's name as it is compared. Only a column of times may have a unit after its name."""
    found = _TIME.fullmatch(header)
    # "days (planned)" is another column.
    is_time = found and (found[1].lower() == "time" or find_unit(Kind.TIME, found[2] or found[3]))
    return found[1].lower() if found and is_time else fold(header)


def unit_in(header: str) -> str | None:
    """Return the unit in the header of a time column, or None."""
    found = _TIME.fullmatch(header)
    return found[2] or found[3] if found else None
