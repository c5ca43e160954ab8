"""A table as an xlsx workbook: the same bytes each time, and every text still a text."""

import io
import re
import zipfile
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from xmi2rel.reports.formats.table import Cell


def as_workbook(title: str, rows: Sequence[Sequence[Cell]]) -> bytes:
    """Return the rows as an .xlsx file without timestamps."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "B2"
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(line, column, ILLEGAL_CHARACTERS_RE.sub(" ", value) if isinstance(value, str) else value)
            if isinstance(value, str):
                # openpyxl would take "=1+1" for a formula.
                cell.data_type = "s"
    for column, values in enumerate(zip(*rows, strict=True), 1):
        sheet.cell(1, column).font = Font(bold=True)
        widest = max(len(value) if isinstance(value, str) else 10 for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(widest, 60) + 4
    sheet.auto_filter.ref = sheet.dimensions
    book.save(saved := io.BytesIO())
    return _without_dates(saved)


def _without_dates(saved: io.BytesIO) -> bytes:
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(created|modified).*?</dcterms:\1>", b"", content)
            new.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()
