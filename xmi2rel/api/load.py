"""Read a model once, for several commands."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, cast

from xmi2rel.api.arguments import File, Files, paths
from xmi2rel.api.boundary import command
from xmi2rel.model import project as read
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.readers.project import read_project

Model = File | read.Project
_Paths = Path | tuple[Path, ...]


class Reading(NamedTuple):
    """The options that say how a model is read."""

    data: tuple[Path, ...] = ()
    layer: str | None = None
    config: Path | None = None


@dataclass(frozen=True, slots=True)
class Project(read.Project):
    """A model with its data sheets and settings. It is only for passing to the other functions."""

    reading: Reading = field(default_factory=Reading)


@command(path=paths)
def load(path: Files, *, data: Files = (), layer: str | None = None, config: File | None = None) -> Project:
    """Read a model, its settings and its data sheets, and return a `Project` for the other functions.

    Several Open-PSA files are one model. Raises `InputError` for bad input.
    """
    reading = reading_of(path, data, layer, config)
    project = read_project(cast(_Paths, path), *reading)
    return Project(project.model, project.sheets, project.settings, reading)


def reading_of(model: Model | Files | None, data: Files, layer: str | None, config: File | None) -> Reading:
    """Return how `model` is to be read, or how it was. The arguments have been through their rules."""
    given = Reading(cast(tuple[Path, ...], data), layer, cast(Path | None, config))
    if not isinstance(model, read.Project):
        return given
    if late := [name for name, value in given._asdict().items() if value]:
        raise refuse(Code.USAGE, f"--{late[0]} cannot change a Project, which is read already. Give it to load.")
    return model.reading if isinstance(model, Project) else given


def project_of(model: Model | Files, data: Files, layer: str | None, config: File | None) -> read.Project:
    """Return the project at a path, or `model` itself where it is one."""
    reading = reading_of(model, data, layer, config)
    return model if isinstance(model, read.Project) else read_project(cast(_Paths, model), *reading)
