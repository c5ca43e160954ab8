"""Standard output, standard error and files."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from xmi2rel.api.streams import is_standard_output
from xmi2rel.cli.options import Format
from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.model.printable import blanked, encodable

if TYPE_CHECKING:
    from rich.console import Console

Result = TypeVar("Result")


def printable(text: str, encoding: str | None) -> str:
    """A name in a model must not reach the terminal as an escape sequence, nor fail to encode."""
    return encodable(blanked(text), encoding or "ascii")


def say(text: str) -> None:
    print(printable(text, sys.stdout.encoding))


def clear_of(*outputs: Path | None) -> AbstractContextManager[object]:
    """Return a context in which results go to standard error, if one of the outputs has standard output."""
    return redirect_stdout(sys.stderr) if any(path and is_standard_output(path) for path in outputs) else nullcontext()


def as_file(output: Path | None) -> Path | None:
    """Return an output's path, or None if there is no file to point the user to."""
    return None if output is None or is_standard_output(output) else output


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


def print_json(result: object) -> None:
    from xmi2rel.reports.formats.json_text import document

    sys.stdout.write(document(result))


def print_result(
    result: Result, output_format: Format, as_markdown: Callable[[Result], str], show: Callable[["Console"], None]
) -> None:
    if output_format is Format.JSON:
        print_json(result)
    elif output_format is Format.MARKDOWN:
        sys.stdout.write(as_markdown(result))
    else:
        from rich.console import Console

        show(Console())
