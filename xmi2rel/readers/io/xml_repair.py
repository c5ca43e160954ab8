"""XML that an editor or a script has saved again, and left not quite as its declaration says."""

import codecs
import re
from typing import IO

from xmi2rel.readers.io.decoding import guess_text, marked_encoding

_DECLARED = re.compile(rb"""<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_DOCTYPE = re.compile(
    rf"""<!DOCTYPE(?:[^\["'>]|{_QUOTED}|\[(?:<!--.*?(?:-->|\Z)|[^\]"']|{_QUOTED})*+\])*+>""", re.DOTALL
)
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)(?=[A-Za-z_][\w.:-]*;)")
_ILLEGAL = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2\\d|3[01]));", re.I
)
_CHUNK = 1 << 20


def needs_mending(head: bytes, rest: IO[bytes]) -> bool:
    """Return whether libxml2 would expand an entity, miscount lines, or garble UTF-8 declared as another encoding."""
    if b"<!DOCTYPE" in head.replace(b"\0", b"") or (b"\r" in head and b"\n" not in head):
        return True
    declared = _DECLARED.search(head[:200])
    if declared is None or declared[1].lower() == b"utf-8":
        return False
    decoder, plain, chunk = codecs.getincrementaldecoder("utf-8")(), True, head
    try:
        while chunk:
            plain = decoder.decode(chunk).isascii() and plain
            chunk = rest.read(_CHUNK)
    except UnicodeDecodeError:
        return False
    return not plain


def utf8_of(data: bytes) -> bytes:
    """Return the document without declaration or DOCTYPE, on the same lines. Entity references stay as text."""
    text = _decode(data).lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if found := _DECLARATION.match(text):
        text = "\n" * found[0].count("\n") + text[found.end() :]
    start = text.find("<!DOCTYPE")
    if start >= 0 and (found := _DOCTYPE.match(text, start)):
        text = text[:start] + "\n" * found[0].count("\n") + text[found.end() :]
    # One that could not be cut out is made ill-formed, so that it is never read.
    text = text.replace("<!DOCTYPE", "<! DOCTYPE")
    return _ILLEGAL.sub("\ufffd", _ENTITY.sub("&amp;", text)).encode("utf-8", "replace")


def _decode(data: bytes) -> str:
    if marked := marked_encoding(data):
        return data.decode(marked, "replace")
    declared = _DECLARED.search(data[:4096])
    for encoding in ("utf-8", declared[1].decode() if declared else "utf-8"):
        try:
            if not encoding.lower().startswith(("utf-16", "utf-32")):
                return data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
    return guess_text(data)
