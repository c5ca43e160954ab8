"""UML XMI from any tool but Enterprise Architect."""

from pathlib import Path

from xmi2rel.model.elements import Model
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.xmi.workspace import read_workspace, snapshots_in


def recognises(root: Element) -> bool:
    tops = (top for top in (root, *root.iterchildren("{*}Model", "{*}Package")) if isinstance(top.tag, str))
    return any("uml" in str(top.tag).lower() and str(top.tag).endswith(("}Model", "}Package")) for top in tops)


def read(root: Element, path: Path) -> Model:
    addresses = " ".join(root.nsmap.values()).lower()
    tool = "Cameo or MagicDraw" if "magicdraw" in addresses else "Papyrus" if "papyrus" in addresses else "UML"
    return read_workspace([root], snapshots_in(root), path, f"{tool} XMI")
