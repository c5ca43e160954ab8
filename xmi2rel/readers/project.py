"""Read a model with all that goes with it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, diagnose
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.readers.config.settings import find_settings, read_settings
from xmi2rel.readers.io.locate import locate_model
from xmi2rel.readers.registry import read_model


def starter_path(model: Path) -> Path:
    """Where `init` puts a model's data sheet."""
    return model.with_name(f"{model.stem}-data.csv")


def read_project(
    path: Path,
    data: Iterable[Path] = (),
    layer: str | None = None,
    config: Path | None = None,
    *,
    starting: bool = False,
) -> Project:
    """With `starting`, the settings may list a starter sheet that is yet to be written."""
    path = locate_model(path)
    found = config or find_settings(path.parent)
    settings = read_settings(found) if found else Settings()
    others = not config and settings.models and path.resolve() not in {Path(one).resolve() for one in settings.models}
    if others:
        settings = replace(settings, system=None, layer=None, mission_time=None, data=())
    model = read_model(path, layer or settings.layer)
    if others:
        message = "names other models, so its system, mission time and data sheets are not used for this one."
        note = diagnose(Code.READ_ASSUMPTION, message, Source(str(found)))
        model = replace(model, diagnostics=(*model.diagnostics, note))
    # A sheet that is named twice keeps its later place.
    files = [*map(Path, settings.data), *data]
    files = list({file.resolve(): file for file in reversed(files)}.values())[::-1]
    if starting and not starter_path(path).exists():
        files = [file for file in files if file.resolve() != starter_path(path).resolve()]
    if not files:
        return Project(model, (), settings)
    from xmi2rel.readers.config.data_sheet import read_sheet

    return Project(model, tuple(read_sheet(file, settings) for file in files), settings)
