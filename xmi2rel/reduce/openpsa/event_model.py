"""The cumulative hazards of a fault-tree file's events."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.probability import Floats, cum_hazard_of
from xmi2rel.engine.schedule import Schedule
from xmi2rel.reduce.openpsa.expressions import CUM_HAZARDS, Expressions, needed_for


class ExpressionEventModel:
    """`terms` has each event's expression, or None where it has none and counts as perfect."""

    schedule = Schedule()
    is_integrated = False
    dependent_groups: Sequence[DependentGroup] = ()

    def __init__(self, values: Expressions, terms: Sequence[int | None]) -> None:
        self._values, self._terms = values, terms
        given = {row: term for row, term in enumerate(terms) if term is not None}
        self._moving = {row: term for row, term in given.items() if values.trends[term]}
        self._steps = [place for place in needed_for(values.terms, self._moving.values()) if values.trends[place]]
        failed = np.array([0.0 if term is None else values.number(term) for term in terms])
        self._fixed = cum_hazard_of(failed, 1 - failed) + 0.0
        for row, term in given.items():
            if values.terms[term].op in CUM_HAZARDS:
                self._fixed[row] = values.cum_hazard(term)[0]

    def steady_models(self) -> list[FailureModel | None]:
        """Return each event's failure model, or None where it follows no plain law."""
        return [None if term is None else self._values.failure_model(term) for term in self._terms]

    def as_components(self, time: Floats) -> ComponentEventModel:
        """Return a model in which each event has its probability at this time as a probability on demand."""
        models = [FailureModel(demand=cum_hazard) for cum_hazard in self.cum_hazards(time)[:, 0].tolist()]
        return ComponentEventModel(models, np.ones((len(models), 1)), np.ones((len(models), 1)), self.schedule)

    def cum_hazards(self, times: Floats, factors: Floats | None = None) -> Floats:
        """Return the cumulative hazards, with a row per event and a column per time in hours."""
        cum_hazards = np.repeat(self._fixed[:, None], len(times), axis=1)
        self._values.move_to(times, self._steps)
        for row, term in self._moving.items():
            cum_hazards[row] = self._values.cum_hazard(term)
        return cum_hazards if factors is None else cum_hazards * factors

    # No event waits for another, and the common causes are events of their own.
    alone = running = cum_hazards
