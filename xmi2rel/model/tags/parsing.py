"""From a tag's text to its value, in hours, kilograms, newtons, rpm and degrees Celsius."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from xmi2rel.model.tags.numerals import BadValue, Marks, infer_marks, quoted, split_number, tidy
from xmi2rel.model.tags.units import CURRENCY, EXAMPLES, ITEM_KINDS, Kind, Unit, find_unit, is_scale
from xmi2rel.model.tags.vocabulary import Range, TagSpec, fold

__all__ = ["BadValue", "Marks", "Probability", "Value", "infer_marks", "is_plain_type", "is_unit", "parse_value"]


class Probability(NamedTuple):
    """A probability and one minus it, each rounded once from the exact number."""

    value: float
    complement: float


Value: TypeAlias = (
    float
    | int
    | bool
    | str
    | Probability
    | dict[str, int]
    | tuple[str, ...]
    | tuple[float, ...]
    | tuple[tuple[str, float], ...]
)

_TRUE = re.compile(r"true|yes|y|on|x|1(?:[.,]0+)?|✓|✔|wahr|ja|vrai|oui|verdadero|vero|sí|si")
_FALSE = re.compile(r"false|no|n|off|0(?:[.,]0+)?|falsch|nein|faux|non|falso")
_PLAIN_TYPE = re.compile(
    r"(?:e|ea[a-z+#]*?|uml)?(?:real|double|float|decimal|number|numeric|rational|u?int(?:eger)?|long|short|byte"
    r"|natural|unlimitednatural|string|str|char|text|bool(?:ean)?|time|duration|probability|rate|failurerate"
    r"|reliability|mtbf|mttf|mttr|cost|price|money|currency|mass|weight|force|speed|temperature|factor|ratio"
    r"|fraction|count|quantity|scalar|dimensionless|unitless|none|)\d*(?:value|type|object|t)?"
)
_QUOTES = re.compile(r'"([^"]*)"|“([^”]*)”')
# A comma parts two entries only where a name follows it, since it may also be a decimal mark.
_ENTRY_GAP = re.compile(r"[;\r\n]|(?<=[^\s,]),(?=\s*[^\W\d][^:=,;]*[:=])")
_MONTH = "(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d(?:[T ].*)?|\d\d?([./-])\d\d?\1\d{{2,4}}|\d\d?:\d\d[\d:.]*"
    rf"|\d\d?[. -]+{_MONTH}|{_MONTH}[. -]+\d+",
    re.IGNORECASE,
)
_SMALLEST, _LARGEST = Fraction(1, 10**300), Fraction(10**300)


def is_unit(spec: TagSpec, name: str) -> bool:
    """Return whether a type's name is a unit of this tag."""
    return bool(name.strip()) and find_unit(spec.kind, name) is not None


def is_plain_type(name: str) -> bool:
    """Return whether a type's name is a generic one, which claims no unit."""
    return _PLAIN_TYPE.fullmatch(fold(name.rpartition("::")[2])) is not None


def parse_value(spec: TagSpec, text: str, *, unit: str | None, marks: Marks, mission_h: float | None) -> Value:
    """Return the value of a tag in our own units, or raise `BadValue`. `unit` applies to numbers that carry none."""
    text = text.strip()
    if found := _QUOTES.fullmatch(text):
        text = (found[1] or found[2] or "").strip()
    if not text:
        raise BadValue("the value is empty. Fill it in or remove the tag.")
    if spec.kind in _WORDS:
        return _WORDS[spec.kind](spec, text)
    kind = ITEM_KINDS.get(spec.kind, spec.kind)

    def number(item: str) -> Fraction:
        return _checked(_quantity(kind, tidy(item), unit, marks, mission_h), item, kind, spec.range)

    def entry(name: str, item: str) -> Fraction:
        try:
            return number(item)
        except BadValue as error:
            raise BadValue(f"for {quoted(name)}, {error}") from error

    if spec.kind in (Kind.PHASES, Kind.STATES, Kind.SHARES):
        return tuple((name, float(entry(name, item))) for name, item in _entries(text))
    if spec.kind is Kind.TIMES:
        return tuple(float(number(item)) for item in _times(text, unit))
    if spec.kind is Kind.COUNT_BY_PHASE and re.search("[:=]", text):
        return {name: int(entry(name, item)) for name, item in _entries(text)}
    value = number(text)
    if kind is Kind.PROBABILITY:
        return Probability(float(value), float(1 - value))
    return int(value) if kind is Kind.COUNT else float(value)


