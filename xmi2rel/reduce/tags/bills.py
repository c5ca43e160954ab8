"""Which rows of a bill of materials are totals, and which may be counted too often or too seldom."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from xmi2rel.model.sheets import SheetRow
from xmi2rel.model.tags.headers import total_of
from xmi2rel.model.tags.vocabulary import fold

_LEVEL = re.compile(r"(?:bom|indent|indenture)?(?:level|lvl)|indenture|stufe|ebene|niveau")
_DESIGNATORS = re.compile(r"ref(?:erence)?s?\.?(?:des\.?|designators?)?|designators?|referenz|repères?")
_SEVERAL = re.compile(r"([A-Z]{1,3})\d+(?:[,; ]+\1\d+| ?(?:-|–|\.\.+) ?\1\d+)")
_NOT_FITTED = re.compile(r"dn[pfi]|donot(?:populate|place|fit|install)|not(?:fitted|populated)|(?:nicht|un)bestückt")
_YES = ("x", "yes", "y", "true", "1", "ja", "oui")
_IGNORE = 'map that column to "ignore" under [columns] in xmi2rel.toml'
_SUM = "its rate is the sum of other rows. If it is a total, write Total for its part number"


class Item(NamedTuple):
    """A row with failure data. `rate` is per hour and of one piece, and `rounding` the relative error of its digits."""

    row: SheetRow
    rate: float
    quantity: float
    rounding: float
    has_quantity: bool
    # The rate is a cell that is merged down from the row above, and may be that of them all.
    shares_rate: bool

    @property
    def whole(self) -> float:
        """Return the rate of the row's whole quantity."""
        return self.rate * self.quantity

    @property
    def is_labelled(self) -> bool:
        """Return whether one of its cells speaks of a total."""
        return any(total_of(tag.text) is not None for tag in self.row.tags)

    def is_sum_of(self, others: Sequence["Item"], *, rounded: bool = True) -> bool:
        """Return whether its rate is that of the others, as far as its digits show."""
        total = math.fsum(other.whole for other in others)
        return total > 0 and math.isclose(self.rate, total, rel_tol=max(0.01, self.rounding * rounded))


def rounding_of(text: str) -> float:
    """Return half a unit of a number's last digit, as a share of it. One of a single digit is taken as exact."""
    digits = re.sub(r"\D", "", re.split(r"[^\d.,' ]", text)[0]).lstrip("0")
    return 0.5 / int(digits) if 1 < len(digits) < 20 else 0.0


def totals(items: Sequence[Item]) -> set[int]:
    """Return the positions of the totals: rows that say so, or that have no part number and the sum of the others."""
    numbered = [item for item in items if item.row.part_number and total_of(item.row.part_number) is None]
    if not numbered:
        return set()
    found = {place for place, item in enumerate(items) if total_of(item.row.part_number or "") is not None}
    for place, groups in _unnumbered(items):
        item = items[place]
        if item.is_sum_of(numbered, rounded=False) or (item.is_labelled and any(map(item.is_sum_of, groups))):
            found.add(place)
    return found


def doubts(items: Sequence[Item]) -> Iterator[tuple[Item, str]]:
    """Yield each counted row that may mean something else, with the cause and the remedy."""
    for place, groups in _unnumbered(items):
        if any(len(group) > 1 and items[place].is_sum_of(group) for group in groups):
            yield items[place], f"{_SUM}. If not, give it a part number"
    # An assembly's own row has a part number too. It heads its items, or stands in a worksheet of its own.
    if len(items) > 2 and items[0].row.part_number and items[0].is_sum_of(items[1:], rounded=False):
        yield items[0], f"{_SUM}. If not, move it down"
    elif len(items) > 2 and _worksheet(items[-1]) != _worksheet(items[-2]) and items[-1].is_sum_of(items[:-1]):
        yield items[-1], f"{_SUM}. If not, move it to their worksheet"
    else:
        for item, below in pairwise(items):
            if 0 <= _level(item) < _level(below) and item.rate:
                yield item, f"its rate may include the deeper level below it. Remove the rate, or {_IGNORE}"
    yield from _repeated_worksheets(items)
    for item in items:
        yield from ((item, doubt) for doubt in _doubts_of_row(item))


def _unnumbered(items: Sequence[Item]) -> Iterator[tuple[int, list[Sequence[Item]]]]:
    """Yield each row without a part number, with the rows that it may sum up: those above, those below, or all."""
    numbered = [item for item in items if item.row.part_number]
    breaks = [-1, *(place for place, item in enumerate(items) if not item.row.part_number), len(items)]
    for before, place, after in zip(breaks, breaks[1:], breaks[2:], strict=False):
        yield place, [items[before + 1 : place], items[place + 1 : after], numbered]


def _worksheet(item: Item) -> str:
    return getattr(item.row.source.line, "worksheet", "")


def _level(item: Item) -> int:
    """Return the depth in an indented bill, written as `2` or `..2`, or -1."""
    texts = (tag.text.lstrip(". ") for tag in item.row.tags if _LEVEL.fullmatch(fold(tag.name)))
    return next((int(text) for text in texts if text.isdecimal() and len(text) < 4), -1)


def _repeated_worksheets(items: Sequence[Item]) -> Iterator[tuple[Item, str]]:
    """Two boards share some parts. A copy, or a prediction for another temperature, shares most."""
    worksheets: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        worksheets[_worksheet(item)].append(item)
    seen: set[tuple[str | None, float]] = set()
    for own in worksheets.values():
        parts = {(item.row.part_number, item.quantity) for item in own}
        if 2 * len(parts & seen) > len(parts):
            remedy = "If it is a copy or a variant, keep one in the workbook. If not, put the rows in one worksheet"
            yield own[0], f"its worksheet repeats the items of an earlier one, and both are added up. {remedy}"
        seen |= parts


def _doubts_of_row(item: Item) -> Iterator[str]:
    if item.shares_rate:
        yield "its rate is merged over several rows, and counts in each. Unmerge it, and give each row its own"
    for tag in item.row.tags:
        name, text = fold(tag.name), fold(tag.text)
        if item.rate and (_NOT_FITTED.fullmatch(text) or (_NOT_FITTED.fullmatch(name) and text in _YES)):
            yield f"'{tag.name}' says that it is not fitted. Remove the row, or {_IGNORE}"
        elif not item.has_quantity and _DESIGNATORS.fullmatch(name) and _SEVERAL.match(tag.text):
            yield f"'{tag.name}' names several pieces, and one is counted. Give the row a quantity"
