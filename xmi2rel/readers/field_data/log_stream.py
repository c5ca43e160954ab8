"""Rows of the log as they arrive on a pipe."""

import csv
import io
import queue
import threading
from collections.abc import Callable, Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.settings import Settings
from xmi2rel.readers.field_data.operating_log import COLUMNS, LogRows
from xmi2rel.readers.tables.columns import Layout
from xmi2rel.readers.tables.delimited import SEPARATORS
from xmi2rel.readers.tables.error_values import refuse_errors
from xmi2rel.readers.tables.header_units import with_units_row
from xmi2rel.readers.tables.table import Row, clean

NAME = "<stdin>"
_LONGEST = 1 << 16
# Rows that are written together arrive well within this.
_PAUSE_S = 0.1


def entries_from(
    pipe: io.BufferedReader, rows_for: Callable[[tuple[str, ...], str], LogRows], settings: Settings
) -> Iterator[Entry | InputError | None]:
    """Yield each row's entry or error. None says that nothing more has come for now.

    A header may come at any time, as it does when the outputs of several runs are piped in one after another.
    """
    layout = Layout(COLUMNS, ("value",), settings)
    header, separator, number = Row(0, (*COLUMNS, "value")), ",", 0
    rows = rows_for(header.cells, separator)
    for line in _lines(pipe):
        if line is None:
            yield None
            continue
        number += 1
        try:
            text = _checked(line, number)
            if found := _header(text, number, layout):
                header, separator = found
                rows = rows_for(header.cells, separator)
            elif any((row := _row(text, separator, number, len(header.cells))).cells):
                if header.line and number == header.line + 1 and (named := with_units_row(header, row, NAME)):
                    rows = rows_for(named.cells, separator)
                    continue
                refuse_errors(header, row, layout, NAME)
                yield rows.entry(row)
        except InputError as error:
            yield error


def _header(text: str, number: int, layout: Layout) -> tuple[Row, str] | None:
    for separator in SEPARATORS:
        if separator in text and (found := layout.header(_row(text, separator, number), loosely=True)):
            return Row(number, tuple("" if layout.is_ignored(name) else name for name in found.cells)), separator
    return None


def _checked(line: str, number: int) -> str:
    if len(line) >= _LONGEST:
        message = f"the row is longer than {_LONGEST:,} characters. End each row with a line break."
    elif line.startswith("version https://git-lfs"):
        message = "this is a Git LFS pointer, not the log. Run `git lfs pull`."
    elif "\ufffd" in line or "\0" in line:
        message = "the row is not UTF-8. Send rows as UTF-8, or as UTF-16 with a byte-order mark."
    else:
        return line.lstrip("\ufeff").rstrip("\n")
    raise refuse(Code.BAD_TABLE, message, Source(NAME, number))


def _row(text: str, separator: str, number: int, most: int | None = None) -> Row:
    try:
        cells = tuple(
            map(clean, next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=bool(most)), ()))
        )
    except csv.Error:
        raise refuse(Code.BAD_TABLE, "a quotation mark is not closed. Check the row.", Source(NAME, number)) from None
    if most and any(cells[most:]):
        message = "the row has more cells than the header. Put quotes round a value that holds the separator."
        raise refuse(Code.BAD_TABLE, message, Source(NAME, number))
    return Row(number, cells)


def _lines(pipe: io.BufferedReader) -> Iterator[str | None]:
    """A thread does the reading, since Windows cannot wait on a pipe for a limited time."""
    waiting: queue.Queue[str] = queue.Queue(1000)

    def read() -> None:
        try:
            encoding = "utf-16" if pipe.peek(1)[:1] in (b"\xff", b"\xfe") else "utf-8"
            text = io.TextIOWrapper(pipe, encoding, "replace")
            while line := text.readline(_LONGEST):
                waiting.put(line)
                while len(line) == _LONGEST and not line.endswith("\n"):
                    line = text.readline(_LONGEST)
        except (OSError, UnicodeError):
            waiting.put("\ufffd")
        finally:
            waiting.put("")

    threading.Thread(target=read, daemon=True).start()
    paused = False
    while True:
        try:
            # Never for ever, so that Ctrl-C is noticed.
            line = waiting.get(timeout=1.0 if paused else _PAUSE_S)
        except queue.Empty:
            if not paused:
                yield None
            paused = True
            continue
        if not line:
            return
        paused = False
        yield line
