"""Write files: all or nothing, and never over an input."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse


def write_file(path: Path, content: str | bytes, inputs: Iterable[str] = ()) -> None:
    """Write one file, unless it is among `inputs`."""
    write_files([(path, content, inputs)])


def write_files(outputs: Sequence[tuple[Path, str | bytes, Iterable[str]]]) -> None:
    """Write each (path, content, inputs). None is put in place until all are drafted, and the last goes first."""
    if len({os.path.realpath(path) for path, *_ in outputs}) < len(outputs):
        raise refuse(Code.UNWRITABLE, "is named for two outputs. Choose another name.", Source(str(outputs[0][0])))
    with ExitStack() as drafts:
        for number, output in enumerate(outputs):
            drafts.enter_context(_drafted(*output, number))


@contextmanager
def _drafted(path: Path, content: str | bytes, inputs: Iterable[str], number: int) -> Iterator[None]:
    draft = path.parent / f".xmi2rel-{os.getpid()}-{number}.tmp"
    try:
        if path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs):
            raise refuse(
                Code.UNWRITABLE,
                "is an input, and is never overwritten. Choose another name.",
                Source(str(path)),
            )
        data = content.encode("utf-8", "replace") if isinstance(content, str) else content
        if path.exists() and not path.is_file():
            # A device or a pipe cannot be replaced. A folder fails here, as it should.
            with path.open("wb") as stream:
                yield
                stream.write(data)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            yield
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        message = f"cannot be written: {error.strerror}. Choose another place, or close the program that has it open."
        raise refuse(Code.UNWRITABLE, message, Source(str(path))) from error
