"""A workbook's cell as text: its stored value, with the unit that its number format shows."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

from xmi2rel.model.tags.units import CURRENCY, Kind, find_unit
from xmi2rel.readers.tables.table import ErrorValue, Number, Scaled, clean

# Quoted text, an escaped letter or a currency as in [$€-407]; then a colour or padding; then any other sign.
_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|E[+-]|.)', re.IGNORECASE)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_MULTIPLE = {1: r"thousands?|Tsd\.?|[kKT]", 2: r"millions?|Mio\.?|mn|MM?|m(?![a-z])", 3: r"billions?|Mrd\.?|bn|[BG]"}
_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
# The formats that a workbook names only by number, as far as they bear on the value.
_BUILT_IN = {
    **dict.fromkeys(range(5, 9), '"$"0'),
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)), "yyyy-mm-dd h:mm"),
    **dict.fromkeys((42, 44), '"$"0'),
    46: "[h]:mm:ss",
}


class Style(NamedTuple):
    """What a cell's look says of its value."""

    number_format: str = "General"
    is_struck: bool = False
    is_raised: bool = False


class Run(NamedTuple):
    """A piece of a cell's text. Without a style of its own, it has the cell's."""

    text: str
    style: Style | None = None


class _Shown(NamedTuple):
    is_date: bool
    is_percent: bool
    unit: str
    is_scaled: bool


def built_in_format(number: int) -> str:
    """Return the number format that a workbook names by this number."""
    return _BUILT_IN.get(number, "General")


def rich_text(runs: Sequence[Run], style: Style) -> tuple[str, bool]:
    """Return a text with its superscripts, and whether any of it is struck through.

    What is struck through beside other text has been replaced by that, and is left out.
    """
    styled = [(run.text, run.style or style) for run in runs]
    kept = [(text, own) for text, own in styled if not own.is_struck]
    is_struck = any(own.is_struck and text.strip() for text, own in styled)
    if not any(text.strip() for text, _ in kept):
        kept = styled
    is_mixed = any(text.strip() and not own.is_raised for text, own in kept)
    joined = "".join(text.translate(_RAISED) if own.is_raised and is_mixed else text for text, own in kept)
    return clean(joined), is_struck


def stored_number(value: float, style: Style, is_1904: bool = False) -> str:
    """Return a `Number` with the unit that its format shows, or the date that it stands for in ISO 8601."""
    if not isfinite(value):
        return ErrorValue("#NUM!")
    if _ELAPSED.search(style.number_format.partition(";")[0]):
        return Number(f"{round(value * 86_400_000) / 3_600_000!r} h")
    shown = _shown(style.number_format)
    if shown.is_date:
        return _date(value, is_1904)
    digits = repr(int(value) if abs(value) < 1e15 and value == int(value) else value)
    text = f"{Decimal(digits).scaleb(2):f} %{shown.unit}" if shown.is_percent else f"{digits} {shown.unit}".strip()
    return Scaled(text) if shown.is_scaled else Number(text)


def _date(days: float, is_1904: bool) -> str:
    # Excel counts a 29 February 1900, which never was.
    epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 31 if 0 < days < 60 else 30)
    try:
        moment = epoch + timedelta(milliseconds=round(days * 86_400_000))
    except OverflowError:
        return ErrorValue("#VALUE!")
    return moment.time().isoformat() if 0 <= days < 1 else moment.isoformat().removesuffix("T00:00:00")


@lru_cache(maxsize=256)
def _shown(number_format: str) -> _Shown:
    """What a format adds to the digits: `0.0 "years"`, `0\\ \\h`, `0%` or `[$€-407] 0`."""
    before, after, digits, is_date = "", "", "", False
    for quoted, escaped, currency, sign in _PIECE.findall(number_format):
        if sign == ";":
            break
        is_date |= sign.lower() in ("d", "m", "h", "y", "s")
        if sign and re.fullmatch(r"[0#?.,%]|General|E[+-]", sign, re.IGNORECASE):
            digits += sign
            after = after if sign == "%" else ""
        elif digits:
            after += quoted + escaped + currency + sign
        else:
            before += quoted + escaped + currency + sign
    unit, label = after.strip(" -–"), before.strip(" :=")
    if not unit and len(label) > 2 and (find_unit(Kind.RATE, label) or find_unit(Kind.TIME, label)):
        unit = label
    # A comma at the end shows thousands, as in 0.0,"kh". The stored value is in hours.
    commas = len(digits) - len(digits.rstrip(","))
    multiple = re.match(_MULTIPLE.get(commas, "(?!)"), unit)
    if commas:
        unit = unit[multiple.end() :].strip() if multiple else ""
    money = CURRENCY.search(f"{before} {after}")
    if money and not CURRENCY.search(unit):
        unit += money[0]
    return _Shown(is_date, "%" in digits, unit, bool(commas) and not multiple)
