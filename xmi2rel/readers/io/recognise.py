"""Whether a file is a model, or part of one, whatever its name and whether or not we can read it."""

import re
from pathlib import Path

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.foreign import refuse_by_content, refuse_by_name
from xmi2rel.readers.io.suffixes import AMBIGUOUS, FRAGMENTS, MODELS
from xmi2rel.readers.registry import READERS, SYSML_V2

_ROOT = re.compile(rb"(?:<!--.*?-->|<[?!][^>]*>|[^<]+)*+(<[^>]*)", re.DOTALL)
_CONTAINERS = (b"<", b"PK\x03\x04", b"SQLite format 3", b"version https://git-lfs")


def is_model(path: Path, head: bytes) -> bool:
    """Return whether the file that starts with `head` holds a model."""
    try:
        refuse_by_content(head, str(path))
        refuse_by_name(str(path))
    except InputError:
        return True
    if path.suffix.lower() in SYSML_V2.suffixes:
        return True
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if path.suffix.lower() in {*MODELS, *FRAGMENTS} - {AMBIGUOUS} and text.startswith(_CONTAINERS):
        return True
    root = _ROOT.match(text) if text.startswith(b"<") else None
    return root is not None and any(
        (reader.root_sign and re.search(reader.root_sign, root[1], re.IGNORECASE))
        or (reader.body_sign and re.search(reader.body_sign, text))
        for reader in READERS
    )
