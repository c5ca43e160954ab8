"""Collects diagnostics, so that one run reports every bad value and each only once."""

from collections import Counter

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose


class Findings:
    def __init__(self) -> None:
        self._found: dict[Diagnostic, None] = {}
        self._counts = Counter[Code]()

    def add(self, code: Code, message: str, source: Source | None, element: str | None = None) -> None:
        self._found[diagnose(code, message, source, element)] = None
        self._counts[code] += 1

    def count(self, code: Code) -> int:
        return self._counts[code]

    def stop_on_errors(self) -> None:
        errors = [found for found in self._found if found.severity == "error"]
        if errors:
            raise InputError(*errors)

    def all(self) -> tuple[Diagnostic, ...]:
        return tuple(self._found)
