"""Lives that are not exponential: their means, and the ages at which they reach a cumulative hazard."""

import math
from functools import lru_cache

import numpy as np

from xmi2rel.engine.life.distributions import FailureModel, FailureModels
from xmi2rel.engine.life.mttf import mean_life
from xmi2rel.engine.probability import Floats


def cum_hazard(life: FailureModel, ages: Floats) -> Floats:
    """Return the cumulative hazard at ages in hours."""
    return np.asarray(_model(life).cum_hazard(ages.reshape(1, -1))[0])


@lru_cache(maxsize=256)
def _model(life: FailureModel) -> FailureModels:
    return FailureModels([life])


@lru_cache(maxsize=4096)
def mean_of(life: FailureModel) -> float:
    """Return the mean life in hours, which is infinite if it may never end."""
    if not life.wear:
        return 1 / life.rate if life.rate else math.inf
    if _is_weibull(life):
        scale, shape, onset, weight, _ = life.wear[0]
        return onset + math.exp(min(math.log(scale) - math.log(weight) / shape + math.lgamma(1 + 1 / shape), 690))
    mean = mean_life(lambda ages: np.exp(-cum_hazard(life, ages)))
    return math.inf if mean is None else max(mean, 1e-300)


def age_at(life: FailureModel, cum_hazards: Floats) -> Floats:
    """Return the age in hours at which each cumulative hazard is reached."""
    if not life.wear:
        if life.rate:
            return cum_hazards / life.rate
        return np.where(cum_hazards < life.demand, 0.0, np.inf)
    if _is_weibull(life):
        scale, shape, onset, weight, _ = life.wear[0]
        with np.errstate(over="ignore"):
            return np.asarray(onset + scale * (cum_hazards / weight) ** (1 / shape))
    hazards, ages = _table(life)
    return np.asarray(np.exp(np.interp(np.log(np.maximum(cum_hazards, 1e-300)), hazards, ages)))


def _is_weibull(life: FailureModel) -> bool:
    return not life.rate and len(life.wear) == 1 and not life.wear[0].is_lognormal


@lru_cache(maxsize=256)
def _table(life: FailureModel) -> tuple[Floats, Floats]:
    """Return the logarithms of cumulative hazards and of their ages."""
    spans = (term.onset + term.scale * np.geomspace(1e-4, 1e2, 3000) for term in life.wear)
    ages = np.unique(np.concatenate([np.geomspace(1e-20, 1e30, 2000), *spans]))
    hazards = cum_hazard(life, ages)
    is_usable = (hazards > 1e-300) & np.isfinite(hazards)
    return np.log(hazards[is_usable]), np.log(ages[is_usable])
