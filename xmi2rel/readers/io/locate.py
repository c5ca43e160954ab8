"""A folder, a diagram file or a fragment may be given in place of the model that it belongs to."""

import os
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.readers.io.suffixes import CAPELLA, FRAGMENTS

_BESIDE = {".aird": CAPELLA, ".afm": CAPELLA, ".di": (".uml",), ".notation": (".uml",)}
_BELOW = (*FRAGMENTS, ".airdfragment")
_IN_A_FOLDER = (CAPELLA, (".uml",), (".mdzip", ".mdxml", ".qea", ".qeax", ".xmi"))


def locate_model(path: Path) -> Path:
    suffix = path.suffix.lower()
    if path.is_dir():
        found = next(filter(None, (_models_in(path, suffixes) for suffixes in _IN_A_FOLDER)), [])
        return _only(found or [one for sub in entries_of(path) for one in _models_in(sub, CAPELLA)], path)
    if not path.exists():
        return path
    if suffix in _BESIDE:
        found = _models_in(path.parent, _BESIDE[suffix])
        return _only([model for model in found if model.stem == path.stem] or found, path)
    if suffix in _BELOW:
        folders = (Path(os.path.normpath(path.parent.joinpath(*[".."] * up))) for up in range(5))
        return _only(next(filter(None, (_models_in(folder, CAPELLA) for folder in folders)), []), path)
    return path


def entries_of(folder: Path) -> list[Path]:
    """Empty where it is no folder, or cannot be read."""
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _models_in(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    files = (path for path in entries_of(folder) if path.suffix.lower() in suffixes)
    return [path for path in files if not path.stem.endswith(".profile")]


def _only(models: list[Path], given: Path) -> Path:
    if len(models) == 1:
        return models[0]
    found = f"several models: {some_of(model.name for model in models)}" if models else "no model file"
    raise refuse(Code.MISSING_FILE, f"leads to {found}. Give the model's own file.", Source(str(given)))
