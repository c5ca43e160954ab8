"""What a team wants `check` to stop."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from xmi2rel.model.diagnostics import Diagnostic

Level = Literal["error", "warning", "note", "ignore"]
_COPY = re.compile(r"\[\d+\](?=/|$)")


@dataclass(frozen=True, slots=True)
class Policy:
    strict: bool = False
    forbid_single_points: bool = False
    accepted_single_points: tuple[str, ...] = ()
    codes: Mapping[str, Level] = field(default_factory=dict)
    # By the pattern of an element. Of those that match, the last wins.
    elements: Mapping[str, Mapping[str, Level]] = field(default_factory=dict)

    def applied_to(self, found: Diagnostic) -> Diagnostic | None:
        level = self.codes.get(found.code, found.severity)
        for pattern, codes in self.elements.items():
            if found.code in codes and found.element and matches(pattern, found.element):
                level = codes[found.code]
        return None if level == "ignore" else replace(found, severity=level)


def matches(pattern: str, path: str) -> bool:
    """A pattern is a whole path or name, with or without copy numbers. `*` stands for any text."""
    regex = ".*".join(map(re.escape, pattern.strip().split("*")))
    return any(re.fullmatch(regex, one, re.DOTALL) for one in (path, without_copies(path)))


def without_copies(path: str) -> str:
    return _COPY.sub("", path)
