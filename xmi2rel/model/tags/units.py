"""The kinds of value, and the units that each may carry."""

import re
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from xmi2rel.model.tags.numerals import BadValue, Marks, split_number, tidy


class Kind(StrEnum):
    """The kind of a tag's value, which decides how it is parsed and which units it may carry."""

    TIME = "time"
    RATE = "rate"
    PROBABILITY = "probability"
    COUNT = "count"
    COUNT_BY_PHASE = "count by phase"
    COST = "cost"
    MASS = "mass"
    FORCE = "force"
    SPEED = "speed"
    TEMPERATURE = "temperature"
    TEMPERATURE_DIFFERENCE = "temperature difference"
    FACTOR = "factor"
    FLAG = "flag"
    CHOICE = "choice"
    TEXT = "text"
    NAMES = "names"
    PHASES = "phases"
    STATES = "states"
    SHARES = "shares"
    TIMES = "times"


class Unit(NamedTuple):
    """The value in our own unit is (number + offset) × scale × (the mission's hours)^missions."""

    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    missions: int = 0


def _table(scales: dict[str, str]) -> dict[str, Unit]:
    return {name: Unit(Fraction(scale)) for names, scale in scales.items() for name in names.split()}


_TIMES = _table(
    {
        "h hr hrs hour hours fh flighthour flighthours operatinghour operatinghours": "1",
        "std stunde stunden heure heures": "1",
        "ms millisecond milliseconds": "1/3600000",
        "ks": "1000/3600",
        "Ms": "1000000/3600",
        "s sec secs second seconds sekunden secondes": "1/3600",
        "min mins minute minutes minuten": "1/60",
        "d day days tage tagen jour jours": "24",
        "wk wks week weeks wochen semaines": "168",
        "mo month months monate monaten mois": "730",
        "a y yr yrs year years annum jahr jahre jahren ans année années": "8760",
        "kh khr khrs thousandhours": "1e3",
        "Mh Mhr Mhrs millionh millionhours": "1e6",
        "Gh billionh billionhours": "1e9",
    }
) | dict.fromkeys(("mission", "missions"), Unit(missions=1))
_PERCENT = _table({"% percent pct": "1/100"})
_DEGREES = {
    "°c c degc celsius degreecelsius degreescelsius degreesc": ("1", "0"),
    "k °k kelvin kelvins": ("1", "-273.15"),
    "°f f degf fahrenheit degreefahrenheit degreesfahrenheit degreesf": ("5/9", "-32"),
}
_TEMPERATURES = {
    name: Unit(Fraction(scale), Fraction(offset))
    for names, (scale, offset) in _DEGREES.items()
    for name in names.split()
}
_COUNTS = _table({"x pc pcs piece pieces unit units copies ea each stk stück": "1"})
_TABLES = {
    Kind.TIME: _TIMES,
    Kind.RATE: _table(
        {"fit fits fpbh": "1e-9", "fpmh pmh fpmhrs": "1e-6", "fpkh": "1e-3", "fph": "1", "fpy": "1/8760"}
    ),
    Kind.PROBABILITY: _PERCENT | _table({"‰": "1e-3", "ppm": "1e-6", "ppb": "1e-9", "/demand perdemand 0-1 0..1": "1"}),
    Kind.COUNT: _COUNTS,
    Kind.MASS: _table(
        {
            "kg kgs kilogram kilograms": "1",
            "g gram grams": "1e-3",
            "t tonne tonnes": "1e3",
            "lb lbs lbm pound pounds": "0.45359237",
        }
    ),
    Kind.FORCE: _table(
        {"n newton newtons": "1", "kn kilonewton kilonewtons": "1e3", "MN": "1e6", "lbf": "4.4482216152605"}
    ),
    Kind.SPEED: _table(
        {"rpm r/min rev/min 1/min /min min^-1 min-1 revolutionsperminute": "1", "hz rps rev/s r/s": "60"}
    ),
    Kind.TEMPERATURE: _TEMPERATURES,
    Kind.TEMPERATURE_DIFFERENCE: {name: Unit(unit.scale) for name, unit in _TEMPERATURES.items()},
    Kind.FACTOR: _PERCENT | _table({"x ×": "1"}),
}
_MULTIPLES = _table({"k thousand thousands": "1e3", "m mio million millions": "1e6", "bn billion": "1e9"})
CURRENCY = re.compile(
    r"(?:US|AU?|CA?|NZ|HK|R)?\$|[€£¥₹₩₽₺₪]|dollars?|euros?|kr\b"
    r"|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|KRW|BRL|MXN|SGD|HKD|ZAR|ILS|TRY|AED",
    re.IGNORECASE,
)

