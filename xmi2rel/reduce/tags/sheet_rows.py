"""What the rows of one element in one sheet say together: one statement, or a bill of materials."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.sheets import TOTALS, SheetRow
from xmi2rel.model.source import Source
from xmi2rel.model.tags.headers import total_of
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.model.tags.vocabulary import VOCABULARY, Kind, Range
from xmi2rel.reduce.tags.bills import Item, doubts, rounding_of, totals
from xmi2rel.reduce.tags.coverages import COVERAGE_TAGS, mean_coverages
from xmi2rel.reduce.tags.parser import TagParser
from xmi2rel.reduce.tags.values import Entry, ValueSource, Written

_RATES = ("failureRate", "MTBF", "MTTF")
_SUMMED = (*_RATES, "reliability", "failureProbability")
# One of these stands for each life whose rate is not constant.
_WEAR = ("weibullShape", "lognormalMedian", "bearingRating", "windingTemperature")
_TWINS = ("twinFailureRate", "twinMTBF", "twinReliability")
# A bill may list 2.5 metres of cable.
_AMOUNT = replace(VOCABULARY["quantity"], kind=Kind.FACTOR, range=Range(0, 1e9, strict=True))
_REPEATED = (
    "These rows give an element failure data a second time, and do not count as further items. Keep one row. "
    "To add up constant rates, give the sheet a column 'part number'."
)
_ALIKE = (
    "These rows repeat the rate of their element's only item, and were taken for its total. "
    "Give each a part number, or write Total there."
)
_NO_RATE = "These rows of a bill of materials have no failure data, and add nothing. Give each a rate, if only 0."
_NOT_COVERED = "These rows of a bill of materials have no {}, though others have, so it is 0 there. Give each one."
_UNREAD = (
    'These cells cannot be read as {}, and were not used. Correct them, or map the column to "ignore" under [tags].'
)
_RIVAL = (
    "These cells differ from another column of their row, which was used. "
    'Map one of the two columns to "ignore" under [tags] in xmi2rel.toml.'
)


@dataclass(slots=True)
class _Line:
    """A row, with its cells by tag."""

    row: SheetRow
    cells: Written

    def has(self, names: Iterable[str]) -> bool:
        return any(name in self.cells for name in names)

    @property
    def label(self) -> str:
        return f"{self.row.element} {self.row.part_number or ''}".strip() + f" (row {self.row.source.line})"


class RowSource(ValueSource):
    """The tags that one sheet gives one element."""

    def __init__(self, rows: list[SheetRow], parser: TagParser) -> None:
        self._rows = rows
        # The quantity that has been multiplied in, where a bill of materials has a single row.
        self.sole_quantity: tuple[float, Source] | None = None
        super().__init__(rows[0].element, [tag for row in rows for tag in row.tags], parser)

    def _combine(self) -> None:
        lines = self._lines()
        for line in lines:
            self._choose_columns(line)
        self._add_up(lines)
        self.written = {}
        for line in lines:
            for name, entries in line.cells.items():
                self.written.setdefault(name, []).extend(entries)

    def _lines(self) -> list[_Line]:
        lines = [_Line(row, {}) for row in self._rows]
        line_of = {id(tag): line for line in lines for tag in line.row.tags}
        for name, entries in self.written.items():
            for entry in entries:
                line_of[id(entry[0])].cells.setdefault(name, []).append(entry)
        return lines

    def _list(self, kind: str, name: str, line: _Line, reason: str, effect: Effect, code: Code) -> None:
        self.left_out.append(LeftOut(kind, name, line.row.source, reason, effect, code, elements=(self.owner,)))

    def _number(self, name: str, entry: Entry) -> float | None:
        """Return a cell's number, a mean life as its rate, or None if it cannot be read."""
        value = self._parser.peek(entry[0], VOCABULARY[name], entry[1])
        if isinstance(value, Probability):
            return value.value
        if not isinstance(value, int | float):
            return None
        return 1 / value if name in ("MTBF", "MTTF") else value

    def _first(self, line: _Line, name: str) -> float | None:
        return self._number(name, line.cells[name][0]) if name in line.cells else None

    def _choose_columns(self, line: _Line) -> None:
        """A column known only by a common spelling gives way to one with a tag's name, and is never an error."""
        guesses = [
            (header, entry)
            for entries in line.cells.values()
            for entry in entries
            if (header := self._parser.guess(entry[0]))
        ]
        for header, entry in guesses:
            line.cells[header.tag].remove(entry)
        line.cells = {name: entries for name, entries in line.cells.items() if entries}
        # The quantity comes first, then a rate, which has more digits than a mean life, and then the totals.
        guesses.sort(key=lambda guess: (guess[0].tag != "quantity", guess[0].is_total, guess[0].tag != "failureRate"))
        for header, entry in guesses:
            self._take(line, header.tag, entry, header.is_total)

    def _take(self, line: _Line, name: str, entry: Entry, is_total: bool) -> None:
        tag, number, count = entry[0], self._number(name, entry), self._quantity(line)
        label = f"{tag.name} = {tag.text} of {line.label}"
        rivals = (*_RATES, "reliability", *_WEAR) if name in _RATES else (name,)
        rival = next((other for other in rivals if other in line.cells), None)
        if rival is None and VOCABULARY[name].is_lenient:
            line.cells[name] = [entry]
        elif number is None:
            self._list("value", label, line, _UNREAD.format(name), "either", Code.MISFIT)
        elif rival is None:
            line.cells[name] = [self._derived(name, number / count, tag, [(name, entry)]) if is_total else entry]
        elif (used := self._first(line, rival)) is not None and _close(number, used * count if is_total else used):
            self._list("value", label, line, "These cells repeat what their row says.", "none", Code.UNKNOWN_COLUMN)
        elif used and name == "failureRate" and not is_total and rival in _RATES and _close(number * count, used):
            # The column with the tag's name holds the total of the row, so the quantity is already in it.
            line.cells = {other: cells for other, cells in line.cells.items() if other not in _RATES} | {name: [entry]}
        elif used and name in ("MTBF", "MTTF") and rival in _RATES and _close(number, used * count):
            self._list("value", label, line, "These cells repeat what their row says.", "none", Code.UNKNOWN_COLUMN)
        else:
            self._list("value", label, line, _RIVAL, "either", Code.MISFIT)

    def _derived(self, name: str, number: float, first: Tag, cells: list[tuple[str, Entry]]) -> Entry:
        """Return an entry for a number that was worked out from these cells."""
        unit = {Kind.RATE: "/h", Kind.TIME: "h"}.get(VOCABULARY[name].kind, "1")
        tag = Tag(name, f"{number:.15g}", first.source, unit, numeric=True)
        self.derived_from[tag] = [cell for part in cells for cell in self.derived_from.get(part[1][0], [part])]
        return tag, None

    def _quantity(self, line: _Line) -> float:
        amount = self._amount(line)
        return 1.0 if amount is None else amount

    def _amount(self, line: _Line) -> float | None:
        """Return the row's quantity, or None if it does not fit."""
        amounts = set()
        for tag, unit in line.cells.get("quantity", ()):
            whole = self._parser.peek(tag, VOCABULARY["quantity"], unit)
            amounts.add(whole or (self._parser.peek(tag, _AMOUNT, None) if line.row.part_number is not None else None))
        amount = amounts.pop() if amounts else 1
        return float(amount) if isinstance(amount, int | float) and not amounts else None

    def _add_up(self, lines: list[_Line]) -> None:
        """Decide what several rows with failure data are to each other."""
        failing = [line for line in lines if line.has((*_SUMMED, *_WEAR))]
        if failing and all(line.row.part_number is not None for line in failing):
            failing = self._without_totals(failing)
            rated = {line.row.part_number for line in failing}
            for line in lines:
                if (number := line.row.part_number) and number not in rated and total_of(number) is None:
                    self._list("row", line.label, line, _NO_RATE, "too high", Code.ROW_UNUSED)
                    line.cells.pop("quantity", None)
            if self._can_sum(failing):
                self._sum(failing)
                return
        for line in failing[1:]:
            self._list("row", line.label, line, _REPEATED, "too high", Code.ROW_UNUSED)

    def _without_totals(self, lines: list[_Line]) -> list[_Line]:
        """Return the rows that are items, and warn of those that may not be."""
        items = [self._item(line) for line in lines]
        summing = totals(items)
        for line in (lines[place] for place in sorted(summing)):
            may_be_item = len(items) == 2 and all(item.quantity == 1 and not item.is_labelled for item in items)
            reason = _ALIKE if may_be_item else TOTALS
            self._list("row", line.label, line, reason, "too high" if may_be_item else "none", Code.ROW_UNUSED)
            line.cells = {name: cells for name, cells in line.cells.items() if name not in (*_SUMMED, "quantity")}
        for item, doubt in doubts([item for place, item in enumerate(items) if place not in summing]):
            message = f"{_Line(item.row, {}).label} is counted, but {doubt}."
            self._parser.log.add(Code.ITEM_IN_DOUBT, message, item.row.source, self.owner, cause=doubt)
        return [line for place, line in enumerate(lines) if place not in summing]

    def _item(self, line: _Line) -> Item:
        rates = [line.cells[name][0][0] for name in _RATES if name in line.cells]
        is_total = bool(rates) and rates[0] in self.derived_from
        cell = self.derived_from[rates[0]][0][1][0] if is_total else next(iter(rates), None)
        counted = "quantity" in line.cells
        shared = cell is not None and cell.name in line.row.merged and (is_total or not counted)
        rounding = rounding_of(cell.text) if cell else 0.0
        return Item(line.row, self._rate(line), self._quantity(line), rounding, counted or is_total, shared)

    def _rate(self, line: _Line) -> float:
        return next((self._first(line, name) or 0.0 for name in _RATES if name in line.cells), 0.0)

    def _can_sum(self, lines: list[_Line]) -> bool:
        """What cannot be summed is read as in any other sheet, where a bad value or a contradiction is refused."""
        if any(line.has(_WEAR) or (line.has(_TWINS) and self._quantity(line) != 1) for line in lines):
            return False
        by_reliability = [line for line in lines if "reliability" in line.cells and not line.has(_RATES)]
        return not (by_reliability and any(line.has(_RATES) for line in lines))

    def _sum(self, lines: list[_Line]) -> None:
        """Leave the first row with the failure data of them all, and none with a quantity."""
        if len(lines) == 1 and self._amount(lines[0]) == 1:
            lines[0].cells.pop("quantity", None)
            return
        if len(lines) == 1:
            self.sole_quantity = self._quantity(lines[0]), lines[0].row.source
        faulty = next((line for line in lines if not self._is_sound(line)), None)
        sums = {} if faulty else self._sums(lines, self._weights(lines))
        for line in lines:
            if self._amount(line) is None:
                self._misfits += ((tag, "quantity", "it takes a number above 0") for tag, _ in line.cells["quantity"])
            # A faulty row stays alone, so that the error is about it.
            if line is not faulty:
                gone = (*_SUMMED, "quantity", *sums)
                line.cells = {name: cells for name, cells in line.cells.items() if name not in gone}
        lines[0].cells |= sums

    def _is_sound(self, line: _Line) -> bool:
        """Return whether the row's failure data can be read, and give one rate."""
        numbers = [(name, self._number(name, entry)) for name in _SUMMED for entry in line.cells.get(name, ())]
        return all(
            number is not None and _close(number, self._rate(line) if name in _RATES else self._first(line, name) or 0)
            for name, number in numbers
        )

    def _weights(self, lines: list[_Line]) -> list[float]:
        """Return how often each row's rate counts. A duty cycle that the rows do not share is taken from them."""
        duties = [self._first(line, "dutyCycle") for line in lines]
        if len(set(duties)) == 1:
            return [self._quantity(line) for line in lines]
        for line, duty in zip(lines, duties, strict=True):
            cells = line.cells.pop("dutyCycle", [])
            self._misfits += ((tag, "dutyCycle", "it takes a share above 0, up to 1") for tag, _ in cells if not duty)
        return [self._quantity(line) * (duty or 1) for line, duty in zip(lines, duties, strict=True)]

    def _sums(self, lines: list[_Line], weights: list[float]) -> Written:
        rates = [self._rate(line) * weight for line, weight in zip(lines, weights, strict=True)]
        sums: dict[str, float] = {}
        if any(line.has(_RATES) for line in lines):
            sums["failureRate"] = math.fsum(rates)
        elif any("reliability" in line.cells for line in lines):
            sums["reliability"] = math.prod((self._first(x, "reliability") or 1) ** self._quantity(x) for x in lines)
        if any("failureProbability" in line.cells for line in lines):
            chances = [(self._first(line, "failureProbability") or 0, self._quantity(line)) for line in lines]
            survival = sum(count * math.log1p(-chance) if chance < 1 else -math.inf for chance, count in chances)
            sums["failureProbability"] = abs(math.expm1(survival))
        repairs = [self._first(line, "MTTR") for line in lines]
        if None not in repairs and any(rates):
            sums["MTTR"] = sum(rate * (time or 0) for rate, time in zip(rates, repairs, strict=True)) / sum(rates)
        sums |= self._coverages(lines, rates)
        read = [(name, entry) for line in lines for name in _SUMMED for entry in line.cells.get(name, ())]
        read += (("quantity", line.cells["quantity"][0]) for line in lines if self._first(line, "quantity"))
        return {name: [self._derived(name, number, read[0][1][0], read)] for name, number in sums.items()}

    def _coverages(self, lines: list[_Line], rates: list[float]) -> dict[str, float]:
        """A column with a cell that does not fit is left as it is, and so is reported."""
        if not any(rates):
            rates = [-math.log(self._first(line, "reliability") or 1) * self._quantity(line) for line in lines]
        found = mean_coverages(rates, *([self._first(line, name) for line in lines] for name in COVERAGE_TAGS))
        for name in list(found):
            if any(self._parser.misfit(name, line.cells[name]) for line in lines if name in line.cells):
                del found[name]
                continue
            for line in (line for line, rate in zip(lines, rates, strict=True) if rate and name not in line.cells):
                self._list("row", line.label, line, _NOT_COVERED.format(name), "too low", Code.ROW_UNUSED)
        return found


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=0.01)
