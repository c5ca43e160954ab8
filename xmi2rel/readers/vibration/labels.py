"""The table of labelled recordings that a classifier is trained on."""

from pathlib import Path
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, refuse
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.numerals import BadValue, Marks
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.readers.tables.reader import read_tables
from xmi2rel.readers.tables.table import InputTable, Number, Row
from xmi2rel.readers.vibration.signals import Signal, parse_rate, read_signal

COLUMNS = ("file", "state", "sample_rate_hz")


class Recording(NamedTuple):
    """A signal with the health state that it is labelled with."""

    signal: Signal
    state: str
    source: Source


def read_labels(
    path: Path, channel: str | None = None, settings: Settings | None = None
) -> tuple[list[Recording], list[Diagnostic]]:
    """Return the recordings and notes. `channel` is the default. A state keeps its first spelling."""
    recordings, notes, spellings = list[Recording](), list[Diagnostic](), dict[str, str]()
    for table in read_tables(path, COLUMNS, settings, ("channel",)):
        for row in table.rows:
            found = _recording(table, row, path.parent, channel)
            recordings.append(
                found._replace(state=spellings.setdefault(fold(found.state).removesuffix("."), found.state))
            )
        notes += table.remarks()
    return recordings, notes


def _recording(table: InputTable, row: Row, folder: Path, channel: str | None) -> Recording:
    source = Source(table.file, row.line)
    cells = ["" if (place := table.column(name)) is None else row.cells[place] for name in (*COLUMNS, "channel")]
    for name, cell in zip(COLUMNS, cells, strict=False):
        if not fold(cell):
            raise refuse(Code.BAD_TABLE, f"the row has no {name}. Give one, or remove the row.", source)
    file, state, rate, own_channel = cells
    try:
        rate_hz = parse_rate(rate, Marks.POINT if isinstance(rate, Number) else Marks.DOUBTFUL)
        # A table written on Windows must work elsewhere.
        signal = read_signal(folder / file.replace("\\", "/"), rate_hz, own_channel or channel)
    except BadValue as error:
        raise refuse(error.code, str(error), source) from None
    except InputError as error:
        (found,) = error.diagnostics
        inner = Source(found.file or file, found.line)
        raise InputError(Diagnostic(found.code, "error", f"{inner}: {found.message}", *source)) from error
    return Recording(signal, " ".join(state.split()), source)
