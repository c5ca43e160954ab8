"""The worksheets of an OpenDocument spreadsheet."""

import re
from collections.abc import Iterator
from itertools import chain

from xmi2rel.readers.tables.cells import Run, Style, rich_text, stored_number
from xmi2rel.readers.tables.package import CHUNK, Element, Package, elements
from xmi2rel.readers.tables.table import ErrorValue, Uncalculated
from xmi2rel.readers.tables.worksheet import LAST_COLUMN, LAST_ROW, FilledRow, Worksheet

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_RESULT_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def worksheets(package: Package) -> Iterator[Worksheet]:
    """Yield each worksheet. All are in one part, which is cut up so that one can be passed over unparsed."""
    xml = package.read("content.xml")
    prefix = re.search(rb'xmlns:([\w.-]+)=["\']' + _TABLE[1:-1].encode(), xml)
    tag = prefix[1] + b":table" if prefix else b"table"
    spans = list(_spans(xml, tag))
    if not spans:
        return
    head, tail = xml[: spans[0][0]], xml[spans[-1][1] :]
    roots = [package.parse(package.read("styles.xml"))] if "styles.xml" in package else []
    styles = _Styles([*roots, package.parse(head + tail)])
    for start, end in spans:
        opening = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*?(?=/?>)""").match(xml, start)
        table = next(package.parse(head + (opening[0] if opening else b"") + b"/>" + tail).iter(f"{_TABLE}table"))
        is_hidden = styles.inherited(table.get(f"{_TABLE}style-name"), "table", f"{_TABLE}display") == "false"
        sheet = Worksheet(table.get(f"{_TABLE}name", ""), is_hidden)
        body = (xml[at : min(at + CHUNK, end)] for at in range(start, end, CHUNK))
        sheet.rows = _rows(chain([head], body, [tail]), sheet, styles)
        # A copy of another file's cells, kept for the formulas that refer to them.
        if not re.match(r"'.*'#", sheet.name):
            yield sheet


def _spans(xml: bytes, tag: bytes) -> Iterator[tuple[int, int]]:
    """Where each outermost table starts and ends. Those after the worksheets' end belong to links."""
    start = 0
    opening = re.compile(b"<" + re.escape(tag) + rb"\s[^>]*name=[^>]*>")
    while found := opening.search(xml, start):
        start = found.end() if found[0].endswith(b"/>") else xml.index(b"</" + tag + b">", found.end()) + len(tag) + 3
        yield found.start(), start


