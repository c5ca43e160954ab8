"""Lifetimes, as cumulative hazards: R(age) = exp(-H(age)). Ages are in hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.arrays import Floats


class Wear(NamedTuple):
    """H = weight × ((age - onset) / scale)^shape, and nothing before the onset."""

    scale: float
    shape: float
    onset: float = 0.0
    weight: float = 1.0


@dataclass(frozen=True, slots=True)
class Lifetime:
    """H = demand + rate × age + wear. With nothing given, it never fails."""

    rate: float = 0.0
    demand: float = 0.0
    wear: tuple[Wear, ...] = ()

    def scaled(self, factor: float) -> "Lifetime":
        if factor == 0:
            return Lifetime()
        wear = tuple(term._replace(weight=term.weight * factor) for term in self.wear)
        return replace(self, rate=self.rate * factor, demand=self.demand * factor, wear=wear)

    def hazard(self, age: float) -> float:
        return float(Lifetimes([self]).hazard(np.array([[age]]))[0, 0])


class Lifetimes:
    """Many lifetimes, evaluated together."""

    def __init__(self, lifetimes: Sequence[Lifetime]) -> None:
        self._rate = np.array([life.rate for life in lifetimes]).reshape(-1, 1)
        self._demand = np.array([life.demand for life in lifetimes]).reshape(-1, 1)
        self._worn = np.array([row for row, life in enumerate(lifetimes) for _ in life.wear], np.int64)
        self._wear = np.array([term for life in lifetimes for term in life.wear]).reshape(-1, 4).T[:, :, None]

    def hazard(self, ages: Floats) -> Floats:
        """A row per lifetime and a column per case. `ages` has such rows too, or one row for all."""
        ages = np.broadcast_to(ages, (len(self._rate), ages.shape[1]))
        with np.errstate(over="ignore"):
            hazard: Floats = self._demand + self._rate * ages
            if len(self._worn):
                scale, shape, onset, weight = self._wear
                worn = weight * (np.maximum(ages[self._worn] - onset, 0.0) / scale) ** shape
                np.add.at(hazard, self._worn, worn)
        return hazard
