"""A Part's bounds, which Capella stores as text in two optional children."""

import re

from xmi2rel.model.codes import Code
from xmi2rel.readers.capella.files import Files, class_of
from xmi2rel.readers.io.xml import Element

_INTEGER = re.compile(r"\+?([0-9]{1,18})(\.0)?")
_UNBOUNDED = ("*", "-1", "n", "N")


def bounds(files: Files, part: Element) -> tuple[int, int | None]:
    """Return a Part's lower and upper multiplicity. An upper bound of None is unlimited."""
    least, most = _text(files, part.find("ownedMinCard")), _text(files, part.find("ownedMaxCard"))
    lower, upper = _number(least), _number(most)
    bad = (least and lower is None) or (most and upper is None and most not in _UNBOUNDED)
    if bad or (lower is not None and upper is not None and upper < lower):
        reason = "Cardinalities that are no range of whole numbers count as their minimum, or else as 1"
        files.note(Code.BAD_MULTIPLICITY, reason, part)
        return (1, 1) if lower is None else (lower, max(lower, 1))
    if lower is None:
        lower = 0 if upper == 0 else 1
    return lower, upper if most else max(lower, 1)


def note_product_breakdown(files: Files) -> None:
    """Warn of cardinalities in the EPBS layer, whose items are not the components that are read."""
    for layer in files.root.iterfind("ownedModelRoots/ownedArchitectures"):
        if class_of(layer) == "EPBSArchitecture":
            for bound in layer.iter("ownedMaxCard"):
                part = bound.getparent()
                if part is not None and class_of(part) == "Part" and _text(files, bound) not in ("", "1"):
                    reason = "Cardinalities in the EPBS layer are not read; put them on the Parts of the layer read"
                    files.note(Code.SKIPPED, reason, part, warn=True)


def _text(files: Files, bound: Element | None) -> str:
    if bound is None:
        return ""
    constant = files.target(bound, "referencedValue")
    literal = bound if constant is None else constant
    return literal.get("value", "").strip() if class_of(literal).startswith("Literal") else "an expression"


def _number(text: str) -> int | None:
    match = _INTEGER.fullmatch(text)
    return int(match[1]) if match else None
