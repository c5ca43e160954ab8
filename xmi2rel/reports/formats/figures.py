"""Numbers as people read them, the same in every output. All of it is ASCII."""

import math

ABSENT = "n/a"


def chance(reliability: float | None, unreliability: float | None = None) -> str:
    """Return a reliability as text, never rounded to 1 or 0: three digits of the distance to either stay."""
    if reliability is None:
        return ABSENT
    gap = 1 - reliability if unreliability is None else unreliability
    if unreliability is None and gap < 1e-13:
        # A float this near to 1 has lost the digits of the distance.
        return "over 1 - 1e-13"
    if gap <= 0:
        return "1"
    if gap < 1e-7:
        return f"1 - {_scientific(gap)}"
    if reliability < 1e-4:
        return _scientific(reliability)
    return f"{reliability:.{max(6, 2 - math.floor(math.log10(gap)))}f}"


def risk(unreliability: float | None, reliability: float | None = None) -> str:
    """Return an unreliability as text, to four digits, and more where it would round to 1."""
    if unreliability is None:
        return ABSENT
    if unreliability >= 1 and not reliability:
        return "1"
    if unreliability > 0.999:
        return chance(unreliability, reliability)
    return _scientific(unreliability) if unreliability < 1e-4 else f"{unreliability:.4g}"


def amount(value: float | None) -> str:
    """Return a cost, a count or a limit as text, with all its digits."""
    if isinstance(value, int) and value < 10**18:
        return f"{value:,}"
    return ABSENT if value is None else f"{value:,.12g}"


def rounded(value: float | None) -> str:
    """Return a number as text: to the unit from 1,000 to 1e12, else to four digits."""
    if value is None:
        return ABSENT
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}".replace("e-0", "e-")


def upper_bound(complete: bool) -> str:
    """Return the prefix for a figure that missing data can only lower."""
    return "" if complete else "at most "


def lower_bound(complete: bool) -> str:
    """Return the prefix for a figure that missing data can only raise."""
    return "" if complete else "at least "


def time_to_limit(time_h: float | None, complete: bool, never: str) -> str:
    """Return a time in hours as text, or `never` for None."""
    return never if time_h is None else f"{upper_bound(complete)}{rounded(time_h)} h"


def share(value: float) -> str:
    """Return a percentage that says 0% and 100% only where they are true."""
    if 0 < value < 0.01:
        return "<1%"
    return ">99%" if 0.99 < value < 1 else f"{value:.0%}"


def fine_share(value: float) -> str:
    """Return a percentage that tells apart shares below 1%."""
    return f"{100 * value:.2g}%" if 1e-6 <= value < 0.0995 else share(value)


def counted(count: int, noun: str) -> str:
    """Return a count and its noun, in the plural where needed."""
    return f"{amount(count)} {noun}{'' if count == 1 else 's'}"


def _scientific(value: float) -> str:
    return f"{value:.2e}".replace("e-0", "e-") if value else "0"
