"""The worksheets of an Excel 97-2003 workbook."""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from xmi2rel.readers.tables.cells import Run, Style, built_in_format, rich_text, stored_number
from xmi2rel.readers.tables.table import ErrorValue, Uncalculated
from xmi2rel.readers.tables.worksheet import FilledRow, Worksheet

# The record in which xlwt names the author. It stores an empty text as the result of every formula.
_BY_XLWT = b"\x5c\x00\x70\x00None "


def worksheets(data: bytes) -> Iterator[Worksheet]:
    """Yield each worksheet."""
    _check_chains(data)
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    for index in range(book.nsheets):
        found = book.sheet_by_index(index)
        sheet = Worksheet(found.name, bool(found.visibility))
        sheet.hidden_rows = {row + 1 for row, info in found.rowinfo_map.items() if info.hidden}
        sheet.hidden_columns = {column + 1 for column, info in found.colinfo_map.items() if info.hidden}
        sheet.merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in found.merged_cells]
        sheet.rows = _rows(book, found, sheet, _BY_XLWT in data)
        yield sheet
        book.unload_sheet(index)


def _check_chains(data: bytes) -> None:
    """In a damaged file a chain of short sectors may be a loop, which xlrd would follow until memory runs out."""
    document: Any = CompDoc(data, logfile=io.StringIO())
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError(sector)
                seen.add(sector)
                sector = document.SSAT[sector]


def _rows(book: Any, found: Any, sheet: Worksheet, is_stale: bool) -> Iterator[FilledRow]:
    for row in range(found.nrows):
        cells = {}
        for column, cell in enumerate(found.row(row)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                text, is_struck = _text(book, cell, found.rich_text_runlist_map.get((row, column), ()), is_stale)
                if text:
                    cells[column + 1] = text
                    if is_struck:
                        sheet.struck.add((row + 1, column + 1))
        if cells:
            yield row + 1, cells


def _text(book: Any, cell: Any, fonts: Any, is_stale: bool) -> tuple[str, bool]:
    entry = book.xf_list[cell.xf_index]
    shown_as = getattr(book.format_map.get(entry.format_key), "format_str", None) or built_in_format(entry.format_key)
    style = _style(book, entry.font_index, shown_as)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ErrorValue(xlrd.error_text_from_code.get(cell.value, "#N/A")), False
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value)).lower(), style.is_struck
    if cell.ctype != xlrd.XL_CELL_TEXT:
        return stored_number(cell.value, style, bool(book.datemode)), style.is_struck
    if not cell.value and is_stale:
        return Uncalculated("="), False
    edges = pairwise([(0, entry.font_index), *fonts, (len(cell.value), 0)])
    return rich_text([Run(cell.value[start:end], _style(book, font)) for (start, font), (end, _) in edges], style)


def _style(book: Any, index: int, number_format: str = "General") -> Style:
    font = book.font_list[index]
    return Style(number_format, bool(font.struck_out), font.escapement == 1)
