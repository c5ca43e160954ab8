"""The design space: the design options, as choices that act on the inputs of the system's circuit."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.mission.phased import Spans
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.space import Choice, ChoiceSpace, EventCluster
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.architecture import architecture_of
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.build.dependent_groups import not_solvable
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.options.design_options import DesignOption, Limits, design_options_in, has_spares, priced
from xmi2rel.reduce.options.twins import twins_in
from xmi2rel.reduce.reliability_model import ArchitectureModel, TopEvent

# One design: how many it buys of each design option, by its index in `OptionEffects.offers`.
Levels = dict[int, int]


class OptionEffects:
    """How each design option changes the basic events."""

    def __init__(self, model: ArchitectureModel, top_event: TopEvent) -> None:
        self._model, self._event_model = model, model.event_model
        self._top_event = top_event
        self._twins = twins_in(model.architecture)
        self.offers = design_options_in(model.architecture, self._twins)
        self._number: dict[tuple[str, PartUsage], int] = {
            (option.kind, option.usage): n for n, option in enumerate(self.offers)
        }
        # By event: the twins that act on it, its own first, so that those above scale what that gives.
        self._acting: dict[int, list[Component]] = {}
        self.changes: dict[int, list[int]] = defaultdict(list)
        for row, event in enumerate(model.events):
            if event.component and event.kind == "failure" and not event.missing:
                above = [event.component] if event.component.usage.is_actor else event.component.upwards()
                twinned = (component for component in above if component in self._twins)
                self._acting[row] = [
                    component
                    for component in twinned
                    if component is event.component or not self._twins[component].failure_model
                ]
                for component in self._acting[row]:
                    self.changes[self._number["twin", component.usage]].append(row)

    def cells(self, choices: list[Choice]) -> list[EventCluster]:
        """Return the clusters of events that change together, each with the choices that decide it."""
        model, spans = self._model, defaultdict[int, list[int]](list)
        for span, row in enumerate(self._model.solve(self._top_event.nodes).event_of(len(model.events)).tolist()):
            spans[row].append(span)
        units: list[tuple[list[int], DependentGroup | None]] = [
            (self._event_model.alone_with(dependent, {})[0], dependent)
            for dependent in self._event_model.dependent_groups
        ]
        in_dependent_groups = {row for rows, _ in units for row in rows}
        units += [([row], None) for row in range(len(model.events)) if row not in in_dependent_groups]
        cells = []
        for rows, group in units:
            spares = [component for row in rows if (component := model.events[row].component) and component.is_spare]
            spares += (spare for above in self._spares_above(group) for spare in above) if group else ()
            deciding = {
                self._number["twin", component.usage] for row in rows for component in self._acting.get(row, ())
            }
            deciding.update(
                self._number[key] for component in spares if (key := ("spare", component.usage)) in self._number
            )
            # Its price can be known only with those of the spare assemblies above it.
            deciding.update(*[choices[choice].needs for choice in deciding])
            own = [(place, span) for place, row in enumerate(rows) for span in spans[row]]
            if own and (deciding or spares):
                order = tuple(sorted(deciding))
                cells.append(
                    EventCluster(tuple(span for _, span in own), order, partial(self._table, rows, group, own, order))
                )
        return cells

    def cum_hazards_with(self, levels: Levels) -> Callable[[Floats, Floats], Floats]:
        """Return a design's function from times and rate factors to cumulative hazards (events, cases)."""
        rows = range(len(self._model.events))
        dependent_groups = [self._as_bought(group, levels) for group in self._event_model.dependent_groups]
        event_model = replace(
            self._event_model,
            failure_models=[self._failure_model(row, levels) for row in rows],
            dependent_groups=dependent_groups,
        )
        absent = np.array([self._is_absent(row, levels) for row in rows])[:, None]
        return lambda times, factors: np.where(absent, np.inf, event_model.cum_hazards(times, factors))

    def warn_of_useless_twins(self, log: DiagnosticLog) -> None:
        """Warn of each twin that makes no event less likely."""
        numbered = [(number, row) for number, rows in self.changes.items() for row in rows]
        rows = [row for _, row in numbered]
        plain = self._event_model.part(rows, {}, [])
        twinned = replace(plain, failure_models=[self._failure_model(row, {number: 1}) for number, row in numbered])
        better = twinned.alone(self._model.end) < plain.alone(self._model.end) * (1 - 1e-12)
        useful = {number for (number, _), gain in zip(numbered, better[:, 0], strict=True) if gain}
        for number, option in enumerate(self.offers):
            if option.kind == "twin" and number not in useful:
                path = option.usage.path
                twin = self._twins[option.components[0]]
                if twin.acts_on_repair and not twin.failure_model and twin.factor == 1:
                    message = f"the twin of {path} acts on repair alone. Use --objective availability to weigh it."
                    log.add(Code.TWIN_FOR_REPAIR, message, option.source, path)
                    continue
                message = f"the twin of {path} makes it no better. Check its failure data with and without it."
                log.add(Code.USELESS_TWIN, message, option.source, path)

    def _table(
        self,
        rows: list[int],
        group: DependentGroup | None,
        own: list[tuple[int, int]],
        choices: tuple[int, ...],
        mixes: Sequence[tuple[int, ...]],
    ) -> Floats:
        """Return cumulative hazards of shape (own, mixes). `own` pairs indices into `rows` with circuit inputs."""
        designs = [dict(zip(choices, mix, strict=True)) for mix in mixes]
        absent = np.array([[self._is_absent(row, levels) for levels in designs] for row in rows])
        if group is None:
            failure_models = [self._failure_model(rows[0], levels) for levels in designs]
            event_models = [replace(self._event_model.part(rows * len(designs), {}, []), failure_models=failure_models)]
        else:
            event_models = [self._group_event_model(rows, group, levels) for levels in designs]

        def cum_hazards(time: Floats) -> Floats:
            try:
                found = np.hstack([event_model.cum_hazards(time) for event_model in event_models]).reshape(
                    len(rows), -1
                )
            except UnsolvableError as error:
                assert group
                source = self._model.events[rows[0]].source
                raise not_solvable(group.name, f"with a twin or a spare, {error}", source) from None
            return np.where(absent, np.inf, found)

        solved, (places, spans) = self._model.solve(self._top_event.nodes), map(list, zip(*own, strict=True))
        if solved.spans:
            solved = replace(
                solved, spans=Spans(np.array(places), solved.spans.since[spans], solved.spans.until[spans])
            ).with_cold(self._event_model.part(rows, {}, [group]).dependent_groups if group else ())
        return solved.inputs(cum_hazards, self._model.end)

    def _group_event_model(self, rows: list[int], group: DependentGroup, levels: Levels) -> ComponentEventModel:
        return self._event_model.part(
            rows, {row: self._failure_model(row, levels) for row in rows}, [self._as_bought(group, levels)]
        )

    def _as_bought(self, group: DependentGroup, levels: Levels) -> DependentGroup:
        there = tuple(
            member
            for member, above in zip(group.members, self._spares_above(group), strict=True)
            if not any(self._is_absent(row, levels) for row in member)
            and all(self._is_bought(spare, levels) for spare in above)
        )
        return replace(group, members=there) if len(there) > 1 else replace(group, members=there, cause=None, beta=0.0)

    def _spares_above(self, group: DependentGroup) -> list[set[Component]]:
        """Return, for each member, the spares that it is in and that not all the other members are in."""
        firsts = (self._model.events[member[0]].component if member else None for member in group.members)
        above = [{step for step in first.upwards() if step.is_spare} if first else set() for first in firsts]
        shared = set.intersection(*above) if above else set()
        return [spares - shared for spares in above]

    def _failure_model(self, row: int, levels: Levels) -> FailureModel:
        failure_model = self._event_model.failure_models[row]
        for component in self._acting.get(row, ()):
            if levels.get(self._number["twin", component.usage]):
                twin, mode = self._twins[component], self._model.events[row].mode
                replaced = twin.modes.get(mode.name) if mode else twin.failure_model
                failure_model = replaced or failure_model.scaled(twin.factor)
        return failure_model

    def _is_absent(self, row: int, levels: Levels) -> bool:
        component = self._model.events[row].component
        return component is not None and component.is_spare and not self._is_bought(component, levels)

    def _is_bought(self, spare: Component, levels: Levels) -> bool:
        return levels.get(self._number.get(("spare", spare.usage), -1), 0) >= spare.copy - spare.copies


