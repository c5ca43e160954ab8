"""What a glance at a file tells, without reading its model: whether it is a model, and which files it refers to."""

import re
from pathlib import Path

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.lfs import is_pointer
from xmi2rel.readers.io.locate import open_model
from xmi2rel.readers.io.suffixes import AMBIGUOUS, FAMILIES
from xmi2rel.readers.registry import READERS

# A comment, or the marker of a merge conflict.
_NOISE = re.compile(rb"<!--.*?-->|<{7}[^\n]*", re.DOTALL)
_ROOT = re.compile(rb"<[^?!][^>]*")
_HEAD = 1 << 20
# Other tools use these suffixes too.
_SHARED = (".uml", ".xmi")
_PLANTUML = re.compile(rb"^[\xef\xbb\xbf\xff\xfe \t]*@start[a-z]+\b", re.MULTILINE)
_NAMESPACE = re.compile(r"""xmlns[^=\s]*\s*=\s*["']([^"']*)""")
# A model in one of these is an error if it cannot be read.
_OUR_FIELD = re.compile(r"uml|sysml|kerml|raaml|capella|\bfta\b|fault.?tree", re.IGNORECASE)


def family_of(file: Path) -> tuple[str, ...]:
    """Return the suffixes of the files that a file may refer to."""
    return next((family for family in FAMILIES.values() if file.suffix.lower() in family), ())


def looks_like_a_model(file: Path) -> bool:
    """Return whether a file may be a model. One that is damaged or cannot be read may be, so that it is reported."""
    suffix = file.suffix.lower()
    if suffix not in (AMBIGUOUS, *_SHARED):
        return True
    try:
        with file.open("rb") as stream:
            head = stream.read(_HEAD)
        return starts_like_a_model(head) if suffix == AMBIGUOUS else not _is_unrelated(file, head.replace(b"\0", b""))
    except (OSError, InputError):
        return True


def _is_unrelated(file: Path, head: bytes) -> bool:
    """Return whether a file is known to be something else: a diagram's text, or sound XMI of another metamodel."""
    if not head.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
        return bool(_PLANTUML.search(head)) and b"<?xml" not in head
    start = _ROOT.search(_NOISE.sub(b"", head))
    if start is None or any(map(_OUR_FIELD.search, _NAMESPACE.findall(start[0].decode("latin-1")))):
        return False
    opened = open_model(file)
    root = opened.root()
    if root.tag == "Diagram":
        # IntelliJ's class diagrams.
        return True
    tops = (root, *root.iterchildren("*"), *root.iterfind("XMI.content/*"))
    spaces = {str(top.tag).partition("}")[0] for top in tops if str(top.tag).startswith("{")}
    return (
        b"xmi" in start[0].lower()
        and any(not re.search(r"omg\.org/(spec/)?XMI", space) for space in spaces)
        and not any(map(_OUR_FIELD.search, spaces))
        and not any(reader.sniff(opened) for reader in READERS if root.tag != "XMI")
    )


def starts_like_a_model(content: bytes) -> bool:
    """Return whether the start of an .xml is a model's, or stands for content that is not at hand."""
    if is_pointer(content):
        return True
    head = _NOISE.sub(b"", content[:_HEAD].replace(b"\0", b""))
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
