"""Tell from its content which tool wrote a file, and read it."""

from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Model
from xmi2rel.readers import capella
from xmi2rel.readers.ea import xmi2
from xmi2rel.readers.xml import local_name, parse_file


def read_model(path: Path, layer: str | None = None) -> Model:
    root = parse_file(path)
    if capella.recognises(root):
        return capella.read(root, path, layer)
    if xmi2.recognises(root):
        return xmi2.read(root, path)
    message = (
        f"is XML, but no model that xmi2rel reads: its root element is <{local_name(str(root.tag))}>. "
        "Give an Enterprise Architect XMI export or a .capella file."
    )
    raise refuse(Code.FOREIGN, message, Source(str(path), root.sourceline))