# The currencies that a sign or a word may stand for. A code stands for itself.
_SIGNS = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$ DOLLAR DOLLARS": "USD CAD AUD NZD SGD HKD MXN",
        "US$": "USD",
        "A$ AU$": "AUD",
        "C$ CA$": "CAD",
        "NZ$": "NZD",
        "HK$": "HKD",
        "R$": "BRL",
        "€ EURO EUROS": "EUR",
        "£": "GBP",
        "¥": "JPY CNY",
        "RMB": "CNY",
        "₹": "INR",
        "₩": "KRW",
        "₺": "TRY",
        "₪": "ILS",
        "KR": "SEK NOK DKK",
    }.items()
    for sign in signs.split()
}

# The kind of the numbers in a list.
ITEM_KINDS = {
    Kind.TIMES: Kind.TIME,
    Kind.PHASES: Kind.TIME,
    Kind.STATES: Kind.PROBABILITY,
    Kind.SHARES: Kind.PROBABILITY,
    Kind.COUNT_BY_PHASE: Kind.COUNT,
}
# For messages and the reference. Our own unit comes first.
EXAMPLES = {
    Kind.TIME: "h, s, min, days, weeks, months, years, missions, kh, Mh, 1000 h",
    Kind.RATE: "/h, /year, FIT, FPMH, %/1000h, per 10^6 h, 1e-6/h, per mission",
    Kind.PROBABILITY: "no unit, %, ppm",
    Kind.COUNT: "no unit",
    Kind.COST: "no unit, a currency sign or code, k, M",
    Kind.MASS: "kg, g, t, lb",
    Kind.FORCE: "N, kN, lbf",
    Kind.SPEED: "rpm, Hz",
    Kind.TEMPERATURE: "°C, K, °F",
    Kind.TEMPERATURE_DIFFERENCE: "K, °C, °F",
    Kind.FACTOR: "no unit, %",
}
NUMERIC_KINDS = frozenset({*EXAMPLES, *ITEM_KINDS})

_PER = re.compile(r"(?P<above>.*?)(?:/|per|pro)(?P<below>.+)|(?P<inverse>.+?)\^?\(?-1\)?", re.IGNORECASE)
_FAILURES = re.compile(r"(?:failures?|faults?|fails?|ausfälle|f)$", re.IGNORECASE)
# A power of ten: x1E-6, 10^6, 1000, or 10-6 where a superscript was lost.
_SCALE = re.compile(
    r"[x×*·]?(?:(?:10(?:\^|\*\*|(?=-))|(?:1(?:\.0+)?)?e)\(?(?P<power>[+-]?\d\d?)\)?|1(?P<zeros>(?:[.,']?000)+))(?!\d)"
    r"|(?P<word>thousand|tausend|tsd|million|mio|billion)(?:s(?!ec)|en|\.)?(?:of)?",
    re.IGNORECASE,
)
_POWERS = {"thousand": 3, "tausend": 3, "tsd": 3, "million": 6, "mio": 6, "billion": 9}
_BRACKETED = re.compile(r"[^\[(]*[\[(](.+)[\])]")


@lru_cache(maxsize=1024)
def find_unit(kind: Kind, name: str) -> Unit | None:
    """Return the unit that a name stands for, or None: `hr`, `per year`, or a type's name such as `SI::time[hour]`."""
    kind = ITEM_KINDS.get(kind, kind)
    # Without its space, the 1 of "10^-6 1/h" would join the exponent.
    name = re.sub(r"(?<=\d)[ _x×*·]+1 ?/", "/", tidy(name.rpartition("::")[2]))
    name = re.sub("[ _]", "", name.removeprefix("in ")).removesuffix(".")
    if len(name) > 80:
        return None
    if name in ("", "-", "1"):
        return Unit() if not name or kind not in (Kind.TIME, Kind.RATE) else None
    inner = _BRACKETED.fullmatch(name)
    # Only a word may stand before the brackets: "/(1000 h)" is no type's name.
    if inner and re.match(r"(?!per)[A-Za-z]*[\[(]", name):
        name = inner[1]
    if kind is Kind.COST:
        bare = CURRENCY.sub("", name, count=1)
        return _look_up(_MULTIPLES, bare) if bare else Unit()
    return _plain(kind, name) or _scaled(kind, name)


