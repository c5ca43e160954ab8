"""Names of tags and columns that hold the unit of another: `MTBF_unit`, `Unit of MTBF`, or just `unit`."""

import re
from functools import lru_cache

from xmi2rel.model.tags.units import Kind

# `timeUnit` and `rateUnit` name a kind of value, and so hold for all of that kind.
UNIT_KINDS = {"time": (Kind.TIME, Kind.PHASES), "rate": (Kind.RATE,), "mass": (Kind.MASS,), "cost": (Kind.COST,)}
_WORD = r"(?:units?(?:[ _-]?of[ _-]?measure(?:ment)?)?|uom|(?<![^\W_])(?:einheit|unité|unidad)(?![^\W_]))"
_NAME = re.compile(rf"(?P<before>.*?)[ _.:(\[-]*{_WORD}[)\]]?|{_WORD}[ _.:-]*(?:(?:of|for)[ _-]*)?(?P<after>.+)", re.I)
_LONGEST = 120


@lru_cache(maxsize=8192)
def unit_of(name: str) -> str | None:
    """Return the name of the value whose unit this name stands for.

    It is empty if no value is named, and None if this is not the name of a unit.
    """
    found = _NAME.fullmatch(name.rpartition("::")[2].strip()) if len(name) <= _LONGEST else None
    return (found["before"] or found["after"] or "").strip("()[] ") if found else None
