"""Which row is a table's header, and which of our columns each of its cells names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

from xmi2rel.model.diagnostics import some_of
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.headers import common_header
from xmi2rel.model.tags.numerals import quoted
from xmi2rel.model.tags.units import NUMERIC_KINDS, Kind, find_unit
from xmi2rel.model.tags.vocabulary import RATE_UNIT, VOCABULARY, fold, recognise
from xmi2rel.readers.tables.table import Row, plain_name, unit_in

_THING = "component|element|component name|element name|block|block name|equipment|item|item name|part|part name|asset"
# Other names for our columns, best first. One counts only where the table lacks ours.
SPELLINGS = {
    "element": _THING,
    "component": _THING,
    "time": "timestamp|date time|date/time|date and time|operating hours|hours",
    "event": "event type",
    "value": "",
    "days": "operating days|days in service|days observed",
    "repairs": "failures|number of repairs|number of failures|repair count|failure count",
    "maintenance": "",
    "plant": "",
    "file": "file name|path|recording",
    "state": "health state|label|class|condition",
    "sample_rate_hz": "sample rate|sampling rate|sampling rate hz|sampling frequency|fs",
    "channel": "",
}
# Columns of a data sheet that are no tags.
SHEET_COLUMNS = ("part number", "unit", "note")
NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_WITH_UNIT = re.compile(r"(.*?)\s*[\[(](?:in )?(.*)[\])]", re.DOTALL)
_KEYS = ("element", "component")


@dataclass(frozen=True, slots=True)
class Layout:
    """The columns of one kind of table, and the settings that give them other names."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    settings: Settings = field(default_factory=Settings)

    @property
    def has_tags(self) -> bool:
        """Return whether this is a data sheet, whose other columns are tags."""
        return "element" in self.required

    def is_own(self, name: str) -> bool:
        """Return whether a column is a required or an optional one."""
        return plain_name(name) in map(fold, (*self.required, *self.optional))

    def tag(self, name: str) -> str | None:
        """Return the tag that a column of a data sheet gives, or None."""
        if not self.has_tags:
            return None
        if own := self.settings.own_name(name):
            return self.settings.tag_names[own[0]]
        return known[0] if (known := recognise(name) or common_header(name)) else None

    def is_ignored(self, name: str) -> bool:
        """Return whether the settings pass a column over."""
        return self._mapping(name) == "ignore"

    def header(self, row: Row, *, loosely: bool = False) -> Row | None:
        """Return a row under our names if it has every required column. `loosely` allows common spellings."""
        names = self._renamed(row.cells, loosely)
        return None if self._missing(names) else Row(row.line, names)

    def lack(self, rows: Iterable[Row]) -> tuple[str, int]:
        """Return what the row that is most like a header lacks and has, and its line."""

        def likeness(row: Row) -> tuple[int, int, int]:
            tags = sum(bool(self.tag(cell)) for cell in row.cells)
            return -len(self._missing(self._renamed(row.cells, True))), tags, min(sum(map(bool, row.cells)), 2)

        best = max(rows, key=likeness, default=Row(1, ()))
        missing = self._missing(self._renamed(best.cells, True)) or list(self.required)
        found = some_of((quoted(cell) for cell in best.cells if cell), 12) or "none"
        return (
            f"{', '.join(map(quoted, missing))}. The headers found are {found}. Rename a column, or map it under "
            f'[columns] in xmi2rel.toml: "Your header" = "{missing[0]}".'
        ), best.line

    def _missing(self, names: Sequence[str]) -> list[str]:
        present = set(map(plain_name, names))
        return [name for name in self.required if fold(name) not in present]

    def _renamed(self, cells: Sequence[str], loosely: bool) -> tuple[str, ...]:
        names = [self._mapped(cell) for cell in cells] if self.settings.columns else list(cells)
        for ours in self._missing(names) if loosely or self.settings.columns else ():
            # A team has one name for its components, in data sheets and in logs.
            places = [i for i, name in enumerate(names) if ours in _KEYS and self._mapping(name) in _KEYS]
            free = {_bare(name)[0]: i for i, name in enumerate(names) if not self._mapping(name)} if loosely else {}
            places += [free[other] for other in _spellings(ours) if other in free]
            if places:
                names[places[0]] = _with_unit(ours, names[places[0]])
        return tuple(names)

    def _mapping(self, name: str) -> str | None:
        columns = self.settings.columns
        return (columns.get(fold(name)) or columns.get(_bare(name)[0])) if columns else None

    def _mapped(self, name: str) -> str:
        ours = self._mapping(name)
        if ours and (self.is_own(ours) or (self.has_tags and (ours in SHEET_COLUMNS or _tag(ours)))):
            # A unit in the header beats that of a line which names the header without one.
            unit, known = _bare(name)[1], _tag(ours)
            is_general = fold(name) not in self.settings.columns
            if is_general and unit and known and known[1] and find_unit(VOCABULARY[known[0]].kind, unit):
                return f"{'' if recognise(ours) else 'Total '}{known[0]} [{unit}]"
            return _with_unit(ours, name)
        return name


def own_column(name: str) -> str | None:
    """Return our spelling of a name that `[columns]` may map a header to, or None."""
    plain = {fold(ours): ours for ours in ("ignore", *SHEET_COLUMNS, *SPELLINGS)}
    return plain.get(fold(name)) or (name if unit_in(name) or _tag(name) else None)


def _tag(ours: str) -> tuple[str, str | None] | None:
    """The tag and the unit of a name that a header is mapped to. The rate of a whole quantity has no tag of its own."""
    total = common_header(ours)
    return recognise(ours) or ((total.tag, total.unit) if total and total.is_total else None)


@lru_cache
def _spellings(ours: str) -> tuple[str, ...]:
    return tuple(fold(name) for name in (ours, *SPELLINGS.get(ours, "").split("|")) if name)


def _bare(name: str) -> tuple[str, str | None]:
    """A header's folded name, and what follows it in brackets."""
    found = _WITH_UNIT.fullmatch(name) if len(name) < 200 else None
    return (fold(found[1]), found[2].strip()) if found else (fold(name), None)


def _with_unit(ours: str, written: str) -> str:
    """Our name for a column, with the unit that the team's name holds or is, unless ours has one."""
    known, unit = _tag(ours), _bare(written)[1]
    kind = VOCABULARY[known[0]].kind if known else Kind.TIME if ours in ("time", "days") else None
    if ours in ("sample_rate_hz", "value") and unit and unit.lower() != "hz":
        return f"{ours} [{unit}]"
    if kind not in NUMERIC_KINDS or kind is None or (known and known[1]):
        return ours
    if unit is None:
        ends: Iterable[str] = (written[found.start() :] for found in re.finditer(r"(?<![^ _])[^ _]|/", written[:200]))
        ends = chain(ends, RATE_UNIT.findall(written))
        unit = next((end for end in ends if (len(end) > 1 or end == "h") and find_unit(kind, end)), None)
    return f"{ours} [{unit}]" if unit else ours
