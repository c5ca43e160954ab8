"""Each event's chance of having happened, as time passes and evidence comes in."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.lifetimes import Lifetime, Lifetimes
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import CERTAIN, DEAD, Team


@dataclass(frozen=True, slots=True)
class _Restart:
    """A cold group as it stood at its last evidence. By row: the hazard of being failed already, and the age."""

    group_age: float
    demands: Floats
    ages: Floats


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
        # Cold groups that are still followed as such, and what evidence has made of each.
        self.cold: dict[Team, _Restart | None] = {team: None for team in clock.teams if team.is_cold}
        self._follow_cold()

    def copy(self) -> "Health":
        other = copy.copy(self)
        other.hazards, other.held, other._born = self.hazards.copy(), self.held.copy(), self._born.copy()
        other.cold = dict(self.cold)
        return other

    def state(self) -> Floats:
        """Both chances of each event."""
        return np.array(chances(np.where(self.held, np.inf, self.hazards)))

    def chance_failed(self, marginals: Floats) -> Floats:
        """Of each component itself, where a cold member's event is that given those before it."""
        failed = marginals[0].copy()
        for team in self.cold:
            if team.running == 1:
                failed[team.rows] *= self._reached(team, failed)
            else:
                failed[team.rows] = -np.expm1(-self._design[1][team.rows])
        return np.where(self.held, 1.0, failed)

    def advance(self, time: float) -> None:
        """From p at the last evidence, the chance of working is p × R(now) / R(then)."""
        own, design = self._own_hazards(time), self._designed(time)
        added = own - self._own
        alone, running = design - self._design
        # A common cause takes the same share of a member's hazard as it would without any evidence.
        added[self._shared] *= np.divide(running, alone, out=np.ones_like(alone), where=alone > 0)[self._shared]
        added[self._causes] = running[self._causes]
        self.hazards = self.hazards + np.where(own >= CERTAIN, np.inf, added)
        self.time, self._own, self._design = time, own, design
        self._follow_cold()

    def run_hot(self, rows: Collection[int]) -> list[Team]:
        """Before evidence on these rows: the cold groups among them that cannot be followed, and so now all run."""
        lives = self._clock.lifetimes
        touched = (team for team in self.cold if any(row in rows for row in team.rows))
        hard = [t for t in touched if t.running != 1 or t.beta or any(lives[row].harm.fraction for row in t.rows)]
        for team in hard:
            if team.stuck:
                raise UnsolvableError(team.name)
            del self.cold[team]
            self.hazards[team.rows] = self._design[1][team.rows]
        return hard

    def renew(self, rows: list[int]) -> None:
        for team in self._clock.teams:
            if team.cause is not None and not set(rows).isdisjoint(team.rows):
                # If it was the common cause, the others are still down.
                self.hazards[[member[0] for member in team.members if member]] += self.hazards[team.cause]
                self.hazards[team.cause] = 0.0
        self._born[rows] = self._clock.ages(np.array([self.time]))[rows, 0]
        self._own = self._own_hazards(self.time)
        self.revise(dict(zip(rows, self._own[rows].tolist(), strict=True)), renewed=set(rows))

    def revise(self, hazards: Mapping[int, float], *, renewed: Collection[int] = (), inferred: bool = False) -> None:
        """New hazards for some events. If `inferred`, they are posteriors of the events as the tree has them."""
        for team in self.cold:
            if any(row in hazards for row in team.rows):
                self.cold[team] = self._restarted(team, hazards, renewed, inferred)
        self.held[list(renewed)] = False
        self.hazards[list(hazards)] = list(hazards.values())
        self._follow_cold()

    def _restarted(
        self, team: Team, hazards: Mapping[int, float], renewed: Collection[int], inferred: bool
    ) -> _Restart:
        was, rows = self.cold[team] or self._new(team), team.rows
        age = float(self._clock.age_of(team, np.array([self.time]))[0])
        demands, ages = self._cold_hazards(team, was, perfect=True), was.ages.copy()
        if inferred:
            with np.errstate(invalid="ignore"):
                switching = np.nan_to_num(np.minimum(self.hazards[rows], 1e3) - np.minimum(demands, 1e3))
            found = np.array([hazards.get(row, self.hazards[row]) for row in rows])
            demands = np.maximum(found - switching, 0.0)
        places = np.split(np.arange(len(rows)), np.cumsum([len(member) for member in team.members])[:-1])
        alive = [own for own in places if was.demands[own].max() < 1e3]
        if alive:
            ages[alive[0]] += age - was.group_age
        # Behind a member that is known to have lasted until now, none has run.
        waited = age == was.group_age and not inferred
        for own in alive:
            if waited:
                demands[own] = was.demands[own]
            known = (hazards.get(rows[place]) for place in own if rows[place] not in renewed)
            waited |= not inferred and any(hazard in (0.0, np.inf) for hazard in known)
        for place, row in enumerate(rows):
            if row in hazards and not inferred:
                demands[place], ages[place] = hazards[row], 0.0 if row in renewed else ages[place]
            elif was.demands[place] >= 1e3:
                demands[place] = np.inf
        return _Restart(age, demands, ages)

    def _new(self, team: Team) -> _Restart:
        return _Restart(
            0.0, np.array([self._clock.lifetimes[row].demand for row in team.rows]), np.zeros(len(team.rows))
        )

    def _follow_cold(self) -> None:
        for team, restart in self.cold.items():
            if restart:
                self.hazards[team.rows] = self._cold_hazards(team, restart, perfect=False)
            else:
                few = self._clock.alone_with(team, {})[1]
                self.hazards[team.rows] = few.hazards(np.array([self.time]))[: len(team.rows), 0]

    def _cold_hazards(self, team: Team, restart: _Restart, *, perfect: bool) -> Floats:
        """Without the switch, if `perfect`."""
        rows = team.rows
        lives = map(
            _rest_of, (self._clock.lifetimes[row] for row in rows), restart.demands.tolist(), restart.ages.tolist()
        )
        as_run = replace(team, switch=1.0, stuck=0.0) if perfect else team
        few = self._clock.part(rows, dict(zip(rows, lives, strict=True)), [as_run])
        # Never quite 0, so that what is dead has failed.
        run = max(float(self._clock.age_of(team, np.array([self.time]))[0]) - restart.group_age, 1e-40)
        return replace(few, paces=np.ones_like(few.paces)).hazards(np.array([run]))[:, 0]

    def _reached(self, team: Team, failed: Floats) -> list[float]:
        """For each row, the chance that the members before its own have failed."""
        found, before = [], 1.0
        for member in team.members:
            found += [before] * len(member)
            before *= 1 - float(np.prod(1 - failed[list(member)]))
        return found

    def _own_hazards(self, time: float) -> Floats:
        ages = np.maximum(self._clock.ages(np.array([time])) - self._born[:, None], 0.0)
        return np.minimum(self._lives.hazard(ages)[:, 0], CERTAIN)

    def _designed(self, time: float) -> Floats:
        """Without evidence: each lifetime alone, and with the common causes taken out."""
        alone = self._clock.alone(np.array([time]))
        running = self._clock.running(np.array([time])) if self._clock.teams else alone
        return np.array([alone[:, 0], running[:, 0]]).clip(max=CERTAIN)


def _rest_of(life: Lifetime, demand: float, age: float) -> Lifetime:
    """What is left of a life at some age, with a chance of being over already."""
    if demand >= 1e3:
        return DEAD
    worn = Lifetime(wear=life.wear).hazard(age) if life.wear else 0.0
    return Lifetime(life.rate, demand - worn, tuple(term._replace(onset=term.onset - age) for term in life.wear))
