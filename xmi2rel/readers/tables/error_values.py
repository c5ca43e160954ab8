"""Cells that hold no value: a spreadsheet's error values, and formulas that were never calculated."""

import re
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, diagnose, refuse, some_of
from xmi2rel.model.tags.unit_names import unit_of
from xmi2rel.model.tags.units import NUMERIC_KINDS
from xmi2rel.model.tags.vocabulary import VOCABULARY, fold
from xmi2rel.readers.tables.columns import NOTES, Layout
from xmi2rel.readers.tables.table import ErrorValue, InputTable, Row, Uncalculated

# In any language, most are capitals between # and ! or ?. Then those without that mark, LibreOffice's numbered
# ones, and what a column that is too narrow shows.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_a-z][^\sa-z]{1,24}[!?]|#(?:N/A|N/D|N/B|NV|N\.A\.|I/T|Н/Д|Δ/Υ|YOK|SAKNAS|PUUTTUU|HIÁNYZIK|BRAK"
    r"|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA|NAME|REF|VALUE|NUM|DIV/0|NULL|ERROR|Error|Fehler|ÉRTÉK)"
    r"|(?:Err|Fehler|Erreur|Errore|Error|Fout) ?: ?[57]\d\d|#{4,}"
)
_DESCRIPTIVE = (*NOTES, "source", "name", "uses", "usedas")


def is_error(cell: str) -> bool:
    """Return whether a cell holds an error value, stored as one or as its text."""
    return isinstance(cell, ErrorValue) or bool(_ERROR.fullmatch(cell))


def is_descriptive(name: str) -> bool:
    """Return whether a column is for people only."""
    return fold(name) in _DESCRIPTIVE


def refuse_errors(header: Row, row: Row, layout: Layout, file: str) -> None:
    """Raise `InputError` if a cell that the row cannot do without holds no value."""
    for name, cell in zip(header.cells, row.cells, strict=False):
        if isinstance(cell, Uncalculated) and (layout.is_own(name) or layout.tag(name) or row is header):
            message = f"the cell under '{name}' is a formula with no saved result. Open the workbook and save it."
            raise refuse(Code.BAD_TABLE, message, Source(file, row.line))
        if is_error(cell) and (layout.is_own(name) or (layout.has_tags and unit_of(name) == "")):
            message = f"{cell} under '{name}' is a spreadsheet's error value. Correct its formula, or give a value."
            raise refuse(Code.BAD_TABLE, message, Source(file, row.line))


def without_errors(table: InputTable, layout: Layout) -> InputTable:
    """Return the table with such cells emptied, and a warning.

    One that stands for a tag's number stays, to be refused if the number is needed: a later sheet may cover it.
    """
    refuse_errors(table.header, table.header, layout, table.file)
    rows, found = [], list[tuple[int, str, str]]()
    for row in table.rows:
        cells = list(row.cells)
        for place, cell in enumerate(row.cells):
            if isinstance(cell, Uncalculated) or is_error(cell):
                name = table.header.cells[place]
                # A line of hashes is a comment.
                if place == 0 and not cell.strip("#") and not any(cells[1:]):
                    cells[0] = ""
                    break
                refuse_errors(table.header, row, layout, table.file)
                found.append((row.line, name, cell))
                if not ((tag := layout.tag(name)) and VOCABULARY[tag].kind in NUMERIC_KINDS):
                    cells[place] = ""
        if any(cells):
            rows.append(Row(row.line, tuple(cells)))
    if not found:
        return replace(table, rows=tuple(rows))
    serious = [entry for entry in found if not is_descriptive(entry[1])]
    places = some_of(f"{cell} under '{name}' in row {line:d}" for line, name, cell in serious or found)
    message = f"{places}: an error value or a formula without a result gives no value. Correct it, or empty the cell."
    note = diagnose(Code.ERROR_VALUE, message, Source(table.file, (serious or found)[0][0]))
    return replace(table, rows=tuple(rows), diagnostics=(note if serious else replace(note, severity="note"),))
