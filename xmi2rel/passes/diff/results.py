"""What `diff` gives. The fields are the JSON keys."""

from dataclasses import dataclass

from xmi2rel.model.diagnostics import Diagnostic


@dataclass(frozen=True, slots=True, kw_only=True)
class Version:
    """The reliability of one of the two compared versions."""

    system: str
    mission_time_h: float
    reliability: float | None
    unreliability: float | None
    complete: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """`kind` is added, removed, changed, renamed or structure. `share` is its part of the change in reliability.

    The shares add up to that change. What several changes of logic do together is one entry, of the kind structure.
    """

    kind: str
    path: str
    old_path: str | None
    details: tuple[str, ...]
    share: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Diff:
    """`change` is the new reliability less the old, computed so that it keeps its digits."""

    old: Version
    new: Version
    change: float | None
    changes: tuple[Change, ...]
    new_single_points: tuple[str, ...]
    new_missing_data: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]
