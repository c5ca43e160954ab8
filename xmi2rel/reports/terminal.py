"""Users' text on a terminal: never markup, never an escape sequence, and in any encoding."""

import re

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from xmi2rel.reports.digest import Table

# Control characters, those that reorder a line, and halves of a pair that no encoding takes.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line, with what cannot be shown spelled out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], re.sub(r"[\t\r\n]+", " ", text))


def literal(text: str, console: Console, style: str = "") -> Text:
    encoded = printable(text).encode(console.encoding, "backslashreplace")
    return Text(encoded.decode(console.encoding), style=style)


def print_facts(facts: list[tuple[str, str]], console: Console) -> None:
    grid = RichTable.grid(padding=(0, 2))
    # Folded, since rich's ellipsis is not ASCII.
    grid.add_column(style="bold", min_width=17, overflow="fold")
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(literal(label, console), literal(value, console))
    console.print(grid)


def print_table(table: Table, console: Console) -> None:
    console.print()
    console.print(literal(table.title, console, "bold"))
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, header in enumerate(table.headers):
        drawn.add_column(header, justify="right" if place in table.numeric else "left", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(literal(cell, console) for cell in row))
    console.print(drawn)
