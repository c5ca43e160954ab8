"""Tell from its content which tool wrote a file, and read it."""

import gc
from importlib import import_module
from pathlib import Path
from typing import cast

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Model
from xmi2rel.readers import capella
from xmi2rel.readers.io.xml import Element, line_of, local_name, parse_file, unreadable

# Modules with `read(path)`, by how their files start.
_BINARY = {b"PK\x03\x04": "xmi.mdzip", b"SQLite format 3\0": "ea.qea"}
# Modules with `recognises(root)` and `read(root, path)`. The first to recognise a file reads it.
_XML = ("openpsa", "ea.xmi2", "ea.xmi1", "ea.native", "xmi.xmi")


def read_model(path: Path, layer: str | None = None) -> Model:
    # The collector would scan the growing model again and again, and find nothing to free.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(path, layer)
    finally:
        if collecting:
            gc.enable()


def _read(path: Path, layer: str | None) -> Model:

    try:
        with path.open("rb") as stream:
            head = stream.read(16)
    except OSError as error:
        raise unreadable(path, error) from error
    for start, name in _BINARY.items():
        if head.startswith(start):
            return cast(Model, import_module(f"xmi2rel.readers.{name}").read(path))
    root = parse_file(path)
    if capella.recognises(root):
        return capella.read(root, path, layer)
    for name in _XML:
        reader = import_module(f"xmi2rel.readers.{name}")
        if reader.recognises(root):
            return cast(Model, reader.read(root, path))
    if _is_profile(root):
        message = "is a profile, not a model. Import it into your modelling tool, and give the model that uses it."
        raise refuse(Code.FOREIGN, message, Source(str(path), line_of(root)), "profile")
    message = (
        f"is XML, but no model that xmi2rel reads: its root element is <{local_name(str(root.tag))}>. "
        "Give a model from Enterprise Architect, Capella, Cameo or Papyrus, or an Open-PSA fault tree."
    )
    raise refuse(Code.FOREIGN, message, Source(str(path), line_of(root)))


def _is_profile(root: Element) -> bool:
    return any(local_name(str(top.tag)) in ("Profile", "UMLProfile") for top in (root, *root))
