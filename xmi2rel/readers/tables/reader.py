"""The one reader of tables. A format gives numbered records; finding the header and columns is shared."""

from collections.abc import Sequence
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.readers.io.xml import unreadable
from xmi2rel.readers.tables.delimited import read_delimited
from xmi2rel.readers.tables.table import MOST_BYTES, InputTable


def read_tables(path: Path, required: Sequence[str]) -> list[InputTable]:
    """Return the table under the first row that names every `required` column, for each worksheet that has one."""
    source = Source(str(path))
    try:
        with path.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(data) > MOST_BYTES:
        raise refuse(Code.LIMIT, f"is past the limit of {MOST_BYTES >> 20} MiB for a table. Split it.", source)
    if data.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument" in data[:100]:
        message = "is an .xls, .ods or encrypted workbook, which is not read. Save it as .xlsx or CSV."
        raise refuse(Code.FOREIGN, message, source)
    if not data.startswith(b"PK\x03\x04"):
        return [read_delimited(data, source.file, required)]
    from xmi2rel.readers.tables.workbook import read_workbook

    tables = read_workbook(data, source.file, required)
    if not tables:
        names = ", ".join(f'"{name}"' for name in required)
        raise refuse(Code.BAD_TABLE, f"has no worksheet with a header row of {names}. Add one.", source)
    return tables
