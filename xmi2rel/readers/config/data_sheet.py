"""A data sheet: a column `element`, and a column for each tag."""

import re
from collections.abc import Iterator
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.settings import Settings
from xmi2rel.model.sheets import TOTALS, Sheet, SheetRow
from xmi2rel.model.tags.headers import common_header, is_part_number, total_of
from xmi2rel.model.tags.units import NUMERIC_KINDS, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, fold, recognise
from xmi2rel.model.top_events import TARGET_TAGS
from xmi2rel.readers.config.unused_columns import unused_columns
from xmi2rel.readers.tables.reader import read_tables
from xmi2rel.readers.tables.table import InputTable, Number, Row

VERSION = 1
_VERSION_COLUMN = "xmi2rel version"
_BLANK = re.compile(r"[-–—]|n/?a|n\.a\.|tb[dc]|\?", re.IGNORECASE)
_OPEN = re.compile(r"tb[dc]|\?", re.IGNORECASE)


def read_sheet(path: Path, settings: Settings | None = None) -> Sheet:
    """Return the sheet, with one tag for each filled cell, named by its header as written."""
    tables = read_tables(path, ("element",), settings)
    for table in tables:
        _check_version(table)
    rows, left_out = list[SheetRow](), [item for table in tables for item in table.left_out]
    for table in tables:
        found = list(_rows(table))
        own = [row for row in found if isinstance(row, SheetRow)]
        cells = [tag for row in own for tag in row.tags if fold(tag.name) != fold(_VERSION_COLUMN)]
        rows += own
        left_out += unused_columns(cells, Source(table.file, table.header.line), settings or Settings())
        left_out += (row for row in found if isinstance(row, LeftOut))
    notes = tuple(note for table in tables for note in table.diagnostics)
    return Sheet(str(path), tuple(rows), tables[0].semicolons, notes, tuple(left_out))


def _check_version(table: InputTable) -> None:
    """A sheet without this column is of version 1."""
    place = table.column(_VERSION_COLUMN)
    for line, cells in () if place is None else table.rows:
        if place is not None and cells[place] not in ("", str(VERSION)):
            message = f"is of version {cells[place]}, and this xmi2rel reads sheets of version {VERSION}. Upgrade it."
            raise refuse(Code.BAD_TABLE, message, Source(table.file, line))


def _rows(table: InputTable) -> Iterator[SheetRow | LeftOut]:
    key = table.column("element") or 0
    numbers = [column for column, name in enumerate(table.header.cells) if is_part_number(name)]
    units, body = [""] * len(table.header.cells), table.rows
    if body and _is_units(body[0], table.header, key):
        units = [_bare(cell) for cell in body[0].cells]
        _check_units(table.header, units, Source(table.file, body[0].line))
        body = body[1:]
    names = table.header.cells
    known = [(recognise(name) or common_header(name) or ("",))[0] for name in names]
    counts = [column for column, tag in enumerate(known) if tag == "quantity" and numbers]
    for line, cells in body:
        source = Source(table.file, line)
        merged = {column for column in range(len(names)) if (line, column) in table.merged} if table.merged else set()
        # An item whose part number and quantity are merged over several rows is one item.
        repeated = merged if counts and merged >= {key, *numbers, *counts} else set()
        tags = tuple(
            Tag(name, str(text), source, unit or None, numeric=isinstance(text, Number))
            for column, (name, text, unit) in enumerate(zip(table.header.cells, cells, units, strict=True))
            if text and column != key and column not in repeated
            # An open quantity is kept, so that it is not taken for 1 in silence.
            if not _BLANK.fullmatch(text) or (column in counts and _OPEN.fullmatch(text))
        )
        if cells[key].startswith("#") and not any(recognise(tag.name) for tag in tags):
            yield LeftOut("row", str(cells[key]), source, "These rows are comments.", "none", Code.ROW_UNUSED)
        elif cells[key]:
            number = next((str(cells[column]) for column in numbers if _bare(cells[column])), "" if numbers else None)
            yield SheetRow(str(cells[key]), source, tags, number, frozenset(names[column] for column in merged))
        elif label := _totals_label(tags):
            yield LeftOut("row", label, source, TOTALS, "none", Code.ROW_UNUSED)
        elif tags:
            message = 'the row has values but nothing under "element". Name the element, or remove the row.'
            raise refuse(Code.BAD_TABLE, message, source)


def _totals_label(tags: tuple[Tag, ...]) -> str | None:
    """Return the cell that marks a row as a total. A row with a target is none, as the target would be lost."""
    if any((recognise(tag.name) or ("",))[0] in TARGET_TAGS for tag in tags):
        return None
    return next((tag.text for tag in tags if total_of(tag.text) == ""), None)


def _bare(cell: str) -> str:
    return "" if _BLANK.fullmatch(cell) else cell.strip("[]() -")


def _check_units(header: Row, units: list[str], source: Source) -> None:
    for name, unit in zip(header.cells, units, strict=True):
        tag, named = (recognise(name) or common_header(name) or ("", None))[:2]
        if named and unit and find_unit(VOCABULARY[tag].kind, named) != find_unit(VOCABULARY[tag].kind, unit):
            message = f"the column '{name}' has the unit '{unit}' in this row, and another in its name. Remove one."
            raise refuse(Code.CONFLICT, message, source)


def _is_units(row: Row, header: Row, key: int) -> bool:
    """A row under the header that names no element and holds no value, such as `,h,FIT`."""
    label = _bare(row.cells[key]).casefold()
    if label not in ("", "unit", "units") or any(re.match(r"[\d.,]+(?![\d.,]*\s*/)", cell) for cell in row.cells):
        return False
    # A block may be called Unit. What it has under a flag or a group is then a value.
    tags = (recognise(name) for name, cell in zip(header.cells, row.cells, strict=True) if _bare(cell))
    return not label or all(VOCABULARY[tag[0]].kind in NUMERIC_KINDS for tag in tags if tag)
