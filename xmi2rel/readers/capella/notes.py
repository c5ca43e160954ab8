"""What was skipped or assumed. What could bear on the result is a `LeftOut`; the rest is one note per reason."""

from collections.abc import Callable

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, some_of
from xmi2rel.model.left_out import LeftOut


class Notes:
    """Collects what was left out, and the names of harmlessly skipped or assumed elements by reason."""

    def __init__(self) -> None:
        self.left_out: dict[LeftOut, None] = {}
        self._found: dict[tuple[Code, str], tuple[Source, list[str]]] = {}

    def add(self, code: Code, reason: str, name: str, source: Callable[[], Source]) -> None:
        """Count a name under a reason."""
        found = self._found.get((code, reason)) or self._found.setdefault((code, reason), (source(), []))
        found[1].append(name)

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return one diagnostic for each reason."""
        return tuple(
            diagnose(code, f"{reason} ({len(names)}): {some_of(names)}.", source)
            for (code, reason), (source, names) in self._found.items()
        )
