"""A Part's bounds, which Capella stores as text in two optional children."""

import math
import operator
import re
from collections.abc import Callable

from xmi2rel.model.codes import Code
from xmi2rel.readers.capella.files import Files, class_of
from xmi2rel.readers.io.xml import Element

_INTEGER = re.compile(r"\+?([0-9]{1,18})(\.0)?")
_UNBOUNDED = ("*", "-1", "n", "N")
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "DIV": operator.truediv,
    "POW": math.pow,
    "MIN": min,
    "MAX": max,
}
# Ends a cycle of references, and keeps the work small.
_DEEPEST = 12


def bounds(files: Files, part: Element) -> tuple[int, int | None]:
    """Return a Part's lower and upper multiplicity. An upper bound of None is unlimited."""
    least, most = _text(files, part.find("ownedMinCard")), _text(files, part.find("ownedMaxCard"))
    lower, upper = _number(least), _number(most)
    bad = (least and lower is None) or (most and upper is None and most not in _UNBOUNDED)
    if bad or (lower is not None and upper is not None and upper < lower):
        reason = "Cardinalities that are no range of whole numbers count as their minimum, or else as 1. Give numbers."
        files.leave_out("multiplicity", part, reason, Code.BAD_MULTIPLICITY, "either")
        return (1, 1) if lower is None else (lower, max(lower, 1))
    if lower is None:
        lower = 0 if upper == 0 else 1
    return lower, upper if most else max(lower, 1)


def is_single(files: Files, part: Element) -> bool:
    """Return whether a Part stands for at most one copy."""
    return all(_text(files, part.find(bound)) in ("", "0", "1") for bound in ("ownedMinCard", "ownedMaxCard"))


def note_product_breakdown(files: Files) -> None:
    """Warn of cardinalities in the EPBS layer, whose items are not the components that are read."""
    for layer in files.root.iterfind("ownedModelRoots/ownedArchitectures"):
        if class_of(layer) == "EPBSArchitecture":
            for bound in layer.iter("ownedMaxCard"):
                part = bound.getparent()
                if part is not None and class_of(part) == "Part" and _text(files, bound) not in ("", "1"):
                    reason = "Cardinalities in the EPBS layer are not read; put them on the Parts of the layer read."
                    files.leave_out("multiplicity", part, reason, Code.SKIPPED)


def _text(files: Files, bound: Element | None, depth: int = 0) -> str:
    if bound is None:
        return ""
    if depth > _DEEPEST:
        return "an expression"
    if class_of(bound).startswith("Literal"):
        return bound.get("value", "").strip()
    if (constant := files.target(bound, "referencedValue")) is not None:
        return _text(files, constant, depth + 1)
    if (held := files.peek(bound, "referencedProperty")) and (default := held[0].find("ownedDefaultValue")) is not None:
        return _text(files, default, depth + 1)
    if operation := _OPERATORS.get(bound.get("operator", "")):
        operands = (_text(files, bound.find(f"owned{side}Operand"), depth + 1) for side in ("Left", "Right"))
        try:
            return str(operation(*map(float, operands)))
        except (ValueError, ArithmeticError):
            return "an expression"
    written = (bound.get("unparsedExpression") or bound.findtext("bodies") or bound.get("bodies") or "").strip()
    return written or "an expression"


def _number(text: str) -> int | None:
    match = _INTEGER.fullmatch(text)
    return int(match[1]) if match else None
