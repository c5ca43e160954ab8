"""An Enterprise Architect .qea project, which is a SQLite database."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Model
from xmi2rel.readers.ea.tables import DatabaseRow, read_database
from xmi2rel.readers.io.xml import unreadable
from xmi2rel.readers.registry import ModelInput, ReadOptions

DIALECT = "Enterprise Architect project"


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model in a project, which is opened read-only."""
    path = file.path
    source = Source(str(path))
    _refuse_unfinished(path)
    # Immutable, so that SQLite takes no lock and writes no file beside it. A share's name needs the empty host.
    address = (
        path.resolve().as_uri().replace("file://", "file:////" if path.resolve().drive[:2] == "\\\\" else "file://")
    )
    try:
        with closing(sqlite3.connect(f"{address}?mode=ro&immutable=1", uri=True)) as database:
            database.text_factory = lambda data: data.decode("utf-8", "replace")
            return _read(database, path)
    except sqlite3.Error as error:
        raise refuse(Code.MALFORMED, f"is truncated or damaged: {error}. Copy or save it again.", source) from error


def _refuse_unfinished(path: Path) -> None:
    """Read as immutable, the file would lack what its log holds, and show what its journal would take back."""
    source = Source(str(path))
    for file in dict.fromkeys((path, path.resolve())):
        if _first_byte(file.with_name(f"{file.name}-wal")):
            raise refuse(Code.UNREADABLE, "has changes that are not yet in the file. Close the project first.", source)
        # SQLite may keep the journal of a finished change, emptied or with its header zeroed.
        if _first_byte(file.with_name(f"{file.name}-journal")).strip(b"\0"):
            message = (
                f"has an unfinished change, which {file.name}-journal would take back. "
                "Close the project first. After a crash, open it in Enterprise Architect and close it again."
            )
            raise refuse(Code.UNREADABLE, message, source)


def _first_byte(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(1)
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise unreadable(path, error) from error


def _read(database: sqlite3.Connection, path: Path) -> Model:
    source = Source(str(path))
    present = {name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if "t_object" not in present:
        raise refuse(Code.FOREIGN, "is a SQLite database, but no Enterprise Architect project. Give a model.", source)

    def rows(table: str) -> Iterator[DatabaseRow]:
        if table in present:
            found = database.execute(f"SELECT * FROM {table}")
            columns = [column[0].lower() for column in found.description]
            for cells in found:
                filled = zip(columns, cells, strict=True)
                # Each row has a source of its own, as the inventory tells by a tag's source whether it was counted.
                place = Source(str(path))
                yield DatabaseRow(((column, str(cell)) for column, cell in filled if cell is not None), place)

    return read_database(rows, "", path, DIALECT)
