"""Which channel of a recording is meant, and the channels of a text file."""

import csv
import re
from collections.abc import Sequence
from statistics import mode

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.model.tags.numerals import BadValue, Marks, infer_marks, quoted, split_number, tidy
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.readers.io.decoding import decode
from xmi2rel.readers.tables.table import clean

_NUMERIC = re.compile(r"[-+−]?(?:[.,]?\d[\d.,]*(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(?:,\d+)?(?:e[-+]?\d+)?", re.IGNORECASE)
_LOOKED_AT = 1000


def choose_channel(names: Sequence[str], wanted: str | None, source: Source) -> int:
    """Return the index of the channel that has this name, or else this number from 1."""
    if not names:
        raise refuse(Code.BAD_SIGNAL, "holds no row or column of real numbers. Save the samples as one.", source)
    if not wanted and len(names) == 1:
        return 0
    for form in (str, fold) if wanted else ():
        if len(found := [place for place, name in enumerate(names) if form(name) == form(wanted or "")]) == 1:
            return found[0]
    if wanted in (numbers := [str(place + 1) for place in range(len(names))]):
        return numbers.index(wanted)
    cause = f"has no one channel {quoted(wanted)}" if wanted else "has several channels"
    remedy = "Give the name or number of one with --channel, or in a column 'channel' of the labels."
    raise refuse(Code.WHICH_CHANNEL, f"{cause}: it holds {some_of(names, 8)}. {remedy}", source)


def read_columns(data: bytes, file: str, channel: str | None) -> Floats:
    """Return a channel's samples, shape (n,), from a column or the only row, below any title and header."""
    lines = enumerate(re.split(r"\r\n|\r|\n", decode(data, file)[0]), 1)
    numbers, texts = _unzip([(n, text) for n, text in lines if text.strip(' \t,;"') and text[:2] != "# "], file)
    separator = _separator(texts, file)
    shape = mode(_shape(_cells(text, separator)) for text in texts[len(texts) // 2 :][:_LOOKED_AT])
    start = _first_sample(texts, separator, shape)
    rows, numbers = [_cells(text, separator) for text in texts[start:]], numbers[start:]
    # A row of units may stand under the names.
    above = [_cells(text, separator) for text in reversed(texts[:start])] or [[]]
    header = next((cells for cells in above if channel and fold(channel) in map(fold, cells)), above[0])
    if len(rows) == 1:
        rows, numbers, shape = [[cell] for cell in rows[0]], numbers * len(rows[0]), (any(shape),)
    named = len(header) == len(shape)
    columns = [place for place, numeric in enumerate(shape) if numeric]
    names = [(named and header[place]) or str(number) for number, place in enumerate(columns, 1)]
    column = columns[choose_channel(names, channel, Source(file))]
    marks = infer_marks((cell for row in rows[:_LOOKED_AT] for cell in row[column : column + 1]), separator == ";")
    samples = np.empty(len(rows))
    for place, row in enumerate(rows):
        try:
            if len(row) != len(shape):
                raise BadValue(f"the row has {len(row)} cells, and others have {len(shape)}. Mend it.", Code.BAD_TABLE)
            samples[place] = _number(row[column], marks)
        except BadValue as error:
            raise refuse(error.code, str(error), Source(file, numbers[place])) from None
    return samples


def _unzip(lines: list[tuple[int, str]], file: str) -> tuple[list[int], list[str]]:
    if not lines:
        raise refuse(Code.UNREADABLE, "is empty. Give it one sample a line.", Source(file))
    return [number for number, _ in lines], [text for _, text in lines]


def _first_sample(texts: list[str], separator: str | None, shape: tuple[bool, ...]) -> int:
    """A first row with one bad cell is still a row of samples, and no header."""
    start = next(place for place, text in enumerate(texts) if _shape(_cells(text, separator)) == shape)
    while start > 1 and any(_shape(_cells(texts[start - 1], separator))):
        start -= 1
    return start


def _separator(texts: list[str], file: str) -> str | None:
    """None stands for spaces, and so for a single column too."""
    body = [text.strip() for text in texts[len(texts) // 2 :][:_LOOKED_AT]]
    if found := next((mark for mark in ";\t|" if mark in texts[len(texts) // 2]), None):
        return found
    spaced = all(" " in text and all(map(_DECIMAL_COMMA.fullmatch, text.split())) for text in body)
    if spaced or not any("," in text for text in body):
        return None
    if not all(_DECIMAL_COMMA.fullmatch(text) for text in body):
        return ","
    # 0,125 is one number or two, and only a header can tell.
    first = next(place for place, text in enumerate(texts) if _DECIMAL_COMMA.fullmatch(text.strip()))
    if not first:
        message = f"{quoted(body[0])} may be one number with a decimal comma, or two. Add a header row."
        raise refuse(Code.AMBIGUOUS_NUMBER, message, Source(file))
    return "," if len(_cells(texts[first - 1], ",")) > 1 else ";"


def _cells(text: str, separator: str | None) -> list[str]:
    if '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text.strip(" ")], delimiter=separator or " ", skipinitialspace=True))
    else:
        cells = text.split(separator)
    cells = [clean(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _shape(cells: list[str]) -> tuple[bool, ...]:
    return tuple(_NUMERIC.fullmatch(cell) is not None for cell in cells)


def _number(text: str, marks: Marks) -> float:
    if marks in (Marks.POINT, Marks.UNKNOWN) or "." not in text:
        try:
            return float(text.replace(",", ".") if marks in (Marks.COMMA, Marks.LIKELY_COMMA) else text)
        except ValueError:
            pass
    number, rest = split_number(tidy(text), marks) if _NUMERIC.fullmatch(text) else (0, "?")
    if rest:
        raise BadValue(f"{quoted(text)} is not a number. Every row needs a sample.")
    return float(number)
