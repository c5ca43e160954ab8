"""Every event's cumulative hazard at any time of the mission."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup, Member, in_turn, used_up
from xmi2rel.engine.life.distributions import FailureModel, FailureModels
from xmi2rel.engine.life.standby import FailureCounts
from xmi2rel.engine.life.standby_sampling import sampled
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.schedule import Schedule


@dataclass(frozen=True, eq=False)
class ComponentEventModel:
    """The basic-event model of components. Times are in hours, and results have shape (events, cases).

    A case is a time, and perhaps `factors` on the rates.
    """

    failure_models: Sequence[FailureModel]
    # A row per event and a column per phase: how fast it ages there, and whether it takes part.
    paces: Floats
    active: Floats
    schedule: Schedule
    dependent_groups: Sequence[DependentGroup] = ()

    def ages(self, times: Floats) -> Floats:
        """Return each event's operating age in hours."""
        return self.paces @ self.schedule.spent(times)

    def alone(self, times: Floats, factors: Floats | None = None) -> Floats:
        """Return the cumulative hazard of each failure model by itself."""
        return self._failure_models.cum_hazard(self.ages(times), factors)

    def running(self, times: Floats, factors: Floats | None = None) -> Floats:
        """Return the cumulative hazards with common causes split off, as if no member ever waited."""
        cum_hazards = self.alone(times, factors)
        for group in self.dependent_groups:
            if group.cause is not None and group.members:
                totals = group.totals(cum_hazards)
                cum_hazards[group.cause], taken = self._common(group, totals, times, factors)
                group.spread(np.maximum(totals - taken, 0.0), cum_hazards)
        return cum_hazards

    def cum_hazards(
        self, times: Floats, factors: Floats | None = None, changed: Mapping[int, FailureModel] | None = None
    ) -> Floats:
        """Return the cumulative hazards as the fault tree needs them. `changed` is as for `failures`."""
        cum_hazards = self.running(times, factors)
        for group in self.dependent_groups:
            if group.is_cold:
                counts = group.switched(self.failures(group, cum_hazards, times, factors, changed))
                group.spread(in_turn(counts, len(group.members)), cum_hazards)
        return cum_hazards

    def steady_models(self) -> list[FailureModel | None]:
        """Return each event's failure model, or None where it does not age at full pace in every phase."""
        steady = (self.paces == 1).all(axis=1).tolist()
        return [model if always else None for model, always in zip(self.failure_models, steady, strict=True)]

    def as_components(self, time: Floats) -> "ComponentEventModel":
        """Return itself, since each of its events has a failure model already."""
        return self

    @property
    def is_integrated(self) -> bool:
        """Return whether a cold group needs numerical integration, which adds noise to the last digits."""
        cold = (row for group in self.dependent_groups if group.is_cold for row in group.rows)
        return not all(self.failure_models[row].is_exponential for row in cold)

    def failure_models_of(
        self, group: DependentGroup, changed: Mapping[int, FailureModel] | None = None
    ) -> list[Member]:
        """Return the failure models of each member of a group, with those in `changed` replaced."""
        return [tuple((changed or {}).get(row, self.failure_models[row]) for row in member) for member in group.members]

    def age_of(self, group: DependentGroup, times: Floats) -> Floats:
        """Return a cold group's operating age in hours at each time. Running members age at one pace."""
        return np.asarray(self.paces[group.rows[0]] @ self.schedule.spent(times)) if group.rows else times

    def part(
        self,
        rows: Sequence[int],
        failure_models: Mapping[int, FailureModel],
        dependent_groups: Sequence[DependentGroup],
    ) -> "ComponentEventModel":
        """Return the model of these events alone, numbered from zero, with some failure models replaced."""
        new = {row: place for place, row in enumerate(rows)}
        renumbered = [
            replace(
                group,
                members=tuple(tuple(new[row] for row in member) for member in group.members),
                cause=None if group.cause is None else new[group.cause],
            )
            for group in dependent_groups
        ]
        models = [failure_models.get(row, self.failure_models[row]) for row in rows]
        return ComponentEventModel(models, self.paces[list(rows)], self.active[list(rows)], self.schedule, renumbered)

    def alone_with(
        self, group: DependentGroup, failure_models: Mapping[int, FailureModel]
    ) -> tuple[list[int], "ComponentEventModel"]:
        """Return a dependent-failure group's event indices and their model, as `part` gives it."""
        rows = group.rows if group.cause is None else [*group.rows, group.cause]
        return rows, self.part(rows, failure_models, [group])

    @cached_property
    def _failure_models(self) -> FailureModels:
        return FailureModels(self.failure_models)

    def _common(
        self, group: DependentGroup, totals: Floats, times: Floats, factors: Floats | None
    ) -> tuple[Floats, Floats]:
        """Return the common cause's cumulative hazard, and how much of it comes out of each member."""
        present = np.array([self.active[list(rows or group.rows)].any(axis=0) for rows in group.members])
        if (present == present[0]).all():
            common = group.beta * totals.min(axis=0)
            return common, common
        # A member that sits a phase out must not hide the others' common cause, so take each occurrence in turn.
        group_model = self.part(group.rows, {}, [replace(group, cause=None)])
        common, taken, before = np.zeros(totals.shape[1]), np.zeros_like(totals), np.zeros_like(totals)
        on_demand = group_model.dependent_groups[0].totals(
            group_model.alone(0 * times, None if factors is None else factors[group.rows])
        )
        for occurrence in range(self.schedule.occurrence_at(float(times.max())) + 1):
            until = np.minimum(times, self.schedule.end_of(occurrence))
            now = group_model.dependent_groups[0].totals(
                group_model.alone(until, None if factors is None else factors[group.rows])
            )
            there = present[:, occurrence % len(self.schedule)]
            if there.any():
                begun = times > self.schedule.end_of(occurrence - 1) if occurrence else True
                share = group.beta * (now - before)[there].min(axis=0) * begun
                common += share
                taken[there] += share
            # What can fail on demand is not called on before its first phase.
            before = now - on_demand * ~present[:, : occurrence + 1].any(axis=1, keepdims=True)
        return common, taken

    def failures(
        self,
        group: DependentGroup,
        cum_hazards: Floats,
        times: Floats,
        factors: Floats | None = None,
        changed: Mapping[int, FailureModel] | None = None,
    ) -> FailureCounts:
        """Return the probabilities of each count of failures in a cold group with a perfect switch.

        The events in `changed` are perfect or failed, and the common cause stays as it is.
        """
        member_models, ages = self.failure_models_of(group, changed), self.age_of(group, times)
        if changed:
            cum_hazards = cum_hazards.copy()
            cum_hazards[list(changed)] = FailureModels(list(changed.values())).cum_hazard(ages[None, :])
        totals = group.totals(cum_hazards)
        if factors is not None and len(ages) == 1 < totals.shape[1] and (factors[group.rows] == 1).all():
            # Every case is the same.
            reached, short = used_up(group, member_models, totals[:, :1], ages, self.failure_models_of(group))
            return reached.repeat(totals.shape[1], 1), short.repeat(totals.shape[1], 1)
        constant = all(model.is_exponential for member in member_models for model in member)
        if factors is None or constant:
            return used_up(group, member_models, totals, ages, self.failure_models_of(group))
        if len(ages) == 1 < totals.shape[1]:
            return sampled(group, member_models, ages.item(), factors[group.rows])
        ages = np.broadcast_to(ages, totals.shape[1:])
        mixes, which = np.unique(factors[group.rows].T, axis=0, return_inverse=True)
        assert group.running
        counts = np.empty((2, len(member_models) - group.running + 1, len(ages)))
        for number, mix in enumerate(mixes.tolist()):
            factor, cases = iter(mix), which == number
            scaled = [tuple(model.scaled(next(factor)) for model in member) for member in member_models]
            counts[:, :, cases] = used_up(group, scaled, totals[:, cases], ages[cases])
        return counts[0], counts[1]
