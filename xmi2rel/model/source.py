"""Where in a file something stands."""

from typing import NamedTuple


class Source(NamedTuple):
    """A place in a file. `line` is a row in a table, and None where the format has no lines."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"
