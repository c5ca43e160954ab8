"""A cold group in service: the probability of each standby state, as evidence on it and its members comes in."""

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from xmi2rel.engine.life.dependent_groups import CERTAIN, DependentGroup, Member, in_turn
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.monitoring.standby_states import StandbyState, States, after, rest_of, restored, summed, without
from xmi2rel.engine.probability import Floats, cum_hazard_of

# The standby states can double with each member.
MOST_MEMBERS = 8
_ROUNDS = 200


class Standby:
    """A cold group that runs one member at a time.

    Attributes are replaced and never changed in place, so a shallow copy is a snapshot.
    """

    def __init__(self, group: DependentGroup, failure_models: Mapping[int, FailureModel], age: float) -> None:
        self.group, self._new, self._age = group, failure_models, age
        # By row: the age when its member is next started, and its share of the member's cumulative hazard so far.
        self._ages, self._blame = dict.fromkeys(group.rows, 0.0), dict.fromkeys(group.rows, 0.0)
        # Rows that were found working, and so will not fail on demand.
        self._proven: frozenset[int] = frozenset()
        # Whether an age that matters had to be guessed.
        self.guessed = False
        # Since the last observation of the group: the factor on the states that run, the probabilities of those that
        # had stopped, and what the probabilities were without it.
        self._factor = 1.0
        self._stopped: States = {}
        self._weighed: States = {}
        self._restart({StandbyState(0, tuple(range(1, len(group.members)))): 1.0})
        self._since = 0.0
        self._evolve()

    def at(self, age: float) -> "Standby":
        """Return a copy that is advanced to this age of the group, in hours."""
        later = copy.copy(self)
        later._age = age
        later._evolve()
        return later

    def counts(self) -> Floats:
        """Return cumulative hazards (members, 1) as the fault tree takes them.

        All but the last stand for "no member is in reserve".
        """
        reserve = self._split(lambda state: state.running is not None and bool(state.waiting))
        last = len(self.group.members) - 1
        either = np.array([reserve] * last + [self._split(_is_up)]).T[:, :, None]
        return in_turn((either[0], either[1]), last + 1)

    def cum_hazards(self) -> dict[int, float]:
        """Return the cumulative hazard of each event's own failure, by event index.

        What is not yet blamed on an event is shared as the failure models share it.
        """
        found: dict[int, float] = {}
        for member, rows in enumerate(self.group.members):
            total = float(cum_hazard_of(*np.array(self._probabilities(member))))
            blame = np.array([self._blame[row] for row in rows])
            if np.isinf(blame).any():
                shares = blame
            elif total <= blame.sum():
                shares = blame * (total / blame.sum() if total else 0.0)
            else:
                worn = np.array([min(self._new[row].cum_hazard(self._age), CERTAIN) for row in rows])
                worn = worn if worn.any() else worn + 1
                shares = blame + min(total - blame.sum(), CERTAIN) * (worn / worn.sum())
            found.update(zip(rows, shares.tolist(), strict=True))
        return found

    def weigh(self, down: float, up: float) -> None:
        """Set the group's probabilities of down and up, by Jeffrey's rule. There is no restart, so no age is lost."""
        was_down, was_up = self._split(_is_up)
        self._stopped = summed((state, p / was_down * down) for state, p in self._now.items() if not _is_up(state))
        self._factor *= up / was_up if was_up else 0.0
        self._weighed = self._unweighed
        self._evolve()

    def repair(self, rows: Collection[int]) -> None:
        """Make these events as good as new."""
        cum_hazards = self.cum_hazards() | dict.fromkeys(rows, 0.0)
        for member, own in enumerate(self.group.members):
            if any(row in rows for row in own):
                self._put_aside(member)
                was_gone, gone = self._probabilities(member)[0], -np.expm1(-sum(cum_hazards[row] for row in own))
                self._bring_back(member, min(gone / was_gone, 1.0) if was_gone else 0.0)
        if set(rows) >= set(self.group.rows):
            self._now = {StandbyState(0, tuple(range(1, len(self.group.members)))): 1.0}
        self._ages = self._ages | {row: 0.0 for row in rows if row in self._ages}
        self._blame, self._proven = cum_hazards, self._proven - set(rows)
        self._restart(self._now)
        self._evolve()

    def find(self, found: Mapping[int, float], logged: Collection[int]) -> None:
        """Set the cumulative hazards of some events. Those that are `logged` have failed just now."""
        cum_hazards, wanted = self.cum_hazards() | dict(found), {}
        for member, rows in enumerate(self.group.members):
            if any(row in logged for row in rows):
                self._fail(member)
            elif any(row in found for row in rows):
                wanted[member] = sum(cum_hazards[row] for row in rows)
                if wanted[member] == np.inf:
                    self._put_aside(member)
        # Fitted one by one, since an observation of one member moves the others.
        for _ in range(_ROUNDS):
            moved = [
                self._fit(member, -np.expm1(-cum_hazard), np.exp(-cum_hazard)) for member, cum_hazard in wanted.items()
            ]
            if len(moved) < 2 or max(moved) < 1e-13:
                break
        self._blame, self._proven = cum_hazards, self._proven | set(found)
        self._restart(self._now)
        self._evolve()

    def _fail(self, member: int) -> None:
        """Fail a member now. If it was running, it has lasted until now, so those behind it have not run."""
        lasted = summed((state, p) for state, p in self._now.items() if state.running == member)
        if lasted and self._is_first(member):
            self._now = {state: p / sum(lasted.values()) for state, p in lasted.items()}
        self._put_aside(member)
        self._take_away(member, 1.0, 0.0)

    def _fit(self, member: int, gone: float, there: float) -> float:
        """Apply Jeffrey's rule to a member, and return how far its probability moved.

        A waiting member that is found faulty does not show that those before it have failed.
        """
        was_gone, was_there = self._probabilities(member)
        if gone > was_gone and was_there and not (was_gone and self._is_first(member)):
            self._take_away(member, (gone - was_gone) / was_there, there / was_there)
        elif there and not was_there:
            self._bring_back(member, gone)
        else:
            self._now = summed(
                (state, p / was_there * there if state.has(member) else p / was_gone * gone)
                for state, p in self._now.items()
            )
        return abs(gone - was_gone)

    def _take_away(self, member: int, share: float, rest: float) -> None:
        lost = ((new, p * share * q) for state, p in self._now.items() for new, q in without(state, member, self.group))
        self._now = summed([*lost, *((state, p * rest) for state, p in self._now.items())])

    def _bring_back(self, member: int, stays: float) -> None:
        kept = {state: 0.0 if state.has(member) else stays for state in self._now}
        back = ((restored(state, member), p * (1 - kept[state])) for state, p in self._now.items())
        self._now = summed([*back, *((state, p * kept[state]) for state, p in self._now.items())])

    def _put_aside(self, member: int) -> None:
        """Record the age that a member has reached, for when it runs again."""
        hours = max((state.hours or 0.0 for state in self._now if state.running == member), default=0.0)
        self._ages = self._ages | {row: self._ages[row] + hours for row in self.group.members[member]}

    def _is_first(self, member: int) -> bool:
        """Return whether, as far as the last evidence went, no other member was ahead of this one."""
        return not any(_is_up(state) and member in state.waiting for state in self._start)

    def _probabilities(self, member: int) -> tuple[float, float]:
        return self._split(lambda state: state.has(member))

    def _split(self, holds: Callable[[StandbyState], bool]) -> tuple[float, float]:
        """Return the probabilities that the condition does not hold and that it does."""
        no, yes = (sum(p for state, p in self._now.items() if holds(state) == side) for side in (False, True))
        return no / (no + yes), yes / (no + yes)

    def _restart(self, states: States) -> None:
        """Restart from these states.

        Those that differ only in their hours are merged at the greatest, which keeps their number bounded.
        """
        started = [(state.running, state.hours) for state in states if state.hours is not None]
        oldest = dict(sorted(started))
        for state in states:
            if state.running is not None and state.hours is not None:
                wears = any(self._new[row].wear for row in self.group.members[state.running])
                self.guessed |= wears and (state.guessed or state.hours < oldest[state.running])
        self._start = self._now = summed(
            (StandbyState(state.running, state.waiting, None if state.hours is None else oldest[state.running]), p)
            for state, p in states.items()
        )
        self._since, self._factor, self._stopped, self._weighed = self._age, 1.0, {}, {}

    def _evolve(self) -> None:
        """Compute the present states from the last restart.

        After an observation of the group, only what has stopped since then is added.
        """
        models, hours = list(map(self._left, self.group.members)), max(self._age - self._since, 0.0)
        self._unweighed: States = summed(
            (new, p * q) for state, p in self._start.items() for new, q in after(state, hours, self.group, models)
        )
        up = summed((state, p * self._factor) for state, p in self._unweighed.items() if _is_up(state))
        added = summed(
            (state, p - self._weighed.get(state, 0.0)) for state, p in self._unweighed.items() if not _is_up(state)
        )
        lost = self._factor * sum(added.values())
        if self._factor > 1e3:
            # The group was so unlikely to work that the differences above have few digits.
            lost, added = 1 - sum(up.values()) - sum(self._stopped.values()), added or {StandbyState(None, ()): 1.0}
        stopped = ((state, lost * (p / sum(added.values()))) for state, p in added.items())
        self._now = summed([*up.items(), *self._stopped.items(), *stopped])

    def _left(self, rows: tuple[int, ...]) -> Member:
        models = []
        for row in rows:
            left = rest_of(self._new[row], self._ages[row])
            models.append(left if row in self._proven else replace(left, demand=left.demand + self._new[row].demand))
        return tuple(models)


def _is_up(state: StandbyState) -> bool:
    return state.running is not None
