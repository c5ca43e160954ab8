"""Tables in a workbook. Each worksheet with the header is one, and each other one is listed."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose, refuse, some_of
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.source import row_of
from xmi2rel.readers.tables import ods, xlsx
from xmi2rel.readers.tables.assembly import kept_columns, make_table
from xmi2rel.readers.tables.columns import Layout
from xmi2rel.readers.tables.error_values import is_descriptive
from xmi2rel.readers.tables.package import Package
from xmi2rel.readers.tables.table import InputTable, Number, Row, Scaled
from xmi2rel.readers.tables.worksheet import FilledRow, Worksheet, too_large

_MOST_CELLS = 20_000_000
_MOST_MERGED = 200_000
# So many cells of a worksheet are searched for the header, unless no worksheet has it there.
_HEADER_WITHIN = 5_000


class _Found(NamedTuple):
    """A worksheet's rows: all of them if `start` is the position of a header, and else the first few."""

    sheet: Worksheet
    rows: list[FilledRow]
    start: int | None
    is_exact: bool

    def row(self, place: int) -> Row:
        number, cells = self.rows[place]
        return Row(row_of(self.sheet.name, number), tuple(cells.values()))


def read_workbook(data: bytes, file: str, layout: Layout) -> list[InputTable]:
    """Return a table for each worksheet that has the required columns."""
    found = _search(data, file, layout, _HEADER_WITHIN)
    if all(one.start is None for one in found):
        found = _search(data, file, layout, _MOST_CELLS)
    exact = [one for one in found if one.is_exact]
    used = [one for one in found if one.is_exact or (one.start is not None and _adds_to(exact, one, layout))]
    if not used:
        lack, line = layout.lack(one.row(place) for one in found for place in range(min(len(one.rows), 200)))
        raise refuse(Code.BAD_TABLE, f"has no worksheet with a header row of {lack}", Source(file, line))
    unread = [one for one in found if one.rows and not any(one is other for other in used)]
    left_out = [_left_out(one, file, layout) for one in unread]
    of_notes = (one for one, item in zip(unread, left_out, strict=True) if item.effect == "none")
    notes = [one.row(place) for one in of_notes if one.sheet.name[:1] != "#" for place in range(len(one.rows))]
    first, *others = (_table(one, file, layout, notes) for one in used)
    return [replace(first, left_out=(*first.left_out, *left_out)), *others]


def _search(data: bytes, file: str, layout: Layout, within: int) -> list[_Found]:
    try:
        return [_read(sheet, file, layout, within) for sheet in _worksheets(data, file)]
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # The parsers of zip, XML and .xls each raise errors of their own.
        message = f"is no workbook, or a damaged one ({type(error).__name__}). Save it again as .xlsx or CSV."
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data or b"encryption-data" in data:
            message = "is an encrypted workbook, which is not read. Save it without a password."
        raise refuse(Code.MALFORMED if data.startswith(b"PK") else Code.FOREIGN, message, Source(file)) from error


def _worksheets(data: bytes, file: str) -> Iterator[Worksheet]:
    if not data.startswith(b"PK"):
        from xmi2rel.readers.tables import xls

        return xls.worksheets(data)
    package = Package(data, file)
    if "xl/workbook.bin" in package:
        raise refuse(Code.FOREIGN, "is an .xlsb workbook, which is not read. Save it as .xlsx or CSV.", Source(file))
    return ods.worksheets(package) if "content.xml" in package else xlsx.worksheets(package)


def _read(sheet: Worksheet, file: str, layout: Layout, within: int) -> _Found:
    rows, count, starts = list[FilledRow](), 0, dict[tuple[bool, bool], int]()
    for number, cells in sheet.rows:
        if count < within and (False, False) not in starts:
            row = Row(number, tuple(cell for cell in cells.values() if not isinstance(cell, Number)))
            for loosely in (False, True):
                if layout.header(row, loosely=loosely):
                    # A lone cell may be a title that happens to be a column's name.
                    starts.setdefault((loosely, len(cells) < 2), len(rows))
        rows.append((number, cells))
        count += len(cells)
        if count > _MOST_CELLS:
            raise too_large(f"has a worksheet of more than {_MOST_CELLS:,} cells", file)
        if count >= within and not _is_wanted(rows, starts, layout):
            return _Found(sheet, rows, None, False)
    if not _is_wanted(rows, starts, layout):
        return _Found(sheet, rows, None, False)
    return _Found(sheet, rows, starts[min(starts)], not min(starts)[0])


def _is_wanted(rows: list[FilledRow], starts: dict[tuple[bool, bool], int], layout: Layout) -> bool:
    """Many a list has a column "Item". Without a tag beside it, it is no data sheet."""
    if not starts:
        return False
    best = min(starts)
    return not best[0] or not layout.has_tags or any(map(layout.tag, rows[starts[best]][1].values()))


