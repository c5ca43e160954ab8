"""Users' text on a terminal: never markup, never an escape sequence, and in any encoding."""

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from xmi2rel.model.printable import encodable, spelled_out
from xmi2rel.reports.formats.table import Table


def literal(text: str, console: Console, style: str = "") -> Text:
    """Return text that the console prints without interpreting it."""
    return Text(encodable(spelled_out(text), console.encoding), style=style)


def print_facts(facts: list[tuple[str, str]], console: Console) -> None:
    """Print (label, text) pairs in two columns."""
    grid = RichTable.grid(padding=(0, 2))
    # Folded, since rich's ellipsis is not ASCII.
    grid.add_column(style="bold", min_width=17, overflow="fold")
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(literal(label, console), literal(value, console))
    console.print(grid)


def print_table(table: Table, console: Console) -> None:
    """Print a table."""
    console.print()
    console.print(literal(table.title, console, "bold"))
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, header in enumerate(table.headers):
        drawn.add_column(header, justify="right" if place in table.numeric else "left", overflow="fold")
    for row in table.rows:
        drawn.add_row(*(literal(cell, console) for cell in row))
    console.print(drawn)
