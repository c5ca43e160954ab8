"""A Bayesian network in GeNIe's XDSL, which pyAgrum reads too."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from lxml import etree

from xmi2rel.model.printable import blanked
from xmi2rel.passes.export.bayes_net import BayesNet, NetNode

_WIDTH, _HEIGHT, _GAP, _PER_ROW = 150, 50, 30, 60
_LONGEST_ID = 60


def render(net: BayesNet) -> bytes:
    """Return the Bayesian network as XDSL."""
    ids = list(_ids(node.name for node in net.nodes))
    root = etree.Element("smile", version="1.0", id=next(_ids([net.name])), numsamples="10000", discsamples="10000")
    nodes = etree.SubElement(root, "nodes")
    genie = etree.SubElement(
        etree.SubElement(root, "extensions"), "genie", version="1.0", app="xmi2rel", name=blanked(net.name)
    )
    _add(genie, "comment", f"At {net.time_h:g} h" + (f", in the phase {net.phase}" if net.phase else ""))
    for node, own, (x, y) in zip(net.nodes, ids, _positions(net.nodes), strict=True):
        table = etree.SubElement(nodes, "cpt", id=own)
        for state in node.states:
            etree.SubElement(table, "state", id=state)
        if node.parents:
            _add(table, "parents", " ".join(ids[parent] for parent in node.parents))
        _add(table, "probabilities", " ".join(repr(entry).removesuffix(".0") for entry in node.table))
        shown = etree.SubElement(genie, "node", id=own)
        _add(shown, "name", node.name)
        etree.SubElement(shown, "interior", color="e5f6f7" if node.parents else "fff2cc")
        etree.SubElement(shown, "outline", color="000080")
        etree.SubElement(shown, "font", color="000000", name="Arial", size="8")
        _add(shown, "position", f"{x} {y} {x + _WIDTH} {y + _HEIGHT}")
        if node.remarks:
            _add(shown, "comment", "; ".join(node.remarks))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _ids(names: Iterable[str]) -> Iterator[str]:
    """A letter, then letters, digits and underscores. A double underscore sets off the number of a repeat."""
    used: Counter[str] = Counter()
    for name in names:
        plain = re.sub(r"[^A-Za-z0-9]+", "_", name)[-_LONGEST_ID:].strip("_")
        plain = plain if plain[:1].isalpha() else f"N{plain}"
        used[plain.lower()] += 1
        yield plain if used[plain.lower()] == 1 else f"{plain}__{used[plain.lower()]}"


def _positions(nodes: tuple[NetNode, ...]) -> list[tuple[int, int]]:
    """Causes above their effects. A long row wraps."""
    depths: list[int] = []
    for node in nodes:
        depths.append(1 + max((depths[parent] for parent in node.parents), default=-1))
    found, row, column, depth = [(0, 0)] * len(nodes), 0, 0, 0
    for place in sorted(range(len(nodes)), key=depths.__getitem__):
        if depths[place] != depth or column == _PER_ROW:
            row, column, depth = row + 1, 0, depths[place]
        found[place] = _GAP + column * (_WIDTH + _GAP), _GAP + row * (_HEIGHT + _GAP)
        column += 1
    return found


def _add(parent: etree._Element, tag: str, text: str) -> None:
    etree.SubElement(parent, tag).text = blanked(text)