def _adds_to(exact: list[_Found], other: _Found, layout: Layout) -> bool:
    """A worksheet under other spellings that gives the same columns again may be a copy or a report of the data."""

    def tags(one: _Found) -> set[str]:
        return set(filter(None, map(layout.tag, one.row(one.start or 0).cells)))

    return not exact or (layout.has_tags and not any(tags(other) & tags(one) for one in exact))


def _left_out(found: _Found, file: str, layout: Layout) -> LeftOut:
    name, cells = found.sheet.name, [cell for _, row in found.rows for cell in row.values()]
    source = Source(file, found.rows[0][0])
    has_data = any(isinstance(cell, Number) or cell[0].isdigit() or layout.tag(cell) for cell in cells)
    if name.startswith("#") or not (has_data or found.start is not None) or len(found.rows) < 2:
        return LeftOut("worksheet", name, source, "A worksheet of notes was not read.", "none")
    reason = (
        f"A worksheet with data was not read, since it has no header row with {', '.join(layout.required)}. "
        "Rename its columns or map them under [columns]. If it is not meant to be read, start its name with #."
    )
    return LeftOut("worksheet", name, source, reason, "either")


def _table(found: _Found, file: str, layout: Layout, notes: list[Row]) -> InputTable:
    sheet, start = found.sheet, found.start or 0
    repeated = _unmerge(sheet, dict(found.rows[start:]), file)
    columns = sorted({column for _, cells in found.rows for column in cells})
    if len(found.rows) * len(columns) > _MOST_CELLS:
        raise too_large(f"has a worksheet of more than {_MOST_CELLS:,} cells", file)
    rows = [Row(row_of(sheet.name, n), tuple(cells.get(column, "") for column in columns)) for n, cells in found.rows]
    header = layout.header(rows[start], loosely=not found.is_exact) or rows[start]
    if not layout.header(header):
        message = "a merged cell covers a column's name. Unmerge the header."
        raise refuse(Code.BAD_TABLE, message, Source(file, header.line))
    body = (row for row in rows[start + 1 :] if row.cells != rows[start].cells)
    table = make_table(file, rows[:start], header, body, layout, [Row(header.line, (sheet.name,)), *notes])
    kept = [columns[place] for place in kept_columns(header, layout)]
    merged = frozenset((row, kept.index(column)) for row, column in repeated if column in kept)
    return replace(table, merged=merged, diagnostics=(*table.diagnostics, *_unseen(table, sheet, kept)))


def _unmerge(sheet: Worksheet, rows: dict[int, dict[int, str]], file: str) -> list[tuple[int, int]]:
    """Repeat a value that is merged down a column in each of its rows, and return the places of the repeats."""
    if (
        sum((abs(bottom - top) + 1) * (abs(right - left) + 1) for top, left, bottom, right in sheet.merged)
        > _MOST_MERGED
    ):
        raise too_large(f"has more than {_MOST_MERGED:,} merged cells", file)
    numbers, repeated = sorted(rows), []
    for top, left, bottom, right in sheet.merged:
        value = rows.get(top, {}).get(left)
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            # Some programs keep what a merged cell covers.
            for column in range(left + (number == top), right + 1):
                rows[number].pop(column, None)
            # A name that is merged down over a second header row is no value.
            if value and number > top > numbers[0] and rows[number]:
                rows[number][left] = value
                repeated.append((number, left))
    return repeated


def _unseen(table: InputTable, sheet: Worksheet, columns: list[int]) -> Iterator[Diagnostic]:
    """Warn of values that count, though whoever looks at the worksheet would think otherwise."""
    names = table.header.cells
    places = [place for place, name in enumerate(names) if not is_descriptive(name)]
    filled = [(row, place) for row in table.rows for place in places if row.cells[place]]

    def warn(what: str, cells: Iterable[tuple[Row, int]], remedy: str, by_column: bool = False) -> Iterator[Diagnostic]:
        if found := list(cells):
            listed = dict.fromkeys(f"'{names[place]}'" if by_column else f"row {row.line:d}" for row, place in found)
            message = f"{what}: {some_of(listed)}. {remedy}"
            yield diagnose(Code.UNSEEN_CELLS, message, Source(table.file, found[0][0].line), sheet.name)

    show = "Unhide what is meant to count, and delete the rest."
    yield from warn("a hidden worksheet was read", filled if sheet.is_hidden else (), show, True)
    yield from warn("hidden rows were read", (cell for cell in filled if cell[0].line in sheet.hidden_rows), show)
    hidden = (cell for cell in filled if columns[cell[1]] in sheet.hidden_columns)
    yield from warn("hidden columns were read", hidden, show, True)
    struck = ((row, place) for row, place in filled if (row.line, columns[place]) in sheet.struck)
    remedy = "They count unless the cell has other text too. Delete them, or remove the line."
    yield from warn("values are struck through", struck, remedy)
    scaled = ((row, place) for row, place in filled if isinstance(row.cells[place], Scaled))
    remedy = "The stored numbers were read, not those shown. Use a format without a comma at its end."
    yield from warn("a number format shows thousands or millions", scaled, remedy, True)
