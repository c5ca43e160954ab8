"""Attributes and metadata as tags, evaluated in the component that has them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, recognise
from xmi2rel.readers.sysml2.features import Features, Path, references_in
from xmi2rel.readers.sysml2.quantities import Quantity, UnknownValueError, Value, as_number
from xmi2rel.readers.sysml2.roll_ups import TOTALS, roll_up
from xmi2rel.readers.sysml2.syntax import Element, Expression
from xmi2rel.readers.sysml2.tokens import is_name, unquoted
from xmi2rel.readers.sysml2.units import NAMES
from xmi2rel.readers.sysml2.values import Values, is_literal

NOTHING = (("null",), ("(", ")"))
_WORDS = (
    Kind.FLAG,
    Kind.CHOICE,
    Kind.TEXT,
    Kind.NAMES,
)
_ROLL_UP = "These values are totals over their parts, which are counted in their place."
_MORE_THAN_PARTS = (
    "These values are worked out from those of their parts, which are counted in their place. "
    "Give any failures of the assembly itself to a further part, and tag the parts that back each other up."
)
_UNCHOSEN = (
    "No variant is chosen for these attributes, so the first is taken. Choose one, as in `:>> MTBF = MTBF::high;`."
)
_HOLDS_TAGS = "These attributes hold tags, and have a value that is not evaluated. Redefine each tag in their body."
_OPEN_LIFE = "These values are worked out from failure data that have no value, and were not used. Give those a value."
_NO_NUMBER = "These attributes are called reliability, but are no numbers, and were not used."
# A key, its tag, and the element in which that is written.
Found = tuple[object, Tag, Element | None]


class Attributes:
    """`left_out` has, for each element whose tags were asked for, the values that became none."""

    def __init__(self, features: Features) -> None:
        self._features, self._scopes = features, features.scopes
        self._tags: dict[Element, dict[object, Tag]] = {}
        self._literals: dict[tuple[Element, str], Tag] = {}
        self._values = Values(features)
        self._units, self.evaluate = self._values.units, self._values.evaluate
        # For each tag of an element, the definition or the usage in which it is written.
        self.holders: dict[Element, dict[object, Element | None]] = defaultdict(dict)
        # The attributes whose values have gone into a tag.
        self.operands: set[Element] = set()
        # The parts from which a tag outside them takes an operand.
        self.entered: set[Element] = set()
        self.left_out: dict[Element, list[LeftOut]] = defaultdict(list)
        # The metadata that other statements put on an element with `about`.
        self.about: dict[Element, list[Element]] = defaultdict(list)

    def of(self, element: Element) -> dict[object, Tag]:
        """Return the tags of a definition or a usage, inherited ones included, each under a key of its own."""
        if element not in self._tags:
            self._tags[element] = found = dict[object, Tag]()
            context, holders, written = element.path(), self.holders[element], set[object]()
            for owner in reversed(self._scopes.lineage(element)):
                found.update(self._flags(owner))
                for metadata in (
                    *(own for own in owner.members if own.kind == "metadata" and not own.ends),
                    *self.about.get(owner, ()),
                ):
                    where = context if metadata.owner is owner else metadata.path()[:-1]
                    for key, tag, holder in self._of_metadata(metadata, where):
                        # A default of the metadata's definition does not replace what a general has written.
                        if holder is metadata or key not in written:
                            found[key], holders[key] = tag, owner
                            written.update([key] if holder is metadata else ())
            for key, tag, holder in self._in(context, element, 2):
                found[key], holders[key] = tag, holder
        return self._tags[element]

    def outranked(self, element: Element, keys: list[object]) -> list[object]:
        """Return those of an element's tags that are written in a general of where another of them is."""
        holders = {key: holder for key in keys if (holder := self.holders[element].get(key))}
        above = {general for holder in holders.values() for general in self._scopes.lineage(holder)[1:]}
        return [key for key, holder in holders.items() if holder in above]

    def _flags(self, owner: Element) -> Iterator[tuple[object, Tag]]:
        for name in (annotation[-1][-1] for annotation in owner.annotations):
            if (known := recognise(name)) and VOCABULARY[known[0]].kind is Kind.FLAG:
                yield ("@", known[0]), Tag(known[0], "true", owner.source)

    def _of_metadata(self, metadata: Element, context: Path) -> Iterator[Found]:
        if metadata.is_definition or not metadata.types:
            return
        for key, tag in self._flags(Element(metadata.tokens, metadata.place, None, annotations=metadata.types)):
            yield key, tag, metadata
        for key, tag, holder in self._in((*context, metadata), context[-1], 0):
            yield ("@", key), tag._replace(is_property=False), holder

    def _in(self, context: Path, element: Element, depth: int) -> Iterator[Found]:
        for feature in self._scopes.members(context[-1]).features:
            if feature.is_definition or feature.kind not in ("", "attribute") or not feature.label:
                continue
            if "variant" in feature.prefixes:
                continue
            if not feature.kind and self._scopes.kind(feature) not in ("", "attribute", "enum"):
                continue
            versions = self._scopes.versions(feature)
            names = [name for version in versions for name in (version.name, version.short_name) if name]
            name = next(filter(recognise, names), names[0])
            giver = self._values.giver(feature)
            if giver and depth and not is_literal(giver.value) and not recognise(name):
                inner = self._in_value(name, giver, (*context, feature), element, depth - 1)
                yield from (((name, key), tag, giver.owner) for key, tag, _ in inner if recognise(tag.name))
            if giver:
                if recognise(name) and feature in self._features.assumed:
                    self._leave_out(element, name, feature, _UNCHOSEN, "either", Code.VARIANT_ASSUMED)
                if tag := self._tag(name, giver, (*context, feature), element):
                    yield name, tag, giver.owner
            elif depth and (feature.members or feature.types or not feature.kind) and not self.is_stray(feature):
                inner = self._in((*context, feature), element, depth - 1)
                yield from (((name, key), tag, feature.owner) for key, tag, _ in inner if recognise(tag.name))

    def is_stray(self, feature: Element) -> bool:
        """Return whether a statement without a keyword redefines something that is not there."""
        return bool(feature.redefines) and not self._scopes.kind(feature)

    def _in_value(self, name: str, giver: Element, path: Path, element: Element, depth: int) -> Iterator[Found]:
        """Yield the tags in an attribute that is bound to another with members."""
        bound = self._features.bound_to(path)
        if bound and not bound[1:] and self._scopes.kind(bound[0][-1]) == "attribute":
            yield from self._in(bound[0], element, depth)
        elif any(recognise(member.label) for member in self._scopes.members(path[-1]).features):
            self._leave_out(element, name, giver, _HOLDS_TAGS, "either")

    def _tag(self, name: str, giver: Element, path: Path, element: Element) -> Tag | None:
        if (giver, name) in self._literals:
            return self._literals[giver, name]
        known = (recognise(name) or ("",))[0]
        value = self._beside_parts(name, known, giver, path, element) if known in TOTALS else giver.value
        if not value or value in NOTHING:
            return None
        types = (reference[-1][-1] for version in self._scopes.versions(path[-1]) for reference in version.types)
        tag = Tag(name, " ".join(giver.value), giver.source, type_name=next(types, None), is_property=True)
        self._values.named.clear()
        self._values.entered.clear()
        try:
            as_written = self._as_written(tag, known, giver) if value is giver.value else None
            tag = as_written or _with_value(tag, self._values.of(path, value, giver), known)
        except UnknownValueError:
            if known in TOTALS and self._rests_on_an_open_life(giver, path):
                self._leave_out(element, name, giver, _OPEN_LIFE, "either")
                return None
            # The text then says why the value cannot be used, if it is needed.
            if (references := references_in(giver.value)) and references[0][-1][1:] and not references[1:]:
                tag = tag._replace(text=references[0][-1][-1])
            elif value[0][:1].isdigit() and not (value[1:2] == ("[",) and is_literal(value)):
                # A formula must not be taken for a number with a unit.
                tag = tag._replace(text=f"({tag.text})")
        self.operands.update(self._values.named if known else ())
        self.entered.update(self._values.entered if known else ())
        if known == "reliability" and not tag.numeric and self._is_word(giver, path[-1]):
            self._leave_out(element, name, giver, _NO_NUMBER, "none")
            return None
        if is_literal(giver.value):
            self._literals[giver, name] = tag
        return tag

    def _rests_on_an_open_life(self, giver: Element, path: Path) -> bool:
        """As in `MTTF = 1 / failureRate`, where the failureRate is left to specialisations."""
        members = self._scopes.members(path[-2]).named
        lives = (members.get(word) for word in giver.value if (recognise(word) or ("",))[0] in TOTALS)
        return "." not in giver.value and any(life and not self._values.giver(life) for life in lives)

    def _is_word(self, giver: Element, feature: Element) -> bool:
        """Return whether a value is an enumeration's or a text without digits, as for the quality of a service."""
        if references_in(giver.value):
            return "::" in giver.value or any(general.kind == "enum" for general in self._scopes.lineage(feature))
        return giver.value[0][0] == '"' and not any(map(str.isdigit, "".join(giver.value)))

    def _as_written(self, tag: Tag, known: str, giver: Element) -> Tag | None:
        """Keep a plain number with a unit that the model does not define, so that messages quote it."""
        number, *rest = giver.value
        if not number.lstrip(".")[:1].isdigit() or (rest and not (rest[0] == "[" and is_literal(giver.value))):
            return None
        words = [word for word, after in pairwise(rest[1:]) if "::" not in (word, after)]
        unit = "".join(map(unquoted, words)).replace("**", "^")
        kind = VOCABULARY[known].kind if known else None
        is_time = kind in (Kind.TIME, Kind.TIMES, Kind.RATE, None)
        if (
            unit
            and is_time
            and (
                not find_unit(kind or Kind.RATE, unit)
                or any(self._units.conversion(((unquoted(word),),), giver) for word in words if is_name(word))
            )
        ):
            return None
        return tag._replace(text=number, unit=NAMES.get(unit, unit) or None, numeric=True)

    def _beside_parts(self, name: str, known: str, giver: Element, path: Path, element: Element) -> Expression:
        """Return a value without the total over the owner's parts, and list that."""
        found = (
            None
            if is_literal(giver.value)
            else roll_up(self._features, self._features.subject(path[-2]), known, giver.value)
        )
        if found is None:
            return giver.value
        tags = (tag for part in found.in_parallel for tag in self.of(part).values())
        is_declared = any((recognise(tag.name) or ("",))[0] in ("requiredCount", "redundancyGroup") for tag in tags)
        is_plain = found.is_plain and (is_declared or not found.in_parallel)
        self._leave_out(
            element, name, giver, _ROLL_UP if is_plain else _MORE_THAN_PARTS, "none" if is_plain else "either"
        )
        return found.own

    def _leave_out(
        self, element: Element, name: str, giver: Element, reason: str, effect: Effect, code: Code = Code.NO_INPUT
    ) -> None:
        label = f"{name} of {giver.owner.label if giver.owner else element.label}"
        self.left_out[element].append(LeftOut("value", label, giver.source, reason, effect, code))


def _with_value(tag: Tag, value: Value, known: str) -> Tag:
    value = as_number(value) if known and VOCABULARY[known].kind not in _WORDS else value
    if isinstance(value, str):
        return tag._replace(text=value)
    if not isinstance(value, Quantity):
        parts = [_with_value(tag, inner, known) for inner in value]
        return tag._replace(text="; ".join(f"{part.text} {part.unit or ''}".strip() for part in parts))
    if abs(value.power) > 1 or not (value.number == 0 or 1e-300 < abs(value.number) < 1e300):
        raise UnknownValueError
    text = (
        str(value.number.numerator)
        if value.number.denominator == 1 and value.number < 10**15
        else repr(float(value.number))
    )
    return tag._replace(text=text, unit={1: "h", -1: "1/h"}.get(value.power, value.unit) or None, numeric=True)
