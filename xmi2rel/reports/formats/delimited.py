"""CSV that a spreadsheet opens right, with every text still a text."""

import csv
import io
from collections.abc import Iterable, Sequence

from xmi2rel.reports.formats.table import Cell


def as_csv(rows: Iterable[Sequence[Cell]]) -> str:
    """Return the rows as CSV, with a byte order mark unless they are ASCII."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_guarded(cell) for cell in row] for row in rows)
    text = stream.getvalue()
    # Without the mark, Excel reads UTF-8 as its local code page.
    return text if text.isascii() else f"\ufeff{text}"


def _guarded(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{cell}"
    return cell


def as_table_file(suffix: str, title: str, rows: Sequence[Sequence[Cell]]) -> str | bytes:
    """Return a workbook for a name that ends in .xlsx, and CSV for any other."""
    if suffix.lower() != ".xlsx":
        return as_csv(rows)
    from xmi2rel.reports.formats.workbook import as_workbook

    return as_workbook(title, rows)
