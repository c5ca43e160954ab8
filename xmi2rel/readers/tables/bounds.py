"""Refuse a workbook that is small on disk but would be vast once openpyxl had loaded it."""

import io
import re
import zipfile

from openpyxl.utils.cell import range_boundaries

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.io.xml import check_size
from xmi2rel.readers.tables.table import MOST_BYTES

# openpyxl makes an object of every cell in such a range.
_RANGE = re.compile(rb"""[<:](?:mergeCell|hyperlink)\s[^<>]*?\bref\s*=\s*["']([^"'<>]+)""")
_MOST_IN_RANGES = 200_000
_LAST_COLUMN, _LAST_ROW = 16_384, 1_048_576


def check_bounds(data: bytes, file: str) -> None:
    """Refuse a workbook that unpacks too large, declares entities or merges too many cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more of a member than its header states.
        check_size(sum(member.file_size for member in archive.infolist()), file)
        parts = [member for member in archive.infolist() if _is_xml(archive, member)]
        if sum(part.file_size for part in parts) > MOST_BYTES:
            raise too_large(f"unpacks to more than {MOST_BYTES >> 20} MiB", file)
        covered = 0
        for part in parts:
            text = archive.read(part).replace(b"\0", b"")
            if b"<!ENTITY" in text:
                message = "declares XML entities, which are never expanded. Save it again as .xlsx or CSV."
                raise refuse(Code.MALFORMED, message, Source(file))
            covered += sum(_area(cells.decode()) for cells in _RANGE.findall(text))
    if covered > _MOST_IN_RANGES:
        raise too_large(f"has more than {_MOST_IN_RANGES:,} merged or linked cells", file)


def too_large(how: str, file: str) -> InputError:
    """Return the error for a workbook that is past a limit."""
    message = f"{how}, the limit for a workbook. Save the table alone, as .xlsx or CSV."
    return refuse(Code.LIMIT, message, Source(file))


def _is_xml(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    with archive.open(member) as stream:
        return stream.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"<", b"")


def _area(cells: str) -> int:
    left, top, right, bottom = range_boundaries(cells)
    return (abs((right or _LAST_COLUMN) - (left or 1)) + 1) * (abs((bottom or _LAST_ROW) - (top or 1)) + 1)
