"""The design space: the design options, as choices that act on the inputs of the system's circuit."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.mission.phased import Spans
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.repair.process import connected
from xmi2rel.engine.trade.space import Choice, ChoiceSpace, EventCluster
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.trade.architectures import Checked, check_architectures, with_alternatives
from xmi2rel.passes.trade.clusters import check_clusters, cluster_table
from xmi2rel.passes.uncertainty.sampler import Design
from xmi2rel.reduce.architecture import architecture_of
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.build.dependent_groups import not_solvable
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.options.design_options import (
    DesignOption,
    Limits,
    design_options_in,
    has_spares,
    levels_of_alternatives,
    priced,
)
from xmi2rel.reduce.options.twins import twins_in
from xmi2rel.reduce.reliability_model import ArchitectureModel

if TYPE_CHECKING:
    from xmi2rel.engine.clusters.solver import Seen

# One design: how many it buys of each design option, by its index in `OptionEffects.offers`.
Levels = dict[int, int]


class OptionEffects:
    """How each design option changes the basic events."""

    def __init__(self, model: ArchitectureModel, top_event: TopEvent, limits: Limits) -> None:
        self._model, self._event_model = model, model.event_model
        self._top_event = top_event
        self._twins = twins_in(model.architecture)
        self.offers = design_options_in(model.architecture, self._twins, limits)
        self._alternatives = levels_of_alternatives(self.offers)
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
        solved = model.clustered(self._top_event.nodes)
        events = model.solve(self._top_event.nodes).event_of(len(model.events)).tolist()
        for span, row in enumerate(events[: len(model.events)] if solved else events):
            spans[row].append(span)
        cells = []
        for rows, groups, seen in self._ties(solved.seen if solved else ()):
            failing = (event.component for row in rows if not (event := model.events[row]).fits)
            spares = [component for component in failing if component and component.is_spare]
            spares += (spare for row in rows for spare in self._spares_above.get(row, ()))
            deciding = {
                self._number["twin", component.usage] for row in rows for component in self._acting.get(row, ())
            }
            deciding.update(
                self._number[key] for own in spares if own.is_spare and (key := ("spare", own.usage)) in self._number
            )
            usages = (*(model.events[row].fits for row in rows), *(component.usage for component in spares))
            deciding.update(self._alternatives[usage][0] for usage in usages if usage in self._alternatives)
            # Its price can be known only with those of the spare assemblies and the alternatives above it.
            deciding.update(*[choices[choice].needs for choice in deciding])
            own = [(place, span) for place, row in enumerate(rows) for span in spans[row]]
            if own and (deciding or spares):
                order = tuple(sorted(deciding))
                inputs = (*(span for _, span in own), *(place for each in seen for place in each.inputs))
                cells.append(EventCluster(inputs, order, partial(self._table, rows, groups, seen, own, order)))
        return cells

    def design(self, levels: Levels) -> Design:
        """Return a design's event model, and the events in dependent groups that it does not have."""
        rows = range(len(self._model.events))
        event_model = replace(
            self._event_model,
            failure_models=[self._failure_model(row, levels) for row in rows],
            dependent_groups=[self._as_bought(group, levels) for group in self._event_model.dependent_groups],
        )
        return event_model, frozenset(row for row in self._spares_above if self._is_gone(row, levels))

    def cum_hazards_with(self, levels: Levels) -> Callable[[Floats, Floats], Floats]:
        """Return a design's function from times and rate factors to cumulative hazards (events, cases)."""
        event_model = self.design(levels)[0]
        absent = np.array([self._is_absent(row, levels) for row in range(len(self._model.events))])[:, None]
        return lambda times, factors: np.where(absent, np.inf, event_model.cum_hazards(times, factors))

    def twins_of(self, row: int) -> list[int]:
        """Return the choices of the twins that act on an event."""
        return [self._number["twin", component.usage] for component in self._acting.get(row, ())]

    def can_fail(self, row: int, levels: Levels) -> bool:
        """Return whether an event's failure model allows a failure in a design."""
        return self._failure_model(row, levels).can_fail

    def beyond_counting(self) -> set[int]:
        """Return the events of the cold groups that a twin makes too unlike to solve by counting their failures."""
        found: set[int] = set()
        for group in (group for group in self._event_model.dependent_groups if group.is_cold and group.running != 1):
            twins = {self._number["twin", own.usage] for row in group.rows for own in self._acting.get(row, ())}
            for bought in (*([twin] for twin in twins), twins):
                changed = {row: self._failure_model(row, dict.fromkeys(bought, 1)) for row in group.rows}
                try:
                    self._event_model.alone_with(group, changed)[1].cum_hazards(self._model.end)
                except UnsolvableError:
                    found.update(group.rows)
        return found

    @cached_property
    def _tied(self) -> list[tuple[int, ...]]:
        """The events of the dependent groups and clusters, joined where they overlap."""
        groups = ([*own.rows, *[own.cause] * (own.cause is not None)] for own in self._event_model.dependent_groups)
        return connected([*cast("Iterable[list[int]]", groups), *(own.rows for own in self._model.clusters)])

    @cached_property
    def _spares_above(self) -> dict[int, set[Component]]:
        """For each tied event, the spares and alternatives that it is in and that not all those tied to it are in."""
        found = {}
        for rows in self._tied:
            components = ((row, self._model.events[row].component) for row in rows)
            above = {
                row: {step for step in own.upwards() if step.is_spare or step.usage in self._alternatives}
                for row, own in components
                if own
            }
            shared = set.intersection(*above.values()) if above else set()
            found.update({row: spares - shared for row, spares in above.items()})
        return found

    def _ties(self, seen: Sequence["Seen"]) -> Iterator[tuple[list[int], list[DependentGroup], list["Seen"]]]:
        """Yield the events that change together, with their dependent groups and clusters."""
        first = {row: rows[0] for rows in self._tied for row in rows}
        groups, clusters = defaultdict[int, list[DependentGroup]](list), defaultdict[int, list["Seen"]](list)
        for group in self._event_model.dependent_groups:
            if (row := next(iter(group.rows), group.cause)) is not None:
                groups[first[row]].append(group)
        for own in seen:
            clusters[first[own.view.cluster.rows[0]]].append(own)
        yield from ((list(rows), groups[rows[0]], clusters[rows[0]]) for rows in self._tied)
        yield from (([row], [], []) for row in range(len(self._model.events)) if row not in first)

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
        groups: list[DependentGroup],
        seen: list["Seen"],
        own: list[tuple[int, int]],
        choices: tuple[int, ...],
        mixes: Sequence[tuple[int, ...]],
    ) -> Floats:
        """Return cumulative hazards (inputs, mixes) of `own`, then of `seen`. `own` pairs places with inputs."""
        designs = [dict(zip(choices, mix, strict=True)) for mix in mixes]
        absent = np.array([[self._is_absent(row, levels) for levels in designs] for row in rows])
        if not (rows[1:] or groups or seen):
            failure_models = [self._failure_model(rows[0], levels) for levels in designs]
            event_models = [replace(self._event_model.part(rows * len(designs), {}, []), failure_models=failure_models)]
        else:
            event_models = [self._group_event_model(rows, groups, levels) for levels in designs]

        def cum_hazards(time: Floats) -> Floats:
            try:
                found = np.hstack([event_model.cum_hazards(time) for event_model in event_models]).reshape(
                    len(rows), -1
                )
            except UnsolvableError as error:
                source = self._model.events[rows[0]].source
                raise not_solvable(groups[0].name, f"with a twin or a spare, {error}", source) from None
            return np.where(absent, np.inf, found)

        solved, (places, spans) = self._model.solve(self._top_event.nodes), map(list, zip(*own, strict=True))
        if solved.spans:
            solved = replace(
                solved, spans=Spans(np.array(places), solved.spans.since[spans], solved.spans.until[spans])
            ).with_cold(self._event_model.part(rows, {}, groups).dependent_groups)
            return solved.inputs(cum_hazards, self._model.end)
        gone = [frozenset(row for row in rows if self._is_gone(row, levels)) for levels in designs] if seen else []
        of_clusters = (cluster_table(self._model, own, rows, event_models, gone) for own in seen)
        return np.vstack([cum_hazards(self._model.end), *of_clusters])

    def _group_event_model(self, rows: list[int], groups: list[DependentGroup], levels: Levels) -> ComponentEventModel:
        bought = [self._as_bought(group, levels) for group in groups]
        return self._event_model.part(rows, {row: self._failure_model(row, levels) for row in rows}, bought)

    def _as_bought(self, group: DependentGroup, levels: Levels) -> DependentGroup:
        left = ((member, tuple(row for row in member if not self._is_gone(row, levels))) for member in group.members)
        there = tuple(rows for member, rows in left if rows or not member)
        return replace(group, members=there) if len(there) > 1 else replace(group, members=there, cause=None, beta=0.0)

    def _is_gone(self, row: int, levels: Levels) -> bool:
        above = self._spares_above.get(row, ())
        return self._is_absent(row, levels) or not all(
            self._is_bought(own, levels) and self._fits(own.usage, levels) for own in above
        )

    def _failure_model(self, row: int, levels: Levels) -> FailureModel:
        failure_model = self._event_model.failure_models[row]
        for component in self._acting.get(row, ()):
            if levels.get(self._number["twin", component.usage]):
                twin, mode = self._twins[component], self._model.events[row].mode
                replaced = twin.modes.get(mode.name) if mode else twin.failure_model
                failure_model = replaced or failure_model.scaled(twin.factor)
        return failure_model

    def _is_absent(self, row: int, levels: Levels) -> bool:
        """What is absent is certain to have failed. The event that says that an alternative is fitted is so too."""
        event = self._model.events[row]
        if event.fits:
            return self._fits(event.fits, levels)
        return event.component is not None and not self._is_bought(event.component, levels)

    def _fits(self, usage: PartUsage, levels: Levels) -> bool:
        number, level = self._alternatives.get(usage, (-1, 0))
        return levels.get(number, 0) == level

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
    design: Callable[[Levels], Design]
    limits: Limits
    # With alternatives: some architectures, each as a model of its own.
    checked: Sequence[Checked] = ()
    # Where availability is the objective, and so the score of a front: from designs to -ln(availability).
    availability_scores: Callable[[Ints], Floats] | None = None


