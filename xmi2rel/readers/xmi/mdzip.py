"""A Cameo or MagicDraw project."""

from pathlib import Path

from xmi2rel.model.elements import Model
from xmi2rel.readers.xmi.archive import open_archive
from xmi2rel.readers.xmi.workspace import read_workspace


def read(path: Path) -> Model:
    return read_workspace(*open_archive(path), path, "Cameo or MagicDraw project")
