"""A line with a document's digest, by which we know later that we wrote it and that nobody has edited it."""

import hashlib
import re

# How a format starts, and the line that then follows.
_LINES = {
    rb'(?i)\s*<!doctype html>\s*<html[^>]*>\s*<head>\s*<meta charset="utf-8">\n': b'<meta name="seal" content="%s">\n',
    rb"<\?xml [^>]*\?>\n": b"<!-- %s -->\n",
    rb"digraph .*\{\n": b"  // %s\n",
}
_SEAL = re.compile(rb'^(?:<meta name="seal" content="|<!-- |  // )xmi2rel sha256:([0-9a-f]{64})(?:">| -->)?\r?\n', re.M)
_WITHIN = 1024


def encoded(content: str | bytes) -> bytes:
    """Return the bytes that stand for some content in a file."""
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def sealed(content: str | bytes) -> bytes:
    """Return HTML, XML or DOT with its seal. Anything else, such as a user's template may give, stays as it is."""
    data = encoded(content)
    for start, line in _LINES.items():
        if found := re.match(start, data):
            return found[0] + line % (b"xmi2rel sha256:" + _digest(data)) + data[found.end() :]
    return data


def has_seal(head: bytes) -> bool:
    """Return whether a document that starts with these bytes was sealed."""
    return bool(_SEAL.search(head, 0, _WITHIN))


def is_intact(data: bytes) -> bool:
    """Return whether a document has a seal, and is unchanged since it got it."""
    found = _SEAL.search(data, 0, _WITHIN)
    return found is not None and _digest(data[: found.start()] + data[found.end() :]) == found[1]


def _digest(data: bytes) -> bytes:
    # git changes the ends of lines on Windows, which is no edit.
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest().encode()
