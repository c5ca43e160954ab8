"""Groups whose members' lifetimes are coupled, turned into events that are independent.

A common cause takes its share out of each member. In cold standby, the event of member j becomes "a j-th failure,
given j - 1", so that the group's gate has the group's chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from xmi2rel.engine.arrays import Floats, hazard_of
from xmi2rel.engine.convolution import Curve, Sum
from xmi2rel.engine.lifetimes import Lifetime, Lifetimes
from xmi2rel.engine.standby import Counts, UnsolvableError, at_constant_rates, in_places, with_switch

Member = tuple[Lifetime, ...]
# Where a hazard is this high the chance of working is 0 to any precision, and it can still be subtracted.
CERTAIN = 1e100
# It fails as soon as it starts.
DEAD = Lifetime(rate=1e60)


@dataclass(frozen=True, slots=True)
class Team:
    """Each member is the rows of its events in series. `cause` is the row of the common cause."""

    name: str
    members: tuple[tuple[int, ...], ...]
    beta: float = 0.0
    cause: int | None = None
    # In cold standby, how many run at once.
    running: int | None = None
    switch: float = 1.0

    @property
    def rows(self) -> list[int]:
        return [row for member in self.members for row in member]

    @property
    def is_cold(self) -> bool:
        return self.running is not None and self.running < len(self.members)

    def totals(self, hazards: Floats) -> Floats:
        """A row per member."""
        return np.array([np.minimum(hazards[list(member)], CERTAIN).sum(axis=0) for member in self.members])

    def spread(self, totals: Floats, hazards: Floats) -> None:
        """Give each member this total, which its events share as they do now."""
        for member, total in zip(self.members, totals, strict=True):
            if member:
                now = np.clip(hazards[list(member)], 1e-300, CERTAIN)
                hazards[list(member)] = np.minimum(total, CERTAIN) * (now / now.sum(axis=0))


def used_up(team: Team, lives: Sequence[Member], hazards: Floats, ages: Floats) -> Counts:
    """The chances of at least j failures in a cold group. `hazards` are the members' own, were they all running."""
    assert team.running
    members = tuple(tuple(life for life in member if life.can_fail) for member in lives)
    if all(life.is_exponential for member in members for life in member):
        return with_switch(at_constant_rates(hazards, team.running), team.switch)
    if team.running > 1 and len(set(members)) > 1:
        raise UnsolvableError("several members run at once, and they are neither alike nor of constant rate")
    sharing = frozenset(members if team.beta else ())
    firsts = (members[:count] for count in range(1, len(members) - team.running + 2))
    totals = np.array([_one_after_another(some, sharing, team.beta)[0](ages) for some in firsts])
    return with_switch(in_places(totals, team.running), team.switch)


def in_turn(counts: Counts, members: int) -> Floats:
    """A hazard per member: that of one more failure, given those before. The last few are never reached."""
    reached, short = counts
    before = np.maximum(np.vstack([np.ones_like(reached[:1]), reached[:-1]]), 1e-305)
    stops = np.where(before < 0.5, before - reached, np.diff(short, axis=0, prepend=0.0))
    hazards = np.zeros((members, reached.shape[1]))
    hazards[: len(reached)] = hazard_of(np.clip(reached / before, 0, 1), np.clip(stops / before, 0, 1))
    return hazards


@lru_cache(maxsize=1024)
def _one_after_another(members: tuple[Member, ...], sharing: frozenset[Member], beta: float) -> tuple[Curve, Curve]:
    """The hazard of the members' lives end to end, and a quicker form of it to build on."""
    if () in members:
        return np.zeros_like, np.zeros_like
    if (DEAD,) in members and len(members) > 1:
        place = members.index((DEAD,))
        return _one_after_another(members[:place] + members[place + 1 :], sharing, beta)
    last = partial(_own_hazard, members[-1], sharing, beta)
    if len(members) == 1:
        return last, last
    total = Sum(_one_after_another(members[:-1], sharing, beta)[1], last)
    return total, total.tabulated


def _own_hazard(member: Member, sharing: frozenset[Member], beta: float, ages: Floats) -> Floats:
    def total(lives: Member) -> Floats:
        return np.asarray(np.minimum(Lifetimes(lives).hazard(ages.reshape(1, -1)), CERTAIN).sum(axis=0))

    common = beta * np.min([total(one) for one in sharing], axis=0) if sharing else 0.0
    return np.maximum(total(member) - common, 0.0).reshape(ages.shape)
