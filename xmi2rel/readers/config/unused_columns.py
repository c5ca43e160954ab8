"""The columns of a data sheet that give no tag, and whether they could bear on the result."""

import re
from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.field_terms import is_field_term
from xmi2rel.model.tags.headers import common_header, is_part_number
from xmi2rel.model.tags.unit_names import UNIT_KINDS, unit_of
from xmi2rel.model.tags.vocabulary import fold, nearest_tag, recognise

# A header that ends in one of these words describes or identifies, even where its cells are numbers.
_DESCRIPTION = re.compile(
    r"(?:^| )(?:names?|used as|uses|notes?|comments?|remarks?|sources?|descriptions?|desc|text|title|id|ref|references?"
    r"|refdes|designators?|rev|revision|version|date|author|owner|status|manufacturer|supplier|vendor|category|type"
    r"|modes?|effects?|causes?|method|standard|url|link|drawing|document|page|code|price|cost|mass|weight|contribution"
    r"|bezeichnung|benennung|beschreibung|bemerkung|kommentar|quelle|hersteller|datum|preis|gewicht)$"
    r"|^(?:(?:item|line|row|serial|pos|position|find|lfd) ?)?(?:no|nr|number|#)?$|^(?:level|index|lcn|nsn)$"
)
_NUMBER = re.compile(r"[^\w#]*\d(?!\d{3}-\d\d-\d\d)")
_REMEDY = 'Rename the column, or map it under [tags] in xmi2rel.toml, to a tag or to "ignore".'


def unused_columns(cells: list[Tag], header: Source, settings: Settings) -> Iterator[LeftOut]:
    """Yield each column that has one of these cells and gives neither a tag nor a unit."""
    columns: dict[str, list[str]] = {}
    for cell in cells:
        columns.setdefault(cell.name, []).append(cell.text)
    for name, texts in columns.items():
        if (own := settings.own_name(name)) and settings.tag_names[own[0]] is None:
            reason = 'These columns are mapped to "ignore" in the settings.'
            yield LeftOut("column", name, header, reason, "none", Code.UNKNOWN_COLUMN)
        elif not _is_used(name, settings) or _counts_units(name, texts):
            yield LeftOut("column", name, header, *_judged(name, texts))


def _counts_units(column: str, texts: list[str]) -> bool:
    """A column `Units` that holds only whole numbers is a quantity."""
    return unit_of(column) == "" and all(map(str.isdecimal, texts)) and set(texts) != {"1"}


def _is_used(column: str, settings: Settings) -> bool:
    valued = unit_of(column)
    if is_part_number(column) or (valued is not None and fold(valued) in ("", *UNIT_KINDS)):
        return True
    return any(recognise(name) or settings.own_name(name) or common_header(name) for name in (column, valued or column))


def _judged(name: str, texts: list[str]) -> tuple[str, Effect, Code]:
    if meant := nearest_tag(name):
        return f"'{name}' is not a tag, and was not used. Did you mean {meant}? {_REMEDY}", "either", Code.NEAR_TAG
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\s_.:-]+", " ", re.split(r"(?<=.)[\[(]", name)[0]).strip().casefold()
    has_numbers = any(map(_NUMBER.match, texts))
    is_description = _DESCRIPTION.search(words) and not re.search("redundan|standby|spare", words)
    if is_description or not (has_numbers or is_field_term(name)):
        return "These columns only describe, and were not used.", "none", Code.UNKNOWN_COLUMN
    code = Code.UNKNOWN_VALUE if has_numbers and is_field_term(name) else Code.UNKNOWN_COLUMN
    return f"These columns could bear on the result, but are no tags and were not used. {_REMEDY}", "either", code
