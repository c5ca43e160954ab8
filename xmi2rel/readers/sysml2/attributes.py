"""Attributes and metadata as tags, evaluated in the component that has them."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, recognise
from xmi2rel.readers.sysml2.expressions import Evaluator, Quantity, UnknownValueError, Value, times
from xmi2rel.readers.sysml2.features import Features, Path, references_in
from xmi2rel.readers.sysml2.syntax import Element, Expression, Reference
from xmi2rel.readers.sysml2.tokens import is_name, unquoted

_TOTALS = ("failureRate", "MTBF", "MTTF", "reliability", "failureProbability")
_ROLL_UP = "These values are totals over their parts, which are counted in their place."
_MORE_THAN_PARTS = (
    "These values are worked out from those of their parts, which are counted in their place. "
    "If the assembly adds failures of its own, give them to a further part."
)
_NO_NUMBER = "These attributes are called reliability, but are no numbers, and were not used."
_UNITS = {"°C_abs": "°C", "°F_abs": "°F", "degree celsius (absolute temperature scale)": "°C", "one": ""}


def is_literal(expression: Expression) -> bool:
    """Return whether a value names nothing outside its unit."""
    before = expression[: expression.index("[")] if "[" in expression and expression[-1] == "]" else expression
    return not any(is_name(word) and word not in ("true", "false") for word in before) and expression.count("[") < 2


class Attributes:
    """`left_out` has, for each element whose tags were asked for, the values that became none."""

    def __init__(self, features: Features) -> None:
        self._features, self._scopes = features, features.scopes
        self._tags: dict[Element, dict[object, Tag]] = {}
        self._literals: dict[tuple[Element, str], Tag] = {}
        self._open: set[Path] = set()
        self._values: dict[Path, Value] = {}
        self.left_out: dict[Element, list[LeftOut]] = defaultdict(list)
        # The metadata that other statements put on an element with `about`.
        self.about: dict[Element, list[Element]] = defaultdict(list)

    def of(self, element: Element) -> dict[object, Tag]:
        """Return the tags of a definition or a usage, inherited ones included, each under a key of its own."""
        if element not in self._tags:
            self._tags[element] = found = dict[object, Tag]()
            context = element.path()
            for owner in reversed(self._scopes.lineage(element)):
                found.update(self._flags(owner))
                for metadata in (
                    *(own for own in owner.members if own.kind == "metadata" and not own.ends),
                    *self.about.get(owner, ()),
                ):
                    found.update(
                        self._of_metadata(metadata, context if metadata.owner is owner else metadata.path()[:-1])
                    )
            found.update(self._in(context, element, 2))
        return self._tags[element]

    def _flags(self, owner: Element) -> Iterator[tuple[object, Tag]]:
        for name in (annotation[-1][-1] for annotation in owner.annotations):
            if (known := recognise(name)) and VOCABULARY[known[0]].kind is Kind.FLAG:
                yield ("@", known[0]), Tag(known[0], "true", owner.source)

    def _of_metadata(self, metadata: Element, context: Path) -> Iterator[tuple[object, Tag]]:
        if metadata.is_definition or not metadata.types:
            return
        yield from self._flags(Element(metadata.tokens, metadata.place, None, annotations=metadata.types))
        for key, tag in self._in((*context, metadata), context[-1], 0):
            yield ("@", key), tag._replace(is_property=False)

    def _in(self, context: Path, element: Element, depth: int) -> Iterator[tuple[object, Tag]]:
        for feature in self._scopes.members(context[-1]).features:
            if feature.is_definition or feature.kind not in ("", "attribute") or not feature.label:
                continue
            if not feature.kind and self._scopes.kind(feature) not in ("", "attribute", "enum"):
                continue
            names = [version.label for version in self._scopes.versions(feature)]
            name = next(filter(recognise, names), names[0])
            if giver := self._features.giver(feature):
                if tag := self._tag(name, giver, (*context, feature), element):
                    yield name, tag
            elif depth and (feature.members or feature.types or not feature.kind):
                inner = self._in((*context, feature), element, depth - 1)
                yield from (((name, key), tag) for key, tag in inner if recognise(tag.name))

    def _tag(self, name: str, giver: Element, path: Path, element: Element) -> Tag | None:
        if (giver, name) in self._literals:
            return self._literals[giver, name]
        known = (recognise(name) or ("",))[0]
        if giver.value in (("null",), ("(", ")")) or (known in _TOTALS and self._is_total(name, giver, path, element)):
            return None
        types = (reference[-1][-1] for version in self._scopes.versions(path[-1]) for reference in version.types)
        tag = Tag(name, " ".join(giver.value), giver.source, type_name=next(types, None), is_property=True)
        try:
            tag = self._as_written(tag, known, giver) or _with_value(tag, self.evaluate(giver.value, giver, path[:-1]))
        except UnknownValueError:
            # The text then says why the value cannot be used, if it is needed.
            if (references := references_in(giver.value)) and references[0][-1][1:] and not references[1:]:
                tag = tag._replace(text=references[0][-1][-1])
        if known == "reliability" and references_in(giver.value) and not tag.numeric and "::" in giver.value:
            self._leave_out(element, name, giver, _NO_NUMBER, "none")
            return None
        if is_literal(giver.value):
            self._literals[giver, name] = tag
        return tag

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
                or any(self._definition(((unquoted(word),),), giver) for word in words if is_name(word))
            )
        ):
            return None
        return tag._replace(text=number, unit=_UNITS.get(unit, unit) or None, numeric=True)

    def _is_total(self, name: str, giver: Element, path: Path, element: Element) -> bool:
        """Return whether a value is made of the like values of the owner's parts, and list it if so."""
        words, owner = giver.value, self._features.subject(path[-2])
        starts = [
            place
            for place, word in enumerate(words)
            if is_name(word) and words[place - 1 : place] not in ((".",), ("::",))
        ]
        starts = [place for place in starts if words[place + 1 : place + 2] not in (("(",), ("::",))]
        found = [self._scopes.member(owner, unquoted(words[place])) for place in starts]
        is_part = [
            bool(own and self._scopes.kind(own) == "part" and not self._features.has_prefix(own, "ref"))
            for own in found
        ]
        uses_totals = any(
            words[place - 1] == "." and (recognise(unquoted(word)) or ("",))[0] in _TOTALS
            for place, word in enumerate(words)
        )
        if not (any(is_part) and uses_totals):
            return False
        constants = (place for place, word in enumerate(words) if word.lstrip(".")[:1].isdigit())
        is_pure = all(is_part) and all(
            words[place] == "1"
            or (words[place].removesuffix(".0").isdigit() and "*" in words[max(place - 1, 0) : place + 2])
            for place in constants
        )
        self._leave_out(
            element, name, giver, _ROLL_UP if is_pure else _MORE_THAN_PARTS, "none" if is_pure else "too high"
        )
        return True

    def _leave_out(self, element: Element, name: str, giver: Element, reason: str, effect: Effect) -> None:
        label = f"{name} of {giver.owner.label if giver.owner else element.label}"
        self.left_out[element].append(LeftOut("value", label, giver.source, reason, effect, Code.NO_INPUT))

    def evaluate(self, expression: Expression, writer: Element, context: Path) -> Value:
        """Return the value of an expression in a component, or raise `UnknownValueError`."""
        return Evaluator(expression, partial(self._named, writer, context), partial(self._unit, writer)).value()

    def _named(self, writer: Element, context: Path, reference: Reference) -> Value:
        located = self._features.locate(reference, writer, context)
        paths = self._features.standing_for(located) if located else None
        if not paths or paths[1:] or (path := paths[0]) in self._open or len(self._open) > 40:
            raise UnknownValueError
        if (owner := path[-1].owner) and owner.kind == "enum":
            return path[-1].label
        if self._scopes.kind(path[-1]) == "part":
            return "/".join(step[-1] for step in reference)
        if (giver := self._features.giver(path[-1])) is None or any(
            step.multiplicity not in ((), ("1",)) for step in path[len(context) : -1]
        ):
            raise UnknownValueError
        if path not in self._values:
            self._open.add(path)
            try:
                self._values[path] = self.evaluate(giver.value, giver, path[:-1])
            finally:
                self._open.remove(path)
        return self._values[path]

    def _definition(self, reference: Reference, writer: Element) -> Element | None:
        """Return the conversion of a unit that the model defines."""
        unit = self._scopes.resolve(reference, writer.owner)
        return self._scopes.members(unit).named.get("unitConversion") if unit else None

    def _unit(self, writer: Element, reference: Reference) -> Quantity:
        name = reference[-1][-1]
        conversion = self._definition(reference, writer)
        parts = self._scopes.members(conversion).named if conversion else {}
        base, factor = (parts.get(key) for key in ("referenceUnit", "conversionFactor"))
        if base and factor and base.value and factor.value and (base,) not in self._open:
            self._open.add((base,))
            try:
                unit_value = self.evaluate(("1", "[", *base.value, "]"), base, base.path()[:-1])
                return times(self.evaluate(factor.value, factor, factor.path()[:-1]), unit_value)
            finally:
                self._open.remove((base,))
        for kind, power in ((Kind.TIME, 1), (Kind.RATE, -1)):
            if (
                (unit := find_unit(kind, {"Hz": "/s", "hertz": "/s"}.get(name, name)))
                and not unit.missions
                and name not in ("%", "one")
            ):
                return Quantity(Fraction(unit.scale), power)
        return Quantity(Fraction(1), 0, _UNITS.get(name, name))


def _with_value(tag: Tag, value: Value) -> Tag:
    if isinstance(value, str):
        return tag._replace(text=value)
    if not isinstance(value, Quantity):
        parts = [_with_value(tag, inner) for inner in value]
        return tag._replace(text="; ".join(f"{part.text} {part.unit or ''}".strip() for part in parts))
    if abs(value.power) > 1 or not (value.number == 0 or 1e-300 < abs(value.number) < 1e300):
        raise UnknownValueError
    text = (
        str(value.number.numerator)
        if value.number.denominator == 1 and value.number < 10**15
        else repr(float(value.number))
    )
    return tag._replace(text=text, unit={1: "h", -1: "1/h"}.get(value.power, value.unit) or None, numeric=True)
