"""Parse XML safely, and find the line of each element, even past the 65,534 lines that libxml2 counts.

No entity is expanded, no DTD is loaded and nothing is fetched.
"""

import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, cast

from lxml import etree

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.io.decoding import marked_encoding
from xmi2rel.readers.io.foreign import refuse_by_content, refuse_by_name
from xmi2rel.readers.io.lfs import refuse_pointer
from xmi2rel.readers.io.xml_repair import needs_mending, utf8_of

Element = etree._Element

_LAST_EXACT_LINE = 65534
_MARKUP = re.compile(
    rb"""<(?:([^/!?](?:[^>"']++|"[^"]*+"|'[^']*+')*+>)|!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)""", re.DOTALL
)


class Parser(etree.XMLParser):
    """Parses one document. lxml keeps a tree's parser, so this is where its elements find their lines."""

    # Gives the document again, in an encoding that extends ASCII.
    source: Callable[[], bytes] = bytes
    _late: dict[Element, int] | None = None

    def late_lines(self, root: Element) -> dict[Element, int]:
        """Return the lines past libxml2's last. Counting takes longer than parsing, so it waits until needed."""
        if self._late is None:
            data = self.source()
            lines = _tag_lines(data) if data.count(b"\n") >= _LAST_EXACT_LINE else ()
            pairs = zip(root.iter("*"), lines, strict=False)
            self._late = {element: line for element, line in pairs if line > _LAST_EXACT_LINE}
        return self._late


class _Watched:
    """A stream that notices comments and processing instructions which could lie past libxml2's last line."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.has_late_comment = False
        self._stream, self._size, self._end = stream, 0, b""

    def read(self, size: int, /) -> bytes:
        """Return the next bytes of the stream."""
        data = self._stream.read(size)
        self._size += len(data)
        # UTF-16 has zero bytes between the letters, and a mark may be split between two reads.
        text = self._end + data.replace(b"\0", b"")
        self._end = text[-3:]
        # Looking for one byte is many times quicker, and mostly settles it.
        if self._size > _LAST_EXACT_LINE and ((b"!" in text and b"<!--" in text) or (b"?" in text and b"<?" in text)):
            self.has_late_comment = True
        return data


def line_of(element: Element) -> int | None:
    """Return the line on which the start tag ends."""
    line, text = element.sourceline, element.text
    if text is None and not len(element):
        text = element.tail
    if text and line:
        if line <= _LAST_EXACT_LINE:
            return line
        # Further down, libxml2 gives the line on which the text that follows the start tag ends.
        if text.isspace() or "\n" not in text:
            return line - text.count("\n")
    return _late_lines(element).get(element, line)


def parse_with_lines(stream: IO[bytes], parser: Parser) -> Element:
    """Return the root of a document, prepared so that `line_of` is exact."""
    watched = _Watched(stream)
    root = etree.parse(cast(IO[bytes], watched), parser).getroot()
    if watched.has_late_comment:
        # The text around a comment does not tell how many lines it took, so these lines must be counted.
        for element in root.iter("*"):
            if (element.sourceline or 0) > _LAST_EXACT_LINE:
                element.sourceline = 0  # type: ignore[misc]
    return root


def graft(stub: Element, top: Element) -> None:
    """Put the root of another document in an element's place. Every element keeps its line."""
    _late_lines(stub).update(_late_lines(top))
    cast("Element", stub.getparent()).replace(stub, top)


def _late_lines(element: Element) -> dict[Element, int]:
    tree = element.getroottree()
    parser: object = tree.parser
    return parser.late_lines(tree.getroot()) if isinstance(parser, Parser) else {}


def _tag_lines(data: bytes) -> Iterator[int]:
    line, counted = 1, 0
    for found in _MARKUP.finditer(data):
        if found.lastindex:
            end = found.end()
            line += data.count(b"\n", counted, end)
            counted = end
            yield line


MOST_BYTES = 2 << 30
MOST_DEPTH = 1000
_HEAD = 1 << 16
_PAST_USUAL_LIMITS = re.compile("depth|huge|too long|limit", re.IGNORECASE)
# libxml2 2.11, which lxml has on Windows, cannot evaluate a path of 1,000 steps.
_STRIDE = 100
_FURTHER_DOWN = etree.XPath("/".join("*" * _STRIDE))


