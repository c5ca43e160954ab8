"""Rows of the log as they arrive on a pipe."""

import csv
import queue
import threading
from collections.abc import Callable, Iterator
from typing import BinaryIO

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.log import Entry
from xmi2rel.readers.log import COLUMNS, LogRows
from xmi2rel.readers.tables import Row
from xmi2rel.readers.tables.table import clean, is_header

NAME = "<stdin>"
_SEPARATORS = ",;\t"
_LONGEST = 1 << 16
# Rows that are written together arrive well within this.
_PAUSE_S = 0.1


def entries_from(
    pipe: BinaryIO, rows_for: Callable[[tuple[str, ...], str], LogRows]
) -> Iterator[Entry | InputError | None]:
    """Each row, or what is wrong with it. None says that nothing more has come for now.

    A header may come at any time, as it does when the outputs of several runs are piped in one after another.
    """
    header: tuple[str, ...] = (*COLUMNS, "value")
    separator, number = ",", 0
    rows = rows_for(header, separator)
    for line in _lines(pipe):
        if line is None:
            yield None
            continue
        number += 1
        try:
            text = _decoded(line, number)
            if found := next((one for one in _SEPARATORS if is_header(_row(text, one, number), COLUMNS)), None):
                header, separator = _row(text, found, number).cells, found
                rows = rows_for(header, separator)
            elif any((row := _row(text, separator, number, len(header))).cells):
                yield rows.entry(row)
            else:
                yield None
        except InputError as error:
            yield error


def _decoded(line: bytes, number: int) -> str:
    try:
        if len(line) < _LONGEST:
            return line.decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        pass
    raise refuse(Code.BAD_TABLE, "the row is not UTF-8, or is far too long. Send rows as UTF-8.", Source(NAME, number))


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


def _lines(pipe: BinaryIO) -> Iterator[bytes | None]:
    """A thread does the reading, since Windows cannot wait on a pipe for a limited time."""
    waiting: queue.Queue[bytes] = queue.Queue(1000)

    def read() -> None:
        try:
            while line := pipe.readline(_LONGEST):
                waiting.put(line)
                while len(line) == _LONGEST and not line.endswith(b"\n"):
                    line = pipe.readline(_LONGEST)
        finally:
            waiting.put(b"")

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
