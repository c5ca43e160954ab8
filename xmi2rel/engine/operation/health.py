"""Each event's chance of having happened, as time passes and evidence comes in."""

import copy
from collections.abc import Collection, Mapping

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats, Ints, chances
from xmi2rel.engine.lifetimes import Lifetimes
from xmi2rel.engine.operation.standby import MOST_MEMBERS, Standby
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import CERTAIN, Team


class Health:
    """`hazards` are as the fault tree needs them. A `held` event is a logged failure, certain until its repair."""

    def __init__(self, clock: Ageing) -> None:
        self._clock, self._lives = clock, Lifetimes(clock.lifetimes)
        self.time = 0.0
        self._born = np.zeros(len(clock.lifetimes))
        self._own = self._own_hazards(0.0)
        self._design = self._designed(0.0)
        self.hazards = self._design[1].copy()
        self.held = np.zeros(len(self._born), bool)
        self._shared = [row for team in clock.teams if team.cause is not None for row in team.rows]
        self._causes = [team.cause for team in clock.teams if team.cause is not None]
        # Cold groups that are still followed as such. None until there is evidence on one.
        self.cold: dict[Team, Standby | None] = {team: None for team in clock.teams if team.is_cold}
        self._follow_cold()

    def copy(self) -> "Health":
        other = copy.copy(self)
        other.hazards, other.held, other._born = self.hazards.copy(), self.held.copy(), self._born.copy()
        other.cold = {team: copy.copy(standby) for team, standby in self.cold.items()}
        return other

    def state(self) -> Floats:
        """Both chances of each event. Those of a cold group count its failures, whichever member has failed."""
        hazards = np.where(self.held, np.inf, self.hazards)
        for team in self.cold:
            hazards[team.rows] = self.hazards[team.rows]
        return np.array(chances(hazards))

    def own_chances(self, marginals: Floats) -> Floats:
        """Both chances of each component itself."""
        both = marginals.copy()
        for team, standby in self.cold.items():
            if standby or self._can_follow(team):
                own = (standby or self._standby(team)).hazards()
                both[:, list(own)] = chances(np.array(list(own.values())))
            else:
                both[:, team.rows] = chances(self._design[1][team.rows])
        both[0, self.held], both[1, self.held] = 1.0, 0.0
        return both

    def advance(self, time: float) -> None:
        """From p at the last evidence, the chance of working is p × R(now) / R(then)."""
        own, design = self._own_hazards(time), self._designed(time)
        added = own - self._own
        if self._causes:
            # A common cause takes the same share of a member's hazard as it would without any evidence.
            alone, running = design - self._design
            added[self._shared] *= np.divide(running, alone, out=np.ones_like(alone), where=alone > 0)[self._shared]
            added[self._causes] = running[self._causes]
            self._share_since_repair(own - self._own, added)
        # With harmless failures a hazard can fall, and it must not fall below that of a component found working.
        self.hazards = np.maximum(self.hazards + np.where(own >= CERTAIN, np.inf, added), 0.0)
        self.time, self._own, self._design = time, own, design
        self.cold = {team: standby and standby.at(self._age(team)) for team, standby in self.cold.items()}
        self._follow_cold()

    def run_hot(self, rows: Collection[int], told_apart: Collection[Team] = ()) -> list[Team]:
        """Before evidence on these rows: the cold groups among them that cannot be followed, and so now all run."""
        touched = (team for team in self.cold if any(row in rows for row in team.rows))
        hard = [team for team in touched if team in told_apart or not self._can_follow(team)]
        for team in hard:
            if team.stuck:
                raise UnsolvableError(team.name)
            standby = self.cold.pop(team)
            known = list(standby.hazards().values()) if standby else 0.0
            self.hazards[team.rows] = np.maximum(self._design[1][team.rows], known)
        return hard

    def renew(self, rows: list[int]) -> list[Team]:
        """Returns the groups in which several members, not repaired, no longer share an earlier common cause."""
        parted, new = [], set(rows)
        for team in self._clock.teams:
            if team.cause is not None and not new.isdisjoint(team.rows):
                # If it was the common cause, whatever is not repaired is still down.
                left = [old[0] for member in team.members if (old := [row for row in member if row not in new])]
                parted += [team] if len(left) > 1 and self.hazards[team.cause] else []
                self.hazards[left] += self.hazards[team.cause]
                self.hazards[team.cause] = 0.0
        self._born[rows] = self._clock.ages(np.array([self.time]))[rows, 0]
        self._own = self._own_hazards(self.time)
        self.held[rows], self.hazards[rows] = False, self._own[rows]
        self._share_new_demands(new)
        for team in self.cold:
            if inside := [row for row in team.rows if row in new]:
                self._standby_kept(team).repair(inside)
        self._follow_cold()
        return parted

    def revise(self, hazards: Mapping[int, float], logged: Collection[int] = ()) -> None:
        """New hazards for some components' own failures. Those that are `logged` have failed just now."""
        self.hazards[list(hazards)] = list(hazards.values())
        for team in self.cold:
            if inside := {row: hazards[row] for row in team.rows if row in hazards}:
                self._standby_kept(team).find(inside, logged)
        self._follow_cold()

    def take_posterior(self, rows: Ints, hazards: Floats, groups: Mapping[Team, tuple[float, float]]) -> None:
        """`groups` are the cold ones' chances of being down and of working."""
        self.hazards[rows] = hazards
        for team, (down, up) in groups.items():
            self._standby_kept(team).weigh(down, up)
        self._follow_cold()

    def _share_since_repair(self, alone: Floats, added: Floats) -> None:
        """Once a member is younger than designed, the common cause follows the lowest hazard as it is now."""
        for team in self._clock.teams:
            if team.cause is not None and self._born[team.rows].any() and self._design[1][team.cause]:
                added[team.rows] = alone[team.rows]
                totals = team.totals(alone)
                added[team.cause] = team.beta * min(totals[totals > 0], default=0.0)
                team.spread(np.maximum(totals - added[team.cause], 0.0), added)

    def _share_new_demands(self, new: set[int]) -> None:
        """A group that is new throughout has the common cause on demand that it began with."""
        for team in self._clock.teams:
            if team.cause is not None and new.issuperset(team.rows):
                self.hazards[[*team.rows, team.cause]] = self._designed(0.0)[1][[*team.rows, team.cause]]

    def _can_follow(self, team: Team) -> bool:
        harmless = any(self._clock.lifetimes[row].harm.fraction for row in team.rows)
        return team.running == 1 and len(team.members) <= MOST_MEMBERS and not (team.beta or harmless)

    def _standby(self, team: Team) -> Standby:
        return Standby(team, {row: self._clock.lifetimes[row] for row in team.rows}, self._age(team))

    def _standby_kept(self, team: Team) -> Standby:
        standby = self.cold[team] = self.cold[team] or self._standby(team)
        return standby

    def _age(self, team: Team) -> float:
        return float(self._clock.age_of(team, np.array([self.time]))[0])

    def _follow_cold(self) -> None:
        for team, standby in self.cold.items():
            if standby:
                self.hazards[team.rows] = 1.0
                team.spread(standby.counts(), self.hazards[:, None])
            else:
                few = self._clock.alone_with(team, {})[1]
                self.hazards[team.rows] = few.hazards(np.array([self.time]))[: len(team.rows), 0]

    def _own_hazards(self, time: float) -> Floats:
        ages = np.maximum(self._clock.ages(np.array([time])) - self._born[:, None], 0.0)
        return np.minimum(self._lives.hazard(ages)[:, 0], CERTAIN)

    def _designed(self, time: float) -> Floats:
        """Without evidence: each lifetime alone, and with the common causes taken out."""
        alone = self._clock.alone(np.array([time]))
        running = self._clock.running(np.array([time])) if self._clock.teams else alone
        return np.array([alone[:, 0], running[:, 0]]).clip(max=CERTAIN)
