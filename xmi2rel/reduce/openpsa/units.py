"""A fault-tree file's events as units that fail, are tested and are repaired, with the same probabilities."""

import math
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.repair.process import ProofTest, Unit
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.openpsa.expressions import TIME, Expressions
from xmi2rel.reduce.repair.process import RepairModel

# A cumulative hazard at which failure is certain.
_CERTAIN = 745.0


class EventUnit(NamedTuple):
    """An event whose probability is `share` times that of its unit's being down."""

    unit: Unit
    share: float = 1.0

    @property
    def has_history(self) -> bool:
        """A share of a tested unit's probability does not say how one failure bears on the next."""
        return self.share == 1 or not self.unit.is_restored


def unit_of(events: ExpressionEventModel, row: int) -> EventUnit | None:
    """Return the unit of a basic event, or None if its expression is that of no unit."""
    values, place = events.values, events.terms[row]
    if place is None or (cause := events.causes[row]).members == ():
        return None
    if not values.trends[place]:
        return EventUnit(Unit(FailureModel(demand=min(float(values.cum_hazard(place)[0]), _CERTAIN))))
    share = 1.0
    while (term := values.terms[place]).op == "mul" and sum(bool(values.trends[arg]) for arg in term.args) == 1:
        share *= math.prod(values.number(arg) for arg in term.args if not values.trends[arg])
        place = next(arg for arg in term.args if values.trends[arg])
    unit = _of_law(values, place)
    if unit is None or not 0 <= share <= 1:
        return None
    if share == 0:
        return EventUnit(Unit(FailureModel()))
    if share == 1 or not unit.is_restored:
        return EventUnit(unit, share)
    # Only a common-cause group says that its factor is a share of the failures.
    if not cause.is_share:
        return None
    return EventUnit(unit, share) if unit.tests else EventUnit(_share_of_glm(unit, share))


def _of_law(values: Expressions, place: int) -> Unit | None:
    if life := values.failure_model(place):
        return Unit(life)
    op, args, *_ = values.terms[place]
    if op not in ("GLM", "periodic-test") or values.terms[args[-1]].op != TIME:
        return None
    if any(values.trends[arg] for arg in args[:-1]):
        return None
    numbers = [values.number(arg) for arg in args[:-1]]
    if op == "GLM":
        return _glm(*numbers)
    if len(numbers) == 3:
        return _tested(numbers[0], math.inf, *numbers[1:])
    if len(numbers) == 4:
        return _tested(*numbers)
    rate, _, repair, interval, first, *test = numbers
    # Its tests do no harm, take no time, leave it available, find everything and are never botched.
    return _tested(rate, repair, interval, first) if test == [0, 0, 1, 1, 0] else None


def _glm(at_start: float, rate: float, repair: float) -> Unit:
    life = FailureModel(rate, -math.log1p(-at_start) if at_start < 1 else _CERTAIN)
    return Unit(life, repair_h=1 / repair if repair else None)


def _share_of_glm(unit: Unit, share: float) -> Unit:
    """A share of a GLM is a GLM with the same sum of its two rates."""
    assert unit.repair_h
    rate = unit.life.rate
    return _glm(-share * math.expm1(-unit.life.demand), share * rate, 1 / unit.repair_h + (1 - share) * rate)


def _tested(rate: float, repair: float, interval: float, first: float) -> Unit:
    if not (rate and repair):
        return Unit(FailureModel(rate))
    # A test at the start finds nothing.
    return Unit(FailureModel(rate), 0.0, 1 / repair, (ProofTest(interval, first or interval),))


class TreeRepairModel(RepairModel):
    """An event with a share occurs while its unit is down, and a static unit with that probability is too."""

    def __init__(self, tree: FaultTree, top: int, events: dict[int, EventUnit]) -> None:
        rows, source, built = list(events), FaultTree(), dict[int, int]()
        units, inputs = [[event.unit] for event in events.values()], {row: [n] for n, row in enumerate(rows)}
        for row, (_, share) in events.items():
            if share < 1:
                inputs[row].append(len(units))
                units.append([Unit(FailureModel(demand=-math.log1p(-share)))])
                rows.append(row)
        for node in (below := tree.below(top)):
            if node in tree.event_of:
                built[node] = source.all_of(map(source.event, inputs[tree.event_of[node]]))
        source.adopt(tree, below, built)
        super().__init__(source, units)
        self.row_of, self.shares = rows, range(len(events), len(rows))
        self.top = self.node(built[top])
