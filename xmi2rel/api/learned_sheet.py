"""Which files `learn -o` may replace."""

import re
from collections.abc import Sequence
from pathlib import Path

from xmi2rel.api.streams import is_stream
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.reports.commands.learn import sheet_file

_OUR_NUMBER = re.compile(r"\d\.\d{16}e[+-]\d+( /h)?")


def check_replaceable(path: Path, elements: Sequence[str], inputs: list[str]) -> None:
    """Refuse an input, unless it is a sheet that `learn` wrote, unedited, for `elements` that it learns again."""
    if is_stream(path) or not path.is_file() or not any(map(path.samefile, inputs)) or _is_superseded(path, elements):
        return
    message = "is an input that holds more than earlier learned rates, so it is kept. Choose another name."
    raise refuse(Code.UNWRITABLE, message, Source(str(path)))


def _is_superseded(path: Path, elements: Sequence[str]) -> bool:
    try:
        rows, stored = read_sheet(path).rows, path.read_bytes()
    except (InputError, OSError):
        return False
    if not all(row.element in elements and all(_OUR_NUMBER.fullmatch(tag.text) for tag in row.tags) for row in rows):
        return False
    # Writing it again shows what reading passes over, such as comments and other worksheets.
    again = sheet_file(path.suffix, [(row.element, *(tag.text for tag in row.tags)) for row in rows])
    if isinstance(again, bytes):
        return again == stored
    return again.encode().splitlines() == stored.splitlines()
