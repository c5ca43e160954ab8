"""What `diff` gives. The fields are the JSON keys."""

from dataclasses import dataclass

from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.passes.results.analysis import TopEventTarget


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
class FigureChange:
    """A figure with repair that changed. `figure` is its key in the `repair` of `analyze`.

    With `within_interval`, it is simulated and the two intervals overlap, so the difference may be chance.
    """

    figure: str
    old: float | None
    new: float | None
    within_interval: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class TopEventVersion:
    """A top event in one of the two compared versions."""

    name: str
    severity: str | None
    complete: bool
    reliability: float | None
    unreliability: float | None
    min_order: int | None
    met: bool | None
    targets: tuple[TopEventTarget, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class TopEventChange:
    """`status` is added, removed, changed or renamed. `change` is the new reliability less the old."""

    name: str
    kind: str
    status: str
    old: TopEventVersion | None
    new: TopEventVersion | None
    change: float | None
    new_single_points: tuple[str, ...]
    details: tuple[str, ...]
    repair_changes: tuple[FigureChange, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Diff:
    """`change` is the new reliability less the old, computed so that it keeps its digits.

    The figures are those of `top_event`, where one was chosen. `top_events` has every top event that changed.
    """

    old: Version
    new: Version
    change: float | None
    changes: tuple[Change, ...]
    new_single_points: tuple[str, ...]
    new_missing_data: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]
    top_event: str | None = None
    top_events: tuple[TopEventChange, ...] = ()
    repair_changes: tuple[FigureChange, ...] = ()
