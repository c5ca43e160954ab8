"""Enterprise Architect's native XML: its tables, row by row."""

from collections.abc import Iterator

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Model
from xmi2rel.readers.ea.tables import DatabaseRow, read_database
from xmi2rel.readers.io.xml import line_of
from xmi2rel.readers.registry import ModelInput, ReadOptions

DIALECT = "Enterprise Architect native XML"


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model in a native XML export."""
    root, path = file.root(), file.path

    def rows(name: str) -> Iterator[DatabaseRow]:
        for row in root.iterfind(f"Table[@name='{name}']/Row"):
            columns = ((cell.get("name", "").lower(), cell.get("value", "")) for cell in row.iterchildren("Column"))
            yield DatabaseRow(columns, Source(str(path), line_of(row)))

    return read_database(rows, root.get("name", ""), path, DIALECT)
