"""Units that stand in a title or in a second header row, moved into the names of their columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, diagnose, refuse
from xmi2rel.model.tags.headers import common_header
from xmi2rel.model.tags.numerals import quoted, tidy
from xmi2rel.model.tags.unit_names import unit_of
from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.model.tags.vocabulary import RATE_UNIT, VOCABULARY, fold, recognise
from xmi2rel.readers.tables.columns import Layout
from xmi2rel.readers.tables.table import InputTable, Row, plain_name, unit_in

_BARE_NUMBER = re.compile(r"[\d.,' ]*\d(?:e[+-]?\d+)?", re.IGNORECASE)
_LEAD = re.compile(r"\b[ie]n\s+|[\[(:=]\s*|(?=\b(?:per|pro)\b)|(?<=\s)(?=1?/|[x×] ?1)", re.IGNORECASE)
_CLAUSE = re.compile(r"[;,.](?:\s+|$)|\s+and\s+")
_ANY_VALUE = r"\bunits?\b|\bvalues\b|\bfigures\b|\beinheit|\bangaben\b|\bwerte\b|\bvaleurs\b|\bunités?\b"
_SUBJECTS = {
    Kind.RATE: r"rate|taux|λ|lambda",
    Kind.TIME: r"\b(?:times|lives|lifetimes|zeiten)\b",
    Kind.MASS: r"\bmasses\b|\bweights?\b",
}
_USUAL = {Kind.RATE: "1/h", Kind.TIME: "h", Kind.MASS: "kg"}


def with_units(table: InputTable, titles: Sequence[Row], above: Sequence[str], layout: Layout) -> InputTable:
    """Return the table with these units in its header. `above` has the cell over each column's name."""
    # A data sheet reads its own row of units, since a block may be called Unit.
    if not layout.has_tags and table.rows and (header := with_units_row(table.header, table.rows[0], table.file)):
        table = replace(table, header=header, rows=table.rows[1:])
    names, notes = list(table.header.cells), list(table.diagnostics)
    for place, name in enumerate(names) if titles else ():
        if (kind := _open_kind(table, place, layout)) is None:
            continue
        stated = list(_stated(titles, kind, (name, layout.tag(name) or name)))
        if (over := above[place].strip("[]() ").removeprefix("in ")) and find_unit(kind, over):
            stated = [(titles[-1].line, over)]
        hinted = [(row.line, unit) for row in titles for unit in RATE_UNIT.findall(" ".join(row.cells))]
        found = stated + hinted * (kind is Kind.RATE)
        units = {find_unit(kind, unit) for _, unit in found}
        if units <= {find_unit(kind, _USUAL[kind])}:
            continue
        source, unit = Source(table.file, found[0][0]), found[0][1]
        if stated and len(units) == 1:
            names[place] = f"{name} [{unit}]"
            notes.append(diagnose(Code.READ_ASSUMPTION, f"'{name}' is read in the title's unit, {unit}.", source))
        else:
            message = (
                f"the title names the unit {quoted(unit)}, which may be that of '{name}', and was not used. "
                f"Put the column's unit in its header: {name} [{unit}]."
            )
            notes.append(diagnose(Code.TITLE_UNIT, message, source))
    return replace(table, header=Row(table.header.line, tuple(names)), diagnostics=tuple(notes))


def with_doubts(table: InputTable, notes: Sequence[Row], layout: Layout, titled: InputTable) -> InputTable:
    """Return `titled`, which is `table` with its titles' units, with a warning where a note gives another unit."""
    found = list(titled.diagnostics)
    for place, name in enumerate(table.header.cells) if notes else ():
        if (kind := _open_kind(table, place, layout)) is None:
            continue
        used = titled.header.cells[place].removeprefix(name).strip(" []") or _USUAL[kind]
        stated = _stated(notes, kind, (name, layout.tag(name) or name))
        if other := next((one for one in stated if find_unit(kind, one[1]) != find_unit(kind, used)), None):
            message = (
                f"a note or a worksheet's name gives the unit {quoted(other[1])}, but '{name}' is read in {used}. "
                f"Put the column's unit in its header, as in {name} [{other[1]}], or after each number."
            )
            found.append(diagnose(Code.TITLE_UNIT, message, Source(table.file, other[0])))
    return replace(titled, diagnostics=tuple(found))