def _quantity(kind: Kind, text: str, default: str | None, marks: Marks, mission_h: float | None) -> Fraction:
    if _DATE.fullmatch(text):
        raise BadValue(
            f"{quoted(text)} is a date or a time of day, which a spreadsheet may have made of a number. "
            "Format the cell as a number, and type the value again."
        )
    currency = CURRENCY.match(text) if kind is Kind.COST else None
    digits = text[currency.end() :].lstrip() if currency else text
    number, written = split_number(digits, marks, small=kind is Kind.PROBABILITY)
    # A currency alone does not cancel the thousands of a column headed "k€".
    if kind is Kind.COST and CURRENCY.fullmatch(written):
        written = ""
    name = written or default or ""
    unit = find_unit(kind, name) if name else Unit()
    # After a number, a power alone would set the column's unit aside.
    if kind is not Kind.COST and is_scale(written) and (default or written[0].isdigit()):
        unit = None
    if unit is None:
        raise BadValue(f"{quoted(text)} has the unknown unit {quoted(name)}. Use one of: {EXAMPLES[kind]}.")
    value = (Fraction(number) + unit.offset) * unit.scale
    if not unit.missions:
        return value
    if not mission_h:
        raise BadValue(
            f"{quoted(text)} is counted in missions, whose length is not known here. "
            "Use hours, or give the system a missionTime in hours."
        )
    return value * Fraction(mission_h) ** unit.missions


def _checked(value: Fraction, text: str, kind: Kind, allowed: Range | None) -> Fraction:
    shown = quoted(text.strip())
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        raise BadValue(f"{shown} is too large or too small to compute with. Check its exponent.")
    if kind is Kind.COUNT and value.denominator != 1:
        raise BadValue(f"{shown} is not a whole number. Give a count such as 2.")
    if allowed is None:
        return value
    low = Fraction(str(allowed.low))
    if value < low or value > allowed.high or (allowed.strict and value == low):
        percent = kind is Kind.PROBABILITY and 1 < value <= 100 and "%" not in text
        remedy = "If it is a percentage, add %." if percent else "Check the number and its unit."
        raise BadValue(f"{shown} is out of range: it must be {allowed}. {remedy}")
    return value


def _entries(text: str) -> list[tuple[str, str]]:
    """The names and value texts of `a: 1; b: 2`."""
    entries: dict[str, tuple[str, str]] = {}
    for entry in filter(None, map(str.strip, _ENTRY_GAP.split(text))):
        name, _, item = entry.rpartition(":" if ":" in entry else "=")
        name = name.strip()
        if not name or not item or ":" in name or "=" in name:
            raise BadValue(f'{quoted(entry)} is not one name with one value. Write "name: value; name: value".')
        if fold(name) in entries:
            raise BadValue(f"{quoted(name)} is listed twice. Give each entry a name of its own.")
        entries[fold(name)] = name, item
    if not entries:
        raise BadValue(f'{quoted(text)} lists nothing. Write "name: value; name: value".')
    return list(entries.values())


def _times(text: str, unit: str | None) -> list[str]:
    """Return the items of a list of times. A list that can be read in two ways is refused."""
    items = [item.strip() for item in re.split(r"[;\r\n]+|,\s|(?<=[^\W\d]),", text.rstrip("; "))]
    if not items[1:] and re.match(r"\d+,\d{4}", text):
        raise BadValue(f"{quoted(text)} may be one time or two. Put a semicolon between two times.")
    bare = [item for item in items if item[-1:].isdigit()]
    if not unit and len(bare) < len(items) and any(item.strip("0.,") for item in bare):
        raise BadValue(f"{quoted(text)} has a unit after only some of its times. Write it after each.")
    return items


def _flag(spec: TagSpec, text: str) -> bool:
    word = tidy(text).lower()
    if not (_TRUE.fullmatch(word) or _FALSE.fullmatch(word)):
        raise BadValue(f"{quoted(text)} is neither true nor false. Write one of the two.")
    return _TRUE.fullmatch(word) is not None


def _choice(spec: TagSpec, text: str) -> str:
    # An enumeration's literal may be qualified, and "cold standby" or "ball bearing" is plain enough.
    word = re.sub("standby$|bearings?$", "", fold(re.split(r"::|\.", text)[-1]))
    if word not in spec.choices:
        raise BadValue(f"{quoted(text)} is not one of its choices. Write {' or '.join(spec.choices)}.")
    return word


def _names(spec: TagSpec, text: str) -> tuple[str, ...]:
    """Return the listed names. Where semicolons or line ends separate them, they may hold commas."""
    names = re.split("[;\r\n]" if re.search("[;\r\n]", text) else ",", text)
    listed = tuple(dict.fromkeys(filter(None, map(str.strip, names))))
    if not listed:
        raise BadValue(f"{quoted(text)} names nothing. List names with commas between them.")
    return listed


_WORDS: dict[Kind, Callable[[TagSpec, str], Value]] = {
    Kind.FLAG: _flag,
    Kind.CHOICE: _choice,
    Kind.NAMES: _names,
    Kind.TEXT: lambda _, text: text,
}