def parse_file(path: Path) -> Element:
    """Return a file's root element. Raise `InputError` if it has none."""
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as stream:
            return _parse(stream, str(path), lambda: _read_again(path))
    except OSError as error:
        raise unreadable(path, error) from error


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the error for a file that cannot be opened."""
    return refuse(Code.UNREADABLE, f"cannot be opened: {error.strerror or error}. Check the path.", Source(str(path)))


def check_size(size: int, file: str) -> None:
    """Refuse XML whose size in bytes is past the limit."""
    if size > MOST_BYTES:
        message = "holds more than 2 GiB of XML, the limit. Export only the package with the system, without diagrams."
        raise refuse(Code.LIMIT, message, Source(file))


def parse_stream(stream: IO[bytes], file: str) -> Element:
    """Return the root element of a seekable stream. `file` names it in errors."""
    # The stream may be closed by the time that its lines are counted, so its content is kept.
    kept = b""
    root = _parse(stream, file, lambda: kept)
    stream.seek(0)
    kept = stream.read()
    return root


def _parse(stream: IO[bytes], file: str, again: Callable[[], bytes]) -> Element:
    head = stream.read(_HEAD)
    _refuse_other_content(head, file)
    root = None
    if not needs_mending(head, stream):
        root = _parse_as_written(stream, file, lambda: utf8_of(again()) if marked_encoding(head) else again())
    if root is None or root.getroottree().docinfo.doctype:
        stream.seek(0)
        root = _parse_mended(utf8_of(stream.read()), file)
        _refuse_too_deep(_is_too_deep(root), file)
    return root


def _parse_as_written(stream: IO[bytes], file: str, source: Callable[[], bytes]) -> Element | None:
    # Within libxml2's usual limits nothing is nested over 256 deep, which saves a walk through the whole tree.
    for huge in (False, True):
        stream.seek(0)
        try:
            root = parse_with_lines(stream, _parser(source, huge))
        except (etree.XMLSyntaxError, OSError) as error:
            _refuse_too_deep(huge and "depth" in str(error), file)
            if not _PAST_USUAL_LIMITS.search(str(error)):
                break
        else:
            _refuse_too_deep(huge and _is_too_deep(root), file)
            return root
    return None


def local_name(name: str) -> str:
    """Return a tag's or an attribute's name without its namespace."""
    return name.rpartition("}")[2]


def _read_again(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error


def _parser(source: Callable[[], bytes], huge: bool = True) -> Parser:
    parser = Parser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=huge,
        collect_ids=False,
        remove_comments=True,
        remove_pis=True,
    )
    parser.source = source
    return parser


def _parse_mended(data: bytes, file: str) -> Element:
    try:
        return parse_with_lines(io.BytesIO(data), _parser(lambda: data))
    except etree.XMLSyntaxError as error:
        _refuse_too_deep("depth" in str(error), file)
        conflict = data.find(b"\n<<<<<<< ")
        if conflict >= 0:
            message = "has the markers of a merge conflict. Resolve the conflict first."
            raise refuse(Code.MALFORMED, message, Source(file, data.count(b"\n", 0, conflict) + 2)) from error
        message = f"is truncated or not well-formed XML: {error.msg}. Export the model again."
        raise refuse(Code.MALFORMED, message, Source(file, error.lineno)) from error


def _is_too_deep(root: Element) -> bool:
    level = [root]
    for _ in range(MOST_DEPTH // _STRIDE):
        level = [below for element in level for below in cast("list[Element]", _FURTHER_DOWN(element))]
    return bool(level)


def _refuse_too_deep(too_deep: bool, file: str) -> None:
    if too_deep:
        message = f"has elements nested more than {MOST_DEPTH:,} deep, the limit. Export a flatter package."
        raise refuse(Code.LIMIT, message, Source(file))


def _refuse_other_content(head: bytes, file: str) -> None:
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not text:
        raise refuse(Code.UNREADABLE, "is empty. Export the model again.", Source(file))
    refuse_pointer(head, file)
    refuse_by_content(head, file)
    if not text.startswith(b"<"):
        refuse_by_name(file)
        message = (
            "is not XML, and so no model. Give an XMI export, or a .capella, .mdzip, .uml or .qea file. "
            "A data sheet goes after --data, and settings after --config."
        )
        raise refuse(Code.FOREIGN, message, Source(file))
