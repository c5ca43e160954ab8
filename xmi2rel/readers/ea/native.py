"""Enterprise Architect's native XML: its tables, row by row."""

from collections.abc import Iterator

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Model
from xmi2rel.readers.ea.tables import Row, read_tables
from xmi2rel.readers.io.xml import line_of
from xmi2rel.readers.registry import ModelFile, ReadOptions

DIALECT = "Enterprise Architect native XML"


def read(file: ModelFile, options: ReadOptions) -> Model:
    root, path = file.root(), file.path

    def rows(name: str) -> Iterator[Row]:
        for row in root.iterfind(f"Table[@name='{name}']/Row"):
            columns = ((cell.get("name", "").lower(), cell.get("value", "")) for cell in row.iterchildren("Column"))
            yield Row(columns, Source(str(path), line_of(row)))

    return read_tables(rows, root.get("name", ""), path, DIALECT)
