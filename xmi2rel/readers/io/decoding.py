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
_STRAY = re.compile("[\udc80-\udcff]")


def decode(data: bytes, file: str) -> tuple[str, tuple[Diagnostic, ...]]:
    """Return the text, with a note if the encoding is a guess."""
    encoding = marked_encoding(data)
    notes: tuple[Diagnostic, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            message = f"is cut short or is not valid {encoding.upper()}. Save it again as CSV in UTF-8."
            raise refuse(Code.MALFORMED, message, Source(file)) from error
        text = guess_text(data)
        message = "has bytes that are not UTF-8, read as Windows-1252. If names look wrong, save it as CSV in UTF-8."
        notes = (diagnose(Code.ENCODING, message, Source(file, data.count(b"\n", 0, error.start) + 1)),)
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if text.startswith("version https://git-lfs"):
        raise refuse(Code.UNREADABLE, "is a Git LFS pointer, not the file. Run `git lfs pull`.", Source(file))
    if found := _CONTROL.search(text):
        message = f"is not plain text: it has the control character U+{ord(found[0]):04X}. Save it as text in UTF-8."
        raise refuse(Code.FOREIGN, message, Source(file, text.count("\n", 0, found.start()) + 1))
    return text, notes


def guess_text(data: bytes) -> str:
    """Return the text of invalid UTF-8, read as Windows-1252 either throughout or only in its stray bytes."""
    mixed = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(mixed))
    letters = len(mixed) - len(mixed.encode("ascii", "ignore")) - strays
    if letters < strays:
        mixed = data.decode("cp1252", "surrogateescape")
    # Bytes that differ stay different, so that two names never become one.
    return _STRAY.sub(lambda found: _windows_letter(ord(found[0]) - 0xDC00), mixed)


def _windows_letter(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding if the bytes themselves show it, or else None."""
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
