"""A file's text as tokens, with their lines and columns."""

import re
from bisect import bisect_left
from functools import cached_property
from itertools import accumulate

from xmi2rel.model.source import Source

_TOKEN = re.compile(
    r"""((?:\s++|//\*(?s:.*?)\*/|//[^\n]*+)*+)
    ( [^\W\d]\w*+
    | /\*(?s:.*?\*/|.*)
    | '(?:[^'\\\n]|\\.)*+'
    | "(?:[^"\\]|\\(?s:.))*+"
    | (?:\d++(?:\.\d++)?|(?<![\w)\].'])\.\d++)(?:[eE][+-]?\d++)?
    | :>>|::>|:>|::|:=|\.\.|\*\*|->|=>|[<>=!]==?|\S|\Z)""",
    re.VERBOSE,
)
END = ""


class Tokens:
    """`texts` ends with END. A comment in /* */ is a token, since it is an element of the model."""

    def __init__(self, text: str, file: str) -> None:
        self.file, self._text = file, text
        self._found = _TOKEN.findall(text)
        self.texts: list[str] = [token for _, token in self._found]

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate([len(gap) + len(token) for gap, token in self._found]))

    @cached_property
    def _line_ends(self) -> list[int]:
        return list(accumulate([len(line) + 1 for line in self._text.split("\n")]))

    def source(self, place: int) -> Source:
        """Return the file and the line of the token with this index."""
        return Source(self.file, bisect_left(self._line_ends, self._ends[place] - len(self.texts[place]) + 1) + 1)

    def column(self, place: int) -> int:
        """Return the column of a token, counted from 1."""
        start = self._ends[place] - len(self.texts[place])
        return start - self._text.rfind("\n", 0, start)


def is_name(token: str) -> bool:
    """Return whether a token is a word or a quoted name."""
    return token.isidentifier() or (token[:1] == "'" and len(token) > 1)


def unquoted(token: str) -> str:
    """Return a name or a string without its quotes and escapes."""
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if token[:1] in ("'", '"') and len(token) > 1 else token
