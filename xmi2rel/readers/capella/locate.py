"""Find the file that a reference names. Only local model files are ever followed."""

import os
from pathlib import Path
from urllib.parse import unquote

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.locate import entries_of
from xmi2rel.readers.io.suffixes import FAMILIES
from xmi2rel.readers.io.xml import parse_file
from xmi2rel.readers.registry import CAPELLA

_WORKSPACE = "platform:/resource/"


def locate(reference: str, written_in: Path) -> Path | None:
    """Return the local model file that a reference names, or None."""
    text = unquote(reference).replace("\\", "/")
    relative = text.removeprefix(_WORKSPACE)
    # A scheme or a leading slash could lead to a network share.
    if relative.startswith("/") or ":" in relative or not relative.lower().endswith(FAMILIES["capella"]):
        return None
    direct = Path(os.path.normpath(written_in.parent / relative))
    if text == relative and _is_file(direct):
        return direct
    steps = [step for step in relative.split("/") if step != ".."]
    if len(steps) < 2 or (text == relative and not relative.startswith("../")):
        return None
    return _in_project(steps[0], Path(*steps[1:]), written_in.resolve())


def model_of(fragment: Path) -> Path | None:
    """Return the main file of the project that a fragment lies in, or None."""
    for folder in fragment.resolve().parents[:4]:
        models = [path for path in entries_of(folder) if path.suffix.lower() in CAPELLA.suffixes]
        if models:
            return models[0]
    return None


def _in_project(project: str, inside: Path, near: Path) -> Path | None:
    """Paths name the Eclipse project, and only a `.project` file ties that name to a folder."""
    for workspace in near.parents[:4]:
        for folder in entries_of(workspace):
            if _is_file(folder / inside) and project in (folder.name, _project_name(folder)):
                return folder / inside
    return None


def _project_name(folder: Path) -> str | None:
    try:
        return parse_file(folder / ".project").findtext("name")
    except InputError:
        return None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
