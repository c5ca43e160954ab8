"""What `monitor` gives. The fields are the JSON keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.model.operating_log import Entry
from xmi2rel.passes.results.analysis import PhaseResult


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One time, after all its rows, under the current phase's tree.

    `failed` has the 20 components likeliest to have failed. `down` lists logged failures that are not yet repaired.
    `phases` gives each phase's probability of being carried out with what works now.
    """

    time_h: float
    phase: str | None
    design_reliability: float
    design_unreliability: float
    reliability: float
    a1: float
    a2: float
    a3: float
    full_reserve: float
    performance: float
    eip: float
    failed: Mapping[str, float]
    down: tuple[str, ...]
    phases: Mapping[str, float] | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Line(Step):
    """One line of `--log -`: a step, and the diagnostics since the line before.

    Where several lines have the same time, the last one holds.
    """

    complete: bool
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    """Where `complete` is false, components without data count as working until the log says otherwise."""

    system: str
    complete: bool
    missing_data: tuple[str, ...]
    steps: tuple[Step, ...]
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class TracedRun(Run):
    """A run with what only the reports show. Teams' copies of our templates read these names."""

    _entries: tuple[Entry, ...] = field(default=(), repr=False, compare=False)
    _course: tuple[Step, ...] = field(default=(), repr=False, compare=False)
    _phases: tuple[PhaseResult, ...] | None = field(default=None, repr=False, compare=False)
