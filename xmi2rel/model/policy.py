"""The policy of `check`: which diagnostics stop it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from xmi2rel.model.diagnostics import Diagnostic

Level = Literal["error", "warning", "note", "ignore"]
_INSTANCE = re.compile(r"\[\d+\](?=/|$)")


@dataclass(frozen=True, slots=True)
class Policy:
    """The severities that the settings give to diagnostics, and the rule on single points of failure."""

    strict: bool = False
    forbid_single_points: bool = False
    accepted_single_points: tuple[str, ...] = ()
    codes: Mapping[str, Level] = field(default_factory=dict)
    # By the pattern of an element. Of those that match, the last wins.
    elements: Mapping[str, Mapping[str, Level]] = field(default_factory=dict)

    def applied_to(self, found: Diagnostic) -> Diagnostic | None:
        """Return the diagnostic with the severity that the policy gives it, or None if it is ignored."""
        level = self.codes.get(found.code, found.severity)
        for pattern, codes in self.elements.items():
            if found.code in codes and found.element and matches(pattern, found.element):
                level = codes[found.code]
        return None if level == "ignore" else replace(found, severity=level)


def matches(pattern: str, path: str) -> bool:
    """Return whether a pattern matches all of a path or name, with or without instance numbers. `*` is any text."""
    regex = ".*".join(map(re.escape, pattern.strip().split("*")))
    return any(re.fullmatch(regex, spelling, re.DOTALL) for spelling in (path, without_copies(path)))


def without_copies(path: str) -> str:
    """Return the path without its instance numbers: `Pump[2]/Seal` becomes `Pump/Seal`."""
    return _INSTANCE.sub("", path)
