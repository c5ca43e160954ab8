"""What we can read, but the format's schema or SCRAM does not allow. It is often a slip of the pen."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.left_out import LeftOut
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.openpsa.grammar import NAMES

_NAME = re.compile(r"[^\W\d]\w*(-\w+)*")
_UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")
_ATTRIBUTES = {
    **dict.fromkeys(("opsa-mef", "define-fault-tree", "gate", "basic-event", "house-event"), ("name",)),
    **{f"define-{kind}": ("name", "role") for kind in ("component", "gate", "basic-event", "house-event")},
    **dict.fromkeys(("constant", "bool", "int", "float"), ("value",)),
    "define-parameter": ("name", "role", "unit"),
    "define-CCF-group": ("name", "model"),
    "event": ("name", "type"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
    "attribute": ("name", "value", "type"),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "factor": ("level",),
    **{f"define-{kind}": ("name",) for kind in ("event-tree", "functional-event", "sequence", "branch", "rule")},
    **dict.fromkeys(("event-tree", "sequence", "branch", "rule"), ("name",)),
    "define-initiating-event": ("name", "event-tree"),
    "set-house-event": ("name", "direction"),
    **NAMES,
}
_IN_TREES = ("define-fault-tree", "define-component")
_PARENTS = {
    **dict.fromkeys(("define-fault-tree", "model-data"), ("opsa-mef",)),
    **dict.fromkeys(("define-initiating-event", "define-event-tree", "define-rule"), ("opsa-mef",)),
    **dict.fromkeys(("define-gate", "define-component"), _IN_TREES),
    **{f"define-{kind}": (*_IN_TREES, "model-data") for kind in ("basic-event", "house-event", "parameter")},
    "define-CCF-group": (*_IN_TREES, "opsa-mef"),
}
_ORDER = {"label": 0, "attributes": 1, "members": 2, "distribution": 3}
_TWO_OR_MORE = ("and", "or", "nand", "nor", "add", "sub", "mul", "div", "min", "max", "mean")


def passed_over(root: Element, source_of: Callable[[Element], Source]) -> Iterator[LeftOut]:
    """Yield the attributes, elements and text that the reader gives no meaning."""
    reason = "These are not part of the Open-PSA format, and were not used. Correct them or remove them."
    for element in root.iter("*"):
        tag, parent = str(element.tag), element.getparent()
        known = _ATTRIBUTES.get(tag, ())
        found = [
            ("attribute", f"{name!s} of <{tag}>") for name in element.attrib if name not in known and "{" not in name
        ]
        if (tag != "label" and (element.text or "").strip()) or (element.tail or "").strip():
            found.append(("text", f"the text at <{tag}>"))
        if parent is not None and parent.tag in ("label", "attributes", "attribute"):
            if (parent.tag, tag) != ("attributes", "attribute"):
                found.append(("element", f"<{tag}>"))
            elif not found:
                note = "Attributes are remarks, and are not used."
                name = f"{element.get('name')} of {owner_of(parent)}"
                yield LeftOut("attribute", name, source_of(element), note, "none")
        for kind, name in found:
            owner, source = owner_of(element), source_of(element)
            yield LeftOut(kind, f"{name} in {owner}", source, reason, "either", Code.TREE_FORM, elements=(owner,))


def owner_of(element: Element) -> str:
    """Return the name of the definition that an element is, or lies in."""
    holders = (each for each in (element, *element.iterancestors()) if str(each.tag).startswith("define-"))
    return next((holder.get("name", "") for holder in holders), "the model")


def faults_of_form(roots: Iterable[Element]) -> Iterator[tuple[Element, str]]:
    """Yield each element that is invalid but readable, with the cause and the remedy."""
    containers = set()
    for element in (element for root in roots for element in root.iter("*")):
        yield from ((element, fault) for fault in (*_of_arguments(element), *_of_layout(element)))
        if element.tag in _IN_TREES:
            parent = element.getparent()
            key = None if parent is None or parent.tag == "opsa-mef" else parent, element.get("name", "").strip()
            if key in containers:
                yield element, "A fault tree or component is defined twice, and both are read as one. Rename one."
            containers.add(key)


def _of_arguments(element: Element) -> Iterator[str]:
    tag, count = element.tag, len(element)
    if tag in _TWO_OR_MORE and count == 1:
        yield "An operation has a single argument. Add the missing one, or remove the operation."
    if tag == "xor" and count != 2:
        yield "An <xor> has other than two arguments, and is read as an odd number. Nest it in pairs."
    if tag == "atleast" and element.get("min", "").strip() not in map(str, range(2, count)):
        yield "An <atleast> has a min below 2, or no more arguments than min. Correct it, or write <or> or <and>."
    if tag in ("iff", "imply", "cardinality", "null"):
        yield f"<{tag!s}> is read, but not by every tool. Write it with <and>, <or>, <not> and <atleast>."
    if tag == "define-house-event" and any(child.tag not in ("label", "attributes", "constant") for child in element):
        yield "A house event holds a formula. Define it as a gate."
    if tag == "attributes" and max(Counter(child.get("name") for child in element).values(), default=1) > 1:
        yield "An attribute is given twice. Remove one."


def _of_layout(element: Element) -> Iterator[str]:
    tag, parent = str(element.tag), element.getparent()
    if tag in _PARENTS and parent is not None and parent.tag not in _PARENTS[tag]:
        yield f"A <{tag}> is out of place. Move it into <{_PARENTS[tag][0]}>."
    if tag.startswith("define-") or parent is None:
        if not _NAME.fullmatch(element.get("name", "model").strip()):
            yield "A name is no identifier. Use letters, digits, _ and single hyphens, and start with a letter."
        ranks = [_ORDER.get(str(child.tag), len(_ORDER)) for child in element]
        is_doubled = any(ranks.count(rank) > 1 for rank in _ORDER.values())
        if ranks != sorted(ranks) or is_doubled or (tag == "define-CCF-group" and ranks.count(len(_ORDER)) > 1):
            yield "A definition's elements are repeated or out of order. Give label, attributes, then the rest."
    if element.get("unit", "float").strip() not in _UNITS:
        yield f"A unit is unknown. Write one of {', '.join(_UNITS)}."
    if tag == "label" and (not element.text or (parent is not None and parent.tag == "model-data")):
        yield "A label is empty or out of place. Remove it."
    if tag == "attribute" and not (element.get("value") and _NAME.fullmatch(element.get("name", ""))):
        yield "An attribute lacks a plain name or a value. Give it both."
    text = element.get("value" if tag != "atleast" else "min", "").strip()
    if (tag in ("int", "atleast") and not text.lstrip("+-").isdigit()) or (
        tag in ("bool", "constant") and text != text.lower()
    ):
        yield "A whole number or a truth value is misspelt. Write it like 2, true or false."
