"""Numbers as people write them, read exactly, and what is known of their decimal mark."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum

from xmi2rel.model.codes import Code


class BadValue(ValueError):
    """A value that cannot be used. The message gives the cause and the remedy, but not the place."""

    def __init__(self, message: str, code: Code = Code.BAD_VALUE) -> None:
        super().__init__(message)
        self.code = code


class Marks(Enum):
    """What is known of the decimal mark. It matters only for the shapes `1,500` and `1.500`."""

    POINT = "point"
    COMMA = "comma"
    # No evidence: 1.500 is one and a half, and 1,500 is refused.
    UNKNOWN = "unknown"
    # Decimal commas, but no sign that points group thousands: 1,500 is one and a half, 1.500 is refused.
    LIKELY_COMMA = "likely comma"
    # Evidence both ways, or only semicolons to go by: both are refused.
    DOUBTFUL = "doubtful"


_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOOKALIKES = str.maketrans("−–‐‑’‘ʼ´º", "----''''°", "\u200b\u200e\u200f\ufeff")
_POWER = r"10 ?(?:\^|\*\*) ?[({]?(?P<%s>[+-]?\d+)[)}]?"
_NUMBER = re.compile(
    rf"(?P<sign>[+-]?) ?(?:{_POWER % 'alone'}|(?P<digits>[.,]?\d+(?:[.,]\d+|[ ']\d{{3}}(?!\d))*\.?)"
    rf"(?:[eE](?P<e>[+-]?\d+)| ?[x×X*·⋅] ?{_POWER % 'times'})?)",
    re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# The same shape with a point, unless it is part of a longer number or of a unit.
_POINT_IN_DOUBT = re.compile(
    r"(?<![\w.,'^/])(?<!/ )(?<!per )([1-9]\d{0,2})\.(\d{3})(?![\d.,]| \d{3}|[eE][+-]?\d| ?[x×X*·⋅] ?10)"
)
# Thousands in threes, or in the Indian manner.
_INTEGER = re.compile(r"\d*|[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")
_FRACTION = re.compile(r"\d*|\d{3}(?: \d{3})+")
_LONGEST = 200


def marks_for(decimal_mark: str | None) -> Marks:
    """Return what the setting says of the decimal mark."""
    return {".": Marks.POINT, ",": Marks.COMMA, None: Marks.UNKNOWN}[decimal_mark]


def tidy(text: str) -> str:
    """Return the text with plain digits, signs and single spaces. A superscript becomes `^n`."""
    if not text.isascii():
        text = _SUPERSCRIPT.sub(r"^\g<0>", text).translate(_LOOKALIKES)
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return " ".join(text.split())


def quoted(text: str) -> str:
    """Return a user's text in quotes for a message, cut short if it is long."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def split_number(text: str, marks: Marks, *, small: bool = False) -> tuple[Decimal, str]:
    """Return the number that a tidy text starts with, and the rest. A `small` number is never in thousands."""
    found = _NUMBER.match(text) if len(text) <= _LONGEST else None
    if found is None:
        raise BadValue(f"{quoted(text)} is not a number. Write one such as 1500 or 2.5e-6, or leave it out.")
    exponent = found["e"] or found["times"] or found["alone"]
    if abs(int(exponent or 0)) > 999:
        raise BadValue(f"{quoted(text)} is too large or too small to compute with. Check its exponent.")
    digits = found["digits"] or "1"
    if not _EITHER.fullmatch(digits):
        plain = _ungroup(digits)[0]
    elif small or exponent or _is_decimal(digits, marks):
        plain = digits.replace(",", ".")
    else:
        plain = digits[:-4] + digits[-3:]
    return Decimal(f"{found['sign']}{plain}e{exponent or 0}"), text[found.end() :].strip()


def doubt_of_point(text: str) -> str | None:
    """Return a warning if a number in the text is shaped like 8.760, for where nothing decides the mark."""
    found = _POINT_IN_DOUBT.search(tidy(text))
    if found is None:
        return None
    return (
        f"{quoted(text.strip())} is read as {float(found[0]):g}, but the point may be a thousands mark. "
        f"Write {found[1]}{found[2]} or {found[0]}0."
    )


def _is_decimal(digits: str, marks: Marks) -> bool:
    """Whether the mark in a number shaped like 1,500 is a decimal mark."""
    mark = digits[-4]
    if marks in (Marks.POINT, Marks.COMMA):
        return (mark == ".") == (marks is Marks.POINT)
    if (marks, mark) in ((Marks.UNKNOWN, "."), (Marks.LIKELY_COMMA, ",")):
        return True
    integer, fraction = digits[:-4], digits[-3:]
    raise BadValue(
        f'"{digits}" is ambiguous: "{mark}" could be a decimal mark or a thousands mark. '
        f"Write {integer}{fraction} or {digits}0, or give the decimal mark in the settings.",
        Code.AMBIGUOUS_NUMBER,
    )


def _ungroup(digits: str) -> tuple[str, str, str]:
    """The digits as Python writes them, with the decimal mark and the thousands mark that they had."""
    mark = max(".,", key=digits.rfind)
    if digits.count(mark) == 1:
        integer, _, fraction = digits.partition(mark)
    else:
        integer, mark, fraction = digits, "", ""
    if not (_INTEGER.fullmatch(integer) and _FRACTION.fullmatch(fraction)):
        raise BadValue(f"{quoted(digits)} has marks in odd places. Write it without thousands marks.")
    separator = next((sign for sign in ".," if sign in integer), "")
    return re.sub(r"[^\d.]", "", f"{integer.replace('.', '')}.{fraction}"), mark if fraction else "", separator


def _evidence(text: str) -> Marks | None:
    """What one value shows of its file's decimal mark."""
    found = _NUMBER.match(tidy(text).lstrip("$€£¥ "))
    digits = found and found["digits"]
    if not found or not digits or (_EITHER.fullmatch(digits) and not (found["e"] or found["times"])):
        return None
    try:
        _, mark, separator = _ungroup(digits)
    except BadValue:
        return None
    if separator:
        return Marks.COMMA if separator == "." else Marks.POINT
    return {".": Marks.POINT, ",": Marks.LIKELY_COMMA}.get(mark)


def infer_marks(texts: Iterable[str], semicolons: bool = False) -> Marks:
    """Return what the values of one file show of its decimal mark. Pass those typed as numbers, and no free text."""
    seen = {
        _evidence(item.rpartition(":")[2]) for text in texts if "." in text or "," in text for item in text.split(";")
    } - {None}
    if not seen:
        return Marks.DOUBTFUL if semicolons else Marks.UNKNOWN
    if Marks.POINT in seen:
        return Marks.POINT if len(seen) == 1 else Marks.DOUBTFUL
    return Marks.COMMA if Marks.COMMA in seen else Marks.LIKELY_COMMA
