"""xmi2rel.init"""

import os
from dataclasses import dataclass
from pathlib import Path

from xmi2rel.api.arguments import File, Files, Time
from xmi2rel.api.boundary import command
from xmi2rel.api.files import write_file
from xmi2rel.api.load import Model, reading_of
from xmi2rel.api.result import Result
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.model.project import Project
from xmi2rel.passes.missing_data import starting_point
from xmi2rel.readers.config.settings import FILE_NAME
from xmi2rel.readers.io.locate import folder_of
from xmi2rel.readers.project import read_project, starter_path
from xmi2rel.reports.commands.init import StarterFiles, starter_settings, starter_sheet


@dataclass(frozen=True, kw_only=True)
class Starter(Result[StarterFiles]):
    """What `init` returns: the files that it wrote, those that were there already, and the rows to fill in."""

    written: tuple[str, ...]
    kept: tuple[str, ...]
    rows: int
    diagnostics: tuple[Diagnostic, ...]


@command()
def init(
    model: Model,
    *,
    data: Files = (),
    system: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Starter:
    """Write xmi2rel.toml and a data sheet to fill in, beside the model, and return a `Starter`. Overwrite nothing.

    The keywords are the options of `xmi2rel init`. Raises `InputError` for bad input.
    """
    sheets, layer, config = reading_of(model, data, layer, config)
    existing = config if config and config.exists() else None
    project = model if isinstance(model, Project) else read_project(Path(model), sheets, layer, existing, starting=True)
    needs, name, time_h, log = starting_point(project, system, mission_time)
    file = project.path(project.model.file)
    # A fault tree holds its own data, so it gets settings only.
    sheet = starter_path(file) if project.model.trees is None else None
    contents = {sheet: starter_sheet(needs)} if sheet else {}
    settings = config or (project.path(project.settings.file) if project.settings.file else folder_of(file) / FILE_NAME)
    model_name, *sheet_names = (_seen_from(settings.parent, path) for path in (file, *sheets, *contents))
    given = {"system": system, "layer": layer, "mission_time": None if mission_time is None else str(mission_time)}
    examples = {"system": name, "mission_time": f"{time_h:g} h"}
    contents[settings] = starter_settings(model_name, sheet_names, given, examples)
    kept = [path for path in contents if os.path.lexists(path)]
    written = [path for path in contents if path not in kept]
    for path in written:
        write_file(path, contents[path])
    listed = {project.path(path).resolve() for path in project.settings.data}
    unlisted = sheet_names[-1] if sheet and settings in kept and sheet.resolve() not in listed else None
    diagnostics = (found for found in log if found.severity != "note")
    lacking = sum(row.kind in ("component", "assembly") for row in needs)
    return Starter(
        written=tuple(map(str, written)),
        kept=tuple(map(str, kept)),
        rows=lacking,
        diagnostics=tuple(found for found in diagnostics if found.code != Code.MISSING_DATA.text),
        _details=StarterFiles(file, sheet, settings, unlisted, len(needs) > lacking),
    )


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return file.resolve().as_posix()
