"""Dependent-failure groups, expressed as independent basic events.

A common cause failure (CCF) takes its share out of each member's cumulative hazard. In cold standby, the event of
member j becomes "a j-th failure, given j - 1", so that the group's gate has the group's probability.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.life.convolution import Curve, Sum
from xmi2rel.engine.life.distributions import FailureModel, FailureModels
from xmi2rel.engine.life.standby import FailureCounts, UnsolvableError, at_constant_rates, in_places, with_switch
from xmi2rel.engine.probability import Floats, complement, cum_hazard_of, probabilities

Member = tuple[FailureModel, ...]
# At this cumulative hazard the reliability is 0 to any precision, and it can still be subtracted.
CERTAIN = 1e100
# It fails as soon as it starts.
DEAD = FailureModel(rate=1e60)


@dataclass(frozen=True, slots=True)
class DependentGroup:
    """A group with a common cause failure, cold standby or both.

    Each member is the indices of its basic events, in series. `cause` is the index of the CCF event.
    """

    name: str
    members: tuple[tuple[int, ...], ...]
    beta: float = 0.0
    cause: int | None = None
    # In cold standby, how many run at once.
    running: int | None = None
    # The probabilities that a switch-over succeeds and that it fails, each with its own digits.
    switch: float = 1.0
    switch_failure: float = 0.0

    @property
    def rows(self) -> list[int]:
        """Return the indices of all the members' basic events."""
        return [row for member in self.members for row in member]

    @property
    def is_cold(self) -> bool:
        """Return whether some members wait in cold standby."""
        return self.running is not None and self.running < len(self.members)

    def switched(self, counts: FailureCounts) -> FailureCounts:
        """Return the failure counts with this group's switch-over failures included."""
        return with_switch(counts, self.switch, self.switch_failure)

    def totals(self, cum_hazards: Floats) -> Floats:
        """Return each member's cumulative hazard, (members, cases), from those of all events, (events, cases)."""
        return np.array([np.minimum(cum_hazards[list(member)], CERTAIN).sum(axis=0) for member in self.members])

    def spread(self, totals: Floats, cum_hazards: Floats) -> None:
        """Change `cum_hazards` in place so that each member has its total, which its events share as they do now."""
        for member, total in zip(self.members, totals, strict=True):
            if member:
                now = np.clip(cum_hazards[list(member)], 1e-300, CERTAIN)
                cum_hazards[list(member)] = np.minimum(total, CERTAIN) * (now / now.sum(axis=0))


def used_up(
    group: DependentGroup,
    models: Sequence[Member],
    cum_hazards: Floats,
    ages: Floats,
    usual: Sequence[Member] | None = None,
) -> FailureCounts:
    """Return the probabilities of at least j failures and of fewer, in a cold group whose switch never fails.

    Each is (j, cases). `cum_hazards` (members, cases) are the members' own, were they all running, and `ages` are in
    hours. The common cause is that of the `usual` failure models.
    """
    assert group.running
    members = [_failing(member) for member in models]
    if all(model.is_exponential for member in members for model in member):
        return at_constant_rates(cum_hazards, group.running)
    if group.running > 1 and len(set(members)) > 1:
        raise UnsolvableError("several members run at once, and they are neither alike nor of constant rate")
    before = [_failing(member) for member in usual or models]
    sharing = frozenset(before if group.beta else ())
    runs = [_RunningMember(*pair, sharing, group.beta) for pair in zip(members, before, strict=True)]
    totals = np.full((len(members) - group.running + 1, len(ages)), CERTAIN)
    for count in range(len(totals)):
        if living := tuple(run for run in runs[: count + 1] if DEAD not in run.models):
            exact, quick = _in_sequence(living)
            since = np.maximum(ages - sum(run.onset for run in living), 0.0)
            # All but the last have their table anyway.
            totals[count] = (exact if count == len(totals) - 1 else quick)(since)
    return in_places(totals, group.running)


