"""A table of text, as the terminal, Markdown and HTML share it, and a cell of a spreadsheet."""

from collections.abc import Sequence
from typing import NamedTuple

Cell = str | float | None


class Table(NamedTuple):
    """A titled table of text, for any output format."""

    title: str
    headers: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    # The columns that hold numbers.
    numeric: tuple[int, ...] = ()
