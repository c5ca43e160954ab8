"""A cold group in service: the chance of each turn, as evidence on its members and on the whole comes in."""

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from xmi2rel.engine.life.dependent_groups import CERTAIN, DependentGroup, Member, in_turn
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.monitoring.turns import Turn, Turns, after, rest_of, restored, summed, without
from xmi2rel.engine.probability import Floats, cum_hazard_of

# The turns can double with each member.
MOST_MEMBERS = 8
_ROUNDS = 200


class Standby:
    """Attributes are replaced and never changed in place, so a shallow copy is a snapshot."""

    def __init__(self, group: DependentGroup, failure_models: Mapping[int, FailureModel], age: float) -> None:
        self.group, self._new, self._age = group, failure_models, age
        # By row: the age when its member is next started, and its share of the member's hazard so far.
        self._ages, self._blame = dict.fromkeys(group.rows, 0.0), dict.fromkeys(group.rows, 0.0)
        # Rows that were found working, and so will not fail on demand.
        self._proven: frozenset[int] = frozenset()
        # Whether an age that matters had to be guessed.
        self.guessed = False
        # Since the last finding on the whole group: the factor on the turns that run, the chances of those that had
        # stopped, and what the chances were without it.
        self._factor = 1.0
        self._stopped: Turns = {}
        self._weighed: Turns = {}
        self._restart({Turn(0, tuple(range(1, len(group.members)))): 1.0})
        self._since = 0.0
        self._evolve()

    def at(self, age: float) -> "Standby":
        later = copy.copy(self)
        later._age = age
        later._evolve()
        return later

    def counts(self) -> Floats:
        """A hazard per member as the fault tree needs it: all but the last say that none is in reserve."""
        reserve = self._split(lambda turn: turn.running is not None and bool(turn.waiting))
        last = len(self.group.members) - 1
        either = np.array([reserve] * last + [self._split(_is_up)]).T[:, :, None]
        return in_turn((either[0], either[1]), last + 1)

    def cum_hazards(self) -> dict[int, float]:
        """Of each row's own failure. What is not yet blamed on a row is shared as the lifetimes share it."""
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
        """Jeffrey's rule on the whole group. It needs no restart, so no age is lost."""
        was_down, was_up = self._split(_is_up)
        self._stopped = summed((turn, p / was_down * down) for turn, p in self._now.items() if not _is_up(turn))
        self._factor *= up / was_up if was_up else 0.0
        self._weighed = self._unweighed
        self._evolve()

    def repair(self, rows: Collection[int]) -> None:
        cum_hazards = self.cum_hazards() | dict.fromkeys(rows, 0.0)
        for member, own in enumerate(self.group.members):
            if any(row in rows for row in own):
                self._put_aside(member)
                was_gone, gone = self._probabilities(member)[0], -np.expm1(-sum(cum_hazards[row] for row in own))
                self._bring_back(member, min(gone / was_gone, 1.0) if was_gone else 0.0)
        if set(rows) >= set(self.group.rows):
            self._now = {Turn(0, tuple(range(1, len(self.group.members)))): 1.0}
        self._ages = self._ages | {row: 0.0 for row in rows if row in self._ages}
        self._blame, self._proven = cum_hazards, self._proven - set(rows)
        self._restart(self._now)
        self._evolve()

    def find(self, found: Mapping[int, float], logged: Collection[int]) -> None:
        """New hazards for some rows. Those that are `logged` have failed just now."""
        cum_hazards, wanted = self.cum_hazards() | dict(found), {}
        for member, rows in enumerate(self.group.members):
            if any(row in logged for row in rows):
                self._fail(member)
            elif any(row in found for row in rows):
                wanted[member] = sum(cum_hazards[row] for row in rows)
                if wanted[member] == np.inf:
                    self._put_aside(member)
        # Fitted in turn, since a finding on one member moves the others.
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
        """The member whose turn it was has lasted until now, so those behind it have not run."""
        lasted = summed((turn, p) for turn, p in self._now.items() if turn.running == member)
        if lasted and self._has_turn(member):
            self._now = {turn: p / sum(lasted.values()) for turn, p in lasted.items()}
        self._put_aside(member)
        self._take_away(member, 1.0, 0.0)

    def _fit(self, member: int, gone: float, there: float) -> float:
        """Jeffrey's rule, but a waiting member that is found faulty does not show that those before it have failed."""
        was_gone, was_there = self._probabilities(member)
        if gone > was_gone and was_there and not (was_gone and self._has_turn(member)):
            self._take_away(member, (gone - was_gone) / was_there, there / was_there)
        elif there and not was_there:
            self._bring_back(member, gone)
        else:
            self._now = summed(
                (turn, p / was_there * there if turn.has(member) else p / was_gone * gone)
                for turn, p in self._now.items()
            )
        return abs(gone - was_gone)

    def _take_away(self, member: int, share: float, rest: float) -> None:
        failed = ((new, p * share * q) for turn, p in self._now.items() for new, q in without(turn, member, self.group))
        self._now = summed([*failed, *((turn, p * rest) for turn, p in self._now.items())])

    def _bring_back(self, member: int, stays: float) -> None:
        kept = {turn: 0.0 if turn.has(member) else stays for turn in self._now}
        back = ((restored(turn, member), p * (1 - kept[turn])) for turn, p in self._now.items())
        self._now = summed([*back, *((turn, p * kept[turn]) for turn, p in self._now.items())])

    def _put_aside(self, member: int) -> None:
        """It keeps the age that it has reached, for when it runs again."""
        hours = max((turn.hours or 0.0 for turn in self._now if turn.running == member), default=0.0)
        self._ages = self._ages | {row: self._ages[row] + hours for row in self.group.members[member]}

    def _has_turn(self, member: int) -> bool:
        """As far as the last evidence went, no other member was ahead of it."""
        return not any(_is_up(turn) and member in turn.waiting for turn in self._start)

    def _probabilities(self, member: int) -> tuple[float, float]:
        return self._split(lambda turn: turn.has(member))

    def _split(self, holds: Callable[[Turn], bool]) -> tuple[float, float]:
        """The chances that it does not hold and that it does."""
        no, yes = (sum(p for turn, p in self._now.items() if holds(turn) == side) for side in (False, True))
        return no / (no + yes), yes / (no + yes)

    def _restart(self, turns: Turns) -> None:
        """Turns that differ only in their hours are merged at the greatest, which keeps their number bounded."""
        started = [(turn.running, turn.hours) for turn in turns if turn.hours is not None]
        oldest = dict(sorted(started))
        for turn in turns:
            if turn.running is not None and turn.hours is not None:
                wears = any(self._new[row].wear for row in self.group.members[turn.running])
                self.guessed |= wears and (turn.guessed or turn.hours < oldest[turn.running])
        self._start = self._now = summed(
            (Turn(turn.running, turn.waiting, None if turn.hours is None else oldest[turn.running]), p)
            for turn, p in turns.items()
        )
        self._since, self._factor, self._stopped, self._weighed = self._age, 1.0, {}, {}

    def _evolve(self) -> None:
        """From the last restart. After a finding on the whole, only what has stopped since then is added."""
        lives, hours = list(map(self._left, self.group.members)), max(self._age - self._since, 0.0)
        self._unweighed: Turns = summed(
            (new, p * q) for turn, p in self._start.items() for new, q in after(turn, hours, self.group, lives)
        )
        up = summed((turn, p * self._factor) for turn, p in self._unweighed.items() if _is_up(turn))
        added = summed(
            (turn, p - self._weighed.get(turn, 0.0)) for turn, p in self._unweighed.items() if not _is_up(turn)
        )
        lost = self._factor * sum(added.values())
        if self._factor > 1e3:
            # The group was so unlikely to work that the differences above have few digits.
            lost, added = 1 - sum(up.values()) - sum(self._stopped.values()), added or {Turn(None, ()): 1.0}
        stopped = ((turn, lost * (p / sum(added.values()))) for turn, p in added.items())
        self._now = summed([*up.items(), *self._stopped.items(), *stopped])

    def _left(self, rows: tuple[int, ...]) -> Member:
        lives = []
        for row in rows:
            left = rest_of(self._new[row], self._ages[row])
            lives.append(left if row in self._proven else replace(left, demand=left.demand + self._new[row].demand))
        return tuple(lives)


def _is_up(turn: Turn) -> bool:
    return turn.running is not None
