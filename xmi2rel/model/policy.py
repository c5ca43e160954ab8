"""The policy of `check`: which diagnostics stop it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Level = Literal["error", "warning", "note", "ignore"]
# A step of a path, in the quotes of SysML v2.
_QUOTED = re.compile(r"(?<![^/])'([^']+)'(?![^/[])")
_INSTANCE = re.compile(r"\[\d+\](?=/|$)")


class ElementRule(NamedTuple):
    """The levels of some codes for the elements that match a pattern, and why the team set them."""

    levels: Mapping[str, Level]
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class Policy:
    """The severities that the settings give to diagnostics, and the rule on single points of failure."""

    strict: bool = False
    forbid_single_points: bool = False
    accepted_single_points: tuple[str, ...] = ()
    codes: Mapping[str, Level] = field(default_factory=dict)
    # By the pattern of an element. Of those that match, the last wins.
    elements: Mapping[str, ElementRule] = field(default_factory=dict)

    def rule_for(self, code: str, names: Iterable[str]) -> ElementRule | None:
        """Return the last rule that sets the level of this code for an element with one of these names."""
        known = list(names) if self.elements else []
        rules = ((pattern, rule) for pattern, rule in reversed(list(self.elements.items())) if code in rule.levels)
        return next((rule for pattern, rule in rules if any(matches(pattern, name) for name in known)), None)


def matches(pattern: str, path: str) -> bool:
    """Return whether a pattern matches all of a path or name, with or without instance numbers. `*` is any text."""
    forms = (pattern.strip(), _QUOTED.sub(r"\1", pattern.strip()))
    regex = "|".join(".*".join(map(re.escape, form.split("*"))) for form in forms)
    return any(re.fullmatch(regex, spelling, re.DOTALL) for spelling in (path, without_copies(path)))


def without_copies(path: str) -> str:
    """Return the path without its instance numbers: `Pump[2]/Seal` becomes `Pump/Seal`."""
    return _INSTANCE.sub("", path)
