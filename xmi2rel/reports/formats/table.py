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


class Column(NamedTuple):
    """A worksheet's column: its header, its width in characters, and how its numbers are shown."""

    header: str
    width: int
    number_format: str = "General"


class Worksheet(NamedTuple):
    """A table to be read and printed. The first `frozen` columns stay in sight."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    frozen: int = 1
