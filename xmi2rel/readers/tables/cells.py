"""A workbook's cell as text: its stored value, with the unit that its number format shows."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any

from xmi2rel.model.tags.units import CURRENCY
from xmi2rel.readers.tables.table import Number, clean

# Quoted text, an escaped letter or a currency as in [$€-407]; then a colour or padding; then any other sign.
_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|E[+-]|.)', re.IGNORECASE)


def cell_text(value: Any, number_format: str) -> str:
    """Return a cell's value as text. A stored number is a `Number`, with the unit that its format shows."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = repr(int(value) if abs(value) < 1e15 and value == int(value) else value)
        percent, unit = _shown_unit(number_format)
        return Number(f"{Decimal(digits).scaleb(2):f} %{unit}" if percent else f"{digits} {unit}".strip())
    if isinstance(value, datetime.timedelta):
        return Number(f"{value.total_seconds() / 3600!r} h")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return clean(str(value))


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> tuple[bool, str]:
    """Whether a format shows hundredths, and the unit in it: `0.0 "years"`, `0\\ \\h` or `[$€-407] 0`."""
    before, after, digits = "", "", ""
    for quoted, escaped, currency, sign in _PIECE.findall(number_format):
        if sign == ";":
            break
        if sign and re.fullmatch(r"[0#?.,%]|General|E[+-]", sign, re.IGNORECASE):
            digits += sign
            after = after if sign == "%" else ""
        elif digits:
            after += quoted + escaped + currency + sign
        else:
            before += quoted + escaped + currency + sign
    # A comma at the end shows thousands, as in 0.0,"k€". The stored value is not in thousands.
    unit = "" if digits.endswith(",") else after.strip(" -–")
    money = CURRENCY.search(f"{before} {after}")
    if money and not CURRENCY.search(unit):
        unit += money[0]
    return "%" in digits, unit
