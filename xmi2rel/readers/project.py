"""Read a model with all that goes with it."""

import gc
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, diagnose, refuse
from xmi2rel.model.elements import Model
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.readers import registry
from xmi2rel.readers.config.settings import find_settings, read_settings
from xmi2rel.readers.io.locate import locate_model, open_model
from xmi2rel.readers.io.xml import line_of, local_name


def starter_path(model: Path) -> Path:
    """Return where `init` puts a model's data sheet."""
    return model.with_name(f"{model.stem}-data.csv")


def read_project(
    path: Path,
    data: Iterable[Path] = (),
    layer: str | None = None,
    config: Path | None = None,
    *,
    starting: bool = False,
) -> Project:
    """Return a model with its settings and sheets. With `starting`, the starter sheet need not exist yet."""
    path = locate_model(path)
    found = config or find_settings(path.parent)
    settings = read_settings(found) if found else Settings()
    others = not config and settings.models and path.resolve() not in {Path(name).resolve() for name in settings.models}
    if others:
        settings = replace(settings, system=None, layer=None, mission_time=None, data=())
    model = read_model(path, layer or settings.layer)
    if others:
        message = "names other models, so its system, mission time and data sheets are not used for this one."
        note = diagnose(Code.READ_ASSUMPTION, message, Source(str(found)))
        model = replace(model, diagnostics=(*model.diagnostics, note))
    # A sheet that is named more than once keeps its later place.
    files = [*map(Path, settings.data), *data]
    files = list({file.resolve(): file for file in reversed(files)}.values())[::-1]
    if starting and not starter_path(path).exists():
        files = [file for file in files if file.resolve() != starter_path(path).resolve()]
    if not files:
        return Project(model, (), settings)
    from xmi2rel.readers.config.data_sheet import read_sheet

    return Project(model, tuple(read_sheet(file, settings) for file in files), settings)


def read_model(path: Path, layer: str | None = None) -> Model:
    """Return the model in a file or folder, from the first reader that recognises its content."""
    # The collector would scan the growing model again and again, and find nothing to free.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(open_model(path), registry.ReadOptions(layer))
    finally:
        if collecting:
            gc.enable()


def _read(file: registry.ModelInput, options: registry.ReadOptions) -> Model:
    for reader in registry.READERS:
        if reader.sniff(file):
            return reader.read(file, options)
    root, path = file.root(), file.path
    if any(local_name(str(top.tag)) in ("Profile", "UMLProfile") for top in (root, *root)):
        message = "is a profile, not a model. Import it into your modelling tool, and give the model that uses it."
        raise refuse(Code.FOREIGN, message, Source(str(path), line_of(root)), "profile")
    message = (
        f"is XML, but no model that xmi2rel reads: its root element is <{local_name(str(root.tag))}>. "
        "Give a model from Enterprise Architect, Capella, Cameo or Papyrus, or an Open-PSA fault tree."
    )
    raise refuse(Code.FOREIGN, message, Source(str(path), line_of(root)))
