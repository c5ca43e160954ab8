"""Enterprise Architect's native XML: its tables, row by row."""

from collections.abc import Iterator
from pathlib import Path

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Model
from xmi2rel.readers.ea.tables import Row, read_tables
from xmi2rel.readers.io.xml import Element, line_of

DIALECT = "Enterprise Architect native XML"


def recognises(root: Element) -> bool:
    return any(table.get("name") in ("t_object", "t_package") for table in root.iterchildren("Table"))


def read(root: Element, path: Path) -> Model:
    def rows(name: str) -> Iterator[Row]:
        for row in root.iterfind(f"Table[@name='{name}']/Row"):
            columns = ((cell.get("name", "").lower(), cell.get("value", "")) for cell in row.iterchildren("Column"))
            yield Row(columns, Source(str(path), line_of(row)))

    return read_tables(rows, root.get("name", ""), path, DIALECT)
