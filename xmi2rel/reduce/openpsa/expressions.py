"""The values of a file's expressions, at any times."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from enum import IntEnum
from functools import reduce

import numpy as np

from xmi2rel.engine.life.distributions import FailureModel, Wear
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.fault_tree import TESTS, Term
from xmi2rel.reduce.openpsa.periodic_test import periodic_test

Operation = Callable[..., Floats]
TIME = "system-mission-time"
LAWS = ("exponential", "Weibull", "GLM", "periodic-test")
_AS_IN_NUMPY = "abs cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"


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
    settled, fresh = probabilities((rate + repair) * time)
    down = demand * fresh + np.where(rate > 0, rate / (rate + repair), 0) * settled
    return np.where(demand <= 1, np.minimum(down, 1), np.nan)


# These give a cumulative hazard, which keeps the digits of both probabilities.
CUM_HAZARDS: dict[str, Operation] = {"exponential": _unsigned(np.multiply), "Weibull": _unsigned(_weibull)}
OPERATIONS: dict[str, Operation] = {
    **{name: getattr(np, name) for name in _AS_IN_NUMPY.split()},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("cos", "sin", "tan")},
    # Each path of an event tree answers these for itself.
    **dict.fromkeys(TESTS, lambda: np.zeros(1)),
    "neg": np.negative,
    "pi": lambda: np.array([np.pi]),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": lambda *args: reduce(np.add, args) / len(args),
    "mod": lambda arg, other: np.fmod(np.trunc(arg), np.trunc(other)),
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


class Trend(IntEnum):
    """What a term does over time, as far as its form proves it."""

    CONSTANT = 0
    # It never falls, and stays from 0 to 1.
    WEARS = 1
    # It never falls, and is never negative.
    GROWS = 2
    ANY = 3


def needed_for(terms: Sequence[Term], tops: Iterable[int]) -> list[int]:
    """Return the indices of these terms and of all that they use, arguments first."""
    wanted = set(tops)
    waiting = list(wanted)
    while waiting:
        found = set(terms[waiting.pop()].args) - wanted
        wanted |= found
        waiting += found
    return sorted(wanted)


class Expressions:
    """Each term at the times last asked for. What does not depend on time is computed once."""

    def __init__(self, terms: Sequence[Term], time_h: float) -> None:
        self.terms: list[Term] = []
        self.trends: list[Trend] = []
        self.time_h, self._now = time_h, np.array([time_h])
        self._values: dict[int, Floats] = {}
        self._cum_hazards: dict[int, Floats] = {}
        with np.errstate(all="ignore"):
            for term in terms:
                self._append(term)

    def add(self, term: Term) -> int:
        """Add a term, and return its index. The times must not have moved yet."""
        with np.errstate(all="ignore"):
            self._append(term)
        return len(self.terms) - 1

    def _append(self, term: Term) -> None:
        self.terms.append(term)
        self._values[len(self.trends)] = self._compute(len(self.trends), self._now)
        self.trends.append(self._trend(term) if term.op != "constant" else Trend.CONSTANT)

    def sampled(self, time: Floats, places: Iterable[int], scores: Mapping[int, Floats]) -> "Expressions":
        """Return a copy in which these terms have a value for each sample. `scores` has those of the deviates.

        A law's argument that is drawn below 0 counts as 0, and a probability stays within 0 to 1.
        """
        from xmi2rel.reduce.openpsa.deviates import QUANTILES

        other = copy(self)
        values = other._values = dict(self._values)
        other._cum_hazards = dict(self._cum_hazards)
        with np.errstate(all="ignore"):
            for place in places:
                term = self.terms[place]
                values[place] = other._compute(place, time, least=0.0 if term.op in LAWS else None)
                if place in scores:
                    drawn = QUANTILES[term.op](scores[place], *(values[arg] for arg in term.args))
                    # Parameters that leave no spread give the mean.
                    values[place] = np.where(np.isfinite(drawn), drawn, values[place])
        return other

    def move_to(self, times: Floats, places: Iterable[int]) -> None:
        """Evaluate these terms at new times, in hours."""
        with np.errstate(all="ignore"):
            for place in places:
                self._values[place] = self._compute(place, times)

    def number(self, place: int) -> float:
        """Return a term's value at the first of the current times."""
        return float(self._values[place][0])

    def cum_hazard(self, place: int) -> Floats:
        """Return a term's probability as a cumulative hazard, at each current time."""
        if place in self._cum_hazards:
            return self._cum_hazards[place]
        failed = np.clip(self._values[place], 0, 1)
        return cum_hazard_of(failed, 1 - failed)

    def check_probability(self, place: int, what: str, source: Source) -> None:
        """Refuse a term that is undefined or outside 0 to 1."""
        value = self.number(place)
        if 0 <= value <= 1:
            return
        if not np.isnan(value):
            message = f"{what} is {value:g}, but must be from 0 to 1. Correct its expression."
            raise refuse(Code.BAD_VALUE, message, source)
        while undefined := [arg for arg in self.terms[place].args if np.isnan(self.number(arg))]:
            place = undefined[0]
        term = self.terms[place]
        given = ", ".join(f"{self.number(arg):g}" for arg in term.args)
        message = f"{what} has no value: <{term.op}> is not defined for {given}. Correct its arguments."
        raise refuse(Code.BAD_VALUE, message, term.source)

    def failure_model(self, place: int) -> FailureModel | None:
        """Return the failure model of a plain exponential or Weibull law of the mission time, else None."""
        op, args, *_ = self.terms[place]
        if op not in CUM_HAZARDS or self.terms[args[-1]].op != TIME or any(self.trends[arg] for arg in args[:-1]):
            return None
        numbers = [self.number(arg) for arg in args[:-1]]
        return (
            FailureModel(rate=numbers[0])
            if op == "exponential"
            else FailureModel(wear=(Wear(numbers[0], numbers[1], numbers[2]),))
        )

    def _compute(self, place: int, times: Floats, least: float | None = None) -> Floats:
        term = self.terms[place]
        if term.op in ("constant", TIME):
            return times if term.op == TIME else np.array(term.numbers)
        args = [self._values[arg] if least is None else np.maximum(self._values[arg], least) for arg in term.args]
        if term.op in CUM_HAZARDS:
            self._cum_hazards[place] = CUM_HAZARDS[term.op](*args)
            return probabilities(self._cum_hazards[place])[0]
        if term.op == "sub" and len(args) == 2 and (args[0] == 1).all() and self.terms[term.args[1]].op == "exp":
            # 1 - exp(x), written out, would lose the digits of a tiny probability.
            value = -np.expm1(self._values[self.terms[term.args[1]].args[0]])
        else:
            value = OPERATIONS[term.op](*args)
        return np.where(np.isfinite(value), value, np.nan)

    def _trend(self, term: Term) -> Trend:
        trends = [self.trends[arg] for arg in term.args]
        if term.op == TIME:
            return Trend.GROWS
        if (worst := max(trends, default=Trend.CONSTANT)) in (Trend.CONSTANT, Trend.ANY):
            return worst
        fixed = [self.number(arg) for arg in term.args if not self.trends[arg]]
        if not any(trends[:-1]) and (term.op in CUM_HAZARDS or (term.op == "GLM" and fixed[2] == 0)):
            return Trend.WEARS
        if term.op in ("mul", "add") and all(value >= 0 for value in fixed):
            return worst if term.op == "mul" and all(value <= 1 for value in fixed) else Trend.GROWS
        return Trend.ANY
