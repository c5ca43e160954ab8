"""What a glance at a file tells, without reading its model: whether it is a model, and which files it refers to."""

import re
from pathlib import Path

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.suffixes import AMBIGUOUS, FAMILIES
from xmi2rel.readers.registry import READERS

# A comment, or the marker of a merge conflict.
_NOISE = re.compile(rb"<!--.*?-->|<{7}[^\n]*", re.DOTALL)
_ROOT = re.compile(rb"<[^?!][^>]*")
_HEAD = 1 << 20


def family_of(file: Path) -> tuple[str, ...]:
    """Return the suffixes of the files that a file may refer to."""
    return next((family for family in FAMILIES.values() if file.suffix.lower() in family), ())


def looks_like_a_model(file: Path) -> bool:
    """Return whether a file may be a model. An .xml is judged by its start, so a damaged model is still reported."""
    if file.suffix.lower() != AMBIGUOUS:
        return True
    try:
        with file.open("rb") as stream:
            head = _NOISE.sub(b"", stream.read(_HEAD).replace(b"\0", b""))
    except OSError:
        return True
    root = _ROOT.search(head)
    return root is not None and any(
        (reader.root_sign and re.search(reader.root_sign, root[0], re.IGNORECASE))
        or (reader.body_sign and re.search(reader.body_sign, head))
        for reader in READERS
    )


def names_mentioned(file: Path) -> set[str]:
    """Return the names of the files that a file refers to, in lower case and without their folders."""
    readers = (reader for reader in READERS if file.suffix.lower() in reader.suffixes + reader.fragments)
    finders = {reader.references for reader in readers} if looks_like_a_model(file) else ()
    try:
        return {name for find in finders for name in find(file)}
    except (OSError, InputError):
        # The damage is reported when the file itself is checked.
        return set()
