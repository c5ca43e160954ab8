"""Parse XML safely: no entity is expanded, no DTD loaded and nothing fetched."""

from pathlib import Path
from typing import BinaryIO

from lxml import etree

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse

Element = etree._Element


def parse_file(path: Path) -> Element:
    """The root element, or an error that says why there is none."""
    try:
        with path.open("rb") as stream:
            return parse_stream(stream, str(path))
    except OSError as error:
        message = f"cannot be opened: {error.strerror or error}. Check the path."
        raise refuse(Code.UNREADABLE, message, Source(str(path))) from error


def parse_stream(stream: BinaryIO, name: str) -> Element:
    """The root element of a seekable stream, such as a member of an archive. Messages call it `name`."""
    start = stream.tell()
    _refuse_other_content(stream.read(4096), name)
    stream.seek(start)
    parser = etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        collect_ids=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        return etree.parse(stream, parser).getroot()
    except etree.XMLSyntaxError as error:
        message = f"is truncated or not well-formed XML: {error.msg}. Export the model again."
        raise refuse(Code.MALFORMED, message, Source(name, error.lineno)) from error


def _refuse_other_content(head: bytes, name: str) -> None:
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text:
        raise refuse(Code.UNREADABLE, "is empty. Export the model again.", Source(name))
    if not text.startswith(b"<"):
        raise refuse(Code.FOREIGN, "is not XML. Give an XMI export or a .capella file.", Source(name))


def local_name(name: str) -> str:
    """A tag's or an attribute's name without its namespace."""
    return name.rpartition("}")[2]
