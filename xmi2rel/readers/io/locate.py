"""A folder, a diagram file or a fragment may be given in place of the model that it belongs to."""

import os
from functools import cache
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse, some_of
from xmi2rel.readers import registry
from xmi2rel.readers.io.suffixes import AMBIGUOUS
from xmi2rel.readers.io.xml import parse_file, unreadable

_HEAD = 4096


def locate_model(path: Path) -> Path:
    """Return the model that a path stands for. Raise `InputError` if it leads to none or to several."""
    if path.is_dir():
        return _only(_models_of_folder(path), path)
    suffix = path.suffix.lower()
    for reader in registry.READERS if path.exists() else ():
        if suffix in reader.companions:
            found = _models_in(path.parent, reader.main)
            return _only([model for model in found if model.stem == path.stem] or found, path)
        if suffix in reader.fragments + reader.fragment_companions:
            folders = (Path(os.path.normpath(path.parent.joinpath(*[".."] * up))) for up in range(5))
            return _only(next(filter(None, (_models_in(folder, reader.main) for folder in folders)), []), path)
    return path


def is_itself_a_model(path: Path) -> bool:
    """Return whether a path is a file, or a folder that stands for no other model than itself."""
    try:
        return path.is_file() or (path.is_dir() and locate_model(path) == path)
    except InputError:
        return False


def folder_of(model: Path) -> Path:
    """Return the folder where a model's settings and its starter sheet belong."""
    return model if model.is_dir() else model.parent


def stem_of(model: Path) -> str:
    """Return the name that the files written for a model start with."""
    return (model.resolve().name or "model") if model.is_dir() else model.stem


def open_model(path: Path) -> registry.ModelInput:
    """Return a file or folder as the readers take it. XML is parsed when a reader first asks for it."""
    head = b""
    try:
        if not path.is_dir():
            with path.open("rb") as stream:
                head = stream.read(_HEAD)
    except OSError as error:
        raise unreadable(path, error) from error
    return registry.ModelInput(path, head, cache(lambda: parse_file(path)))


def _models_of_folder(folder: Path) -> list[Path]:
    """Return the first that it has: main files, other model files, main files in sub-folders, or itself as a model."""
    readers = registry.READERS
    others = (suffix for reader in readers if not reader.reads_folders for suffix in reader.suffixes)
    for suffixes in (*(reader.main for reader in readers if reader.main), tuple(set(others) - {AMBIGUOUS})):
        if found := _models_in(folder, suffixes):
            return found
    nested = tuple(suffix for reader in readers if reader.nested for suffix in reader.main)
    if found := [model for inner in entries_of(folder) for model in _models_in(inner, nested)]:
        return found
    if any(reader.reads_folders and reader.sniff(open_model(folder)) for reader in readers):
        return [folder]
    return _models_in(folder, registry.SYSML_V2.suffixes)


def entries_of(folder: Path) -> list[Path]:
    """Return a folder's sorted entries, or none if it is not a readable folder."""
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
