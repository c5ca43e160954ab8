"""A data sheet: a column `element`, and a column for each tag."""

from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Tag
from xmi2rel.model.sheets import Sheet, SheetRow
from xmi2rel.readers.tables import read_table


def read_sheet(path: Path) -> Sheet:
    """One tag per cell that is not empty, named by its header as written."""
    table = read_table(path, required=("element",))
    key = table.column("element")
    rows = []
    for line, cells in table.rows:
        source = Source(table.file, line)
        tags = tuple(
            Tag(name, text, source)
            for column, (name, text) in enumerate(zip(table.header.cells, cells, strict=True))
            if text and column != key
        )
        element = "" if key is None else cells[key]
        if not element:
            message = 'the row has values but nothing under "element". Name the element, or remove the row.'
            raise refuse(Code.BAD_TABLE, message, source)
        rows.append(SheetRow(element, source, tags))
    return Sheet(table.file, tuple(rows), table.semicolons, table.diagnostics)
