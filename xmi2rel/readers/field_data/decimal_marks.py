"""The decimal mark of a log or a history."""

from collections.abc import Sequence

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.numerals import Marks, doubt_of_point, infer_marks, marks_for
from xmi2rel.readers.tables.table import InputTable, Number


def marks_of(table: InputTable, columns: Sequence[str], settings: Settings) -> tuple[Marks, list[Diagnostic]]:
    """Return what these columns show of the mark, and one warning if that leaves a number such as 8.760 in doubt."""
    if settings.decimal_mark:
        return marks_for(settings.decimal_mark), []
    places = {name: place for name in columns if (place := table.column(name)) is not None}
    cells = ((row.line, name, row.cells[place]) for row in table.rows for name, place in places.items())
    typed = [cell for cell in cells if not isinstance(cell[2], Number)]
    marks = infer_marks((text for _, _, text in typed), table.semicolons)
    for line, name, text in typed if marks is Marks.UNKNOWN else ():
        # A value is a probability, and a text with a colon is a date.
        if name != "value" and ":" not in text and (doubt := doubt_of_point(text)):
            message = f"row {line}: {name}: {doubt} Or set decimal_mark in xmi2rel.toml."
            return marks, [diagnose(Code.MARK_ASSUMED, message, Source(table.file, line))]
    return marks, []
