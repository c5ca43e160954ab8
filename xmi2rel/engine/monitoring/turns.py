"""Whose turn it is in a cold group that runs one member at a time, and how that changes as it runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.life.dependent_groups import CERTAIN, DependentGroup, Member, used_up
from xmi2rel.engine.life.distributions import FailureModel


class Turn(NamedTuple):
    """One way that the group may stand. Members are numbered, and those not named here have failed."""

    running: int | None
    waiting: tuple[int, ...]
    # How long the running member has run. None if it is just being started.
    hours: float | None = None
    # It took over at an unknown time, and `hours` is the most that it can have run.
    guessed: bool = False

    def has(self, member: int) -> bool:
        return member == self.running or member in self.waiting


# The chance of each.
Turns = dict[Turn, float]


def summed(pairs: Iterable[tuple[Turn, float]]) -> Turns:
    turns: Turns = defaultdict(float)
    for turn, probability in pairs:
        if probability > 0:
            turns[turn] += probability
    return dict(turns)


def after(turn: Turn, hours: float, group: DependentGroup, lives: Sequence[Member]) -> Iterator[tuple[Turn, float]]:
    """What a turn becomes in so many hours. `lives` are what each member has left when it is started."""
    if turn.running is None:
        yield turn, 1.0
        return
    first = lives[turn.running]
    if turn.hours is not None:
        first = tuple(rest_of(life, turn.hours) for life in first)
    queue = [first, *(lives[member] for member in turn.waiting)]
    totals = np.array([[min(sum(life.cum_hazard(hours) for life in member), CERTAIN)] for member in queue]).clip(0)
    reached, short = (one[:, 0].clip(0, 1).tolist() for one in used_up(group, queue, totals, np.array([hours])))
    yield turn._replace(hours=(turn.hours or 0.0) + hours), short[0]
    for place, member in enumerate(turn.waiting):
        asked = group.switch**place
        runs = reached[place] - reached[place + 1] if reached[place] < 0.5 else short[place + 1] - short[place]
        yield Turn(member, turn.waiting[place + 1 :], hours, hours > 0), runs * asked * group.switch
        yield Turn(None, turn.waiting[place:]), reached[place] * asked * group.switch_failure
    yield Turn(None, ()), reached[-1] * group.switch ** len(turn.waiting)


def without(turn: Turn, member: int, group: DependentGroup) -> list[tuple[Turn, float]]:
    """The member fails now."""
    if member != turn.running:
        return [(turn._replace(waiting=tuple(one for one in turn.waiting if one != member)), 1.0)]
    if not turn.waiting:
        return [(Turn(None, ()), 1.0)]
    return [(Turn(turn.waiting[0], turn.waiting[1:]), group.switch), (Turn(None, turn.waiting), group.switch_failure)]


def restored(turn: Turn, member: int) -> Turn:
    """The member is back. It waits, unless nothing else runs."""
    others = tuple(one for one in turn.waiting if one != member)
    if turn.running in (None, member):
        return Turn(member, others)
    return turn._replace(waiting=tuple(sorted((*others, member))))


def rest_of(life: FailureModel, age: float) -> FailureModel:
    """What is left of a life that has lasted to this age."""
    worn = FailureModel(wear=life.wear).cum_hazard(age) if life.wear else 0.0
    return FailureModel(life.rate, -worn, tuple(term._replace(onset=term.onset - age) for term in life.wear))
