"""Tags as typed values that remember where they came from."""

from collections.abc import Collection, Iterable
from copy import copy
from typing import TypeVar

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.parsing import (
    BadValue,
    Marks,
    Probability,
    is_unit,
    parse_value,
)
from xmi2rel.model.tags.units import Unit, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY
from xmi2rel.reduce.tags.parser import TaggedValue as TaggedValue
from xmi2rel.reduce.tags.parser import TagParser as TagParser
from xmi2rel.reduce.tags.parser import agree
from xmi2rel.reduce.tags.parser import default_of as default_of
from xmi2rel.reduce.tags.unit_columns import UnitTags, is_bare

# A tag, with the unit that its name or a tag beside it gives.
Entry = tuple[Tag, str | None]
Written = dict[str, list[Entry]]


class ValueSource:
    """The tags of one source. A value is read when first asked for, so a sheet can cover a bad one."""

    def __init__(self, owner: str, tags: Iterable[Tag], parser: TagParser) -> None:
        self.owner = owner
        self.written: Written = {}
        self.left_out: list[LeftOut] = []
        # The cells behind a value that was worked out. What is doubtful in them is reported when it is read.
        self.derived_from: dict[Tag, list[tuple[str, Entry]]] = {}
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
        # The lenient tags that were set aside, since their values do not fit.
        self.unfit: dict[str, Tag] = {}
        self._combine()
        self._set_misfits_aside()

    def _combine(self) -> None:
        """Rewrite `written`, in a source whose tags do not each stand for themselves."""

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
        self.unfit[name] = self.written[name][0][0]
        self._misfits += ((tag, name, why) for tag, _ in self.written.pop(name) if not _is_default(name, tag.text))

    def only(self, tags: Collection[Tag]) -> "ValueSource":
        """Return a source with only these of its tags. What is used there counts as used here."""
        narrowed = copy(self)
        kept = {name: [entry for entry in entries if entry[0] in tags] for name, entries in self.written.items()}
        narrowed.written = {name: entries for name, entries in kept.items() if entries}
        narrowed._tagged_values = {}
        return narrowed

    def without(self, names: Collection[str]) -> "ValueSource":
        """Return a source without the tags of these names, as `only` does."""
        return self.only([tag for name, entries in self.written.items() if name not in names for tag, _ in entries])

    def voice_doubts(self) -> None:
        """Report blank counts and misspelt names. Only worth doing for an element in the system."""
        while self.left_out:
            self._parser.log.leave_out(self.left_out.pop(0))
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
            read = (self._read(name, entry) for entry in self.written.get(name, ()))
            given = [tagged for tagged in read if tagged]
            for other in given[1:]:
                if not agree(other.value, given[0].value):
                    message = (
                        f"{name} of {self.owner} is given twice, as '{given[0].text}' ({given[0].source}) "
                        f"and as '{other.text}'. Remove one."
                    )
                    self._parser.log.add(Code.CONFLICT, message, other.source, self.owner)
            if given and VOCABULARY[name].is_common_word:
                self._parser.doubt_property(self.written[name][0][0], given[0], self.owner)
            self._tagged_values[name] = given[0] if given else None
        return self._tagged_values[name]

    def _read(self, name: str, entry: Entry) -> TaggedValue | None:
        tag, unit = entry
        for cell in self.derived_from.get(tag, ()) if self.derived_from else ():
            self._read(*cell)
        if self.beside.problems and (problem := self.beside.problems.get(tag)):
            self._parser.log.add(problem[0], f"{name} of {self.owner} {problem[1]}", tag.source, self.owner)
        return self._parser.tagged(tag, name, unit, self.owner)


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

    def unfit(self, name: str) -> Tag | None:
        """Return a lenient tag whose value does not fit, unless a higher source gives one that does."""
        highest = next((each for each in self.sources if name in each.written or name in each.unfit), None)
        return highest.unfit.get(name) if highest else None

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


def _is_default(name: str, text: str) -> bool:
    """A profile fills in defaults on every element. The text may be anything, since nothing has read it."""
    try:
        value = parse_value(VOCABULARY[name], text, unit=None, marks=Marks.UNKNOWN, mission_h=None)
    except BadValue:
        return False
    return value == default_of(name) and name != "missionTime"
