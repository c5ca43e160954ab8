"""Find the names of model files in XML text, without parsing it."""

import re
from pathlib import Path
from urllib.parse import unquote

from xmi2rel.readers.io.suffixes import FAMILIES

_SUFFIXES = "|".join(suffix[1:] for family in FAMILIES.values() for suffix in family)
_REFERENCE = re.compile(rb"\.(?i:%b)(?=[#?])" % _SUFFIXES.encode())
_BEFORE_A_NAME = re.compile(rb"[\"/\\]|='")
_LONGEST_NAME = 1024


def references(path: Path) -> set[str]:
    """Return the file names that an XML file refers to."""
    return file_names_in(path.read_bytes())


def file_names_in(content: bytes) -> set[str]:
    """Return the file names that XML text refers to, in lower case and without their folders."""
    texts = (content[max(found.end() - _LONGEST_NAME, 0) : found.end()] for found in _REFERENCE.finditer(content))
    names = set()
    for text in {text.rpartition(b'"')[2] for text in texts}:
        # A space may be in the name, or come after a type or another reference.
        words = _BEFORE_A_NAME.split(text)[-1].decode("utf-8", "replace").replace("&amp;", "&").split(" ")
        names |= {unquote(" ".join(words[start:])).lower() for start in range(len(words))}
    return names
