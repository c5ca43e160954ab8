"""A comment with a document's digest, by which we know later that we wrote it and that nobody has edited it."""

import hashlib
import re

# The comment is the second line. The first tells the format.
_COMMENTS = {
    rb"(?i)<!doctype html>|<\?xml [^>]*\?>": b"<!-- %s -->\n",
    rb"digraph .*\{": b"  // %s\n",
}
_SEAL = re.compile(rb"\A([^\n]*\n)(?:<!--|  //) xmi2rel sha256:([0-9a-f]{64})(?: -->)?\r?\n")


def encoded(content: str | bytes) -> bytes:
    """Return the bytes that stand for some content in a file."""
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def sealed(content: str | bytes) -> bytes:
    """Return HTML, XML or DOT with its seal. Anything else, such as a user's template may give, stays as it is."""
    data = encoded(content)
    first, newline, rest = data.partition(b"\n")
    for start, comment in _COMMENTS.items():
        if newline and re.fullmatch(start, first):
            return first + newline + comment % (b"xmi2rel sha256:" + _digest(data)) + rest
    return data


def has_seal(head: bytes) -> bool:
    """Return whether a document that starts with these bytes was sealed."""
    return bool(_SEAL.match(head))


def is_intact(data: bytes) -> bool:
    """Return whether a document has a seal, and is unchanged since it got it."""
    found = _SEAL.match(data)
    return found is not None and _digest(found[1] + data[found.end() :]) == found[2]


def _digest(data: bytes) -> bytes:
    # git changes the ends of lines on Windows, which is no edit.
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest().encode()
