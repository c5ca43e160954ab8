"""The cumulative hazards of a fault-tree file's events."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.probability import Floats, cum_hazard_of
from xmi2rel.engine.schedule import Schedule
from xmi2rel.reduce.openpsa.causes import Cause
from xmi2rel.reduce.openpsa.expressions import CUM_HAZARDS, Expressions, needed_for


class ExpressionEventModel:
    """`terms` has each event's expression, or None where it has none and counts as perfect.

    `names` has the definition that an expression is the whole of. With `has_timed_paths`, the gates of sequences hold
    for the mission time only.
    """

    schedule = Schedule()
    is_integrated = False
    dependent_groups: Sequence[DependentGroup] = ()

    def __init__(
        self, values: Expressions, causes: Sequence[Cause], names: Mapping[int, str], *, has_timed_paths: bool
    ) -> None:
        terms = [cause.term for cause in causes]
        self.causes, self.has_timed_paths = causes, has_timed_paths
        self.values, self.terms, self._names = values, terms, names
        given = {row: term for row, term in enumerate(terms) if term is not None}
        self._moving = {row: term for row, term in given.items() if values.trends[term]}
        self._steps = [place for place in needed_for(values.terms, self._moving.values()) if values.trends[place]]
        failed = np.array([0.0 if term is None else values.number(term) for term in terms])
        self._fixed = cum_hazard_of(failed, 1 - failed) + 0.0
        for row, term in given.items():
            if values.terms[term].op in CUM_HAZARDS:
                self._fixed[row] = values.cum_hazard(term)[0]

    @property
    def has_repair(self) -> bool:
        """Whether any event follows a GLM or a periodic-test over time."""
        return any(self.values.terms[place].op in ("GLM", "periodic-test") for place in self._steps)

    def steady_models(self) -> list[FailureModel | None]:
        """Return each event's failure model, or None where it follows no plain law."""
        return [None if term is None else self.values.failure_model(term) for term in self.terms]

    def as_components(self, time: Floats) -> ComponentEventModel:
        """Return a model in which each event has its probability at this time as a probability on demand."""
        models = [FailureModel(demand=cum_hazard) for cum_hazard in self.cum_hazards(time)[:, 0].tolist()]
        return ComponentEventModel(models, np.ones((len(models), 1)), np.ones((len(models), 1)), self.schedule)

    def cum_hazards(self, times: Floats, factors: Floats | None = None) -> Floats:
        """Return the cumulative hazards, with a row per event and a column per time in hours."""
        cum_hazards = self._moved(self._fixed, self._moving, self._steps, times)
        return cum_hazards if factors is None else cum_hazards * factors

    def cum_hazards_of(self, rows: list[int]) -> Callable[[Floats], Floats]:
        """Return a function that gives the cumulative hazards of these events alone."""
        moving = {place: self._moving[row] for place, row in enumerate(rows) if row in self._moving}
        steps = [place for place in needed_for(self.values.terms, moving.values()) if self.values.trends[place]]
        return partial(self._moved, self._fixed[rows], moving, steps)

    def _moved(self, fixed: Floats, moving: Mapping[int, int], steps: Sequence[int], times: Floats) -> Floats:
        cum_hazards = np.repeat(fixed[:, None], len(times), axis=1)
        self.values.move_to(times, steps)
        for row, term in moving.items():
            cum_hazards[row] = self.values.cum_hazard(term)
        return cum_hazards

    def deviates_of(self, row: int) -> dict[int, str]:
        """Return the deviates that an event depends on, each with the name of the nearest definition that holds it."""
        terms, top = self.values.terms, self.terms[row]
        owners, found = dict[int, str](), dict[int, str]()
        for place in reversed(needed_for(terms, [] if top is None else [top])):
            name = self._names.get(place) or owners.get(place) or f"line {terms[place].source.line}"
            owners.update(dict.fromkeys(terms[place].args, name))
            if terms[place].op == "histogram" or terms[place].op.endswith("-deviate"):
                found[place] = name
        return found

    def sampled(self, deviates: Sequence[int]) -> Callable[[Floats, Floats], Floats]:
        """Return a function from one time and normal scores (deviates, samples) to the cumulative hazards."""
        terms, drawn = self.values.terms, set(deviates)
        for place, term in enumerate(terms):
            if not drawn.isdisjoint(term.args):
                drawn.add(place)
        rows = {row: term for row, term in enumerate(self.terms) if term is not None and term in drawn}
        steps = [place for place in needed_for(terms, rows.values()) if place in drawn or self.values.trends[place]]

        def cum_hazards(time: Floats, scores: Floats) -> Floats:
            found = np.repeat(self.cum_hazards(time), scores.shape[1], axis=1)
            values = self.values.sampled(time, steps, dict(zip(deviates, scores, strict=True)))
            for row, term in rows.items():
                found[row] = values.cum_hazard(term)
            return found

        return cum_hazards

    # No event waits for another, and the common causes are events of their own.
    alone = running = cum_hazards
