"""The line of an XML element. libxml2 keeps it in 16 bits, so in a long file it has to be worked out."""

import re
from collections.abc import Callable, Iterator
from typing import cast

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


def drop_comments(root: Element) -> None:
    """Processing instructions go too. The text around one no longer tells how many lines it took."""
    found = list(root.iter(etree.Comment, etree.ProcessingInstruction))
    for comment in found:
        before = comment.getprevious()
        before = cast("Element", comment.getparent()) if before is None else before
        if (before.sourceline or 0) > _LAST_EXACT_LINE:
            before.sourceline = 0  # type: ignore[misc]
    if found:
        etree.strip_elements(root, etree.Comment, etree.ProcessingInstruction, with_tail=False)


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
