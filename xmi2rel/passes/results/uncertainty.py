"""The uncertainty's part of an analysis. The fields are the JSON keys."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Percentiles:
    """The mean and the 5th, 50th and 95th percentiles of a probability over the samples."""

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
    """The 5th and 95th percentiles of the reliability and the unreliability at one time."""

    time_h: float
    p05: float
    p95: float
    unreliability_p05: float
    unreliability_p95: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Uncertainty(Percentiles):
    """The spread of the reliability over Latin hypercube samples of the rates that have an errorFactor."""

    unreliability: Percentiles
    samples: int
    # What can fail and has no errorFactor, so that it adds nothing to the spread.
    taken_as_certain: tuple[str, ...] = ()
    drivers: tuple[Driver, ...]
    band: tuple[BandPoint, ...]