class _Styles:
    def __init__(self, roots: list[Element]) -> None:
        named = (found for root in roots for found in root.iter("{*}*") if found.get(f"{_STYLE}name"))
        self._named = {found.get(f"{_STYLE}name"): found for found in named}
        self._made: dict[str | None, Style] = {}

    def inherited(self, name: str | None, group: str | None, attribute: str) -> str | None:
        for _ in self._named:
            if (style := self._named.get(name)) is None:
                break
            holder = style.find(f"{_STYLE}{group}-properties") if group else style
            if holder is not None and (value := holder.get(attribute)):
                return value
            name = style.get(f"{_STYLE}parent-style-name")
        return None

    def of(self, name: str | None) -> Style:
        if name not in self._made:
            strike = self.inherited(name, "text", f"{_STYLE}text-line-through-style")
            strike = strike or self.inherited(name, "text", f"{_STYLE}text-line-through-type")
            position = self.inherited(name, "text", f"{_STYLE}text-position") or ""
            shown_as = self._format(self.inherited(name, None, f"{_STYLE}data-style-name"))
            self._made[name] = Style(shown_as, strike not in (None, "none"), bool(re.match("super|[1-9]", position)))
        return self._made[name]

    def _format(self, name: str | None) -> str:
        """A data style as Excel writes it, as far as it bears on the value."""
        style = self._named.get(name)
        if style is not None and (positive := style.find(f"{_STYLE}map")) is not None:
            style = self._named.get(positive.get(f"{_STYLE}apply-style-name"))
        if style is None:
            return "General"
        if style.get(f"{_NUMBER}truncate-on-overflow") == "false":
            return "[h]"
        pieces = []
        for piece in style.iterchildren(f"{_NUMBER}*"):
            if piece.tag in (f"{_NUMBER}text", f"{_NUMBER}currency-symbol"):
                text = (piece.text or "").replace('"', "")
                pieces.append('"' + (text.replace("%", '"%"') if "percentage" in str(style.tag) else text) + '"')
            elif str(piece.tag).endswith(("number", "fraction")):
                pieces.append("0" + "," * (piece.get(f"{_NUMBER}display-factor", "").partition(".")[0].count("0") // 3))
        return "".join(pieces)


def _rows(chunks: Iterator[bytes], sheet: Worksheet, styles: _Styles) -> Iterator[FilledRow]:
    number, defaults = 1, list[str | None]([None])
    for element in elements(chunks, f"{_TABLE}table-row", f"{_TABLE}table-column"):
        is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            count = min(_count(element, "columns-repeated"), LAST_COLUMN + 1 - len(defaults))
            sheet.hidden_columns.update(range(len(defaults), len(defaults) + count) if is_hidden else ())
            defaults += [element.get(f"{_TABLE}default-cell-style-name")] * count
            continue
        cells, struck = _cells(element, number, sheet, styles, defaults)
        after = number + _count(element, "rows-repeated")
        for row in range(number, min(after, LAST_ROW + 1)) if cells else ():
            sheet.hidden_rows.update([row] if is_hidden else ())
            sheet.struck.update((row, column) for column in struck)
            yield row, dict(cells)
        number = after


def _cells(
    row: Element, number: int, sheet: Worksheet, styles: _Styles, defaults: list[str | None]
) -> tuple[dict[int, str], list[int]]:
    cells, struck, column = dict[int, str](), list[int](), 1
    for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        after = column + _count(cell, "columns-repeated")
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        for place in range(column, min(after, LAST_COLUMN + 1)) if len(cell) or len(cell.attrib) > 1 else ():
            name = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
            text, is_struck = _text(cell, styles.of(name or next(iter(defaults[place : place + 1]), None)), styles)
            if not text:
                break
            cells[place] = text
            struck += [place] * is_struck
            if down * across > 1:
                sheet.merged.append((number, place, number + down - 1, place + across - 1))
        if not len(cell) and cell.get(f"{_TABLE}formula") and not cell.get(f"{_OFFICE}value-type"):
            cells[column] = Uncalculated("=")
        column = after
    return cells, struck


def _text(cell: Element, style: Style, styles: _Styles) -> tuple[str, bool]:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    runs = [run for line in cell.iterchildren(f"{_TEXT}p") for run in (*_runs(line, None, styles), Run("\n"))]
    if cell.get(_RESULT_TYPE) == "error":
        return ErrorValue("".join(run.text for run in runs).strip() or "#N/A"), False
    # A spreadsheet stores the text of a result too. A script stores none, and 0 or nothing as the value.
    if (formula := cell.get(f"{_TABLE}formula")) and not runs and kind != "string" and not float(value or 0):
        return Uncalculated(formula.removeprefix("of:")), False
    if value in ("0", "1") and "".join(run.text for run in runs).strip().isalpha():
        return str(value == "1").lower(), style.is_struck
    if kind in ("float", "percentage", "currency") and value:
        if kind == "percentage" and "%" not in style.number_format:
            style = style._replace(number_format="0%")
        return stored_number(float(value), style), style.is_struck
    if kind == "time" and (found := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days = sum(float(part or 0) / per for part, per in zip(found.groups()[1:], (1, 24, 1440, 86400), strict=True))
        shown_as = "[h]" if style.number_format == "[h]" or days >= 1 else "h:mm"
        return stored_number(-days if found[1] else days, Style(shown_as)), style.is_struck
    if kind in ("date", "boolean"):
        return cell.get(f"{_OFFICE}{kind}-value", "").removesuffix("T00:00:00"), style.is_struck
    return rich_text(runs or [Run(cell.get(f"{_OFFICE}string-value", ""))], style)


def _runs(element: Element, style: Style | None, styles: _Styles) -> Iterator[Run]:
    yield Run(element.text or "", style)
    for child in element:
        if child.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            yield Run(" " * min(int(child.get(f"{_TEXT}c", 1)), 100))
        elif str(child.tag).startswith(_TEXT):
            own = styles.of(child.get(f"{_TEXT}style-name")) if child.tag == f"{_TEXT}span" else style
            yield from _runs(child, own, styles)
        yield Run(child.tail or "", style)


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)