def with_units_row(header: Row, row: Row, file: str) -> Row | None:
    """Return the header with the units that the row under it gives, or None if that is no row of units."""
    units = [cell.strip("[]() -").removeprefix("in ") for cell in row.cells]
    if not all(_is_unit(unit) for unit in units if unit):
        return None
    names = list(header.cells)
    for place, (name, unit) in enumerate(zip(header.cells, units, strict=False)):
        if (named := unit_in(name)) and unit and find_unit(Kind.TIME, named) != find_unit(Kind.TIME, unit):
            message = f"the column '{name}' has the unit '{unit}' in this row, and another in its name. Remove one."
            raise refuse(Code.CONFLICT, message, Source(file, row.line))
        if unit and fold(name) in ("time", "days", "value"):
            names[place] = f"{name} [{unit}]" if fold(name) != "value" or unit == "%" else name
    return Row(header.line, tuple(names))


def _is_unit(text: str) -> bool:
    return text.lower() in ("%", "hz", "count", "unit", "units") or (
        text[0].isalpha() and find_unit(Kind.TIME, text) is not None
    )


def _open_kind(table: InputTable, place: int, layout: Layout) -> Kind | None:
    """The kind of a column that has bare numbers, and no unit from anywhere else."""
    name, settings = table.header.cells[place], layout.settings
    tag, known = layout.tag(name), settings.own_name(name) or recognise(name) or common_header(name)
    if tag and known and not known[1]:
        kind = VOCABULARY[tag].kind
        if (
            _has_unit_column(table, kind, layout)
            or {fold(name), fold(tag)} & settings.units.keys()
            or find_unit(kind, name)
        ):
            return None
    elif layout.is_own(name) and plain_name(name) == "time" and not unit_in(name):
        kind = Kind.TIME
    else:
        return None
    cells = [row.cells[place] for row in table.rows]
    if kind not in _USUAL or not any(map(_BARE_NUMBER.fullmatch, cells)):
        return None
    has_row = (first := cells[0].strip("[]() -")) and not _BARE_NUMBER.fullmatch(first) and find_unit(kind, first)
    return None if has_row else kind


def _has_unit_column(table: InputTable, kind: Kind, layout: Layout) -> bool:
    """A bill's column `Unit` may hold `pcs`, which says nothing of its rates."""
    places = [i for i, name in enumerate(table.header.cells) if unit_of(name) is not None and not layout.tag(name)]
    return any(row.cells[place] and find_unit(kind, row.cells[place]) for place in places for row in table.rows)


def _stated(titles: Sequence[Row], kind: Kind, names: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each unit that a title gives for such a column: `All failure rates in FIT`, `MTBF (years)` or `Unit: days`."""
    for row in titles:
        for clause in _CLAUSE.split(tidy(", ".join(filter(None, row.cells))[:500]).replace(":,", ":")):
            for lead in _LEAD.finditer(clause):
                subject = clause[: lead.start()]
                is_named = any(fold(name) in fold(subject) for name in names)
                if is_named or re.search(f"{_SUBJECTS[kind]}|{_ANY_VALUE}", subject, re.IGNORECASE):
                    words = re.split(r"[\])]", clause[lead.end() :])[0].split()[:6]
                    phrases = (" ".join(words[:count]) for count in range(len(words), 0, -1))
                    # "in 5 years" is a period, and "in a plant" no year.
                    plain = (text for text in phrases if not re.match(r"(?!1 ?/|10\^|1000 )\d|a$|-$", text))
                    if unit := next((text for text in plain if find_unit(kind, text)), None):
                        yield row.line, unit
                        break
