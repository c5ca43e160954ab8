"""Tags as typed values that remember where they came from."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from copy import copy
from functools import cache
from typing import NamedTuple, TypeVar

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.project import Project
from xmi2rel.model.tags.field_terms import is_field_term
from xmi2rel.model.tags.numerals import marks_for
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
from xmi2rel.model.tags.units import NUMERIC_KINDS, Unit, currencies_in, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, Kind, fold, nearest_tag, recognise
from xmi2rel.reduce.tags.unit_columns import UnitTags, is_bare

# The settings' unit for one of these holds for the other, unless that has its own.
_SAME_UNIT = {"MTBF": "mttf", "MTTF": "mtbf", "twinMTBF": "mtbf", "twinFailureRate": "failurerate"}
# A value that starts with a number, perhaps after a sign of comparison or in a tuple, as opposed to prose.
_NUMBER = re.compile(r"^\W*(\w+\s*=\s*)?\W*\d")
_COUNTS = (Kind.COUNT, Kind.COUNT_BY_PHASE)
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
        """Of a tag that lists names with a number each: phases or states."""
        assert isinstance(self.value, tuple)
        return [entry for entry in self.value if isinstance(entry, tuple)]


class TagParser:
    """Knows the project's names and units, and each file's decimal mark."""

    def __init__(self, project: Project, log: DiagnosticLog) -> None:
        self.log = log
        # The unit "missions" can be read once the mission's length is known.
        self.mission_h: float | None = None
        self.rows = {row.source for sheet in project.sheets for row in sheet.rows}
        self._project = project
        self._settings = project.settings
        self._marks: dict[bool, dict[str, Marks]] = {}
        self._parsed: dict[tuple[str, str, str | None, Marks], Value] = {}
        # The first cost in each currency.
        self._priced: dict[frozenset[str], tuple[str, Source]] = {}

    def name_of(self, tag: Tag) -> tuple[str, str | None] | None:
        """Return the vocabulary's name for a tag and any unit in its name, or None for an unknown tag."""
        own = self._settings.own_name(tag.name)
        if own is None:
            return recognise(tag.name)
        ours = self._settings.tag_names[own[0]]
        return None if ours is None else (ours, own[1])

    def hint(self, tag: Tag, owner: str) -> None:
        """List a value whose name is no tag of ours, but nearly is one or is a term of the field."""
        if self._settings.own_name(tag.name):
            return
        remedy = 'Rename it, or map it under [tags] in xmi2rel.toml, to a tag or to "ignore".'
        if meant := nearest_tag(tag.name):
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

    def tagged(self, tag: Tag, name: str, named_unit: str | None, owner: str) -> TaggedValue | None:
        """Return the parsed value, or record an error and return None."""
        spec = VOCABULARY[name]
        unit = tag.unit or named_unit or self._unit_by_default(tag, name, owner)
        try:
            value = self._parse(tag, name, unit)
        except BadValue as error:
            self.log.add(error.code, f"{name} of {owner}: {error}", tag.source, owner)
            return None
        if spec.kind is Kind.COST:
            self._check_currency(tag, unit, name, owner)
        text = tag.text.strip()
        return TaggedValue(name, value, f"{text} [{unit}]" if unit else text, tag.source)

    def misfit(self, name: str, written: list[tuple[Tag, str | None]]) -> str | None:
        """Return why the values that a model gives a lenient tag cannot be used, or None. Nothing is reported."""
        in_model = [(tag, unit) for tag, unit in written if tag.source not in self.rows]
        try:
            values = [self._parse(tag, name, tag.unit or unit or self._set_unit(tag, name)) for tag, unit in in_model]
        except BadValue:
            spec = VOCABULARY[name]
            return f"it takes a {spec.kind}, {spec.range}" if spec.range else f"it takes a {spec.kind}"
        return None if all(_agree(value, values[0]) for value in values) else "it is given twice, with two values"

    def leave_out_misfit(self, tag: Tag, name: str, why: str, owner: str) -> None:
        """List a value that has the name of a lenient tag and does not fit it."""
        reason = (
            f"These values do not fit the tag {name} and were not used: {why}. "
            'Correct them, or map the name to "ignore" under [tags] in xmi2rel.toml.'
        )
        label = f"{tag.name} of {owner}"
        self.log.leave_out(LeftOut("value", label, tag.source, reason, "either", Code.MISFIT, elements=(owner,)))

    def doubt_property(self, tag: Tag, tagged: TaggedValue, owner: str) -> None:
        """Warn of a common word that was taken for our tag, unless the settings say what it means."""
        if tag.is_property and not self._settings.own_name(tag.name) and tagged.value != default_of(tagged.name):
            message = (
                f"the value property '{tag.name}' of {owner} is taken as the tag {tagged.name}. Under [tags] in "
                f'xmi2rel.toml, map it to "{tagged.name}" to confirm that, or to "ignore" if it means something else.'
            )
            self.log.add(Code.PLAIN_PROPERTY, message, tag.source, owner, cause=tagged.name)

    def _parse(self, tag: Tag, name: str, unit: str | None) -> Value:
        spec = VOCABULARY[name]
        marks = Marks.POINT if tag.numeric else self._marks_of(tag.source.file, spec.is_lenient)
        key = (name, tag.text, unit, marks)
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
                if spec and spec.kind in NUMERIC_KINDS and (with_lenient or not spec.is_lenient):
                    texts[tag.source.file].append(tag.text)
            semicolons = {sheet.file for sheet in self._project.sheets if sheet.semicolons}
            self._marks[with_lenient] = {
                name: infer_marks(set(found), name in semicolons) for name, found in texts.items()
            }
        return self._marks[with_lenient].get(file, Marks.UNKNOWN)

    def _all_tags(self) -> Iterator[Tag]:
        model = self._project.model
        rows = [row for sheet in self._project.sheets for row in sheet.rows]
        for elements in (model.blocks, model.parts, model.flows, model.requirements, rows):
            for element in elements:
                yield from element.tags


