"""The figures with repair. The fields are the JSON keys. Times are in hours, and means are over the mission."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class RepairData:
    """What the reports must know of the input, even where there are no figures with repair. It is not in the JSON."""

    has_tests: bool
    # A fault-tree file's events are unavailabilities, so that no figure is without repair.
    is_in_events: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class UnavailabilityPoint:
    """The probability of being down at one time."""

    time_h: float
    unavailability: float


@dataclass(frozen=True, slots=True, kw_only=True)
class DowntimeCause:
    """A component, or several that depend on each other, and the share of the downtime that goes if they never fail."""

    paths: tuple[str, ...]
    share: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Repair:
    """A top event with repair and proof tests. `method` is exact or simulation.

    `unavailability` is at the mission time, before any test then. `reliability` and `mttf_h` are to the first failure.
    `interval` has the 95% interval of each simulated figure, by its key.
    """

    unavailability: float | None
    mean_unavailability: float | None
    peak_unavailability: float | None
    steady_unavailability: float | None
    failure_frequency_per_h: float | None
    pfh: float | None
    mtbf_h: float | None
    mean_down_time_h: float | None
    reliability: float | None
    unreliability: float | None
    mttf_h: float | None
    method: str
    interval: Mapping[str, tuple[float, float]] | None
    curve: tuple[UnavailabilityPoint, ...]
    downtime_causes: tuple[DowntimeCause, ...]
