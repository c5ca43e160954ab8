"""The headers and labels of prediction exports. They hold only in sheets: in a model they may mean anything."""

import re
from functools import lru_cache
from typing import NamedTuple

from xmi2rel.model.tags.numerals import tidy
from xmi2rel.model.tags.units import find_unit
from xmi2rel.model.tags.vocabulary import VOCABULARY, fold, recognise, unit_suffixes

_SPELLINGS = {
    "quantity": "qty qnty quant anzahl anz menge stück stückzahl stk quantité quantite qté qte cantidad quantità "
    "aantal antal partcount numberofparts noofparts qtyperassembly quantityperassembly qtyper",
    "failureRate": "failurerate failurerates λ λp lambda lambdap fr failrate hazardrate ausfallrate tauxdedéfaillance "
    "tauxdedefaillance tauxdepanne tasadefallos fit fits fitrate fpmh",
    "MTBF": "mtbf meantimebetweenfailures meantimebetweenfailure",
    "MTTF": "mttf meantimetofailure",
    "MTTR": "mttr meantimetorepair",
    "dutyCycle": "dutycycle einschaltdauer",
}
_TAGS = {word: tag for tag, words in _SPELLINGS.items() for word in words.split()}
_OF_ONE = "predicted|prediction|pred|calculated|calc|estimated|unit|part|item|component|each|single|einzel"
_OF_ALL = "total|extended|gesamt|qty[x×*·]|n[x×*·]|[x×*·]qty"
_QUALIFIED = re.compile(rf"(?:{_OF_ONE}|(?P<all>{_OF_ALL}))?(?P<word>.+?)(?:{_OF_ONE}|(?P<also>{_OF_ALL}))?")
_BRACKETS = re.compile(r"([^\[(]+)[\[(](?:in )?(.*)[\])]")
_PART_NUMBER = re.compile(
    r"(?:mfr|mfg|manufacturer)?(?:part(?:number|no|nr|num|#)|p/?n)|mpn|(?:teile?|sach|artikel|material)(?:nummer|nr)"
)
_TOTAL = (
    r"(?:(?:grand|sub|sous|system|overall) ?-?)?totals?(?: général)?|totale|sum|somme|(?:gesamt|zwischen|teil)?summe"
    r"|(?:gesamt|teil)?ergebnis|gesamt|insgesamt|[σ∑]"
)
_TOTALS = re.compile(rf"(?:{_TOTAL})(?: (?:of |for )?(?P<after>.+))?|(?P<before>.+?) (?:{_TOTAL})")


class Header(NamedTuple):
    """The tag that a column holds, and any unit in its name."""

    tag: str
    unit: str | None
    # The rate is that of the row's whole quantity.
    is_total: bool = False


@lru_cache(maxsize=1024)
def common_header(name: str) -> Header | None:
    """Return what a header such as `Qty`, `λ [FIT]` or `Predicted MTBF` stands for, or None."""
    name = tidy(name)[:200]
    if header := _spelt(name):
        return header
    if found := _BRACKETS.fullmatch(name):
        header, unit = _spelt(found[1]), found[2].strip()
        if header and find_unit(VOCABULARY[header.tag].kind, unit):
            return header._replace(unit=unit or header.unit)
        return _spelt(found[1] + unit)
    for before, _, unit in unit_suffixes(name):
        if (header := _spelt(before)) and len(unit) > 1 and unit != "min":
            if find_unit(VOCABULARY[header.tag].kind, unit):
                return header._replace(unit=unit)
        elif header and unit == "h" and header.tag.startswith("MT"):
            return header._replace(unit=unit)
    return None


def _spelt(name: str) -> Header | None:
    word, is_total = re.sub("[.,:]", "", fold(name)), False
    if word not in _TAGS and (found := _QUALIFIED.fullmatch(word)):
        word, is_total = found["word"], bool(found["all"] or found["also"])
    if word not in _TAGS or (is_total and _TAGS[word] != "failureRate"):
        return None
    return Header(_TAGS[word], {"fit": "FIT", "fits": "FIT", "fitrate": "FIT", "fpmh": "FPMH"}.get(word), is_total)


def is_part_number(header: str) -> bool:
    """Return whether a column holds the part numbers of a bill of materials."""
    return _PART_NUMBER.fullmatch(fold(header).replace(".", "")) is not None


def total_of(label: str) -> str | None:
    """Return what a label such as `Pump total` sums up, folded. It is empty for a plain total, None for no total."""
    found = _TOTALS.fullmatch(tidy(re.sub(r"[:*=()]", " ", label[:200])).casefold())
    if found is None:
        return None
    subject = found["after"] or found["before"] or ""
    return "" if subject == "system" or recognise(subject) or common_header(subject) else fold(subject)
