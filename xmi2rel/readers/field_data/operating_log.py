"""The operating log, from a file or row by row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import cast, get_args

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose, refuse
from xmi2rel.model.operating_log import Entry, EntryKind
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.numerals import quoted
from xmi2rel.model.tags.parsing import BadValue, Marks, Probability, parse_value
from xmi2rel.model.tags.unit_names import unit_of
from xmi2rel.model.tags.units import Kind, Unit, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, Range, fold
from xmi2rel.readers.field_data.decimal_marks import marks_of
from xmi2rel.readers.tables.reader import read_tables
from xmi2rel.readers.tables.table import InputTable, Number, Row, plain_name, unit_in

COLUMNS = ("time", "component", "event")
_TIME = replace(VOCABULARY["missionTime"], range=Range(0))
_SHARE = VOCABULARY["failureProbability"]
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_LOCAL_DATE = re.compile(r"\d\d?([./-])\d\d?\1\d\d|\d{4}[./]\d\d?[./]\d")
_NUMERIC = re.compile(r"[\d.,]*\d(?:e[+-]?\d+)? ?%?", re.IGNORECASE)
_PERCENT = re.compile(r"value\W*(?:in )?%\W*", re.IGNORECASE)
_CERTAIN = Probability(1.0, 0.0)


def parse_start(text: str | None) -> datetime | None:
    """Return the date and time in an ISO 8601 text, or None for None."""
    try:
        return None if text is None else datetime.fromisoformat(text.strip())
    except ValueError:
        raise refuse(Code.USAGE, f"--start is '{text}'. Give a date such as 2025-03-01T08:00.") from None


def read_log(
    path: Path, start: datetime | None, mission_h: float, settings: Settings
) -> tuple[list[Entry | InputError], list[Diagnostic]]:
    """Return each row's entry or error, and the notes on the file."""
    entries, notes = list[Entry | InputError](), list[Diagnostic]()
    for table in read_tables(path, COLUMNS, settings, ("value",)):
        marks, doubts = marks_of(table, ("time", "value"), settings)
        rows = LogRows(table.file, table.header.cells, start, mission_h, marks)
        entries += map(rows.entry, table.rows)
        notes += [*table.remarks(), *doubts, *_unused_units(table)]
    return entries, notes


def _unused_units(table: InputTable) -> list[Diagnostic]:
    """Warn of a column of units beside bare times, which are read as hours."""
    time = table.column("time") or 0
    places = [place for place, name in enumerate(table.header.cells) if unit_of(name) is not None]
    for row in table.rows if places and not unit_in(table.header.cells[time]) else ():
        for unit in (row.cells[place] for place in places):
            if _NUMERIC.fullmatch(row.cells[time]) and find_unit(Kind.TIME, unit) not in (None, Unit()):
                message = (
                    f"row {row.line}: the time is read in hours, and the unit {quoted(unit)} beside it was not used. "
                    f"Put the unit in the header, as in time [{unit}], or after each number."
                )
                return [diagnose(Code.TITLE_UNIT, message, Source(table.file, row.line))]
    return []


class LogRows:
    """Turns the rows under one header into log entries."""

    def __init__(
        self, file: str, header: Sequence[str], start: datetime | None, mission_h: float, marks: Marks
    ) -> None:
        self._file, self._start, self._mission_h, self._marks = file, start, mission_h, marks
        self._names = ["value" if _PERCENT.fullmatch(name) else plain_name(name) for name in header]
        self._header = dict(zip(self._names, header, strict=True))
        self._unit = unit_in(self._header["time"])
        self._value_unit = "%" if "%" in self._header.get("value", "") else None

    def entry(self, row: Row) -> Entry | InputError:
        """Return a row's entry, with its time in hours, or the error that says what is wrong with it."""
        cells, source = dict(zip(self._names, row.cells, strict=False)), Source(self._file, row.line)
        try:
            word, _, name = (part.strip() for part in cells.get("event", "").partition(":"))
            kind = _kind(word, name)
            self._check_columns(kind, cells)
            value = self._value(kind, cells.get("value", ""))
            return Entry(self._time(cells.get("time", "")), cells.get("component", ""), kind, name, value, source)
        except BadValue as error:
            return refuse(error.code, str(error), source, cells.get("component") or None)

    def _check_columns(self, kind: EntryKind, cells: dict[str, str]) -> None:
        """A value that is not found counts as 1, so one that may be in another column must not pass."""
        for name in (*COLUMNS, "value"):
            if self._names.count(name) > 1:
                raise BadValue(f'there is more than one column "{name}". Remove or rename the others.', Code.BAD_TABLE)
        if "value" not in self._names and kind not in ("failed", "repaired"):
            for name, text in cells.items():
                if name and name not in COLUMNS and _NUMERIC.fullmatch(text):
                    column = quoted(self._header[name])
                    raise BadValue(
                        f'there is no column "value", but {column} has a number. Rename it, or add the column.',
                        Code.BAD_TABLE,
                    )

    def _time(self, text: str) -> float:
        if not text:
            raise BadValue("the row has no time. Give hours, or a date.")
        if _LOCAL_DATE.match(text):
            raise BadValue(
                f"{quoted(text)} is a date in a local form, which is not read. Write it as 2025-03-01T08:00."
            )
        if not _DATE.match(text):
            marks = Marks.POINT if isinstance(text, Number) else self._marks
            return cast(float, parse_value(_TIME, text, unit=self._unit, marks=marks, mission_h=self._mission_h))
        if self._start is None:
            raise BadValue(f"{quoted(text)} is a date, so the start is needed. Give --start, as in 2025-03-01T08:00.")
        try:
            hours = (datetime.fromisoformat(text.upper()) - self._start).total_seconds() / 3600
        except ValueError:
            raise BadValue(f"{quoted(text)} is no date. Write it as 2025-03-01T08:00.") from None
        except TypeError:
            raise BadValue(
                f"only one of {quoted(text)} and --start has a time zone. Give both one, or neither."
            ) from None
        if hours < 0:
            raise BadValue(f"{quoted(text)} is before --start. Give an earlier start, or remove the row.")
        return hours

    def _value(self, kind: EntryKind, text: str) -> Probability:
        if not text:
            if kind == "performance":
                raise BadValue("a performance needs a value from 0 to 1.")
            return _CERTAIN
        value = cast(Probability, parse_value(_SHARE, text, unit=self._value_unit, marks=self._marks, mission_h=None))
        if kind in ("failed", "repaired") and value != _CERTAIN:
            raise BadValue(f"'{kind}' takes no value, but has {quoted(text)}. For a probability, use 'working'.")
        return value


def _kind(word: str, name: str) -> EntryKind:
    kind = fold(word)
    if kind not in get_args(EntryKind) or bool(name) != (kind in ("state", "performance")):
        written = f"{word}:{name}" if name else word
        cause = f"{quoted(written)} is no event" if written else "the row has no event"
        raise BadValue(f"{cause}. Use failed, repaired, working, state:NAME or performance:NAME.")
    return cast(EntryKind, kind)
