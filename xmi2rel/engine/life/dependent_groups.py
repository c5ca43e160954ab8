"""Groups whose members' lifetimes are coupled, turned into events that are independent.

A common cause takes its share out of each member. In cold standby, the event of member j becomes "a j-th failure,
given j - 1", so that the group's gate has the group's chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.life.convolution import Curve, Sum
from xmi2rel.engine.life.distributions import FailureModel, FailureModels
from xmi2rel.engine.life.standby import FailureCounts, UnsolvableError, at_constant_rates, in_places, with_switch
from xmi2rel.engine.probability import Floats, cum_hazard_of

Member = tuple[FailureModel, ...]
# Where a hazard is this high the chance of working is 0 to any precision, and it can still be subtracted.
CERTAIN = 1e100
# It fails as soon as it starts.
DEAD = FailureModel(rate=1e60)


@dataclass(frozen=True, slots=True)
class DependentGroup:
    """Each member is the rows of its events in series. `cause` is the row of the common cause."""

    name: str
    members: tuple[tuple[int, ...], ...]
    beta: float = 0.0
    cause: int | None = None
    # In cold standby, how many run at once.
    running: int | None = None
    # The chances that a switch-over succeeds and that it fails, each with its own digits.
    switch: float = 1.0
    switch_failure: float = 0.0

    @property
    def rows(self) -> list[int]:
        return [row for member in self.members for row in member]

    @property
    def is_cold(self) -> bool:
        return self.running is not None and self.running < len(self.members)

    def switched(self, counts: FailureCounts) -> FailureCounts:
        return with_switch(counts, self.switch, self.switch_failure)

    def totals(self, cum_hazards: Floats) -> Floats:
        """A row per member."""
        return np.array([np.minimum(cum_hazards[list(member)], CERTAIN).sum(axis=0) for member in self.members])

    def spread(self, totals: Floats, cum_hazards: Floats) -> None:
        """Give each member this total, which its events share as they do now."""
        for member, total in zip(self.members, totals, strict=True):
            if member:
                now = np.clip(cum_hazards[list(member)], 1e-300, CERTAIN)
                cum_hazards[list(member)] = np.minimum(total, CERTAIN) * (now / now.sum(axis=0))


def used_up(
    group: DependentGroup,
    lives: Sequence[Member],
    cum_hazards: Floats,
    ages: Floats,
    usual: Sequence[Member] | None = None,
) -> FailureCounts:
    """The chances of at least j failures in a cold group whose switch never fails.

    `hazards` are the members' own, were they all running. The common cause is that of the `usual` lives.
    """
    assert group.running
    members = [_failing(member) for member in lives]
    if all(life.is_exponential for member in members for life in member):
        return at_constant_rates(cum_hazards, group.running)
    if group.running > 1 and len(set(members)) > 1:
        raise UnsolvableError("several members run at once, and they are neither alike nor of constant rate")
    before = [_failing(member) for member in usual or lives]
    sharing = frozenset(before if group.beta else ())
    turns = [_Turn(*pair, sharing, group.beta) for pair in zip(members, before, strict=True)]
    totals = np.full((len(members) - group.running + 1, len(ages)), CERTAIN)
    for count in range(len(totals)):
        if living := tuple(turn for turn in turns[: count + 1] if DEAD not in turn.lives):
            exact, quick = _one_after_another(living)
            since = np.maximum(ages - sum(turn.onset for turn in living), 0.0)
            # All but the last have their table anyway.
            totals[count] = (exact if count == len(totals) - 1 else quick)(since)
    return in_places(totals, group.running)


def in_turn(counts: FailureCounts, members: int) -> Floats:
    """A hazard per member: that of one more failure, given those before. The last few are never reached."""
    reached, short = counts
    before = np.maximum(np.vstack([np.ones_like(reached[:1]), reached[:-1]]), 1e-305)
    stops = np.where(before < 0.5, before - reached, np.diff(short, axis=0, prepend=0.0))
    cum_hazards = np.zeros((members, reached.shape[1]))
    cum_hazards[: len(reached)] = cum_hazard_of(np.clip(reached / before, 0, 1), np.clip(stops / before, 0, 1))
    return cum_hazards


def _failing(member: Member) -> Member:
    return tuple(life for life in member if life.can_fail)


class _Turn(NamedTuple):
    """A member while it runs. The common cause takes the same share of its hazard as of its `usual` one."""

    lives: Member
    usual: Member
    sharing: frozenset[Member]
    beta: float

    @property
    def onset(self) -> float:
        """Up to this age it cannot fail. Counting from there spares the integration a kink."""
        if any(life.rate or life.demand or life.harm.rate for life in self.lives):
            return 0.0
        return min((term.onset for life in self.lives for term in life.wear), default=0.0)

    def cum_hazard(self, since: Floats) -> Floats:
        onset = self.onset
        moved = (
            replace(life, wear=tuple(term._replace(onset=term.onset - onset) for term in life.wear))
            for life in self.lives
        )
        own = _total(tuple(moved), since)
        if len(self.sharing) < 2:
            return own * (1 - self.beta)
        ages = np.maximum(since + onset, np.nextafter(onset, np.inf))
        lowest = np.min([_total(member, ages) for member in self.sharing], axis=0)
        return np.asarray(own * (1 - self.beta * (lowest / np.maximum(_total(self.usual, ages), 1e-300))))


@lru_cache(maxsize=1024)
def _one_after_another(turns: tuple[_Turn, ...]) -> tuple[Curve, Curve]:
    """The hazard of the lives end to end, less their onsets, and a quicker form of it to build on."""
    if not all(turn.lives for turn in turns):
        return np.zeros_like, np.zeros_like
    last = turns[-1].cum_hazard
    if len(turns) == 1:
        return last, last
    total = Sum(_one_after_another(turns[:-1])[1], last)
    return total, total.tabulated


def _total(lives: Member, ages: Floats) -> Floats:
    return np.asarray(np.minimum(FailureModels(lives).cum_hazard(ages.reshape(1, -1)), CERTAIN).sum(axis=0)).reshape(
        ages.shape
    )
