"""xmi2rel.diff"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from xmi2rel.api.arguments import File, Files, Time
from xmi2rel.api.boundary import command
from xmi2rel.api.load import Model, project_of, reading_of
from xmi2rel.api.result import Result, fields_of
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.model.project import Project
from xmi2rel.passes.diff import results
from xmi2rel.passes.diff.compare import diff_projects
from xmi2rel.readers.config.settings import find_settings
from xmi2rel.readers.io.locate import folder_of, locate_model
from xmi2rel.readers.project import read_project
from xmi2rel.readers.repository.revision import revision


@dataclass(frozen=True, kw_only=True)
class Diff(Result[None], results.Diff):
    """What `diff` returns. `change` is the new reliability less the old."""

    @property
    def passed(self) -> bool:
        """Return whether the change is free of errors, such as a loss of more than `max_drop`."""
        return not any(found.severity == "error" for found in self.diagnostics)


@command()
def diff(
    old: Model,
    new: Model | None = None,
    *,
    base: str | None = None,
    max_drop: float | None = None,
    data: Files = (),
    new_data: Files = (),
    system: str | None = None,
    top: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Diff:
    """Return a `Diff`: what a change did to the reliability, and each component's share in it.

    Give two models, or one with the git revision `base` or with `new_data`, sheets that only the later version has.
    The keywords are the options of `xmi2rel diff`. Raises `InputError` for bad input.
    """
    if (new is None) == (base is None) and (new or not new_data):
        message = "give two models, or one model and --base, a git revision such as main, or one and --new-data."
        raise refuse(Code.USAGE, message)
    now, reading = project_of(new or old, data, layer, config), reading_of(old, data, layer, config)
    later = _with_sheets(now, cast(tuple[Path, ...], new_data))
    if base is None:
        if new is None:
            old = now
        elif not isinstance(old, Project):
            old = read_project(Path(old), reading.data, layer, reading.config or _shared_settings(Path(old), now))
        return Diff(**fields_of(diff_projects(old, later, system, mission_time, max_drop, top, seed)))
    with revision(base, now.path(now.model.file)) as files:
        return Diff(
            **fields_of(diff_projects(files.read(now, *reading), later, system, mission_time, max_drop, top, seed))
        )


def _with_sheets(project: Project, files: tuple[Path, ...]) -> Project:
    if not files:
        return project
    from xmi2rel.readers.config.data_sheet import read_sheet

    return replace(project, sheets=(*project.sheets, *(read_sheet(file, project.settings) for file in files)))


def _shared_settings(old: Path, new: Project) -> Path | None:
    """A copy beside the model is read like the model, though the settings do not name it."""
    found, settings = find_settings(folder_of(locate_model(old))), new.settings
    is_named = new.path(new.model.file).resolve() in {new.path(name).resolve() for name in settings.models}
    return found if is_named and found and settings.file and found.samefile(new.path(settings.file)) else None
