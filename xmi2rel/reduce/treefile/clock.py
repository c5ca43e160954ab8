"""The hazards of a fault-tree file's events."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.arrays import Floats, hazard_of
from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.schedule import Schedule
from xmi2rel.engine.teams import Team
from xmi2rel.reduce.treefile.operations import HAZARDS
from xmi2rel.reduce.treefile.values import Values, needed_for


class ExpressionClock:
    """`terms` has each event's expression, or None where it has none and counts as perfect."""

    schedule = Schedule()
    teams: Sequence[Team] = ()

    def __init__(self, values: Values, terms: Sequence[int | None]) -> None:
        self._values, self._terms = values, terms
        given = {row: term for row, term in enumerate(terms) if term is not None}
        self._moving = {row: term for row, term in given.items() if values.trends[term]}
        self._steps = [place for place in needed_for(values.terms, self._moving.values()) if values.trends[place]]
        failed = np.array([0.0 if term is None else values.number(term) for term in terms])
        self._fixed = hazard_of(failed, 1 - failed) + 0.0
        for row, term in given.items():
            if values.terms[term].op in HAZARDS:
                self._fixed[row] = values.hazard(term)[0]

    @property
    def lifetimes(self) -> list[Lifetime | None]:
        """None where an event follows no plain law."""
        return [None if term is None else self._values.lifetime(term) for term in self._terms]

    def hazards(self, times: Floats, factors: Floats | None = None) -> Floats:
        hazards = np.repeat(self._fixed[:, None], len(times), axis=1)
        self._values.move_to(times, self._steps)
        for row, term in self._moving.items():
            hazards[row] = self._values.hazard(term)
        return hazards if factors is None else hazards * factors

    # No event waits for another, and the common causes are events of their own.
    alone = running = hazards