def is_scale(name: str) -> bool:
    """Return whether a name is only a power of ten, such as `x1E-6` or `in thousands`."""
    return _SCALE.fullmatch(name.removeprefix("in ").replace(" ", "")) is not None


def _plain(kind: Kind, name: str) -> Unit | None:
    return _look_up(_TABLES.get(kind, {}), name) or (_rate(name) if kind is Kind.RATE else None)


def _scaled(kind: Kind, name: str) -> Unit | None:
    """Return a unit with a power of ten before or after it. Alone, the power scales the usual unit."""
    found = _SCALE.match(name) or _SCALE.search(name)
    if found is None or (found.start() and found.end() < len(name)):
        return None
    scale, rest = _power(found), (name[: found.start()] + name[found.end() :]).strip(",x×*·")
    # "λ x 10^6" may mean the number times a million, or the rate times a million. So only the likely way round counts.
    if kind not in (Kind.TIME, Kind.RATE, Kind.PROBABILITY) or (scale > 1) != (kind is Kind.TIME):
        return None
    unit = _plain(kind, rest) if rest else Unit()
    return unit and unit._replace(scale=unit.scale * scale)


def _power(found: re.Match[str]) -> Fraction:
    if found["word"]:
        return Fraction(10 ** _POWERS[found["word"].lower()])
    return Fraction(10) ** (int(found["power"]) if found["power"] else found["zeros"].count("0"))


def currencies_in(text: str) -> list[tuple[str, frozenset[str]]]:
    """Return each currency sign in a cost or its unit, with the currencies that it may mean."""
    signs = CURRENCY.findall(tidy(text.rpartition("::")[2]))
    return [(sign, _SIGNS.get(sign.upper(), frozenset({sign.upper()}))) for sign in signs]


def _look_up(table: dict[str, Unit], name: str) -> Unit | None:
    # An entry with a capital matches only as written, since "mh" is no million hours.
    return table.get(name) or table.get(name.lower())


def _rate(name: str) -> Unit | None:
    """Return the unit of a rate such as `1/h`, `h^-1`, `%/1000h`, `failures per 10^6 hours` or `1e-6/h`."""
    found = _PER.fullmatch(re.sub("(?i)^percent", "%", name))
    if found is None:
        return None
    above = _numerator(_FAILURES.sub("", found["above"] or ""))
    below = _period((found["below"] or found["inverse"]).strip("()"))
    # In "10^-6 h^-1" the power is not part of the period.
    if above is None or below is None or (found["inverse"] and re.search(r"\d.?-\d", found["inverse"])):
        return None
    return Unit(above / below.scale, missions=-below.missions)


def _numerator(text: str) -> Fraction | None:
    if found := _SCALE.fullmatch(text):
        return _power(found)
    shares = {"": "1", "1": "1", "%": "1e-2", "‰": "1e-3", "ppm": "1e-6", "ppb": "1e-9"}
    return Fraction(shares[text.lower()]) if text.lower() in shares else None


def _period(text: str) -> Unit | None:
    # 106 h has lost its superscript, and 10E6 h is ten million hours but is written for one million.
    if re.match(r"10[369](?![\d.,])|10[eE]\+?\d", text):
        return None
    # Nobody counts failures per 1.000 hours and means one hour.
    count, text = (
        Fraction(1),
        re.sub(r"^10{0,2}(?:[.,]000)+(?![\deE])", lambda found: re.sub("[.,]", "", found[0]), text),
    )
    if found := _SCALE.match(text):
        count, text = _power(found), text[found.end() :] or "h"
    elif text[:1].isdigit():
        try:
            number, text = split_number(text, Marks.DOUBTFUL)
        except BadValue:
            return None
        count = Fraction(number)
    # Nor does anybody count them per thousandth of an hour.
    unit = _look_up(_TIMES, re.sub("(?i)^m(?:h|hrs?|hours)$", "Mh", text))
    if unit is None and (found := _SCALE.match(text)) and found["word"]:
        unit = _period(text)
    return unit._replace(scale=unit.scale * count) if unit and count else None