@dataclass(frozen=True, slots=True)
class DesignSpace:
    """The design options `offers`, as the choices of `space`. Its costs are integers: `per_cost` of them make 1."""

    model: ArchitectureModel
    top_event: TopEvent
    offers: list[DesignOption]
    space: ChoiceSpace
    per_cost: float
    # For each twin, by its place in `offers`, the events whose failure models it changes.
    changes: dict[int, list[int]]
    # For one design: from times, and factors on the rates, to every event's cumulative hazard.
    cum_hazards_with: Callable[[Levels], Callable[[Floats, Floats], Floats]]
    # Where availability is the objective, and so the score of a front: from designs to -ln(availability).
    availability_scores: Callable[[Ints], Floats] | None = None


def design_space_of(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog, limits: Limits, *, judges_twins: bool = True
) -> DesignSpace | None:
    """Return the design space with every possible spare in its model, or None if there are no design options."""
    if has_spares(model.architecture):
        with_spares = architecture_of(model.architecture.outline, spares=True)
        model = model_of_architecture(with_spares, modes=bool(top_event.basis.modes))
        top_event = model.counterpart(top_event)
        model.require_circuit(top_event.nodes, "it")
        if path := _mode_that_spares_change(model, top_event):
            message = (
                f"no trade study is made for {top_event.name}: it names {path}, a failure mode that a spare adds or "
                "puts in cold standby. Remove that spareCost, or study another top event."
            )
            log.add(Code.NO_TRADE, message, top_event.source, top_event.name)
            return None
    effects = OptionEffects(model, top_event)
    log.stop_on_errors()
    if not effects.offers:
        return None
    choices, bounds, per_cost = priced(effects.offers, limits, log)
    solved = model.solve(top_event.nodes)
    cum_hazards = solved.inputs(model.cum_hazards_at, model.end)[:, 0]
    space = ChoiceSpace(solved.modules, solved.circuit, cum_hazards, choices, effects.cells(choices), bounds)
    if judges_twins:
        effects.warn_of_useless_twins(log)
    return DesignSpace(model, top_event, effects.offers, space, per_cost, effects.changes, effects.cum_hazards_with)


def _mode_that_spares_change(model: ArchitectureModel, top_event: TopEvent) -> str | None:
    """A spare that is not bought counts as failed, which for a named mode would be the top event itself."""
    cold = model.components_in(group for group in model.event_model.dependent_groups if group.is_cold)
    named = (event for event in model.events if event.path in top_event.basis.modes)
    return next(
        (
            event.path
            for event in named
            if event.component and (event.component in cold or not event.component.installed)
        ),
        None,
    )
