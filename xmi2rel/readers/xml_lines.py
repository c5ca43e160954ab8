"""The line of an XML element. libxml2 keeps it in 16 bits, so in a long file it has to be worked out."""

import re
from collections.abc import Callable, Iterator
from typing import IO, cast

from lxml import etree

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
        """The lines past libxml2's last. Counting takes longer than parsing, so it waits until it is needed."""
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
    """The line on which the start tag ends."""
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
