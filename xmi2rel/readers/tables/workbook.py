"""Tables in an .xlsx workbook. Each worksheet with the header is one."""

import io
import warnings
from collections.abc import Iterator, Sequence

from openpyxl import load_workbook

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.tables.bounds import check_bounds, too_large
from xmi2rel.readers.tables.cells import cell_text
from xmi2rel.readers.tables.table import InputTable, Row, is_header, make_table

_MOST_CELLS = 20_000_000


def read_workbook(data: bytes, file: str, required: Sequence[str]) -> list[InputTable]:
    """Return a table for each worksheet that has the `required` columns."""
    try:
        check_bounds(data, file)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would not write back.
            warnings.simplefilter("ignore")
            sheets = list(_worksheets(data, file))
    except (InputError, MemoryError):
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


def _worksheets(data: bytes, file: str) -> Iterator[tuple[str, list[Row]]]:
    results, formulas = (load_workbook(io.BytesIO(data), data_only=only, keep_links=False) for only in (True, False))
    for sheet in results.worksheets:
        texts: dict[int, dict[int, str]] = {}
        # Only the cells that exist: one styled cell far away would make the rectangle vast.
        written = formulas[sheet.title]._cells
        for (row, column), cell in sheet._cells.items():
            if cell.value is not None:
                texts.setdefault(row, {})[column] = cell_text(cell.value, cell.number_format)
            elif cell.data_type == "n" and written[row, column].data_type == "f":
                texts.setdefault(row, {})[column] = _Uncalculated(cell.coordinate)
        for merged in sheet.merged_cells.ranges:
            # A value merged down a column holds for each of its rows.
            if top := texts.get(merged.min_row, {}).get(merged.min_col):
                for row in texts.keys() & range(merged.min_row, merged.max_row + 1):
                    texts[row][merged.min_col] = top
        columns = sorted({column for cells in texts.values() for column in cells})
        if len(texts) * len(columns) > _MOST_CELLS:
            raise too_large(f"has a worksheet of more than {_MOST_CELLS:,} cells", file)
        yield sheet.title, [Row(row, tuple(texts[row].get(column, "") for column in columns)) for row in sorted(texts)]


def _refuse_uncalculated(rows: list[Row], file: str, sheet: str) -> None:
    for row in rows:
        for cell in row.cells:
            if isinstance(cell, _Uncalculated):
                message = f"cell {cell} of '{sheet}' is a formula with no saved result. Open the workbook and save it."
                raise refuse(Code.BAD_TABLE, message, Source(file, row.line))
