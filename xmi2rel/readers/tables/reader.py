"""The one reader of tables. A format gives numbered records; finding the header and columns is shared."""

import re
from collections.abc import Sequence
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.settings import Settings
from xmi2rel.readers.io.xml import unreadable
from xmi2rel.readers.tables.columns import Layout
from xmi2rel.readers.tables.delimited import read_delimited
from xmi2rel.readers.tables.table import MOST_BYTES, InputTable

_MARKUP = re.compile(rb"\W{0,8}<(\?xml|html|!doctype html|table)\b", re.IGNORECASE)


def read_tables(
    path: Path, required: Sequence[str], settings: Settings | None = None, optional: Sequence[str] = ()
) -> list[InputTable]:
    """Return the table under the first row that names every `required` column, for each worksheet that has one."""
    source, layout = Source(str(path)), Layout(required, optional, settings or Settings())
    try:
        with path.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(data) > MOST_BYTES:
        raise refuse(Code.LIMIT, f"is past the limit of {MOST_BYTES >> 20} MiB for a table. Split it.", source)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from xmi2rel.readers.tables.workbook import read_workbook

        return read_workbook(data, source.file, layout)
    if _MARKUP.match(data[:100].replace(b"\0", b"")):
        raise refuse(Code.FOREIGN, "is XML or a web page. Open it in a spreadsheet, and save it as .xlsx.", source)
    return [read_delimited(data, source.file, layout)]
