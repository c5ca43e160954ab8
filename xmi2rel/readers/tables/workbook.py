"""Tables in an .xlsx workbook. Each worksheet with the header is one."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.tables.table import Number, Row, Table, clean, is_header, make_table
from xmi2rel.readers.xml import check_size

# Text that a number format shows after the digits, as in 0.0 "years".
_SHOWN_UNIT = re.compile(r'[0#](?:\\? )*"\s*([^"\d]+?)\s*"')


def read_workbook(data: bytes, file: str, required: Sequence[str]) -> list[Table]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), file)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would not write back.
            warnings.simplefilter("ignore")
            sheets = list(_worksheets(data))
    except InputError:
        raise
    except Exception as error:
        # openpyxl raises whatever its parsers do.
        message = f"is no .xlsx workbook, or a damaged one ({type(error).__name__}). Save it again as .xlsx or CSV."
        raise refuse(Code.MALFORMED, message, Source(file)) from error
    tables = []
    for name, rows in sheets:
        start = next((place for place, row in enumerate(rows) if is_header(row, required)), None)
        if start is not None:
            _refuse_uncalculated(rows[start:], file, name)
            tables.append(make_table(file, rows[start], rows[start + 1 :], required))
    return tables


class _Uncalculated(str):
    """A formula that was saved without its result."""


def _worksheets(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    from openpyxl import load_workbook

    results, formulas = (load_workbook(io.BytesIO(data), data_only=only, keep_links=False) for only in (True, False))
    for sheet in results.worksheets:
        texts: dict[int, dict[int, str]] = {}
        # Only the cells that exist: one styled cell far away would make the rectangle vast.
        written = formulas[sheet.title]._cells
        for (row, column), cell in sheet._cells.items():
            if cell.value is not None:
                texts.setdefault(row, {})[column] = _text(cell.value, cell.number_format)
            elif cell.data_type == "n" and written[row, column].data_type == "f":
                texts.setdefault(row, {})[column] = _Uncalculated(cell.coordinate)
        for merged in sheet.merged_cells.ranges:
            # A value merged down a column holds for each of its rows.
            if top := texts.get(merged.min_row, {}).get(merged.min_col):
                for row in texts.keys() & range(merged.min_row, merged.max_row + 1):
                    texts[row][merged.min_col] = top
        rows = (
            Row(row, tuple(cells.get(n + 1, "") for n in range(max(cells)))) for row, cells in sorted(texts.items())
        )
        yield sheet.title, list(rows)


def _text(value: Any, shown_as: str) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = repr(int(value) if value == int(value) and abs(value) < 1e15 else value)
        if "%" in re.sub(r'"[^"]*"|\\.', "", shown_as):
            return Number(f"{Decimal(digits).scaleb(2):f} %")
        unit = _SHOWN_UNIT.search(shown_as)
        return Number(f"{digits} {unit[1]}" if unit else digits)
    if isinstance(value, datetime.timedelta):
        return Number(f"{value.total_seconds() / 3600!r} h")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return clean(str(value))


def _refuse_uncalculated(rows: list[Row], file: str, sheet: str) -> None:
    for row in rows:
        for cell in row.cells:
            if isinstance(cell, _Uncalculated):
                message = f"cell {cell} of '{sheet}' is a formula with no saved result. Open the workbook and save it."
                raise refuse(Code.BAD_TABLE, message, Source(file, row.line))
