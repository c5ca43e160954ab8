"""A fault tree in the Open-PSA Model Exchange Format, within the part of it that SCRAM reads."""

import re
import unicodedata

from lxml import etree

from xmi2rel.model.printable import blanked
from xmi2rel.passes.results.views import TreeNode, TreeView

_TIME = "mission-time"
# Below this, a tool that computes 1 - exp(-x) as written has fewer than seven digits left.
_LEAST_FOR_A_LAW = 1e-8
Element = etree._Element


class _Names:
    """Valid names, which differ even to a tool that ignores case."""

    def __init__(self) -> None:
        self._taken: dict[str, int] = {}

    def new(self, wanted: str) -> str:
        plain = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"\w+", plain)) or "unnamed"
        name = stem = f"_{stem}" if stem[0].isdigit() else stem
        while name.lower() in self._taken:
            self._taken[stem.lower()] += 1
            name = f"{stem}-{self._taken[stem.lower()]}"
        self._taken[name.lower()] = 1
        return name


def render(tree: TreeView) -> bytes:
    """Return the fault tree as Open-PSA XML."""
    root, names = etree.Element("opsa-mef"), _Names()
    _label(root, f"{tree.title} fails within {tree.time_h:g} h. Written by xmi2rel. {tree.remark}")
    gates = etree.SubElement(root, "define-fault-tree", name=_Names().new(tree.title))
    data = etree.SubElement(root, "model-data")
    time = _define(data, "parameter", _TIME, "Probabilities that are given as plain numbers hold for this time only.")
    time.set("unit", "hours")
    _float(time, tree.time_h)
    nodes = tree.nodes
    if nodes[0].kind == "event":
        nodes = (TreeNode(kind="or", label=tree.title, inputs=(1,)), nodes[0])
    references = [
        ("basic-event" if target.kind == "event" else "gate", names.new(target.label or "gate")) for target in nodes
    ]
    for node, (kind, name) in zip(nodes, references, strict=True):
        label = f"{node.label} ({'; '.join(node.remarks)})" if node.remarks else node.label
        if node.kind == "event":
            _expression(_define(data, kind, name, label), node)
            continue
        formula = _formula(_define(gates, kind, name, label), node)
        for place in node.inputs:
            etree.SubElement(formula, references[place][0], name=references[place][1])
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _formula(gate: Element, node: TreeNode) -> Element:
    """What the inputs go into."""
    if node.kind in ("never", "always"):
        return etree.SubElement(gate, "constant", value="true" if node.kind == "always" else "false")
    if node.kind == "vote":
        return etree.SubElement(gate, "atleast", min=str(node.at_least))
    return gate if node.kind == "or" and len(node.inputs) == 1 else etree.SubElement(gate, node.kind)


def _expression(event: Element, node: TreeNode) -> None:
    assert node.probability is not None
    if node.law is None or 0 < node.probability < _LEAST_FOR_A_LAW:
        _float(event, node.probability)
        return
    law = etree.SubElement(event, node.law.name)
    for number in node.law.numbers:
        _float(law, number)
    etree.SubElement(law, "parameter", name=_TIME)


def _define(parent: Element, kind: str, name: str, label: str) -> Element:
    element = etree.SubElement(parent, f"define-{kind}", name=name)
    _label(element, label)
    return element


def _label(element: Element, text: str) -> None:
    if shown := blanked(text).strip():
        etree.SubElement(element, "label").text = shown


def _float(parent: Element, value: float) -> None:
    # SCRAM refuses a number that is too small to have all its digits.
    etree.SubElement(parent, "float", value=repr(float(value)) if value >= 1e-307 else "0")
