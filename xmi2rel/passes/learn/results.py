"""What `learn` gives. The fields are the JSON keys."""

from dataclasses import dataclass

from xmi2rel.engine.estimation.posterior import Convergence
from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.passes.results.analysis import TrustedTime
from xmi2rel.passes.results.uncertainty import Uncertainty


@dataclass(frozen=True, slots=True, kw_only=True)
class Forecast:
    """The number of repairs in the coming period."""

    mean: float
    interval90: tuple[int, int]


@dataclass(frozen=True, slots=True, kw_only=True)
class LearnedRate:
    """`daily_probability` and `interval90` are the mean and range of that of a critical failure in a day."""

    path: str
    daily_probability: float
    interval90: tuple[float, float]
    failure_rate_per_h: float
    error_factor: float
    days: float
    repairs: int
    predicted_repairs: Forecast


@dataclass(frozen=True, slots=True, kw_only=True)
class HazardPoint:
    time_h: float
    reliability: float
    unreliability: float
    hazard_per_day: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Outlook:
    """The system over one mission, at the mean rates. `meets_limit` is None where data is missing and it might."""

    reliability: float
    unreliability: float
    meets_limit: bool | None
    trusted_time_h: tuple[TrustedTime, ...]
    curve: tuple[HazardPoint, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Learned:
    """`limit` is the probability of a stop that a mission may have. `degraded` is that of running on impaired."""

    system: str
    method: str
    plants: tuple[str, ...]
    plant: str | None
    convergence: Convergence | None
    components: tuple[LearnedRate, ...]
    period_h: float
    predicted_repairs: Forecast
    mission_time_h: float
    complete: bool
    missing_data: tuple[str, ...]
    limit: float
    with_redundancy: Outlook
    without_redundancy: Outlook | None
    degraded: float | None
    uncertainty: Uncertainty | None
    diagnostics: tuple[Diagnostic, ...]
