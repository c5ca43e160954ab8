"""The operating log, from a file or row by row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import cast, get_args

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, refuse
from xmi2rel.model.log import Entry, Kind
from xmi2rel.model.numerals import marks_for, quoted
from xmi2rel.model.values import BadValue, Chance, Marks, infer_marks, parse_value
from xmi2rel.model.vocabulary import VOCABULARY, Range, fold
from xmi2rel.readers.tables import Number, Row, read_tables
from xmi2rel.readers.tables.table import plain_name, unit_in

COLUMNS = ("time", "component", "event")
_TIME = replace(VOCABULARY["missionTime"], range=Range(0))
_SHARE = VOCABULARY["failureProbability"]
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_CERTAIN = Chance(1.0, 0.0)


def parse_start(text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text.strip())
    except ValueError:
        raise refuse(Code.USAGE, f"--start is '{text}'. Give a date such as 2025-03-01T08:00.") from None


def read_log(
    path: Path, start: datetime | None, mission_h: float, decimal_mark: str | None
) -> tuple[list[Entry], list[Diagnostic]]:
    entries, notes = list[Entry](), list[Diagnostic]()
    for table in read_tables(path, COLUMNS):
        places = [place for name in ("time", "value") if (place := table.column(name)) is not None]
        typed = (row.cells[place] for row in table.rows for place in places if not isinstance(row.cells[place], Number))
        marks = marks_for(decimal_mark) if decimal_mark else infer_marks(typed, table.semicolons)
        rows = LogRows(table.file, table.header.cells, start, mission_h, marks)
        entries += map(rows.entry, table.rows)
        notes += table.diagnostics
    return entries, notes


class LogRows:
    def __init__(
        self, file: str, header: Sequence[str], start: datetime | None, mission_h: float, marks: Marks
    ) -> None:
        self._file, self._start, self._mission_h, self._marks = file, start, mission_h, marks
        self._names = [plain_name(name) for name in header]
        self._unit = unit_in(header[self._names.index("time")])

    def entry(self, row: Row) -> Entry:
        cells, source = dict(zip(self._names, row.cells, strict=False)), Source(self._file, row.line)
        try:
            word, _, name = (part.strip() for part in cells.get("event", "").partition(":"))
            kind = _kind(word, name)
            value = self._value(kind, cells.get("value", ""))
            return Entry(self._time(cells.get("time", "")), cells.get("component", ""), kind, name, value, source)
        except BadValue as error:
            raise refuse(error.code, str(error), source, cells.get("component") or None) from None

    def _time(self, text: str) -> float:
        if not text:
            raise BadValue("the row has no time. Give hours, or a date.")
        if not _DATE.match(text):
            marks = Marks.POINT if isinstance(text, Number) else self._marks
            return cast(float, parse_value(_TIME, text, unit=self._unit, marks=marks, mission_h=self._mission_h))
        if self._start is None:
            raise BadValue(f"{quoted(text)} is a date, so the start is needed. Give --start, as in 2025-03-01T08:00.")
        try:
            hours = (datetime.fromisoformat(text) - self._start).total_seconds() / 3600
        except ValueError:
            raise BadValue(f"{quoted(text)} is no date. Write it as 2025-03-01T08:00.") from None
        except TypeError:
            raise BadValue(
                f"only one of {quoted(text)} and --start has a time zone. Give both one, or neither."
            ) from None
        if hours < 0:
            raise BadValue(f"{quoted(text)} is before --start. Give an earlier start, or remove the row.")
        return hours

    def _value(self, kind: Kind, text: str) -> Chance:
        if not text:
            if kind == "performance":
                raise BadValue("a performance needs a value from 0 to 1.")
            return _CERTAIN
        value = cast(Chance, parse_value(_SHARE, text, unit=None, marks=self._marks, mission_h=None))
        if kind in ("failed", "repaired") and value != _CERTAIN:
            raise BadValue(f"'{kind}' takes no value, but has {quoted(text)}. For a probability, use 'working'.")
        return value


def _kind(word: str, name: str) -> Kind:
    kind = fold(word)
    if kind not in get_args(Kind) or bool(name) != (kind in ("state", "performance")):
        raise BadValue(
            f"{quoted(f'{word}:{name}' if name else word)} is no event. "
            "Use failed, repaired, working, state:NAME or performance:NAME."
        )
    return cast(Kind, kind)
