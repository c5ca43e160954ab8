"""What each operation of an Open-PSA expression computes. NaN stands for arguments outside its domain."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.reduce.treefile.periodic import periodic_test

Operation = Callable[..., Floats]


def _folded(step: Operation) -> Operation:
    return lambda *args: reduce(step, args)


def _where(valid: Operation, operation: Operation) -> Operation:
    return lambda *args: np.where(valid(*args), operation(*args), np.nan)


def _unsigned(operation: Operation) -> Operation:
    return _where(lambda *args: reduce(np.minimum, args) >= 0, operation)


def _truth(test: Operation) -> Operation:
    return _where(lambda *args: ~np.isnan(sum(args)), test)


def _switch(*args: Floats) -> Floats:
    result = args[-1]
    for condition, value in reversed(list(zip(args[:-1:2], args[1::2], strict=True))):
        result = np.where(np.isnan(condition), np.nan, np.where(condition != 0, value, result))
    return result


def _lognormal(*args: Floats) -> Floats:
    """Of mean, error factor and level; or of the mean and deviation of the logarithm."""
    return args[0] if len(args) == 3 else np.exp(args[0] + args[1] ** 2 / 2)


def _histogram(*args: Floats) -> Floats:
    table = np.array(np.broadcast_arrays(*args))
    bounds, weights = np.concatenate([table[:1], table[1::2]]), table[2::2]
    mean = ((bounds[:-1] + bounds[1:]) / 2 * weights).sum(axis=0) / weights.sum(axis=0)
    return np.where((weights >= 0).all(axis=0) & (bounds[:-1] <= bounds[1:]).all(axis=0), mean, np.nan)


def _weibull(scale: Floats, shape: Floats, onset: Floats, time: Floats) -> Floats:
    return np.where((scale > 0) & (shape > 0), (np.maximum(time - onset, 0) / scale) ** shape, np.nan)


def _glm(demand: Floats, rate: Floats, repair: Floats, time: Floats) -> Floats:
    settled, fresh = chances((rate + repair) * time)
    down = demand * fresh + np.where(rate > 0, rate / (rate + repair), 0) * settled
    return np.where(demand <= 1, np.minimum(down, 1), np.nan)


_AS_IN_NUMPY = "abs cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"

# These give a cumulative hazard, which keeps the digits of both chances.
HAZARDS: dict[str, Operation] = {"exponential": _unsigned(np.multiply), "Weibull": _unsigned(_weibull)}
OPERATIONS: dict[str, Operation] = {
    **{name: getattr(np, name) for name in _AS_IN_NUMPY.split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("cos", "sin", "tan")},
    "neg": np.negative,
    "pi": lambda: np.array([np.pi]),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": lambda *args: reduce(np.add, args) / len(args),
    "mod": lambda one, other: np.fmod(np.trunc(one), np.trunc(other)),
    "pow": np.power,
    "not": _truth(np.logical_not),
    "and": _truth(lambda *args: _folded(np.logical_and)(*args) != 0),
    "or": _truth(lambda *args: _folded(np.logical_or)(*args) != 0),
    "eq": _truth(np.equal),
    "df": _truth(np.not_equal),
    "lt": _truth(np.less),
    "gt": _truth(np.greater),
    "leq": _truth(np.less_equal),
    "geq": _truth(np.greater_equal),
    "ite": _switch,
    "switch": _switch,
    "GLM": _unsigned(_glm),
    "periodic-test": _unsigned(periodic_test),
    "uniform-deviate": _where(np.less_equal, lambda low, high: (low + high) / 2),
    "normal-deviate": _where(lambda _, deviation: deviation >= 0, lambda mean, _: mean),
    "lognormal-deviate": _where(lambda *args: args[1] >= 0, _lognormal),
    "gamma-deviate": _unsigned(np.multiply),
    "beta-deviate": _unsigned(lambda alpha, beta: alpha / (alpha + beta)),
    "histogram": _histogram,
}
