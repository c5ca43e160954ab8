"""From a text file's bytes to its text."""

import codecs
import re

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, refuse

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1b]")


def decode(data: bytes, file: str) -> tuple[str, tuple[Diagnostic, ...]]:
    """The text, with a note if the encoding is a guess."""
    encoding = marked_encoding(data)
    notes: tuple[Diagnostic, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            message = f"is cut short or is not valid {encoding.upper()}. Save it again as CSV in UTF-8."
            raise refuse(Code.MALFORMED, message, Source(file)) from error
        text = data.decode("cp1252", errors="replace")
        message = "is not UTF-8, and was read as Windows-1252. If names look wrong, save it as CSV in UTF-8."
        notes = (diagnose(Code.ENCODING, message, Source(file, data.count(b"\n", 0, error.start) + 1)),)
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _CONTROL.search(text):
        raise refuse(Code.FOREIGN, "is not a text file. Save the table as CSV.", Source(file))
    return text, notes


def marked_encoding(data: bytes) -> str | None:
    """The encoding, where the bytes themselves show it."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark shows in where its zero bytes fall."""
    start = data[:4096].rstrip(b"\x00")
    if b"\x00" not in start:
        return None
    if not any(start[2::4] + start[3::4]):
        return "utf-32-le"
    if not any(start[0::4] + start[1::4]):
        return "utf-32-be"
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) < len(start) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
