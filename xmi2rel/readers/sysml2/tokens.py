"""A file's text as tokens, with their lines and columns."""

import re
from array import array
from bisect import bisect_right
from itertools import accumulate, islice

from xmi2rel.model.source import Source

_NOTE, _COMMENT = r"//\*(?s:.*?)\*/|//[^\n]*+", r"/\*(?s:.*?)\*/"
# The gap before a token, and the token. An escaped quote is a token, so that no search for a string starts at it.
_TOKEN = re.compile(
    rf"""(\s*+(?:(?=/)(?:{_NOTE}|{_COMMENT})\s*+)*+)
    ( [^\W\d]\w*+
    | [;{{}}\[\](),]
    | :>>|::>|:>|::|:=|\.\.|\*\*|->|=>|[<>=!]==?
    | '(?:[^'\\\n]|\\.)*+'
    | "(?:[^"\\]|\\(?s:.))*+"
    | (?:\d++(?:\.\d++)?|(?<![\w)\].'])\.\d++)(?:[eE][+-]?\d++)?
    | /\*(?s:.*)
    | \\["'\\]|\S|\Z)""",
    re.VERBOSE,
)
_IN_GAP = re.compile(f"{_NOTE}|({_COMMENT})")
_ESCAPE = re.compile(r"\\(.)")
END = ""


class Tokens:
    """`texts` ends with END. Notes and comments lie between tokens, but a comment that is never closed is one."""

    def __init__(self, text: str, file: str) -> None:
        self.file, self._text = file, text
        # A `//*` that nothing closes is a note of one line. Saying so here saves a search to the end for each.
        closed = text.rfind("*/") + 1
        pieces = _TOKEN.split(text[:closed] + text[closed:].replace("//*", "// "))
        # The second END lets a reader look ahead.
        self.texts: list[str] = [*pieces[2::3], END]
        self._starts = array("q", islice(accumulate(map(len, pieces)), 1, None, 3))
        self._line_starts = [0, *accumulate([len(line) + 1 for line in text.split("\n")])]

    def source(self, place: int) -> Source:
        """Return the file and the line of the token with this index."""
        return Source(self.file, bisect_right(self._line_starts, self._starts[place]))

    def column(self, place: int) -> int:
        """Return the column of a token, counted from 1."""
        start = self._starts[place]
        return start - self._line_starts[bisect_right(self._line_starts, start) - 1] + 1

    def comment_before(self, place: int) -> str | None:
        """Return the text of the first comment between a token and the one before it."""
        for found in _IN_GAP.finditer(
            self._text, self._starts[place - 1] + len(self.texts[place - 1]), self._starts[place]
        ):
            if found[1]:
                return found[1][2:-2]
        return None


def is_name(token: str) -> bool:
    """Return whether a token is a word, a quoted name, or the `$` that stands for the top of all files."""
    return token.isidentifier() or (token[:1] == "'" and len(token) > 1) or token == "$"


def unquoted(token: str) -> str:
    """Return a name or a string without its quotes and escapes."""
    return _ESCAPE.sub(r"\1", token[1:-1]) if token[:1] in ("'", '"') and len(token) > 1 else token
