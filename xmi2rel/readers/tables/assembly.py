"""How a table is made from the records of any format."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.readers.tables.columns import Layout
from xmi2rel.readers.tables.error_values import without_errors
from xmi2rel.readers.tables.header_units import with_doubts, with_units
from xmi2rel.readers.tables.table import InputTable, Row, plain_name


def kept_columns(header: Row, layout: Layout) -> list[int]:
    """Return the positions of the columns that a table gets."""
    return [place for place, name in enumerate(header.cells) if name and not layout.is_ignored(name)]


def make_table(
    file: str, titles: Sequence[Row], header: Row, records: Iterable[Row], layout: Layout, notes: Sequence[Row] = ()
) -> InputTable:
    """Return the table of the cleaned records that follow a header. `titles` are above it, `notes` elsewhere."""
    folded = [plain_name(cell) for cell in header.cells]
    for name in layout.required:
        if folded.count(fold(name)) > 1:
            message = f'has more than one column "{name}". Remove or rename the others.'
            raise refuse(Code.BAD_TABLE, message, Source(file, header.line))
    # Nameless columns on the left are a margin or row numbers.
    margin = next(i for i, name in enumerate(header.cells) if name)
    kept, rows = kept_columns(header, layout), []

    def named(row: Row) -> Row:
        return Row(row.line, tuple(row.cells[place] if place < len(row.cells) else "" for place in kept))

    for record in records:
        _refuse_strays(header.cells[margin:], record.cells[margin:], Source(file, record.line))
        if any((row := named(record)).cells):
            rows.append(row)
    reason, source = 'These columns are mapped to "ignore" in the settings.', Source(file, header.line)
    ignored = (name for name in header.cells if name and layout.is_ignored(name))
    left_out = tuple(LeftOut("column", name, source, reason, "none", Code.UNKNOWN_COLUMN) for name in ignored)
    table = InputTable(file, named(header), tuple(rows), left_out=left_out)
    above = named(titles[-1]).cells if titles else ()
    table = without_errors(table, layout)
    comments = [row for row in rows if next(filter(None, row.cells)).startswith("#")]
    return with_doubts(table, [*notes, *comments], layout, with_units(table, titles, above, layout))


def _refuse_strays(names: Sequence[str], cells: Sequence[str], source: Source) -> None:
    if stray := next((cell for name, cell in zip_longest(names, cells) if cell and not name), None):
        message = (
            f'the row has more cells than the header: "{stray[:40]}" is in no named column. '
            "Name the column, or put quotes round a value that holds the separator."
        )
        raise refuse(Code.BAD_TABLE, message, source)
