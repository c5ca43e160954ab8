"""How XMI 2.x spells ids, types, references and values."""

import re
from functools import lru_cache

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.readers.io.xml import Element, line_of, local_name

_NUMBERS = {"LiteralReal", "LiteralInteger", "LiteralUnlimitedNatural"}
# What makes a value an expression or an interval.
_COMPOUND = ("operand", "symbol", "min", "max", "subExpression")
# These hold text, even where it is the same as an id.
TEXT_FEATURES = frozenset({"name", "value", "body", "symbol", "language", "visibility", "aggregation", "href", "unit"})
_WHOLE_NUMBER = re.compile(r"(\d+|\*|-1)(?:\.0*)?")


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """Return a stereotype's or tag's name without its profile, letter case and separators."""
    return "".join(filter(str.isalnum, name.rpartition("::")[2].casefold()))


def local(element: Element) -> str:
    """Return an element's tag without its namespace."""
    return local_name(str(element.tag))


def attributes(element: Element) -> dict[str, str]:
    """Return the attributes by name. Those in any namespace are named `:id`, `:type` and so on."""
    return {_key(name): value for name, value in element.items()}


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return ":" + local_name(name) if name[0] == "{" else name


def children(element: Element) -> dict[str, list[Element]]:
    """Return an element's children by tag."""
    found: dict[str, list[Element]] = {}
    for child in element:
        found.setdefault(child.tag, []).append(child)  # type: ignore[arg-type]
    return found


def pointer(element: Element) -> str:
    """Return the id that a reference element points to, which is empty if it points nowhere."""
    values = attributes(element)
    return values.get(":idref") or values.get("href", "").rpartition("#")[2]


def references(values: dict[str, str], inner: dict[str, list[Element]], feature: str) -> tuple[str, ...]:
    """Return a feature's ids, whether written as an attribute, as `idref` children or as `href` children."""
    if feature in inner:
        return (*values.get(feature, "").split(), *filter(None, map(pointer, inner[feature])))
    return tuple(values[feature].split()) if feature in values else ()


def multiplicity(inner: dict[str, list[Element]]) -> str:
    """Return the bounds as text. A missing bound is 1, and a bound without a value is 0."""
    if "lowerValue" not in inner and "upperValue" not in inner:
        return ""
    lower, upper = (_bound(inner[bound][0]) if bound in inner else "1" for bound in ("lowerValue", "upperValue"))
    if upper.startswith("(") and lower.isdigit() and lower not in ("0", "1"):
        # The lower bound is what counts.
        upper = "*"
    if "upperValue" not in inner and lower != "0":
        return lower
    return f"{lower}..{upper}"


def _bound(element: Element) -> str:
    """Return a bound's number. Any other expression comes back in brackets, which no multiplicity has."""
    text = element.get("value")
    if text is None:
        operands = element.findall("operand")
        if len(operands) == 1 and not element.get("symbol"):
            return _bound(operands[0])
        text = (not operands and element.get("symbol")) or literal(element, "", "").text
    if text.isdigit():
        return text
    if number := _WHOLE_NUMBER.fullmatch(text.strip()):
        return number[1]
    kind = attributes(element).get(":type", "Literal").rpartition(":")[2]
    if not text and kind.startswith("Literal"):
        return element.get("value", "0")
    return text if ".." in text else f"({text.strip('()') or kind})"


def literal(element: Element, name: str, file: str) -> Tag:
    """Return a value specification as a tag with this name."""
    # A Duration or a TimeExpression wraps its value.
    while (inner := element.find("expr")) is not None:
        element = inner
    values = attributes(element)
    text = values.get("value") or values.get("body") or element.findtext("body") or element.findtext("value") or ""
    kind = values.get(":type", "").rpartition(":")[2]
    if not text and any(feature in values or element.find(feature) is not None for feature in _COMPOUND):
        # Left empty it would be absent, and an inherited value would take its place in silence.
        text = f"({kind})"
    return Tag(name, text.strip(), Source(file, line_of(element)), numeric=kind in _NUMBERS)


def library_name(reference: Element) -> str:
    """Return the name of something in a library, as far as the reference to it tells."""
    for hint in reference.iter("referenceExtension"):
        return hint.get("referentPath", "").rpartition("::")[2]
    return reference.get("href", "").rpartition("#")[2].rpartition(".")[2]
