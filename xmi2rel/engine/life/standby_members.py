"""Events that concern single members of a cold group, and not only whether the group works.

A member is down once it has been switched in and has failed, or once a switch-over up to its own has failed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.life.convolution import Sum
from xmi2rel.engine.life.dependent_groups import CERTAIN, DependentGroup
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import FailureCounts
from xmi2rel.engine.life.standby_symmetry import in_series
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.engine.schedule import Schedule

_MOST_CASES = 4096


@dataclass(frozen=True, slots=True)
class MemberView:
    """How an event sees a cold group, through the basic events in `rows`.

    - "running": only members that run from the start, which are independent.
    - "spare": one waiting member, or some of its parts in series.
    - "counted": whole members that run one at a time, at one moment. The number of failures says which are down.
    - "bounded": anything else.
    """

    group: DependentGroup
    rows: tuple[int, ...]
    kind: Literal["running", "spare", "counted", "bounded"]

    @property
    def places(self) -> list[int]:
        """Return the positions in the group of the members that the event concerns."""
        return [place for place, member in enumerate(self.group.members) if not set(member).isdisjoint(self.rows)]

    @property
    def is_quick(self) -> bool:
        """Return whether `member_cum_hazards` is exact without an integral of its own, and so takes factors."""
        whole = self.group.running == 1 and self.rows == self.group.members[self.places[0]]
        return self.kind == "running" or (self.kind == "spare" and whole)


def views_of(groups: Sequence[DependentGroup], circuits: Sequence[Circuit], events: int) -> list[MemberView]:
    """Return how an event sees each of the groups. `circuits` has one for each of its different gates by phase."""
    used, cases, views = {row for circuit in circuits for row in circuit.rows.tolist()}, 1, []
    for group in groups:
        assert group.running
        view = MemberView(group, tuple(row for row in group.rows if row in used), "bounded")
        places, states = view.places, len(group.members) + 1
        whole = [group.members[place] for place in places]
        can_count = group.running == len(circuits) == 1 and cases * states <= _MOST_CASES
        if places[-1] < group.running:
            view = replace(view, kind="running")
        elif len(places) == 1 and all(in_series(circuit, events, [view.rows]) for circuit in circuits):
            view = replace(view, kind="spare")
        elif can_count and in_series(circuits[0], events, whole):
            view, cases = replace(view, kind="counted"), cases * states
        views.append(view)
    return views


def member_cum_hazards(
    event_model: ComponentEventModel, views: Sequence[MemberView], times: Floats, factors: Floats | None = None
) -> Floats:
    """Return the cumulative hazards (events, cases) for an event with these views, at times in hours.

    A spare has those of its true life. All other members have those that they would have if they ran throughout.
    """
    cum_hazards, running = event_model.cum_hazards(times, factors), event_model.running(times, factors)
    for view in views:
        group = view.group
        cum_hazards[group.rows] = running[group.rows]
        if view.kind == "spare":
            assert group.running
            turn = view.places[0] - group.running + 1
            reached, short = (rows[: turn + 1].copy() for rows in event_model.failures(group, running, times, factors))
            if not view.is_quick:
                reached[turn], short[turn] = probabilities(_after_waiting(event_model, view, turn, times))
            failed, working = (np.minimum(rows[-1:], 1.0) for rows in group.switched((reached, short)))
            replace(group, members=(view.rows,)).spread(cum_hazard_of(failed, working), cum_hazards)
    return cum_hazards


def by_count(
    event_model: ComponentEventModel, views: Sequence[MemberView], cum_hazards: Floats, time: Floats
) -> tuple[Floats, Floats]:
    """Return the cumulative hazards (events, cases) for each mix of the groups' numbers of failures, and its weight.

    `cum_hazards` is one column, at a time in hours. Only the "counted" views are split into cases.
    """
    weights = np.ones(1)
    for group in (view.group for view in views if view.kind == "counted"):
        reached, short = (rows[:, 0] for rows in group.switched(_failures(event_model, group, time)))
        between = np.where(reached[:-1] < 0.5, -np.diff(reached), np.diff(short))
        exactly = np.concatenate([short[:1], np.maximum(between, 0), reached[-1:]])
        counts = np.tile(np.arange(len(exactly)), len(weights))
        cum_hazards, weights = cum_hazards.repeat(len(exactly), axis=1), np.outer(weights, exactly).ravel()
        for place, member in enumerate(group.members):
            cum_hazards[list(member)] = np.where(place < counts, CERTAIN, 0.0)
    return cum_hazards, weights


def failed_switch_over(event_model: ComponentEventModel, view: MemberView, time: Floats) -> float:
    """Return the probability that a switch-over to a member in view, or to one before it, has failed by a time."""
    group = view.group
    assert group.running
    tried = _failures(event_model, group, time)[0][: view.places[-1] - group.running + 1, 0]
    return float((tried * group.switch ** np.arange(len(tried))).sum() * group.switch_failure)


def _failures(event_model: ComponentEventModel, group: DependentGroup, times: Floats) -> FailureCounts:
    return event_model.failures(group, event_model.running(times), times)


def _after_waiting(event_model: ComponentEventModel, view: MemberView, turn: int, times: Floats) -> Floats:
    """The cumulative hazard of the events in view, which start new at the group's `turn`-th failure."""
    rows, alone = event_model.alone_with(view.group, {})
    steady = np.ones((len(rows), 1))
    by_age, own = replace(alone, paces=steady, active=steady, schedule=Schedule()), list(map(rows.index, view.rows))

    def waiting(ages: Floats) -> Floats:
        counts = _failures(by_age, by_age.dependent_groups[0], ages.ravel())
        return cum_hazard_of(*(np.minimum(table[turn - 1], 1.0) for table in counts)).reshape(ages.shape)

    def working(ages: Floats) -> Floats:
        return np.asarray(np.minimum(by_age.running(ages.ravel())[own], CERTAIN).sum(axis=0)).reshape(ages.shape)

    return Sum(waiting, working)(event_model.age_of(view.group, times))
