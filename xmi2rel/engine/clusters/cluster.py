"""Basic events whose ageing depends on each other, and their lives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.life.dependent_groups import CERTAIN, DEAD
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.process import Group

# Failure models, each with a factor on its cumulative hazard.
Terms = tuple[tuple[FailureModel, float], ...]


@dataclass(frozen=True, eq=False)
class Cluster:
    """Groups that share basic events. Their units are rows, and `circuits` are their members' `unable` gates."""

    name: str
    rows: tuple[int, ...]
    groups: tuple[Group, ...]
    circuits: tuple[Circuit, ...]
    # By row: the highest pace at which it ages while its group works.
    paces: Mapping[int, float]


class Lives(NamedTuple):
    """The lives of some events, with the common causes split off. The arrays are (events, cases)."""

    demands: Floats
    rates: Floats
    # For each event, what is neither a probability on demand nor a constant rate.
    terms: tuple[Terms, ...]
    # The cases are samples in which its life differs.
    is_sampled: tuple[bool, ...]

    def of(self, rows: Sequence[int]) -> "Lives":
        """Return the lives of these events, as one case if they are the same in all."""
        places, is_sampled = list(rows), tuple(self.is_sampled[row] for row in rows)
        cases = slice(None if any(is_sampled) else 1)
        terms = tuple(self.terms[row] for row in rows)
        return Lives(self.demands[places, cases], self.rates[places, cases], terms, is_sampled)

    def forced(self, places: Iterable[int], *, failed: bool) -> "Lives":
        """Return the lives with these events failed from the start, or else perfect."""
        demands, rates, terms = self.demands.copy(), self.rates.copy(), list(self.terms)
        for place in places:
            demands[place], rates[place], terms[place] = CERTAIN * failed, 0.0, ()
        return Lives(demands, rates, tuple(terms), self.is_sampled)

    def in_series(self, units: Sequence[Sequence[int]]) -> "Lives":
        """Return a life for each set of events, which ends with the first of them."""
        demands, rates = (np.array([own[list(unit)].sum(axis=0) for unit in units]) for own in self[:2])
        terms = tuple(tuple(term for place in unit for term in self.terms[place]) for unit in units)
        return Lives(demands, rates, terms, tuple(any(self.is_sampled[place] for place in unit) for unit in units))

    def kind(self, place: int) -> tuple[bytes, bytes, Terms]:
        """Return what is equal for events that are alike."""
        return self.demands[place].tobytes(), self.rates[place].tobytes(), self.terms[place]


def lives_of(event_model: ComponentEventModel, time_h: float, factors: Floats | None = None) -> Lives:
    """Return every event's life. A common cause of lives that are not alike takes the share that it has at `time_h`."""
    given, end = event_model.failure_models, np.array([time_h or 1.0])
    timed = [model if model.harm.fraction else replace(model, demand=0.0) for model in given]
    at_once = [FailureModel(demand=0.0 if model.harm.fraction else model.demand) for model in given]
    over_time = replace(event_model, failure_models=timed)
    demands = np.minimum(replace(event_model, failure_models=at_once).running(end, factors), CERTAIN)
    reached = np.minimum(over_time.running(end, factors), CERTAIN)
    alone = np.minimum(over_time.alone(end)[:, 0], CERTAIN)
    like: dict[int, tuple[int, ...]] = {row: (row,) for row in range(len(given))}
    for group in event_model.dependent_groups:
        if group.cause is not None and group.members:
            like[group.cause] = min(group.members, key=lambda member: alone[list(member)].sum())
    terms: list[Terms] = [()] * len(given)
    for row, rows in like.items():
        if not all(timed[other].is_exponential for other in rows):
            total = float(alone[list(rows)].sum())
            share = float(reached[row, 0]) / total if total else float(_share_before_onset(event_model, row))
            terms[row] = tuple((timed[other], share) for other in rows if timed[other].can_fail and share)
    rates = np.where(np.array([bool(own) for own in terms])[:, None], 0.0, reached / end)
    is_sampled = (demands != demands[:, :1]).any(axis=1) | (reached != reached[:, :1]).any(axis=1)
    if factors is not None:
        is_sampled |= (factors != 1).any(axis=1)
    dead = (row for row, model in enumerate(given) if model == DEAD)
    return Lives(demands, rates, tuple(terms), tuple(is_sampled.tolist())).forced(dead, failed=True)


def _share_before_onset(event_model: ComponentEventModel, row: int) -> float:
    """A life that cannot end within the mission gives no ratio, so the members are taken as alike."""
    share = 1.0
    for group in event_model.dependent_groups:
        share *= group.beta if row == group.cause else 1 - group.beta * (row in group.rows)
    return share
