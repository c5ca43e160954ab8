"""Standard output, standard error and files."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from xmi2rel.cli.options import Format
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, refuse
from xmi2rel.model.printable import blanked, encodable

if TYPE_CHECKING:
    from rich.console import Console

Result = TypeVar("Result")


def printable(text: str, encoding: str | None) -> str:
    """A name in a model must not reach the terminal as an escape sequence, nor fail to encode."""
    return encodable(blanked(text), encoding or "ascii")


def say(text: str) -> None:
    print(printable(text, sys.stdout.encoding))


def print_diagnostics(diagnostics: Iterable[Diagnostic], most_of_a_code: int = 3) -> None:
    seen = Counter[str]()
    for found in diagnostics:
        seen[found.code] += 1
        if seen[found.code] <= most_of_a_code:
            print(printable(str(found), sys.stderr.encoding), file=sys.stderr)
    for code, count in seen.items():
        if count > most_of_a_code:
            print(f"xmi2rel: and {count - most_of_a_code} more of {code}", file=sys.stderr)


def print_warnings(diagnostics: Iterable[Diagnostic]) -> None:
    """Notes are left to the report and the JSON."""
    print_diagnostics(found for found in diagnostics if found.severity != "note")


def print_result(
    result: Result, output_format: Format, as_markdown: Callable[[Result], str], show: Callable[["Console"], None]
) -> None:
    if output_format is Format.JSON:
        from xmi2rel.reports.formats.json_text import document

        sys.stdout.write(document(result))
    elif output_format is Format.MARKDOWN:
        sys.stdout.write(as_markdown(result))
    else:
        from rich.console import Console

        show(Console())


def report_path(model: str, kind: str, asked: Path | None, no_report: bool, output_format: Format) -> Path | None:
    """With a format other than text, a report is written only where one is asked for."""
    usual = Path(f"{Path(model).stem}-{kind}.html") if output_format is Format.TEXT else None
    return None if no_report else asked or usual


def write_file(path: Path, content: str | bytes, inputs: Iterable[str] = ()) -> None:
    """All or nothing, and never over an input."""
    write_files([(path, content, inputs)])


def write_files(outputs: Sequence[tuple[Path, str | bytes, Iterable[str]]]) -> None:
    """None is put in place until all are drafted. The last goes first."""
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
