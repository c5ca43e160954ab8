"""What a glance at a file tells, without reading its model: whether it is a model, and which files it refers to."""

import re
from pathlib import Path
from urllib.parse import unquote

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.suffixes import CAPELLA, FRAGMENTS, UML

# Files of one family may refer to each other.
_FAMILIES = ((*CAPELLA, *FRAGMENTS), UML)
_REFERENCE = re.compile(rb"\.(?i:%b)(?=[#?])" % "|".join(one[1:] for family in _FAMILIES for one in family).encode())
_BEFORE_A_NAME = re.compile(rb"[\"/\\]|='")
_LONGEST_NAME = 1024
# A comment, or the marker of a merge conflict.
_NOISE = re.compile(rb"<!--.*?-->|<{7}[^\n]*", re.DOTALL)
_ROOT = re.compile(rb"<[^?!][^>]*")
_SIGNS = re.compile(rb"(?i)\bxmi\b|opsa-mef|/capella/core/|omg\.org/(spec/)?(uml|sysml)|/uml2/")
_HEAD = 1 << 20


def family_of(file: Path) -> tuple[str, ...]:
    return next((one for one in _FAMILIES if file.suffix.lower() in one), ())


def looks_like_a_model(file: Path) -> bool:
    """Only an .xml is in doubt. Its start decides, so that a damaged model is still reported."""
    if file.suffix.lower() != ".xml":
        return True
    try:
        with file.open("rb") as stream:
            head = _NOISE.sub(b"", stream.read(_HEAD).replace(b"\0", b""))
    except OSError:
        return True
    root = _ROOT.search(head)
    return root is not None and (bool(_SIGNS.search(root[0])) or b'<Table name="t_' in head)


def names_mentioned(file: Path) -> set[str]:
    """The names of the files that it refers to, in lower case and without their folders."""
    content = _text_of(file) if looks_like_a_model(file) else b""
    texts = (content[max(found.end() - _LONGEST_NAME, 0) : found.end()] for found in _REFERENCE.finditer(content))
    names = set()
    for text in {text.rpartition(b'"')[2] for text in texts}:
        # A space may be in the name, or come after a type or another reference.
        words = _BEFORE_A_NAME.split(text)[-1].decode("utf-8", "replace").replace("&amp;", "&").split(" ")
        names |= {unquote(" ".join(words[start:])).lower() for start in range(len(words))}
    return names


def _text_of(file: Path) -> bytes:
    """Empty if it is damaged. That is reported when the file itself is checked."""
    try:
        if file.suffix.lower() != ".mdzip":
            return file.read_bytes()
        from lxml.etree import tostring

        from xmi2rel.readers.xmi.archive import open_archive

        return b"".join(tostring(root, encoding="utf-8") for root in open_archive(file)[0])
    except (OSError, InputError):
        return b""
