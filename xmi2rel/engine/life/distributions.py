"""Failure models, as cumulative hazards: R(age) = exp(-H(age)). Ages are in hours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities


class Wear(NamedTuple):
    """A Weibull term: H = weight × ((age - onset) / scale)^shape, and 0 before the onset.

    In a lognormal term, `scale` is the median and `shape` the standard deviation of the life's logarithm.
    """

    scale: float
    shape: float
    onset: float = 0.0
    weight: float = 1.0
    is_lognormal: bool = False


class Harm(NamedTuple):
    """A failure does no harm with the probability fraction × exp(-rate × age)."""

    fraction: float = 0.0
    rate: float = 0.0
    # The cumulative hazard is that of so many items in series, and the failure of each is harmless or not by itself.
    items: float = 1.0


_ALL_HARMFUL = Harm()


@dataclass(frozen=True, slots=True)
class FailureModel:
    """H = demand + rate × age + wear, less the harmless failures. With nothing given, it never fails."""

    rate: float = 0.0
    demand: float = 0.0
    wear: tuple[Wear, ...] = ()
    harm: Harm = _ALL_HARMFUL

    @property
    def can_fail(self) -> bool:
        """Return whether a harmful failure is possible."""
        return bool(self.rate or self.demand or self.wear) and self.harm[:2] != (1, 0)

    @property
    def is_exponential(self) -> bool:
        """Return whether the model is a constant failure rate and nothing else."""
        return not (self.demand or self.wear or self.harm.fraction)

    def scaled(self, factor: float) -> "FailureModel":
        """Return the model with its rate, demand and wear multiplied by `factor`."""
        if factor == 0:
            return FailureModel()
        wear = tuple(term._replace(weight=term.weight * factor) for term in self.wear)
        return replace(self, rate=self.rate * factor, demand=self.demand * factor, wear=wear)

    def in_series(self, quantity: float) -> "FailureModel":
        """Return the model of so many independent items, which fails with the first of them."""
        harm = self.harm._replace(items=self.harm.items * quantity) if self.harm.fraction else self.harm
        return replace(self.scaled(quantity), harm=harm)

    def at_pace(self, pace: float) -> "FailureModel":
        """Return the model of an item that ages by `pace` hours in each hour. The pace is above 0."""
        wear = tuple(term._replace(scale=term.scale / pace, onset=term.onset / pace) for term in self.wear)
        return replace(self, rate=self.rate * pace, wear=wear, harm=self.harm._replace(rate=self.harm.rate * pace))

    def plus(self, other: "FailureModel") -> "FailureModel":
        """Return the model of an item that can fail in either way. It keeps this model's harmless failures."""
        return FailureModel(self.rate + other.rate, self.demand + other.demand, self.wear + other.wear, self.harm)

    def cum_hazard(self, age: float) -> float:
        """Return the cumulative hazard at an age in hours."""
        return float(FailureModels([self]).cum_hazard(np.array([[age]]))[0, 0])


def bearing(rating_n: float, load_n: float, rpm: float, *, roller: bool) -> FailureModel:
    """Return a bearing's failure model, from its load rating C and load P in newtons.

    After ISO 281, L10 = (C/P)^p million revolutions, and R = 0.9^(((t/L10 - 0.05)/0.95)^1.5).
    """
    l10 = _bounded(math.log(rating_n / load_n) * (10 / 3 if roller else 3) + math.log(1e6 / 60 / rpm))
    return FailureModel(wear=(Wear(0.95 * l10, 1.5, 0.05 * l10, -math.log(0.9)),))


def insulation(class_c: float, winding_c: float, life_h: float, halving_k: float) -> FailureModel:
    """Return the constant failure rate of a winding's insulation, from temperatures in °C.

    The mean life is `life_h` hours at the class temperature, and halves for each `halving_k` kelvin above it.
    """
    return FailureModel(rate=1 / _bounded(math.log(life_h) + math.log(2) * (class_c - winding_c) / halving_k))


def weibull_scale_of_mean(mean_h: float, shape: float) -> float:
    """Return the scale in hours of a Weibull life with this mean, counted from its onset."""
    return _bounded(math.log(mean_h) - math.lgamma(1 + 1 / shape))


def weibull_scale_of_b10(b10_h: float, shape: float) -> float:
    """Return the scale in hours of a Weibull life that a tenth do not outlast, counted from its onset."""
    return _bounded(math.log(b10_h) - math.log(-math.log(0.9)) / shape)


def _lognormal_cum_hazard(medians: Floats, sigma: Floats) -> Floats:
    """Return the cumulative hazard at an age that is given in medians."""
    from scipy.special import log_ndtr

    with np.errstate(divide="ignore"):
        return np.asarray(0.0 - log_ndtr(-np.log(medians) / sigma))


def _bounded(logarithm: float) -> float:
    return math.exp(min(max(logarithm, -690), 690))


class FailureModels:
    """Many failure models, evaluated together."""

    def __init__(self, failure_models: Sequence[FailureModel]) -> None:
        self._rate = np.array([model.rate for model in failure_models]).reshape(-1, 1)
        self._demand = np.array([model.demand for model in failure_models]).reshape(-1, 1)
        self._worn = np.array([row for row, model in enumerate(failure_models) for _ in model.wear], np.int64)
        self._wear = np.array([term for model in failure_models for term in model.wear]).reshape(-1, 5).T[:, :, None]
        self._mild = [row for row, model in enumerate(failure_models) if model.harm.fraction]
        self._harm = np.array([failure_models[row].harm for row in self._mild]).reshape(-1, 3).T[:, :, None]

    def cum_hazard(self, ages: Floats, factors: Floats | None = None) -> Floats:
        """Return the cumulative hazards (models, cases) at `ages` in hours, (models, cases) or (1, cases).

        `factors` scale the cumulative hazards before the harmless failures are taken off.
        """
        ages = np.broadcast_to(ages, (len(self._rate), ages.shape[1]))
        with np.errstate(over="ignore"):
            cum_hazard: Floats = self._demand + self._rate * ages
            if len(self._worn):
                scale, shape, onset, weight, is_lognormal = self._wear
                relative = np.maximum(ages[self._worn] - onset, 0.0) / scale
                worn = relative**shape
                if len(terms := np.flatnonzero(is_lognormal)):
                    worn[terms] = _lognormal_cum_hazard(relative[terms], shape[terms])
                np.add.at(cum_hazard, self._worn, weight * worn)
            if factors is not None:
                cum_hazard = cum_hazard * factors
            if self._mild:
                fraction, rate, items = self._harm
                faded, left = probabilities(rate * ages[self._mild])
                failed, working = probabilities(cum_hazard[self._mild] / items)
                harmful = 1 - fraction + fraction * faded
                cum_hazard[self._mild] = items * cum_hazard_of(failed * harmful, working + failed * fraction * left)
        return cum_hazard
