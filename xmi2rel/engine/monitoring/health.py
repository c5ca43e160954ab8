"""Each event's probability of having happened, as time passes and evidence comes in."""

import copy
from collections.abc import Collection, Mapping

import numpy as np

from xmi2rel.engine.life.dependent_groups import CERTAIN, DependentGroup
from xmi2rel.engine.life.distributions import FailureModels
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.monitoring.standby import MOST_MEMBERS, Standby
from xmi2rel.engine.probability import Floats, Ints, probabilities


class Health:
    """The state of every basic event in service.

    `cum_hazards` are as the fault tree takes them. A `held` event is a logged failure, certain until its repair.
    """

    def __init__(self, event_model: ComponentEventModel) -> None:
        self._event_model, self._failure_models = event_model, FailureModels(event_model.failure_models)
        self.time = 0.0
        self._born = np.zeros(len(event_model.failure_models))
        self._own = self._own_cum_hazards(0.0)
        self._design = self._designed(0.0)
        self.cum_hazards = self._design[1].copy()
        self.held = np.zeros(len(self._born), bool)
        self._shared = [row for group in event_model.dependent_groups if group.cause is not None for row in group.rows]
        self._causes = [group.cause for group in event_model.dependent_groups if group.cause is not None]
        # Cold groups that are still followed as such. None until there is evidence on one.
        self.cold: dict[DependentGroup, Standby | None] = {
            group: None for group in event_model.dependent_groups if group.is_cold
        }
        self._follow_cold()

    def copy(self) -> "Health":
        """Return a copy that can be changed without changing this one."""
        other = copy.copy(self)
        other.cum_hazards, other.held, other._born = self.cum_hazards.copy(), self.held.copy(), self._born.copy()
        other.cold = {group: copy.copy(standby) for group, standby in self.cold.items()}
        return other

    def state(self) -> Floats:
        """Return each event's probabilities of failed and of working, (2, events).

        Those of a cold group count its failures, whichever member has failed.
        """
        cum_hazards = np.where(self.held, np.inf, self.cum_hazards)
        for group in self.cold:
            cum_hazards[group.rows] = self.cum_hazards[group.rows]
        return np.array(probabilities(cum_hazards))

    def own_probabilities(self, marginals: Floats) -> Floats:
        """Return each component's own probabilities of failed and of working, (2, events), from the events'
        `marginals`.
        """
        both = marginals.copy()
        for group, standby in self.cold.items():
            if standby or self._can_follow(group):
                own = (standby or self._standby(group)).cum_hazards()
                both[:, list(own)] = probabilities(np.array(list(own.values())))
            else:
                both[:, group.rows] = probabilities(self._design[1][group.rows])
        both[0, self.held], both[1, self.held] = 1.0, 0.0
        return both

    def advance(self, time: float) -> None:
        """Age every event to `time`, in hours.

        From p at the last evidence, the probability of working is p × R(now) / R(then).
        """
        own, design = self._own_cum_hazards(time), self._designed(time)
        added = own - self._own
        if self._causes:
            # A common cause takes the same share of a member's cumulative hazard as it would without any evidence.
            alone, running = design - self._design
            added[self._shared] *= np.divide(running, alone, out=np.ones_like(alone), where=alone > 0)[self._shared]
            added[self._causes] = running[self._causes]
            self._share_since_repair(own - self._own, added)
        # Harmless failures can lower a cumulative hazard, but never below that of a component found working.
        self.cum_hazards = np.maximum(self.cum_hazards + np.where(own >= CERTAIN, np.inf, added), 0.0)
        self.time, self._own, self._design = time, own, design
        self.cold = {group: standby and standby.at(self._age(group)) for group, standby in self.cold.items()}
        self._follow_cold()

    def run_hot(self, rows: Collection[int], told_apart: Collection[DependentGroup] = ()) -> list[DependentGroup]:
        """Return the cold groups with these events that cannot be followed, and treat them as hot from now on.

        Call this before evidence on the events is applied.
        """
        touched = (group for group in self.cold if any(row in rows for row in group.rows))
        hard = [group for group in touched if group in told_apart or not self._can_follow(group)]
        for group in hard:
            if group.switch_failure:
                raise UnsolvableError(group.name)
            standby = self.cold.pop(group)
            known = list(standby.cum_hazards().values()) if standby else 0.0
            self.cum_hazards[group.rows] = np.maximum(self._design[1][group.rows], known)
        return hard

    def renew(self, rows: list[int]) -> list[DependentGroup]:
        """Make these events as good as new, and return the groups whose common cause had to be split.

        In those, several members that were not repaired no longer share an earlier common cause failure.
        """
        parted, new = [], set(rows)
        for group in self._event_model.dependent_groups:
            if group.cause is not None and not new.isdisjoint(group.rows):
                # If it was the common cause, whatever is not repaired is still down.
                left = [old[0] for member in group.members if (old := [row for row in member if row not in new])]
                parted += [group] if len(left) > 1 and self.cum_hazards[group.cause] else []
                self.cum_hazards[left] += self.cum_hazards[group.cause]
                self.cum_hazards[group.cause] = 0.0
        self._born[rows] = self._event_model.ages(np.array([self.time]))[rows, 0]
        self._own = self._own_cum_hazards(self.time)
        self.held[rows], self.cum_hazards[rows] = False, self._own[rows]
        self._share_new_demands(new)
        for group in self.cold:
            if inside := [row for row in group.rows if row in new]:
                self._standby_kept(group).repair(inside)
        self._follow_cold()
        return parted

    def revise(self, cum_hazards: Mapping[int, float], logged: Collection[int] = ()) -> None:
        """Set the cumulative hazards of some components' own failures. Those that are `logged` have failed just now."""
        self.cum_hazards[list(cum_hazards)] = list(cum_hazards.values())
        for group in self.cold:
            if inside := {row: cum_hazards[row] for row in group.rows if row in cum_hazards}:
                self._standby_kept(group).find(inside, logged)
        self._follow_cold()

    def take_posterior(
        self, rows: Ints, cum_hazards: Floats, groups: Mapping[DependentGroup, tuple[float, float]]
    ) -> None:
        """Set the cumulative hazards of these events. `groups` gives each cold group's probabilities of down and up."""
        self.cum_hazards[rows] = cum_hazards
        for group, (down, up) in groups.items():
            self._standby_kept(group).weigh(down, up)
        self._follow_cold()

    def _share_since_repair(self, alone: Floats, added: Floats) -> None:
        """Make the common cause follow the lowest present cumulative hazard, once a member has been renewed."""
        for group in self._event_model.dependent_groups:
            if group.cause is not None and self._born[group.rows].any() and self._design[1][group.cause]:
                added[group.rows] = alone[group.rows]
                totals = group.totals(alone)
                added[group.cause] = group.beta * min(totals[totals > 0], default=0.0)
                group.spread(np.maximum(totals - added[group.cause], 0.0), added)

    def _share_new_demands(self, new: set[int]) -> None:
        """Give a group that is new throughout the common cause on demand that it began with."""
        for group in self._event_model.dependent_groups:
            if group.cause is not None and new.issuperset(group.rows):
                self.cum_hazards[[*group.rows, group.cause]] = self._designed(0.0)[1][[*group.rows, group.cause]]

    def _can_follow(self, group: DependentGroup) -> bool:
        harmless = any(self._event_model.failure_models[row].harm.fraction for row in group.rows)
        return group.running == 1 and len(group.members) <= MOST_MEMBERS and not (group.beta or harmless)

    def _standby(self, group: DependentGroup) -> Standby:
        return Standby(group, {row: self._event_model.failure_models[row] for row in group.rows}, self._age(group))

    def _standby_kept(self, group: DependentGroup) -> Standby:
        standby = self.cold[group] = self.cold[group] or self._standby(group)
        return standby

    def _age(self, group: DependentGroup) -> float:
        return float(self._event_model.age_of(group, np.array([self.time]))[0])

    def _follow_cold(self) -> None:
        for group, standby in self.cold.items():
            if standby:
                self.cum_hazards[group.rows] = 1.0
                group.spread(standby.counts(), self.cum_hazards[:, None])
            else:
                few = self._event_model.alone_with(group, {})[1]
                self.cum_hazards[group.rows] = few.cum_hazards(np.array([self.time]))[: len(group.rows), 0]

    def _own_cum_hazards(self, time: float) -> Floats:
        ages = np.maximum(self._event_model.ages(np.array([time])) - self._born[:, None], 0.0)
        return np.minimum(self._failure_models.cum_hazard(ages)[:, 0], CERTAIN)

    def _designed(self, time: float) -> Floats:
        """Return the cumulative hazards without evidence, (2, events): alone, and with the common causes taken out."""
        alone = self._event_model.alone(np.array([time]))
        running = self._event_model.running(np.array([time])) if self._event_model.dependent_groups else alone
        return np.array([alone[:, 0], running[:, 0]]).clip(max=CERTAIN)
