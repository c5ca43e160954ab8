"""Give a value the unit that a tag or a column beside it holds."""

from collections import defaultdict
from collections.abc import Callable, Container
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.unit_names import UNIT_KINDS, unit_of
from xmi2rel.model.tags.units import NUMERIC_KINDS, Kind, Unit, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, fold

_PLAIN = (Kind.PROBABILITY, Kind.COUNT, Kind.COUNT_BY_PHASE, Kind.FACTOR, Kind.COST, Kind.STATES, Kind.SHARES)


class _Value(NamedTuple):
    tag: Tag
    name: str
    kind: Kind
    stated: str | None


class UnitTags:
    """The unit tags of one source. Each of the `rows` of a sheet has its own."""

    def __init__(
        self, tags: list[Tag], name_of: Callable[[Tag], tuple[str, str | None] | None], rows: Container[Source]
    ) -> None:
        self.units: dict[Tag, str] = {}
        # Reported when the value is read. Each follows the words "<tag> of <owner>".
        self.problems: dict[Tag, tuple[Code, str]] = {}
        # What this source gives as the unit of each of our tags, whether or not it gives the value.
        self.declared: dict[str, Tag] = {}
        self.taken: set[Tag] = set()
        holders = [tag for tag in tags if unit_of(tag.name) is not None and _holds_unit(tag, name_of(tag))]
        values: dict[Source | None, list[_Value]] = defaultdict(list)
        for tag in tags if holders else ():
            if tag.text.strip() and (known := name_of(tag)) and (kind := VOCABULARY[known[0]].kind) in NUMERIC_KINDS:
                typed = tag.type_name if tag.type_name and find_unit(kind, tag.type_name) else None
                value = _Value(tag, known[0], kind, tag.unit or known[1] or typed)
                values[tag.source if tag.source in rows else None].append(value)
        for holder in sorted(holders, key=lambda tag: not unit_of(tag.name)):
            beside, name = values[holder.source if holder.source in rows else None], unit_of(holder.name) or ""
            if known := name_of(holder._replace(name=name)):
                self.declared[known[0]] = holder
                self._give(holder, [value for value in beside if value.name == known[0]])
            elif fold(name) in UNIT_KINDS:
                self._give(
                    holder,
                    [value for value in beside if value.kind in UNIT_KINDS[fold(name)] and not value.stated],
                )
            elif not name:
                self._share(
                    holder,
                    [value for value in beside if value.tag not in self.units and is_bare(value.tag)],
                )

    def _give(self, holder: Tag, values: list[_Value]) -> None:
        self.taken.add(holder)
        unit = holder.text.strip()
        for value in values:
            self.declared[value.name] = holder
            other = self.units.get(value.tag) or value.stated
            if other and find_unit(value.kind, other) != find_unit(value.kind, unit):
                text = f"has the unit '{other}', but '{holder.name}' says '{unit}'. Remove one."
                self.problems[value.tag] = Code.CONFLICT, text
            else:
                self.units[value.tag] = unit

    def _share(self, holder: Tag, values: list[_Value]) -> None:
        """A plain `unit` belongs to the one value that it fits."""
        unit = holder.text.strip()
        fitting = [value for value in values if find_unit(value.kind, unit)]
        fitting = [value for value in fitting if not value.stated] or fitting
        if len(fitting) == 1 or sum(not VOCABULARY[value.name].is_lenient for value in fitting) == 1:
            self._give(holder, fitting)
            return
        if fitting and all(find_unit(value.kind, unit) == Unit() for value in fitting):
            self._give(holder, [value for value in fitting if not value.stated])
            return
        for value in fitting or [value for value in values if value.kind not in _PLAIN and not value.stated]:
            remedy = f"Write the unit after the number, or call it '{value.name} unit'."
            if len(fitting) > 1:
                text = f"stands beside '{holder.name}' = '{unit}', which fits several values. {remedy}"
                self.problems[value.tag] = Code.CONFLICT, text
            else:
                text = f"stands beside '{holder.name}' = '{unit}', which is no unit of it and was not used. {remedy}"
                self.problems[value.tag] = Code.UNKNOWN_TYPE_UNIT, text


def _holds_unit(tag: Tag, known: tuple[str, str | None] | None) -> bool:
    """`MTBF (unit)` holds a unit, but `requiredCount (units)` a value."""
    if known and (is_bare(tag) or find_unit(VOCABULARY[known[0]].kind, known[1] or "")):
        return False
    return bool(tag.text.strip())


def is_bare(tag: Tag) -> bool:
    """Return whether the tag's text ends in a digit, and so has no unit."""
    return tag.text.strip()[-1:].isdigit()
