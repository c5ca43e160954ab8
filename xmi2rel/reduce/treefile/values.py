"""The values of a file's expressions, at any times."""

from collections.abc import Iterable, Sequence
from enum import IntEnum

import numpy as np

from xmi2rel.engine.arrays import Floats, chances, hazard_of
from xmi2rel.engine.lifetimes import Lifetime, Wear
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.treefile import Term
from xmi2rel.reduce.treefile.operations import HAZARDS, OPERATIONS

TIME = "system-mission-time"


class Trend(IntEnum):
    """What a term does over time, as far as its form proves it."""

    CONSTANT = 0
    # It never falls, and stays from 0 to 1.
    WEARS = 1
    # It never falls, and is never negative.
    GROWS = 2
    ANY = 3


def needed_for(terms: Sequence[Term], tops: Iterable[int]) -> list[int]:
    """These places and all that they use, arguments first."""
    wanted = set(tops)
    for place in range(max(wanted, default=-1), -1, -1):
        if place in wanted:
            wanted.update(terms[place].args)
    return sorted(wanted)


class Values:
    """Each term at the times last asked for. What does not depend on time is computed once."""

    def __init__(self, terms: Sequence[Term], file: str, time_h: float) -> None:
        self.terms, self._file = terms, file
        self.trends: list[Trend] = []
        self._values: dict[int, Floats] = {}
        self._hazards: dict[int, Floats] = {}
        now = np.array([time_h])
        with np.errstate(all="ignore"):
            for place, term in enumerate(terms):
                self._values[place] = self._compute(place, now)
                self.trends.append(self._trend(term) if term.op != "constant" else Trend.CONSTANT)

    def move_to(self, times: Floats, places: Iterable[int]) -> None:
        with np.errstate(all="ignore"):
            for place in places:
                self._values[place] = self._compute(place, times)

    def number(self, place: int) -> float:
        return float(self._values[place][0])

    def hazard(self, place: int) -> Floats:
        if place in self._hazards:
            return self._hazards[place]
        return hazard_of(self._values[place], 1 - self._values[place])

    def check_chance(self, place: int, what: str, line: int | None) -> None:
        value = self.number(place)
        if 0 <= value <= 1:
            return
        if not np.isnan(value):
            message = f"{what} is {value:g}, but must be from 0 to 1. Correct its expression."
            raise refuse(Code.BAD_VALUE, message, Source(self._file, line))
        while undefined := [one for one in self.terms[place].args if np.isnan(self.number(one))]:
            place = undefined[0]
        term = self.terms[place]
        given = ", ".join(f"{self.number(one):g}" for one in term.args)
        message = f"{what} has no value: <{term.op}> is not defined for {given}. Correct its arguments."
        raise refuse(Code.BAD_VALUE, message, Source(self._file, term.line))

    def lifetime(self, place: int) -> Lifetime | None:
        """Where the term is just an exponential or Weibull law of the mission time."""
        op, args, *_ = self.terms[place]
        if op not in HAZARDS or self.terms[args[-1]].op != TIME or any(self.trends[one] for one in args[:-1]):
            return None
        numbers = [self.number(one) for one in args[:-1]]
        return Lifetime(rate=numbers[0]) if op == "exponential" else Lifetime(wear=(Wear(*numbers),))

    def _compute(self, place: int, times: Floats) -> Floats:
        term = self.terms[place]
        if term.op in ("constant", TIME):
            return times if term.op == TIME else np.array(term.numbers)
        args = [self._values[one] for one in term.args]
        if term.op in HAZARDS:
            self._hazards[place] = HAZARDS[term.op](*args)
            return chances(self._hazards[place])[0]
        if term.op == "sub" and len(args) == 2 and (args[0] == 1).all() and self.terms[term.args[1]].op == "exp":
            # 1 - exp(x), written out, would lose the digits of a tiny probability.
            value = -np.expm1(self._values[self.terms[term.args[1]].args[0]])
        else:
            value = OPERATIONS[term.op](*args)
        return np.where(np.isfinite(value), value, np.nan)

    def _trend(self, term: Term) -> Trend:
        trends = [self.trends[one] for one in term.args]
        if term.op == TIME:
            return Trend.GROWS
        if (worst := max(trends, default=Trend.CONSTANT)) in (Trend.CONSTANT, Trend.ANY):
            return worst
        fixed = [self.number(one) for one in term.args if not self.trends[one]]
        if not any(trends[:-1]) and (term.op in HAZARDS or (term.op == "GLM" and fixed[2] == 0)):
            return Trend.WEARS
        if term.op in ("mul", "add") and all(value >= 0 for value in fixed):
            return worst if term.op == "mul" and all(value <= 1 for value in fixed) else Trend.GROWS
        return Trend.ANY
