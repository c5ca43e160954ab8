"""CSV and its kin. The separator is the one that makes a header of some row."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.tags.vocabulary import fold, recognise
from xmi2rel.readers.io.decoding import decode
from xmi2rel.readers.tables.assembly import make_table
from xmi2rel.readers.tables.columns import NOTES, Layout
from xmi2rel.readers.tables.table import InputTable, Row, clean

SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_FENCE = re.compile(r"```\w*\s*")
_HEADER_WITHIN = 200


def read_delimited(data: bytes, file: str, layout: Layout) -> InputTable:
    """Return the table under the header row that has the required columns."""
    text, notes = decode(data, file)
    if not text.strip():
        raise refuse(Code.UNREADABLE, "is empty. Give it a header row and data.", Source(file))
    lines = io.StringIO(text, newline="").readlines()
    # A table that was copied out of Markdown has a fence round it.
    lines = ["\n" if _FENCE.fullmatch(line) else line for line in lines] if "```" in text else lines
    declared = _DECLARED.match(text)
    starts = {separator: _first_rows(lines, separator) for separator in (declared[1] if declared else SEPARATORS)}
    found = _find_header(starts, layout, loosely=False) or _find_header(starts, layout, loosely=True)
    if found is None:
        lack, line = layout.lack(row for rows in starts.values() for row in rows)
        raise refuse(Code.BAD_TABLE, f"has no header row with {lack}", Source(file, line))
    separator, header = found
    written = next(row for row in starts[separator] if row.line == header.line)
    titles = [row for row in starts[separator] if row.line < header.line]
    body = (row for row in _body(lines, separator, header, file) if row.cells != written.cells)
    table = make_table(file, titles, header, body, layout)
    return replace(table, semicolons=separator == ";", diagnostics=(*notes, *table.diagnostics))


def _first_rows(lines: list[str], separator: str) -> list[Row]:
    rows = list[Row]()
    # A wrong separator may well make nonsense of the quotes.
    with suppress(csv.Error):
        rows.extend(row for row, _ in islice(_records(lines, separator), _HEADER_WITHIN))
    return rows


def _find_header(starts: dict[str, list[Row]], layout: Layout, *, loosely: bool) -> tuple[str, Row] | None:
    found = [
        (separator, header)
        for separator, rows in starts.items()
        for row in rows
        if (header := layout.header(row, loosely=loosely))
    ]
    # A lone cell may be a title that happens to be a column's name.
    return min(found, key=lambda pair: (sum(map(bool, pair[1].cells)) < 2, pair[1].line), default=None)


def _records(lines: list[str], separator: str, start: int = 0) -> Iterator[tuple[Row, int]]:
    """Each record from the line after `start`, with its last line."""
    reader = csv.reader(islice(lines, start, None), delimiter=separator, skipinitialspace=separator != " ")
    last = start
    for cells in reader:
        first, last = last + 1, start + reader.line_num
        yield Row(first, tuple(map(clean, cells))), last


def _body(lines: list[str], separator: str, header: Row, file: str) -> Iterator[Row]:
    line = header.line
    try:
        for row, last in _records(lines, separator, header.line - 1):
            _check_quotes("".join(lines[row.line - 1 : last]), separator)
            if separator == "," and len(row.cells) > len(header.cells):
                _check_split_number(row, file)
            if separator == ",":
                _check_spill(row, header, file)
            if row.line > header.line:
                yield row
            line = last + 1
    except csv.Error as error:
        message = "a quotation mark is not closed, or a cell is far too long. Check the quotes in this row."
        raise refuse(Code.BAD_TABLE, message, Source(file, line)) from error


def _check_quotes(record: str, separator: str) -> None:
    """A stray quote would swallow the rows after it. Only spaces may follow a closing one."""
    if '"' in record:
        tight = record if separator == " " else re.sub('" +', '"', record)
        list(csv.reader([tight], delimiter=separator, skipinitialspace=separator != " ", strict=True))


def _check_spill(row: Row, header: Row, file: str) -> None:
    """In `Pump,1,500` under `element,MTBF,note`, the cells fit, but the note is probably the rest of the number."""
    for (name, left), (after, right) in pairwise(zip(header.cells, row.cells, strict=False)):
        numeric = recognise(name) or fold(name) == "value"
        if fold(after) in NOTES and numeric and re.fullmatch(r"\d{1,3} \d+", f"{left} {right}"):
            message = f"{left},{right} may be one number that spills into '{after}'. Write it without the comma."
            raise refuse(Code.AMBIGUOUS_NUMBER, message, Source(file, row.line))


def _check_split_number(row: Row, file: str) -> None:
    """Surplus empty cells are harmless, unless a comma in a number has pushed them out."""
    for left, right in pairwise(row.cells):
        if re.fullmatch(r"\W?[\d.]+", left) and right[:1].isdigit():
            message = (
                f"the row has more cells than the header, and {left},{right} may be one number. "
                "Put quotes round it, or remove the surplus commas."
            )
            raise refuse(Code.BAD_TABLE, message, Source(file, row.line))