class ValueSource:
    """The tags of one source. A value is read when first asked for, so a sheet can cover a bad one."""

    def __init__(self, owner: str, tags: Iterable[Tag], parser: TagParser) -> None:
        self.owner = owner
        self.written: dict[str, list[tuple[Tag, str | None]]] = {}
        # The tags whose values something has taken into account, or that a higher source overrides.
        self.used: set[str] = set()
        self._parser = parser
        self._tagged_values: dict[str, TaggedValue | None] = {}
        self._doubts: list[tuple[Tag, str | None]] = []
        tags = list(tags)
        self.beside = UnitTags(tags, parser.name_of, parser.rows)
        for tag in tags:
            if self.beside.taken and tag in self.beside.taken:
                continue
            known = parser.name_of(tag)
            if known and tag.text.strip():
                self.written.setdefault(known[0], []).append((tag, self.beside.units.get(tag) or known[1]))
            elif known or tag.text.strip():
                self._doubts.append((tag, known[0] if known else None))
        self._misfits: list[tuple[Tag, str, str]] = []
        self._set_misfits_aside()

    def is_row(self, name: str) -> bool:
        """Return whether this source gives the tag in a data sheet."""
        return self.written[name][0][0].source in self._parser.rows

    def _set_misfits_aside(self) -> None:
        """A value that does not fit a lenient tag counts as not given, so it hides no lower source."""
        lenient = [name for name in self.written if VOCABULARY[name].is_lenient]
        for name in lenient:
            if why := self._parser.misfit(name, self.written[name]):
                self._set_aside(name, why)
            elif not self.is_row(name) and any(tag in self.beside.problems for tag, _ in self.written[name]):
                self._set_aside(name, "its unit is in doubt")
        for name in lenient:
            if name in self.written and (needed := VOCABULARY[name].needs) and needed not in self.written:
                self._set_aside(name, f"it needs {needed} beside it")

    def _set_aside(self, name: str, why: str) -> None:
        self._misfits += ((tag, name, why) for tag, _ in self.written.pop(name) if not _is_default(name, tag.text))

    def only(self, tags: Collection[Tag]) -> "ValueSource":
        """Return a source with only these of its tags. What is used there counts as used here."""
        narrowed = copy(self)
        kept = {name: [entry for entry in entries if entry[0] in tags] for name, entries in self.written.items()}
        narrowed.written = {name: entries for name, entries in kept.items() if entries}
        narrowed._tagged_values = {}
        return narrowed

    def voice_doubts(self) -> None:
        """Report blank counts and misspelt names. Only worth doing for an element in the system."""
        while self._misfits:
            self._parser.leave_out_misfit(*self._misfits.pop(0), self.owner)
        while self._doubts:
            tag, name = self._doubts.pop(0)
            if name is None:
                self._parser.hint(tag, self.owner)
            elif name not in self.written:
                self._parser.note_blank(tag, name, self.owner)

    def doubt_units(self, name: str, others: Iterable["ValueSource"]) -> None:
        """A unit tag holds for the value beside it, so warn where that value comes from this source instead."""
        for holder in filter(None, (other.beside.declared.get(name) for other in others if other is not self)):
            for tag, unit in self.written.get(name, ()):
                stated = unit or tag.unit or (tag.type_name and is_unit(VOCABULARY[name], tag.type_name))
                usual = find_unit(VOCABULARY[name].kind, holder.text) == Unit()
                if is_bare(tag) and not stated and not usual:
                    message = (
                        f"{name} of {self.owner} has no unit. '{holder.name}' = '{holder.text}' ({holder.source}) "
                        "stands elsewhere, and was not used for it. Write the unit after the number."
                    )
                    self._parser.log.add(Code.UNKNOWN_TYPE_UNIT, message, tag.source, self.owner)

    def tagged(self, name: str) -> TaggedValue | None:
        """Return this source's value of a tag, and report duplicates that disagree."""
        if name not in self._tagged_values:
            for tag, _ in self.written.get(name, ()) if self.beside.problems else ():
                if problem := self.beside.problems.get(tag):
                    message = f"{name} of {self.owner} {problem[1]}"
                    self._parser.log.add(problem[0], message, tag.source, self.owner)
            read = (self._parser.tagged(tag, name, unit, self.owner) for tag, unit in self.written.get(name, ()))
            given = [tagged for tagged in read if tagged]
            for other in given[1:]:
                if not _agree(other.value, given[0].value):
                    message = (
                        f"{name} of {self.owner} is given twice, as '{given[0].text}' ({given[0].source}) "
                        f"and as '{other.text}'. Remove one."
                    )
                    self._parser.log.add(Code.CONFLICT, message, other.source, self.owner)
            if given and VOCABULARY[name].is_common_word:
                self._parser.doubt_property(self.written[name][0][0], given[0], self.owner)
            self._tagged_values[name] = given[0] if given else None
        return self._tagged_values[name]


