"""Read a model with all that goes with it."""

import gc
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, diagnose, refuse
from xmi2rel.model.elements import Model
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.readers import registry
from xmi2rel.readers.config.settings import find_settings, read_settings
from xmi2rel.readers.io.foreign import refuse_by_name
from xmi2rel.readers.io.locate import folder_of, locate_model, open_model, stem_of
from xmi2rel.readers.io.xml import line_of, local_name

_FAULT_TREE = re.compile(r"\{[^}]*(raaml|[/_.]fta\b)[^}]*\}\w*(tree|event|gate|fta\w*)$", re.IGNORECASE)


def starter_path(model: Path) -> Path:
    """Return where `init` puts a model's data sheet."""
    return folder_of(model) / f"{stem_of(model)}-data.csv"


def read_project(
    path: Path | Sequence[Path],
    data: Iterable[Path] = (),
    layer: str | None = None,
    config: Path | None = None,
    *,
    starting: bool = False,
) -> Project:
    """Return a model with its settings and sheets. With `starting`, the starter sheet need not exist yet."""
    given = [locate_model(each) for each in ([path] if isinstance(path, Path) else path)]
    paths = {each.resolve(): each for each in given}
    path, *more = paths.values()
    found = config or next(filter(None, (find_settings(folder_of(each)) for each in given)), None)
    settings = read_settings(found) if found else Settings()
    others = not config and settings.models and not any(Path(name).resolve() in paths for name in settings.models)
    if others:
        settings = replace(settings, system=None, layer=None, mission_time=None, data=(), top_events=())
    model = read_model(path, layer or settings.layer, more)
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


def read_model(path: Path, layer: str | None = None, others: Sequence[Path] = ()) -> Model:
    """Return the model in a file or folder, from the first reader that recognises its content."""
    # The collector would scan the growing model again and again, and find nothing to free.
    collecting = gc.isenabled()
    gc.disable()
    try:
        first, *more = map(open_model, (path, *others))
        if more:
            _require_joinable((first, *more))
        return _read(first, registry.ReadOptions(layer, tuple(more)))
    finally:
        if collecting:
            gc.enable()


def _require_joinable(files: Sequence[registry.ModelInput]) -> None:
    readers = [next((reader for reader in registry.READERS if reader.sniff(file)), None) for file in files]
    for file, reader in zip(files, readers, strict=True):
        if not (reader and reader.joins_files) or reader is not readers[0] or file.path.is_dir():
            message = (
                "is no Open-PSA file, and only those, or only SysML v2 files, can be read together as one model. "
                "Give one model at a time."
            )
            raise refuse(Code.USAGE, message, Source(str(file.path)))


def _read(file: registry.ModelInput, options: registry.ReadOptions) -> Model:
    for reader in registry.READERS:
        if reader.sniff(file):
            model = reader.read(file, options)
            return _judged_xmi(file, model) if ".xmi" in reader.suffixes else model
    root, path = file.root(), file.path
    refuse_by_name(str(path))
    _refuse_other_xmi(file)
    if any(local_name(str(top.tag)) in ("Profile", "UMLProfile") for top in (root, *root)):
        message = "is a profile, not a model. Import it into your modelling tool, and give the model that uses it."
        raise refuse(Code.FOREIGN, message, Source(str(path), line_of(root)), "profile")
    message = (
        f"is XML, but no model that xmi2rel reads: its root element is <{local_name(str(root.tag))}>. "
        "Give a model from Enterprise Architect, Capella, Cameo or Papyrus, or an Open-PSA fault tree."
    )
    raise refuse(Code.FOREIGN, message, Source(str(path), line_of(root)))


def _judged_xmi(file: registry.ModelInput, model: Model) -> Model:
    """Return the model, with a warning if it is another tool's XMI 1, of which only a part is understood."""
    if not model.blocks:
        _refuse_other_xmi(file)
    root = file.root()
    exporter = (root.findtext("XMI.header/XMI.documentation/XMI.exporter") or "").strip()
    if not exporter or "enterprise architect" in exporter.lower():
        return model
    reason = (
        f"XMI {root.get('xmi.version', '1')} from {exporter} is not read in full: only what Enterprise Architect "
        "writes alike is understood. Export the model as XMI 2.1 or later."
    )
    item = LeftOut("file", file.path.name, Source(model.file, line_of(root)), reason, loses_structure=True)
    return replace(model, left_out=(*model.left_out, item))


def _refuse_other_xmi(file: registry.ModelInput) -> None:
    """Say what a file is that gave no blocks because of its format, so that it is not taken for an empty model."""
    root = file.root()
    version, exporter = root.get("xmi.version", ""), root.findtext(".//XMI.exporter") or ""
    is_ours = version != "1.0" and ("enterprise architect" in exporter.lower() or b"EAPK_" in file.head)
    names = {str(top.tag) for top in (root, *root)}
    if version.startswith("1.") and not is_ours:
        writer = f" from {exporter.strip()}" if exporter.strip() else ""
        message = f"is XMI {version}{writer}, which is not read. Export the model as XMI 2.1 or later."
    elif (
        any(map(_FAULT_TREE.search, names))
        and root.find("{*}Profile") is None
        and not str(root.tag).endswith("Profile")
    ):
        message = (
            "holds a RAAML fault tree, which is not read, and no blocks. "
            "Write the tree in the Open-PSA format, or give the model of the system's structure."
        )
    else:
        return
    raise refuse(Code.FOREIGN, message, Source(str(file.path), line_of(root)))