def design_space_of(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog, limits: Limits, *, judges_twins: bool = True
) -> DesignSpace | None:
    """Return the design space with every possible spare in its model, or None if there are no design options."""
    outline, modes = model.architecture.outline, bool(top_event.basis.modes)
    if outline.alternatives.groups or has_spares(model.architecture):
        if outline.alternatives.groups:
            model = with_alternatives(model, log, modes=modes)
        else:
            model = model_of_architecture(architecture_of(outline, spares=True), modes=modes).seeded(model.seed)
        top_event = model.counterpart(top_event)
        model.require_circuit(top_event.nodes, "it")
        if path := _mode_that_spares_change(model, top_event):
            message = (
                f"no trade study is made for {top_event.name}: it names {path}, a failure mode that a spare adds or "
                "puts in cold standby. Remove that spareCost, or study another top event."
            )
            log.add(Code.NO_TRADE, message, top_event.source, top_event.name)
            return None
    effects = OptionEffects(model, top_event, limits)
    log.stop_on_errors()
    if not effects.offers:
        return None
    apart = (row for group in model.cold_groups_told_apart(top_event.nodes) for row in group.rows)
    if not model.is_phased and (rows := effects.beyond_counting().union(apart)):
        from xmi2rel.reduce.build.clusters import with_clusters

        model = with_clusters(model, rows)
        effects = OptionEffects(model, top_event, limits)
    if judges_twins:
        check_clusters(model, top_event, log)
    choices, bounds, per_cost = priced(effects.offers, limits, log)
    solved = model.solve(top_event.nodes)
    cum_hazards = solved.inputs(model.cum_hazards_at, model.end)[:, 0]
    space = ChoiceSpace(solved.modules, solved.circuit, cum_hazards, choices, effects.cells(choices), bounds)
    if judges_twins:
        effects.warn_of_useless_twins(log)
    design_space = DesignSpace(
        model,
        top_event,
        effects.offers,
        space,
        per_cost,
        effects.changes,
        effects.cum_hazards_with,
        effects.design,
        limits,
    )
    if outline.alternatives.groups:
        return replace(design_space, checked=check_architectures(design_space, log))
    return design_space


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
