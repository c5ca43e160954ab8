"""What was skipped or assumed: one diagnostic per reason, with a count and the first names."""

from collections.abc import Callable
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, some_of


class Notes:
    """Collects the names of skipped or assumed elements by reason."""

    def __init__(self) -> None:
        self._found: dict[tuple[Code, str, bool], tuple[Source, list[str]]] = {}

    def add(self, code: Code, reason: str, name: str, source: Callable[[], Source], warn: bool = False) -> None:
        """Count a name under a reason. Set `warn` where the result could be too good because of it."""
        key = code, reason, warn
        found = self._found.get(key) or self._found.setdefault(key, (source(), []))
        found[1].append(name)

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return one diagnostic for each reason."""
        made = []
        for (code, reason, warn), (source, names) in self._found.items():
            diagnostic = diagnose(code, f"{reason} ({len(names)}): {some_of(names)}.", source)
            made.append(replace(diagnostic, severity="warning") if warn else diagnostic)
        return tuple(made)
