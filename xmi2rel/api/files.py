"""Write files: all or nothing, never over an input or a model, and never at the loss of a user's work."""

import os
import shutil
import stat
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from xmi2rel.api.authorship import Existing, judge, record
from xmi2rel.api.boundary import NOTIFY
from xmi2rel.api.streams import is_standard_output, is_stream, write_standard_output
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, diagnose, refuse
from xmi2rel.reports.formats.seal import encoded


def write_file(path: Path, content: str | bytes, inputs: Iterable[str] = ()) -> None:
    """Write one file, unless it is among `inputs`."""
    write_files([(path, content, inputs)])


def write_files(outputs: Sequence[tuple[Path, str | bytes, Iterable[str]]]) -> None:
    """Write each (path, content, inputs). None is put in place until all are drafted, and the last goes first."""
    places = [Path("-") if is_standard_output(path) else Path(os.path.realpath(path)) for path, *_ in outputs]
    if len(set(places)) < len(outputs):
        raise _refusal(outputs[0][0], "is named for two outputs. Choose another name.")
    printed = b""
    with ExitStack() as drafts:
        for number, (path, content, inputs) in enumerate(outputs):
            if is_standard_output(path):
                printed = encoded(content)
                continue
            drafts.enter_context(_explained(path))
            if path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs):
                raise _refusal(path, "is an input, and is never overwritten. Choose another name.")
            data = encoded(content)
            drafts.enter_context(_opened(path, data) if is_stream(path) else _drafted(path, data, places, number))
    if printed:
        with _explained(Path("-")):
            write_standard_output(printed)


def _refusal(path: Path, message: str) -> InputError:
    return refuse(Code.UNWRITABLE, message, Source(str(path)))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"cannot be written: {error.strerror}. Choose another place, or close the program that has it open."
        raise _refusal(path, message) from error


@contextmanager
def _opened(path: Path, data: bytes) -> Iterator[None]:
    """A folder fails here, as it should."""
    with path.open("ab") as stream:
        yield
        stream.write(data)


@contextmanager
def _drafted(path: Path, data: bytes, places: Sequence[Path], number: int) -> Iterator[None]:
    """The file that a link leads to is replaced, so that the link stays."""
    file = places[number]
    exists = os.path.lexists(file)
    is_users = exists and _needs_backup(path, file, data)
    file.parent.mkdir(parents=True, exist_ok=True)
    draft, backup = file.with_name(f".xmi2rel-{os.getpid()}-{number}.tmp"), None
    try:
        draft.write_bytes(data)
        if exists:
            _copy_mode(file, draft)
        if is_users:
            backup = _free_backup(file, places)
            shutil.copyfile(file, backup)
            _copy_mode(file, backup)
        yield
        draft.replace(file)
    except BaseException:
        # While the draft is there, the user's file is still in its place.
        if backup and draft.exists():
            backup.unlink(missing_ok=True)
        raise
    finally:
        draft.unlink(missing_ok=True)
    record(file, data)
    if backup:
        shown = backup if path.is_symlink() else path.with_name(backup.name)
        message = f"was edited, or is not known to be from xmi2rel. What it held is kept as {shown}."
        NOTIFY.get()(diagnose(Code.BACKED_UP, message, Source(str(path))))


def _needs_backup(path: Path, file: Path, data: bytes) -> bool:
    """Raises `InputError` for a file that must stay as it is."""
    # `access` lets root write anything, so the bits are read too.
    if not file.stat().st_mode & stat.S_IWUSR or not os.access(file, os.W_OK):
        raise _refusal(path, "is read-only. Choose another name, or make it writable.")
    existing = judge(file, data)
    if existing is Existing.USERS_MODEL:
        raise _refusal(path, "is a model that xmi2rel did not write, and is never overwritten. Choose another name.")
    return existing is Existing.USERS_FILE


def _free_backup(file: Path, outputs: Collection[Path]) -> Path:
    names = (file.with_name(f"{file.name}.{number}.bak" if number > 1 else f"{file.name}.bak") for number in count(1))
    return next(name for name in names if not os.path.lexists(name) and name not in outputs)


def _copy_mode(source: Path, target: Path) -> None:
    # Some network drives have no modes.
    with suppress(OSError):
        shutil.copymode(source, target)
