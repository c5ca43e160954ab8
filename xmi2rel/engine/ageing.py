"""Every event's cumulative hazard at any time of the mission."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.lifetimes import Lifetime, Lifetimes
from xmi2rel.engine.mixes import sampled
from xmi2rel.engine.schedule import Schedule
from xmi2rel.engine.standby import Counts
from xmi2rel.engine.teams import Member, Team, in_turn, used_up


@dataclass(frozen=True, eq=False)
class Ageing:
    """Results have a row per event and a column per case. A case is a time, and perhaps `factors` on the rates."""

    lifetimes: Sequence[Lifetime]
    # A row per event and a column per phase: how fast it ages there, and whether it takes part.
    paces: Floats
    active: Floats
    schedule: Schedule
    teams: Sequence[Team] = ()

    def ages(self, times: Floats) -> Floats:
        return self.paces @ self.schedule.spent(times)

    def alone(self, times: Floats, factors: Floats | None = None) -> Floats:
        """Each lifetime by itself."""
        return self._lifetimes.hazard(self.ages(times), factors)

    def running(self, times: Floats, factors: Floats | None = None) -> Floats:
        """With the common causes taken out, as if no member ever waited."""
        hazards = self.alone(times, factors)
        for team in self.teams:
            if team.cause is not None and team.members:
                totals = team.totals(hazards)
                hazards[team.cause], taken = self._common(team, totals, times, factors)
                team.spread(np.maximum(totals - taken, 0.0), hazards)
        return hazards

    def hazards(
        self, times: Floats, factors: Floats | None = None, changed: Mapping[int, Lifetime] | None = None
    ) -> Floats:
        """As the fault tree needs them. `changed` is as for `failures`."""
        hazards = self.running(times, factors)
        for team in self.teams:
            if team.is_cold:
                counts = team.switched(self.failures(team, hazards, times, factors, changed))
                team.spread(in_turn(counts, len(team.members)), hazards)
        return hazards

    def lives_of(self, team: Team, changed: Mapping[int, Lifetime] | None = None) -> list[Member]:
        return [tuple((changed or {}).get(row, self.lifetimes[row]) for row in member) for member in team.members]

    def age_of(self, team: Team, times: Floats) -> Floats:
        """A cold group's members all age at one pace, when they run."""
        return np.asarray(self.paces[team.rows[0]] @ self.schedule.spent(times)) if team.rows else times

    def part(self, rows: Sequence[int], lifetimes: Mapping[int, Lifetime], teams: Sequence[Team]) -> "Ageing":
        """These rows alone, numbered from zero, with some other lifetimes."""
        new = {row: place for place, row in enumerate(rows)}
        renumbered = [
            replace(
                team,
                members=tuple(tuple(new[row] for row in member) for member in team.members),
                cause=None if team.cause is None else new[team.cause],
            )
            for team in teams
        ]
        lives = [lifetimes.get(row, self.lifetimes[row]) for row in rows]
        return Ageing(lives, self.paces[list(rows)], self.active[list(rows)], self.schedule, renumbered)

    def alone_with(self, team: Team, lifetimes: Mapping[int, Lifetime]) -> tuple[list[int], "Ageing"]:
        """A team's rows, and their ageing with some other lifetimes."""
        rows = team.rows if team.cause is None else [*team.rows, team.cause]
        return rows, self.part(rows, lifetimes, [team])

    @cached_property
    def _lifetimes(self) -> Lifetimes:
        return Lifetimes(self.lifetimes)

    def _common(self, team: Team, totals: Floats, times: Floats, factors: Floats | None) -> tuple[Floats, Floats]:
        """The common cause's hazard, and how much of it comes out of each member."""
        present = np.array([self.active[list(rows or team.rows)].any(axis=0) for rows in team.members])
        if (present == present[0]).all():
            common = team.beta * totals.min(axis=0)
            return common, common
        # A member that sits a phase out must not hide the others' common cause, so go leg by leg.
        few = self.part(team.rows, {}, [replace(team, cause=None)])
        common, taken, before = np.zeros(totals.shape[1]), np.zeros_like(totals), np.zeros_like(totals)
        on_demand = few.teams[0].totals(few.alone(0 * times, None if factors is None else factors[team.rows]))
        for leg in range(self.schedule.leg_at(float(times.max())) + 1):
            until = np.minimum(times, self.schedule.end_of(leg))
            now = few.teams[0].totals(few.alone(until, None if factors is None else factors[team.rows]))
            there = present[:, leg % len(self.schedule)]
            if there.any():
                begun = times > self.schedule.end_of(leg - 1) if leg else True
                share = team.beta * (now - before)[there].min(axis=0) * begun
                common += share
                taken[there] += share
            # What can fail on demand is not called on before its first phase.
            before = now - on_demand * ~present[:, : leg + 1].any(axis=1, keepdims=True)
        return common, taken

    def failures(
        self,
        team: Team,
        hazards: Floats,
        times: Floats,
        factors: Floats | None = None,
        changed: Mapping[int, Lifetime] | None = None,
    ) -> Counts:
        """In a cold group with a perfect switch. `changed` rows are perfect or dead; the common cause stays."""
        lives, ages = self.lives_of(team, changed), self.age_of(team, times)
        if changed:
            hazards = hazards.copy()
            hazards[list(changed)] = Lifetimes(list(changed.values())).hazard(ages[None, :])
        totals = team.totals(hazards)
        if factors is not None and len(ages) == 1 < totals.shape[1] and (factors[team.rows] == 1).all():
            # Every case is the same.
            reached, short = used_up(team, lives, totals[:, :1], ages, self.lives_of(team))
            return reached.repeat(totals.shape[1], 1), short.repeat(totals.shape[1], 1)
        constant = all(life.is_exponential for member in lives for life in member)
        if factors is None or constant:
            return used_up(team, lives, totals, ages, self.lives_of(team))
        if len(ages) == 1 < totals.shape[1]:
            return sampled(team, lives, ages.item(), factors[team.rows])
        ages = np.broadcast_to(ages, totals.shape[1:])
        mixes, which = np.unique(factors[team.rows].T, axis=0, return_inverse=True)
        assert team.running
        counts = np.empty((2, len(lives) - team.running + 1, len(ages)))
        for number, mix in enumerate(mixes.tolist()):
            factor, cases = iter(mix), which == number
            scaled = [tuple(life.scaled(next(factor)) for life in member) for member in lives]
            counts[:, :, cases] = used_up(team, scaled, totals[:, cases], ages[cases])
        return counts[0], counts[1]