def _agree(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) <= 0.01 * max(abs(first), abs(second))
    return first == second


T = TypeVar("T")


class TaggedValues:
    """An element's values, from sources in order of precedence."""

    def __init__(self, sources: Iterable[ValueSource]) -> None:
        self.sources = tuple(sources)
        self._giver = {name: value_source for value_source in reversed(self.sources) for name in value_source.written}

    def __contains__(self, name: str) -> bool:
        return name in self._giver

    def given(self) -> Collection[str]:
        """Return the names of the tags that any source gives."""
        return self._giver

    def tagged(self, name: str) -> TaggedValue | None:
        """Return a tag's value from the highest source that gives it, or None. That marks the value as used."""
        if (value_source := self._giver.get(name)) is None:
            return None
        value_source.used.add(name)
        return value_source.tagged(name)

    def giver(self, name: str) -> ValueSource | None:
        """Return the highest source that gives a tag, or None."""
        return self._giver.get(name)

    def peek(self, name: str) -> TaggedValue | None:
        """Return the same as `tagged`, for a check that does not put the value to use."""
        return self._giver[name].tagged(name) if name in self._giver else None

    def mark_used(self, names: Collection[str]) -> None:
        """Mark these tags as used in every source, without reading them."""
        for value_source in self.sources:
            value_source.used.update(name for name in value_source.written if name in names)

    def unused(self) -> list[tuple[str, Source]]:
        """Return the tags that hold and that nothing has used, except those that only repeat their default."""
        found = ((name, giver.written[name][0][0]) for name, giver in self._giver.items() if name not in giver.used)
        return [(name, tag.source) for name, tag in found if not _is_default(name, tag.text)]

    def highest_with(self, names: Collection[str]) -> "TaggedValues":
        """Return the highest source that gives any of these tags, for values that are taken together."""
        giving = (value_source for value_source in self.sources if any(name in names for name in value_source.written))
        highest = next(giving, None)
        TaggedValues(giving).mark_used(names)
        return TaggedValues([highest] if highest else [])

    def number(self, name: str) -> float | None:
        """Return a tag's number in base units, or its default, or None."""
        return self._typed(name, float)

    def count(self, name: str) -> int | None:
        """Return a tag's integer, or its default, or None."""
        return self._typed(name, int)

    def probability(self, name: str) -> Probability | None:
        """Return a tag's probability, or its default, or None."""
        return self._typed(name, Probability)

    def text(self, name: str) -> str | None:
        """Return a tag's text, or its default, or None."""
        return self._typed(name, str)

    def flag(self, name: str) -> bool:
        """Return whether a tag is true."""
        return bool(self._typed(name, bool))

    def _typed(self, name: str, kind: type[T]) -> T | None:
        tagged = self.tagged(name)
        value = tagged.value if tagged else default_of(name)
        return value if isinstance(value, kind) else None


@cache
def default_of(name: str) -> Value | None:
    """Return the value that the vocabulary gives a tag that is left out, or None if it has none."""
    spec = VOCABULARY[name]
    return parse_value(spec, spec.default, unit=None, marks=Marks.POINT, mission_h=None) if spec.default else None


def _is_default(name: str, text: str) -> bool:
    """A profile fills in defaults on every element. The text may be anything, since nothing has read it."""
    try:
        value = parse_value(VOCABULARY[name], text, unit=None, marks=Marks.UNKNOWN, mission_h=None)
    except BadValue:
        return False
    return value == default_of(name) and name != "missionTime"
