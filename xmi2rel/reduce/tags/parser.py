"""From a tag as written to its value, with the names, units and decimal marks of a project."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.project import Project
from xmi2rel.model.tags.field_terms import is_field_term
from xmi2rel.model.tags.headers import Header, common_header
from xmi2rel.model.tags.numerals import doubt_of_point, marks_for
from xmi2rel.model.tags.parsing import (
    BadValue,
    Marks,
    Probability,
    Value,
    infer_marks,
    is_plain_type,
    is_unit,
    parse_value,
)
from xmi2rel.model.tags.unit_names import unit_of
from xmi2rel.model.tags.units import NUMERIC_KINDS, currencies_in, find_unit
from xmi2rel.model.tags.vocabulary import (
    VOCABULARY,
    Kind,
    TagSpec,
    fold,
    name_in_doubt,
    nearest_tag,
    recognise,
    unit_in_name,
)

# The settings' unit for one of these holds for the other, unless that has its own.
_SAME_UNIT = {"MTBF": "mttf", "MTTF": "mtbf", "twinMTBF": "mtbf", "twinFailureRate": "failurerate"}
# A value that starts with a number, perhaps after a sign of comparison or in a tuple, as opposed to prose.
_NUMBER = re.compile(r"^\W*(\w+\s*=\s*)?\W*\d")
_COUNTS = (Kind.COUNT, Kind.COUNT_BY_PHASE)
# These are never in the thousands.
_SMALL = (Kind.PROBABILITY, Kind.STATES, Kind.SHARES, Kind.FACTOR, Kind.TEMPERATURE, Kind.TEMPERATURE_DIFFERENCE)
_WITH_UNITS = (Kind.TIME, Kind.RATE, Kind.FORCE, Kind.SPEED, Kind.TEMPERATURE, Kind.MASS)


class TaggedValue(NamedTuple):
    """A parsed value in base units, with its text and its source."""

    name: str
    value: Value
    text: str
    source: Source

    @property
    def probability(self) -> Probability:
        """The value of a tag that is a probability."""
        assert isinstance(self.value, Probability)
        return self.value

    @property
    def names(self) -> list[str]:
        """Of a tag that lists names."""
        assert isinstance(self.value, tuple)
        return [str(entry) for entry in self.value]

    @property
    def pairs(self) -> list[tuple[str, float]]:
        """Of a tag that lists names with a number each: phases, states or shares."""
        assert isinstance(self.value, tuple)
        return [entry for entry in self.value if isinstance(entry, tuple)]


class TagParser:
    """Knows the project's names and units, and each file's decimal mark."""

    def __init__(self, project: Project, log: DiagnosticLog) -> None:
        self.log = log
        # The unit "missions" can be read once the mission's length is known.
        self.mission_h: float | None = None
        self.rows = {row.source for sheet in project.sheets for row in sheet.rows}
        self._listed = {(item.source.file, item.name) for sheet in project.sheets for item in sheet.left_out}
        self._project = project
        self._settings = project.settings
        self._marks: dict[bool, dict[str, Marks]] = {}
        self._parsed: dict[tuple[str, Kind, str, str | None, Marks], Value] = {}
        # The first cost in each currency.
        self._priced: dict[frozenset[str], tuple[str, Source]] = {}

    def name_of(self, tag: Tag) -> tuple[str, str | None] | None:
        """Return the vocabulary's name for a tag and any unit in its name, or None for an unknown tag."""
        own = self._settings.own_name(tag.name)
        if own is None:
            header = self.guess(tag)
            return (header.tag, header.unit) if header else recognise(tag.name)
        ours = self._settings.tag_names[own[0]]
        if ours is None:
            return None
        return ours, own[1] or (None if own[0] in self._settings.units else unit_in_name(tag.name, ours))

    def guess(self, tag: Tag) -> Header | None:
        """Return what a cell holds if only a common spelling of its header says so."""
        header = common_header(tag.name) if tag.source in self.rows else None
        if header is None or self._settings.own_name(tag.name):
            return None
        # "Unit failure rate" may head the rate of one unit, or the unit of the rate.
        if unit_of(tag.name) and find_unit(VOCABULARY[header.tag].kind, tag.text):
            return None
        known = recognise(tag.name)
        is_plain = known and not header.is_total and find_unit(VOCABULARY[known[0]].kind, known[1] or "")
        return None if is_plain else header

    def hint(self, tag: Tag, owner: str) -> None:
        """List a value whose name is no tag of ours, but nearly is one or is a term of the field."""
        if self._settings.own_name(tag.name) or (tag.source.file, tag.name) in self._listed:
            return
        remedy = 'Rename it, or map it under [tags] in xmi2rel.toml, to a tag or to "ignore".'
        meant = nearest_tag(tag.name)
        # DC = "24 V" is no coverage, and T1 = "80 °C" no interval.
        if meant and len(tag.name) <= 3 and VOCABULARY[meant].is_lenient and not self._may_be(tag, meant):
            return
        if meant:
            code, reason = Code.NEAR_TAG, f"'{tag.name}' is not a tag, and was not used. Did you mean {meant}?"
        elif is_field_term(tag.name) and _NUMBER.search(tag.text):
            code, reason = (
                Code.UNKNOWN_VALUE,
                "These numbers seem to concern reliability, but are no tags and were not used.",
            )
        else:
            return
        name = f"{tag.name} of {owner}"
        self.log.leave_out(LeftOut("value", name, tag.source, f"{reason} {remedy}", "either", code, elements=(owner,)))

    def _may_be(self, tag: Tag, name: str) -> bool:
        is_bare = re.fullmatch(r"[\d.,]+", tag.text.strip()) and not tag.unit
        return bool(is_bare) or self.peek(tag, VOCABULARY[name], None) is not None

    def tagged(self, tag: Tag, name: str, named_unit: str | None, owner: str) -> TaggedValue | None:
        """Return the parsed value, or record an error and return None."""
        spec = VOCABULARY[name]
        unit = tag.unit or named_unit or self._unit_by_default(tag, name, owner)
        try:
            value = self._parse(tag, spec, unit)
        except BadValue as error:
            self.log.add(error.code, f"{name} of {owner}: {error}", tag.source, owner)
            return None
        self._doubt_reading(tag, spec, owner)
        if spec.kind is Kind.COST:
            self._check_currency(tag, unit, name, owner)
        text = tag.text.strip()
        return TaggedValue(name, value, f"{text} [{unit}]" if unit else text, tag.source)

    def peek(self, tag: Tag, spec: TagSpec, named_unit: str | None) -> Value | None:
        """Return the parsed value, or None if it has none. Nothing is reported."""
        try:
            return self._parse(tag, spec, tag.unit or named_unit or self._set_unit(tag, spec.name))
        except BadValue:
            return None

    def _doubt_reading(self, tag: Tag, spec: TagSpec, owner: str) -> None:
        is_large = spec.kind in NUMERIC_KINDS and spec.kind not in _SMALL and not tag.numeric
        doubt = doubt_of_point(tag.text) if is_large and "." in tag.text else None
        if doubt and self._marks_of(tag.source.file, self._has_no_say(tag, spec)) is Marks.UNKNOWN:
            message = f"{spec.name} of {owner}: {doubt} Or set decimal_mark in xmi2rel.toml."
            self.log.add(Code.MARK_ASSUMED, message, tag.source, owner, cause=tag.source.file)
        if (word := name_in_doubt(tag.name)) and not self._settings.own_name(tag.name):
            is_letter = word == (recognise(tag.name) or ("", None))[1]
            reading = "a unit, though it may mark dangerous or safe failures" if is_letter else "a mere label"
            message = (
                f"'{tag.name}' of {owner} is read as {spec.name}, and its '{word}' as {reading}. Rename it as in "
                f"'{spec.name} [unit]', or map it under [tags] in xmi2rel.toml, to a tag or to \"ignore\"."
            )
            self.log.add(Code.NAME_IN_DOUBT, message, tag.source, owner, cause=tag.name)

    def misfit(self, name: str, written: list[tuple[Tag, str | None]]) -> str | None:
        """Return why the values of a lenient tag cannot be used, or None. Nothing is reported."""
        peeked = (self.peek(tag, VOCABULARY[name], unit) for tag, unit in written)
        values = [value for value in peeked if value is not None]
        if len(values) < len(written):
            spec = VOCABULARY[name]
            if spec.kind is Kind.SHARES:
                return 'it lists each mode once, with a share of up to 100%, as in "stuck open: 60%; leak: 30%"'
            if spec.kind is Kind.TIMES:
                return 'it takes times of 0 or more, each with its unit, as in "3 months; 6 months"'
            if name.endswith(("Coverage", "Target")) and spec.kind is Kind.PROBABILITY:
                return "it takes a number from 0 to 1, or a percentage with %"
            return f"it takes a {spec.kind}, {spec.range}" if spec.range else f"it takes a {spec.kind}"
        return None if all(agree(value, values[0]) for value in values) else "it is given twice, with two values"

    def leave_out_misfit(self, tag: Tag, name: str, why: str, owner: str) -> None:
        """List a value that has the name of a lenient tag and does not fit it."""
        reason = (
            f"These values do not fit the tag {name} and were not used: {why}. "
            'Correct them, or map the name to "ignore" under [tags] in xmi2rel.toml.'
        )
        label = f"{tag.name} of {owner}"
        if tag.source in self.rows:
            label = f"{tag.name} = {tag.text} of {owner} (row {tag.source.line})"
        self.log.leave_out(LeftOut("value", label, tag.source, reason, "either", Code.MISFIT, elements=(owner,)))

    def doubt_property(self, tag: Tag, tagged: TaggedValue, owner: str) -> None:
        """Warn of a common word that was taken for our tag, unless the settings say what it means."""
        if tag.is_property and not self._settings.own_name(tag.name) and tagged.value != default_of(tagged.name):
            message = (
                f"the value property '{tag.name}' of {owner} is taken as the tag {tagged.name}. Under [tags] in "
                f'xmi2rel.toml, map it to "{tagged.name}" to confirm that, or to "ignore" if it means something else.'
            )
            self.log.add(Code.PLAIN_PROPERTY, message, tag.source, owner, cause=tagged.name)

    def _parse(self, tag: Tag, spec: TagSpec, unit: str | None) -> Value:
        marks = Marks.POINT if tag.numeric else self._marks_of(tag.source.file, self._has_no_say(tag, spec))
        key = (spec.name, spec.kind, tag.text, unit, marks)
        if key not in self._parsed:
            self._parsed[key] = parse_value(spec, tag.text, unit=unit, marks=marks, mission_h=self.mission_h)
        return self._parsed[key]

    def note_blank(self, tag: Tag, name: str, owner: str) -> None:
        """Report a number that was saved without a value, where it may have meant 0."""
        # For these, 0 is the worse reading.
        if tag.numeric and (VOCABULARY[name].kind in _COUNTS or name == "switchReliability"):
            message = (
                f"{name} of {owner} was saved without a value, which means either 0 or not filled in. "
                "It is taken as not filled in. For 0, give it in a data sheet."
            )
            self.log.add(Code.BLANK_COUNT, message, tag.source, owner)

    def _check_currency(self, tag: Tag, unit: str | None, name: str, owner: str) -> None:
        """Costs are added up, so they must share a currency. One that names none is in that of the rest."""
        for sign, meanings in currencies_in(tag.text) or currencies_in(unit or ""):
            other = next((first for known, first in self._priced.items() if not known & meanings), None)
            if other is None:
                self._priced.setdefault(meanings, (sign, tag.source))
                continue
            message = (
                f"{name} of {owner} is in {sign}, but the cost at {other[1]} is in {other[0]}. "
                "Currencies are not converted, so give all costs in one."
            )
            self.log.add(Code.MIXED_CURRENCIES, message, tag.source, owner)

    def _set_unit(self, tag: Tag, name: str) -> str | None:
        """Return the unit that the value's type or the settings give."""
        spec = VOCABULARY[name]
        if tag.type_name and is_unit(spec, tag.type_name):
            return tag.type_name
        units, own = self._settings.units, self._settings.own_name(tag.name)
        unit = (units.get(own[0]) if own else None) or units.get(fold(name))
        return unit or units.get(_SAME_UNIT.get(name, ""))

    def _unit_by_default(self, tag: Tag, name: str, owner: str) -> str | None:
        spec, unit = VOCABULARY[name], self._set_unit(tag, name)
        doubtful = spec.kind in _WITH_UNITS and tag.type_name and not is_plain_type(tag.type_name)
        if doubtful and unit is None and tag.text.strip()[-1].isdigit():
            message = (
                f"{name} of {owner} has the type '{tag.type_name}', which is no unit that xmi2rel knows, so the "
                "default unit is assumed. Write the unit after the number, or set it under [units] in xmi2rel.toml."
            )
            self.log.add(Code.UNKNOWN_TYPE_UNIT, message, tag.source, owner)
        return unit

    def _marks_of(self, file: str, with_lenient: bool) -> Marks:
        """A lenient tag may be someone else's value, so it has no say in how the other tags are read."""
        if self._settings.decimal_mark:
            return marks_for(self._settings.decimal_mark)
        if with_lenient not in self._marks:
            texts: dict[str, list[str]] = defaultdict(list)
            for tag in self._all_tags():
                # A group called 1.2 says nothing of the decimal mark.
                spec = VOCABULARY[known[0]] if not tag.numeric and (known := self.name_of(tag)) else None
                if spec and spec.kind in NUMERIC_KINDS and (with_lenient or not self._has_no_say(tag, spec)):
                    texts[tag.source.file].append(tag.text)
            semicolons = {sheet.file for sheet in self._project.sheets if sheet.semicolons}
            self._marks[with_lenient] = {
                name: infer_marks(set(found), name in semicolons) for name, found in texts.items()
            }
        return self._marks[with_lenient].get(file, Marks.UNKNOWN)

    def _has_no_say(self, tag: Tag, spec: TagSpec) -> bool:
        return spec.is_lenient or self.guess(tag) is not None

    def _all_tags(self) -> Iterator[Tag]:
        model = self._project.model
        rows = [row for sheet in self._project.sheets for row in sheet.rows]
        others = (model.requirements, model.actors, model.routes, model.functions, model.chains)
        for elements in (model.blocks, model.parts, model.all_flows, *others, rows):
            for element in elements:
                yield from element.tags


def agree(first: Value, second: Value) -> bool:
    """Return whether two values are the same, or numbers within 1% of each other."""
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) <= 0.01 * max(abs(first), abs(second))
    return first == second


@cache
def default_of(name: str) -> Value | None:
    """Return the value that the vocabulary gives a tag that is left out, or None if it has none."""
    spec = VOCABULARY[name]
    return parse_value(spec, spec.default, unit=None, marks=Marks.POINT, mission_h=None) if spec.default else None
