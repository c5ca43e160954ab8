"""The uncertainty's part of an analysis. The fields are the JSON keys."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Percentiles:
    mean: float
    p05: float
    p50: float
    p95: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Driver:
    """A block with an uncertain rate, and its share of the spread: its rank correlation with the result, squared."""

    block: str
    share: float


@dataclass(frozen=True, slots=True, kw_only=True)
class BandPoint:
    time_h: float
    p05: float
    p95: float
    unreliability_p05: float
    unreliability_p95: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Uncertainty(Percentiles):
    """Of the reliability, over Latin hypercube samples of the rates that have an errorFactor."""

    unreliability: Percentiles
    samples: int
    # What can fail and has no errorFactor, so that it adds nothing to the spread.
    taken_as_certain: tuple[str, ...] = ()
    drivers: tuple[Driver, ...]
    band: tuple[BandPoint, ...]
