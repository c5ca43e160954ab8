"""The worksheets of an .xlsx or .xlsm workbook.

openpyxl would load every worksheet and every shared string, and twice to tell a formula from its result.
"""

import posixpath
import re
from array import array
from collections.abc import Iterator
from datetime import datetime

from xmi2rel.readers.tables.cells import Run, Style, built_in_format, rich_text, stored_number
from xmi2rel.readers.tables.package import Element, Package, elements
from xmi2rel.readers.tables.table import ErrorValue, Uncalculated
from xmi2rel.readers.tables.worksheet import LAST_COLUMN, LAST_ROW, FilledRow, Worksheet

_TRUE = ("1", "true")
_ADDRESS = re.compile(r"\$?([A-Za-z]{0,3})\$?(\d*)")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


def worksheets(package: Package) -> Iterator[Worksheet]:
    """Yield each worksheet, with its rows still unread."""
    main = next(part for kind, part in _related(package, "").values() if kind == "officeDocument")
    root, parts = package.parse(package.read(main)), _related(package, main)
    book = _Book(package, root, dict(parts.values()))
    for entry in root.iterfind("{*}sheets/{*}sheet"):
        kind, part = parts.get(next((str(v) for k, v in entry.items() if str(k).endswith("}id")), ""), ("", ""))
        if kind == "worksheet":
            sheet = Worksheet(entry.get("name", ""), entry.get("state", "visible") != "visible")
            sheet.rows = book.rows(part, sheet)
            yield sheet


def _related(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that a part refers to, by id."""
    folder, name = posixpath.split(part)
    links = package.parse(package.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.get("Id", ""): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in links.iterfind("{*}Relationship")
    }


class _Book:
    def __init__(self, package: Package, root: Element, parts: dict[str, str]) -> None:
        self._package = package
        self._is_1904 = any(found.get("date1904") in _TRUE for found in root.iterfind("{*}workbookPr"))
        # Scripts cannot calculate. They store 0 for each formula, and ask the spreadsheet to do it on opening.
        self._is_stale = any(found.get("fullCalcOnLoad") in _TRUE for found in root.iterfind("{*}calcPr"))
        styles, strings = parts.get("styles", ""), parts.get("sharedStrings", "")
        self._styles = _styles(package.parse(package.read(styles))) if styles in package else {}
        self._xml = package.read(strings) if strings in package else b""
        # Only the strings that are asked for are parsed, since one list holds those of all worksheets.
        self._starts = array("q", (found.start() for found in re.finditer(rb"<(?:\w+:)?si[\s/>]", self._xml)))
        self._starts.append(self._xml.rfind(b"</"))
        self._strings: dict[int, list[Run]] = {}

    def rows(self, part: str, sheet: Worksheet) -> Iterator[FilledRow]:
        number = 0
        for element in elements(self._package.chunks(part), "{*}row", "{*}col", "{*}mergeCell"):
            name = str(element.tag).rpartition("}")[2]
            if name == "mergeCell":
                first, _, last = element.get("ref", "").partition(":")
                (top, left), (bottom, right) = _place(first), _place(last or first)
                sheet.merged.append((top or 1, left or 1, bottom or LAST_ROW, right or LAST_COLUMN))
            elif name == "col" and _is_hidden(element, "width"):
                last_column = min(int(element.get("max", 0)), LAST_COLUMN)
                sheet.hidden_columns.update(range(max(int(element.get("min", 1)), 1), last_column + 1))
            elif name == "row" and len(element):
                number = int(float(element.get("r", number + 1)))
                if _is_hidden(element, "ht"):
                    sheet.hidden_rows.add(number)
                if cells := self._cells(element, number, sheet):
                    yield number, cells

    def _cells(self, row: Element, number: int, sheet: Worksheet) -> dict[int, str]:
        cells, column = {}, 0
        for cell in row.iterchildren("{*}c"):
            column = _place(cell.get("r", ""))[1] or column + 1
            if len(cell):
                text, is_struck = self._text(cell, self._styles.get(int(cell.get("s") or 0), Style()))
                if text:
                    cells[column] = text
                    if is_struck:
                        sheet.struck.add((number, column))
        return cells

    def _text(self, cell: Element, style: Style) -> tuple[str, bool]:
        kind, value = cell.get("t", "n"), cell.findtext("{*}v")
        is_missing = value is None or (not value and kind != "str")
        is_doubtful = is_missing or (self._is_stale and value in ("", "0", "0.0"))
        if kind == "inlineStr" and (inline := cell.find("{*}is")) is not None:
            return rich_text(_runs(inline), style)
        if is_doubtful and (formula := cell.findtext("{*}f")) is not None:
            return Uncalculated(f"={formula}"), False
        if not value:
            return "", False
        if kind == "s":
            return rich_text(self._shared(int(value)), style)
        if kind == "str":
            return rich_text([Run(value)], style)
        return self._plain(kind, value, style), style.is_struck

    def _plain(self, kind: str, value: str, style: Style) -> str:
        if kind == "e":
            return ErrorValue(value)
        if kind == "b":
            return str(value in _TRUE).lower()
        if kind == "d":
            return datetime.fromisoformat(value).isoformat().removesuffix("T00:00:00") if "-" in value else value
        return stored_number(float(value) if re.search("[.eEnN]", value) else int(value), style, self._is_1904)

    def _shared(self, index: int) -> list[Run]:
        if index not in self._strings:
            if index < 0:
                raise IndexError(index)
            xml, starts = self._xml, self._starts
            alone = xml[: starts[0]] + xml[starts[index] : starts[index + 1]] + xml[starts[-1] :]
            self._strings[index] = _runs(self._package.parse(alone)[0])
        return self._strings[index]


def _runs(string: Element) -> list[Run]:
    runs = []
    for run in (string, *string.iterchildren("{*}r")):
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), run.findtext("{*}t") or "")
        font = run.find("{*}rPr")
        runs.append(Run(text, None if font is None else _style(font)))
    return runs


def _style(font: Element, number_format: str = "General") -> Style:
    return Style(
        number_format,
        any(found.get("val", "1") in _TRUE for found in font.iterchildren("{*}strike")),
        any(found.get("val") == "superscript" for found in font.iterchildren("{*}vertAlign")),
    )


def _styles(root: Element) -> dict[int, Style]:
    formats = {found.get("numFmtId"): found.get("formatCode") for found in root.iterfind("{*}numFmts/{*}numFmt")}
    fonts, styles = dict(enumerate(root.iterfind("{*}fonts/{*}font"))), {}
    for index, entry in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        key, font = entry.get("numFmtId", "0"), fonts.get(int(entry.get("fontId", 0)))
        shown_as = formats.get(key) or built_in_format(int(key))
        styles[index] = Style(shown_as) if font is None else _style(font, shown_as)
    return styles


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or element.get(size) == "0"


def _place(address: str) -> tuple[int, int]:
    """The row and the column of `B7`. One that is left out is 0."""
    found = _ADDRESS.fullmatch(address)
    if found is None:
        raise ValueError(address)
    column = 0
    for letter in found[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2] or 0), column