def in_turn(counts: FailureCounts, members: int) -> Floats:
    """Return a cumulative hazard (members, cases) for each further failure, given those before it.

    Those past the failure of the group are 0.
    """
    reached, short = counts
    before = np.maximum(np.vstack([np.ones_like(reached[:1]), reached[:-1]]), 1e-305)
    stops = np.where(before < 0.5, before - reached, np.diff(short, axis=0, prepend=0.0))
    cum_hazards = np.zeros((members, reached.shape[1]))
    cum_hazards[: len(reached)] = cum_hazard_of(np.clip(reached / before, 0, 1), np.clip(stops / before, 0, 1))
    return cum_hazards


def rising(group: DependentGroup, cum_hazards: Floats, latest: Floats) -> Floats:
    """Return cumulative hazards (the group's events, cases) that give a cold group the same probability and never fall.

    The probability of a j-th failure given j - 1 can fall with time, so it cannot be cut into spans. That of the
    group's loss cannot, and nor can its m-th root, which each of the m members that it takes gets here. A member's
    events share it as they do in `latest`. Both arguments are (events, cases), and either may have one case.
    """
    assert group.running
    threshold = len(group.members) - group.running + 1
    exactly = np.zeros((threshold + 1, cum_hazards.shape[1]))
    exactly[0] = 1.0
    for failed, working in zip(*probabilities(group.totals(cum_hazards)), strict=True):
        moved = exactly[:-1] * failed
        exactly[:-1] *= working
        exactly[1:] += moved
    lost = cum_hazard_of(np.minimum(exactly[-1], 1.0), np.minimum(exactly[:-1].sum(axis=0), 1.0))
    each = np.minimum(complement(complement(lost) / threshold), CERTAIN)
    shares = (np.clip(latest[list(member)], 1e-300, CERTAIN) for member in group.members)
    return np.vstack([each * (place < threshold) * (own / own.sum(axis=0)) for place, own in enumerate(shares)])


def _failing(member: Member) -> Member:
    return tuple(model for model in member if model.can_fail)


class _RunningMember(NamedTuple):
    """A member while it runs. The common cause takes the same share of its cumulative hazard as of its `usual` one."""

    models: Member
    usual: Member
    sharing: frozenset[Member]
    beta: float

    @property
    def onset(self) -> float:
        """Return the age up to which it cannot fail. Counting from there spares the integration a kink."""
        if any(model.rate or model.demand or model.harm.rate for model in self.models):
            return 0.0
        return min((term.onset for model in self.models for term in model.wear), default=0.0)

    def cum_hazard(self, since: Floats) -> Floats:
        onset = self.onset
        moved = (
            replace(model, wear=tuple(term._replace(onset=term.onset - onset) for term in model.wear))
            for model in self.models
        )
        own = _total(tuple(moved), since)
        if len(self.sharing) < 2:
            return own * (1 - self.beta)
        ages = np.maximum(since + onset, np.nextafter(onset, np.inf))
        lowest = np.min([_total(member, ages) for member in self.sharing], axis=0)
        return np.asarray(own * (1 - self.beta * (lowest / np.maximum(_total(self.usual, ages), 1e-300))))


@lru_cache(maxsize=1024)
def _in_sequence(runs: tuple[_RunningMember, ...]) -> tuple[Curve, Curve]:
    """Return the cumulative hazard of members that run in sequence, less their onsets, and a quicker form of it."""
    if not all(run.models for run in runs):
        return np.zeros_like, np.zeros_like
    last = runs[-1].cum_hazard
    if len(runs) == 1:
        return last, last
    total = Sum(_in_sequence(runs[:-1])[1], last)
    return total, total.tabulated


def _total(models: Member, ages: Floats) -> Floats:
    return np.asarray(np.minimum(FailureModels(models).cum_hazard(ages.reshape(1, -1)), CERTAIN).sum(axis=0)).reshape(
        ages.shape
    )
