"""A data sheet: a column `element`, and a column for each tag."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, diagnose, refuse, some_of
from xmi2rel.model.elements import Tag
from xmi2rel.model.sheets import Sheet, SheetRow
from xmi2rel.model.vocabulary import fold, recognise
from xmi2rel.readers.tables import Number, Row, Table, read_tables

_DESCRIPTIVE = {"element", "name", "usedas", "uses", "note", "notes", "comment", "comments", "source", "description"}
_BLANK = re.compile(r"[-–—]|n/?a|n\.a\.|tb[dc]|\?", re.IGNORECASE)


def read_sheet(path: Path, own_names: Collection[str] = ()) -> Sheet:
    """One tag per cell that is not empty, named by its header as written. `own_names` are a team's, folded."""
    tables = read_tables(path, required=("element",))
    rows = tuple(row for table in tables for row in _rows(table))
    notes = [note for table in tables for note in table.diagnostics]
    columns = dict.fromkeys(tag.name for row in rows for tag in row.tags)
    plain = {name: fold(re.split(r"[\[(]", name)[0]) for name in columns}
    unknown = [name for name in columns if not recognise(name) and plain[name] not in {*_DESCRIPTIVE, *own_names}]
    if unknown:
        message = f"columns that are no tags were not used: {some_of(unknown)}. [tags] in xmi2rel.toml can map them."
        notes.append(diagnose(Code.UNKNOWN_COLUMN, message, Source(str(path), tables[0].header.line)))
    return Sheet(str(path), rows, tables[0].semicolons, tuple(notes))


def _rows(table: Table) -> Iterator[SheetRow]:
    key = table.column("element") or 0
    units, body = [""] * len(table.header.cells), table.rows
    if body and _is_units(body[0], key):
        units, body = [cell.strip("[]() -") for cell in body[0].cells], body[1:]
    for line, cells in body:
        source = Source(table.file, line)
        tags = tuple(
            Tag(name, str(text), source, unit or None, numeric=isinstance(text, Number))
            for column, (name, text, unit) in enumerate(zip(table.header.cells, cells, units, strict=True))
            if text and column != key and not _BLANK.fullmatch(text)
        )
        if cells[key]:
            if not cells[key].startswith("#") or any(recognise(tag.name) for tag in tags):
                yield SheetRow(str(cells[key]), source, tags)
        elif tags:
            message = 'the row has values but nothing under "element". Name the element, or remove the row.'
            raise refuse(Code.BAD_TABLE, message, source)


def _is_units(row: Row, key: int) -> bool:
    """A row under the header that names no element and holds no value, such as `,h,FIT`."""
    named = row.cells[key].strip("[]() -").casefold() not in ("", "unit", "units")
    return not named and not any(re.match(r"[\d.,]+(?![\d.,]*\s*/)", cell) for cell in row.cells)
