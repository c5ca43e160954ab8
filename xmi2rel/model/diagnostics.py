"""What we tell the user about their input, and where in it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from xmi2rel.model.codes import Code, Severity
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.source import Source as Source
from xmi2rel.model.source import WorksheetRow


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """An error, a warning or a note. `element` is the path or name that it is about, if any."""

    code: str
    severity: Severity
    message: str
    file: str | None = None
    line: int | None = None
    element: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.line, WorksheetRow):
            object.__setattr__(self, "message", f"{self.message} (worksheet '{self.line.worksheet}')")
            object.__setattr__(self, "line", int(self.line))

    def __str__(self) -> str:
        message = " ".join(self.message.splitlines())
        if self.file is None:
            return f"xmi2rel: {self.code} {message}"
        return f"{self.file}:{self.line or 1}: {self.code} {message}"


class InputError(Exception):
    """Bad input. Each of `diagnostics` names a place, a cause and a remedy."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def diagnose(code: Code, message: str, source: Source | None = None, element: str | None = None) -> Diagnostic:
    """Return a diagnostic with the code's severity, located at `source`."""
    file, line = source or (None, None)
    return Diagnostic(code.text, code.severity, message, file, line, element)


def refuse(code: Code, message: str, source: Source | None = None, element: str | None = None) -> InputError:
    """Return the error to raise for one fault."""
    file, line = source or (None, None)
    return InputError(Diagnostic(code.text, "error", message, file, line, element))


def some_of(names: Iterable[str], most: int = 5) -> str:
    """Return a list for a message: `A, B, C and 12 more`."""
    listed = list(names)
    shown = ", ".join(listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most} more"


class DiagnosticLog:
    """Collects what one run has to say, each thing once. `model/review.py` turns it into the run's diagnostics."""

    def __init__(self) -> None:
        # Each diagnostic with its cause, if it is to be merged with others of that cause.
        self.found: dict[Diagnostic, str | None] = {}
        self.left_out: dict[LeftOut, None] = {}
        self._counts = Counter[Code]()

    def add(
        self,
        code: Code,
        message: str,
        source: Source | None,
        element: str | None = None,
        *,
        cause: str | None = None,
        severity: Severity | None = None,
    ) -> None:
        """Record a diagnostic. Those with the same code and `cause` are shown as one."""
        found = diagnose(code, message, source, element)
        self.found[replace(found, severity=severity) if severity else found] = cause
        self._counts[code] += 1

    def leave_out(self, item: LeftOut) -> None:
        """Record something that the analysis does not use."""
        self.left_out[item] = None

    def redirect(self, other: "DiagnosticLog") -> None:
        """Forget what has been recorded, and record in the other log from here on."""
        self.found, self.left_out, self._counts = other.found, other.left_out, other._counts

    def count(self, code: Code) -> int:
        """Return how often a code has been added."""
        return self._counts[code]

    def stop_on_errors(self) -> None:
        """Raise `InputError` with all the errors so far, if there are any."""
        errors = [found for found in self.found if found.severity == "error"]
        if errors:
            raise InputError(*errors)
