"""The one reader of tables. A format gives numbered records; finding the header and columns is shared."""

from collections.abc import Sequence
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.readers.tables.delimited import read_delimited
from xmi2rel.readers.tables.table import Row, Table

__all__ = ["Row", "Table", "read_table"]

_MOST_BYTES = 64 * 2**20
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(path: Path, required: Sequence[str]) -> Table:
    """The table under the first row that names every `required` column."""
    source = Source(str(path))
    try:
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise refuse(Code.UNREADABLE, f"cannot be opened: {error.strerror}. Check the path.", source) from error
    if len(data) > _MOST_BYTES:
        raise refuse(Code.LIMIT, f"is past the limit of {_MOST_BYTES >> 20} MiB for a table. Split it.", source)
    if data.startswith(_WORKBOOK_STARTS):
        raise refuse(Code.FOREIGN, "is a workbook or an archive. Save the table as CSV.", source)
    return read_delimited(data, source.file, required)
