"""The standby states of a cold group that runs one member at a time, and the transitions between them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.life.dependent_groups import CERTAIN, DependentGroup, Member, used_up
from xmi2rel.engine.life.distributions import FailureModel


class StandbyState(NamedTuple):
    """Which member runs and which wait. Members are numbered, and those not named here have failed."""

    running: int | None
    waiting: tuple[int, ...]
    # How long the running member has run. None if it is just being started.
    hours: float | None = None
    # It took over at an unknown time, and `hours` is the most that it can have run.
    guessed: bool = False

    def has(self, member: int) -> bool:
        """Return whether the member has not failed."""
        return member == self.running or member in self.waiting


# The probability of each state.
States = dict[StandbyState, float]


def summed(pairs: Iterable[tuple[StandbyState, float]]) -> States:
    """Return the total probability of each state, without those of probability 0."""
    states: States = defaultdict(float)
    for state, probability in pairs:
        if probability > 0:
            states[state] += probability
    return dict(states)


def after(
    state: StandbyState, hours: float, group: DependentGroup, models: Sequence[Member]
) -> Iterator[tuple[StandbyState, float]]:
    """Yield each state that this one can become in so many hours, with its probability.

    `models` are what each member has left when it is started.
    """
    if state.running is None:
        yield state, 1.0
        return
    first = models[state.running]
    if state.hours is not None:
        first = tuple(rest_of(model, state.hours) for model in first)
    queue = [first, *(models[member] for member in state.waiting)]
    totals = np.array([[min(sum(model.cum_hazard(hours) for model in member), CERTAIN)] for member in queue]).clip(0)
    reached, short = (table[:, 0].clip(0, 1).tolist() for table in used_up(group, queue, totals, np.array([hours])))
    yield state._replace(hours=(state.hours or 0.0) + hours), short[0]
    for place, member in enumerate(state.waiting):
        asked = group.switch**place
        runs = reached[place] - reached[place + 1] if reached[place] < 0.5 else short[place + 1] - short[place]
        yield StandbyState(member, state.waiting[place + 1 :], hours, hours > 0), runs * asked * group.switch
        yield StandbyState(None, state.waiting[place:]), reached[place] * asked * group.switch_failure
    yield StandbyState(None, ()), reached[-1] * group.switch ** len(state.waiting)


def without(state: StandbyState, member: int, group: DependentGroup) -> list[tuple[StandbyState, float]]:
    """Return the states, with their probabilities, that follow if the member fails now."""
    if member != state.running:
        return [(state._replace(waiting=tuple(other for other in state.waiting if other != member)), 1.0)]
    if not state.waiting:
        return [(StandbyState(None, ()), 1.0)]
    switched = StandbyState(state.waiting[0], state.waiting[1:])
    return [(switched, group.switch), (StandbyState(None, state.waiting), group.switch_failure)]


def restored(state: StandbyState, member: int) -> StandbyState:
    """Return the state after the member is repaired. It waits, unless nothing else runs."""
    others = tuple(other for other in state.waiting if other != member)
    if state.running in (None, member):
        return StandbyState(member, others)
    return state._replace(waiting=tuple(sorted((*others, member))))


def rest_of(model: FailureModel, age: float) -> FailureModel:
    """Return the failure model of the remaining life of an item that has lasted to this age, in hours."""
    worn = FailureModel(wear=model.wear).cum_hazard(age) if model.wear else 0.0
    return FailureModel(model.rate, -worn, tuple(term._replace(onset=term.onset - age) for term in model.wear))
