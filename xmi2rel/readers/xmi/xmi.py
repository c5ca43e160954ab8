"""UML XMI from any tool but Enterprise Architect."""

from xmi2rel.model.elements import Model
from xmi2rel.readers.registry import ModelInput, ReadOptions
from xmi2rel.readers.xmi.archive import open_archive
from xmi2rel.readers.xmi.workspace import read_workspace, snapshots_in


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model in an XMI file."""
    root, path = file.root(), file.path
    addresses = " ".join(root.nsmap.values()).lower()
    tool = "Cameo or MagicDraw" if "magicdraw" in addresses else "Papyrus" if "papyrus" in addresses else "UML"
    return read_workspace([root], snapshots_in(root), path, f"{tool} XMI")


def read_archive(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model in a Cameo or MagicDraw .mdzip project."""
    return read_workspace(*open_archive(file.path), file.path, "Cameo or MagicDraw project")
