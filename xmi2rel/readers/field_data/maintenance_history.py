"""The maintenance history."""

from dataclasses import replace
from math import isclose
from pathlib import Path
from typing import Any, cast

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose, refuse, some_of
from xmi2rel.model.maintenance_history import Record
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.headers import total_of
from xmi2rel.model.tags.parsing import BadValue, Marks, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY, Range, TagSpec, fold
from xmi2rel.readers.field_data.decimal_marks import marks_of
from xmi2rel.readers.tables.reader import read_tables
from xmi2rel.readers.tables.table import InputTable, Number, Row, unit_in

_COUNT = replace(VOCABULARY["installedCount"], range=Range(0, 1e9))
_DAYS = VOCABULARY["missionTime"]
_NUMBERS = ("days", "repairs", "maintenance")
_FLEET = ("fleet", "all", "allplants", "flotte", "alle")


def read_history(path: Path, settings: Settings) -> tuple[list[Record], list[Diagnostic]]:
    """Return the records and the notes on the file. Raise `InputError` with every bad row."""
    records, found = list[Record](), list[Diagnostic]()
    for table in read_tables(path, ("component", "days", "repairs"), settings, ("maintenance", "plant")):
        marks, doubts = marks_of(table, _NUMBERS, settings)
        found += [*table.remarks(), *doubts, *_unused_columns(table)]
        first = len(records)
        for row in table.rows:
            try:
                record = _record(table, row, marks)
                if _is_total(record, row, records[first:]):
                    note = diagnose(Code.ROW_UNUSED, "the row of totals was passed over.", record.source)
                    found.append(replace(note, severity="note"))
                else:
                    _add(records, record, table, row)
            except BadValue as error:
                found.append(diagnose(error.code, f"row {row.line}: {error}", Source(table.file, row.line)))
    if errors := [diagnostic for diagnostic in found if diagnostic.severity == "error"]:
        raise InputError(*errors)
    if not any(record.component for record in records):
        raise refuse(
            Code.BAD_TABLE, "has no row with a component. Give each one's days and repairs.", Source(str(path))
        )
    return records, found


def _is_total(total: Record, row: Row, above: list[Record]) -> bool:
    """A component or a plant may be called Total, but would not have the days and the repairs of the rows above it."""
    is_fleet = total_of(total.plant) is not None or fold(total.plant) in _FLEET
    if not is_fleet and all(total_of(cell) is None for cell in row.cells):
        return False
    subject = total_of(total.component)
    own = [one for one in above if subject == "" or fold(one.component) == (subject or fold(total.component))]
    return any(
        len(rows) > (not subject)
        and total.repairs == sum(one.repairs for one in rows)
        and isclose(total.days or 0, sum(one.days or 0 for one in rows))
        for rows in (own, [one for one in own if one.plant == total.plant])
    )


def _add(records: list[Record], record: Record, table: InputTable, row: Row) -> None:
    """A number that is merged down over several rows of one component counts once."""
    repeats = {name for name in _NUMBERS if (row.line, table.column(name)) in table.merged}
    last = records[-1] if repeats and records else None
    if last is None or (last.component, last.plant) != (record.component, record.plant):
        records.append(record)
        return
    sums: dict[str, Any] = {
        name: (getattr(last, name) or 0) + (getattr(record, name) or 0) for name in {*_NUMBERS} - repeats
    }
    records[-1] = last._replace(**sums)


def _unused_columns(table: InputTable) -> list[Diagnostic]:
    """Report unused columns: plants under another heading would be added up as one plant."""
    used = {table.column(name) for name in ("component", "plant", *_NUMBERS, "note", "notes", "comment", "comments")}
    others = [name for place, name in enumerate(table.header.cells) if name and place not in used]
    message = f"columns were not used: {some_of(others)}. A history has component, days, repairs, maintenance, plant."
    return [diagnose(Code.HISTORY_COLUMN, message, Source(table.file, table.header.line))] if others else []


def _cell(table: InputTable, row: Row, name: str) -> str:
    place = table.column(name)
    return "" if place is None else row.cells[place]


def _record(table: InputTable, row: Row, marks: Marks) -> Record:
    component = _cell(table, row, "component")

    def number(name: str, spec: TagSpec, unit: str | None = None) -> float | None:
        text = _cell(table, row, name)
        if not text:
            # Nothing filled in is not the same as nothing having failed.
            if component and name != "maintenance":
                raise BadValue(f"{component} has no {name}. Fill them in; write 0 for no repairs.")
            return None
        try:
            own = Marks.POINT if isinstance(text, Number) else marks
            return cast(float, parse_value(spec, text, unit=unit, marks=own, mission_h=None))
        except BadValue as error:
            raise BadValue(f"{name} of {component or 'the plant'}: {error}", error.code) from None

    hours, repairs, maintenance = (
        number("days", _DAYS, unit_in(table.header.cells[table.column("days") or 0]) or "days"),
        number("repairs", _COUNT),
        number("maintenance", _COUNT),
    )
    if repairs and not component:
        raise BadValue("repairs need a component; only maintenance may be unattributed. Name it.")
    days = None if hours is None else hours / 24
    if days is not None and not 1e-6 <= days <= 1e12:
        raise BadValue(f"{days:g} days is no period of observation. Give between 1e-6 and 1e12.")
    return Record(
        component,
        days,
        int(repairs or 0),
        int(maintenance or 0),
        _cell(table, row, "plant"),
        Source(table.file, row.line),
    )
