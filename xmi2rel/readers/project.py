"""Read a model with all that goes with it."""

from collections.abc import Iterable
from pathlib import Path

from xmi2rel.model.project import Project
from xmi2rel.readers.dialects import read_model
from xmi2rel.readers.sheet import read_sheet


def read_project(path: Path, data: Iterable[Path] = (), layer: str | None = None) -> Project:
    return Project(read_model(path, layer), tuple(map(read_sheet, data)))
