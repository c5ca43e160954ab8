"""A table as an xlsx workbook: the same bytes each time, and every text still a text."""

import io
import re
import textwrap
import zipfile
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet as Sheet

from xmi2rel.reports.formats.table import Cell, Worksheet

# Excel takes a file with a longer text for damaged.
_LONGEST = 32767
_A3 = 8
# In points: a line of text, and the highest row that Excel allows.
_LINE, _HIGHEST = 13, 409


def as_workbook(title: str, rows: Sequence[Sequence[Cell]]) -> bytes:
    """Return the rows as an .xlsx file without timestamps."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "B2"
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            _put(sheet, line, column, value)
    for column, values in enumerate(zip(*rows, strict=True), 1):
        sheet.cell(1, column).font = Font(bold=True)
        widest = max(len(value) if isinstance(value, str) else 10 for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(widest, 60) + 4
    sheet.auto_filter.ref = sheet.dimensions
    book.save(saved := io.BytesIO())
    return _without_dates(saved)


def as_formatted_workbook(worksheets: Sequence[Worksheet], shown: int) -> bytes:
    """Return an .xlsx file with wrapped text, filters and a print set-up. It opens at the worksheet `shown`."""
    book = Workbook()
    book.remove(book.worksheets[0])
    edge = Side("thin", color="BFBFBF")
    border, alignment = Border(edge, edge, edge, edge), Alignment(vertical="top", wrap_text=True)
    fill, font = PatternFill("solid", fgColor="DDE5F0"), Font(name="Calibri", size=10)
    book.add_named_style(NamedStyle("Header", Font(name="Calibri", size=10, bold=True), fill, border, alignment))
    for number_format in sorted({column.number_format for table in worksheets for column in table.columns}):
        book.add_named_style(NamedStyle(f"Cell {number_format}", font, None, border, alignment, number_format))
    for table in worksheets:
        _fill(book.create_sheet(table.title), table)
    book.active = shown
    for number, sheet in enumerate(book.worksheets):
        sheet.sheet_view.tabSelected = number == shown
    book.save(saved := io.BytesIO())
    return _without_dates(saved)


def _fill(sheet: Sheet, table: Worksheet) -> None:
    for place, column in enumerate(table.columns, 1):
        sheet.column_dimensions[get_column_letter(place)].width = column.width
        _put(sheet, 1, place, column.header, "Header")
        for line, row in enumerate(table.rows, 2):
            _put(sheet, line, place, row[place - 1], f"Cell {column.number_format}")
    # Not every program fits a row to its wrapped text on opening the file.
    for line, row in enumerate(table.rows, 2):
        lines = max(_lines(value, column.width) for value, column in zip(row, table.columns, strict=True))
        sheet.row_dimensions[line].height = min(_LINE * lines + 3, _HIGHEST)
    # The last line of the header is left to the filters' buttons.
    sheet.row_dimensions[1].height = 4 * _LINE
    sheet.freeze_panes, sheet.auto_filter.ref = f"{get_column_letter(table.frozen + 1)}2", sheet.dimensions
    sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr = "1:1", PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = "landscape", _A3, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    if sheet.oddFooter is not None:
        sheet.oddFooter.center.text = "&F, &A, page &P of &N"


def _lines(value: Cell, width: int) -> int:
    paragraphs = value.split("\n") if isinstance(value, str) else [""]
    return sum(len(textwrap.wrap(text, width - 1)) or 1 if len(text) >= width else 1 for text in paragraphs)


def _put(sheet: Sheet, line: int, column: int, value: Cell, style: str | None = None) -> None:
    if isinstance(value, str):
        text = ILLEGAL_CHARACTERS_RE.sub(" ", value)
        cell = sheet.cell(line, column, text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…")
        # openpyxl would take "=1+1" for a formula.
        cell.data_type = "s"
    else:
        cell = sheet.cell(line, column, value)
    if style:
        cell.style = style


def _without_dates(saved: io.BytesIO) -> bytes:
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(created|modified).*?</dcterms:\1>", b"", content)
            new.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()
