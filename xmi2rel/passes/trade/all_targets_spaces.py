"""Any top event over the designs of a design space: its cumulative hazard, and the order of its cut sets."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.modules import split
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.trade.constrained_figures import Flags, ModuleScores, OrderScale
from xmi2rel.engine.trade.space import ChoiceSpace, Designs
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.trade.architectures import check_top_event
from xmi2rel.passes.trade.clusters import check_clusters
from xmi2rel.passes.trade.design_space import DesignSpace, OptionEffects, _mode_that_spares_change
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import BasicEvent, TopEvent
from xmi2rel.reduce.options.design_options import fitted_round, levels_of_alternatives
from xmi2rel.reduce.reliability_model import ArchitectureModel


def turned_to(design_space: DesignSpace, top_event: TopEvent) -> DesignSpace:
    """Return the design space with a top event of any model of the project as its subject. Its `space` stays."""
    model = design_space.model.by_modes if top_event.basis.modes else design_space.model
    assert isinstance(model, ArchitectureModel)
    return replace(design_space, model=model, top_event=model.counterpart(top_event))


def space_of(design_space: DesignSpace, subject: DesignSpace) -> ChoiceSpace:
    """Return the space whose `system_cum_hazard` is that of the subject's top event, for the same designs.

    Raises `UnsolvableError` or `InputError` where the trade study cannot follow that top event.
    """
    space = _space_of(design_space, subject)
    if space is not design_space.space:
        check_top_event(design_space.checked, subject, space)
    return space


def _space_of(design_space: DesignSpace, subject: DesignSpace) -> ChoiceSpace:
    model, top_event, space = subject.model, subject.top_event, design_space.space
    if model is design_space.model and top_event.nodes == design_space.top_event.nodes:
        return space
    model.require_circuit(top_event.nodes, "it")
    if model.architecture.with_spares and (path := _mode_that_spares_change(model, top_event)):
        raise UnsolvableError(f"it names {path}, a failure mode that a spare adds or puts in cold standby")
    apart = model.cold_groups_told_apart(top_event.nodes)
    if apart and model.is_phased:
        raise UnsolvableError(f"it matters which members of {apart[0].name} have failed")
    if model is design_space.model and not (apart or model.is_phased or model.clusters):
        solved, shared = model.solve(top_event.nodes), copy(space)
        shared.modules, shared.circuit = solved.modules, solved.circuit
        return shared
    effects = OptionEffects(model, top_event, design_space.limits)
    if not model.is_phased and (rows := effects.beyond_counting().union(*(group.rows for group in apart))):
        from xmi2rel.reduce.build.clusters import with_clusters

        model = with_clusters(model, rows)
        if apart and not _agree(subject.model, model, top_event):
            raise UnsolvableError(
                f"it concerns only some parts of a member of {apart[0].name}, which is in cold standby"
            )
        effects = OptionEffects(model, top_event, design_space.limits)
    check_clusters(model, top_event, DiagnosticLog())
    if model.is_simulated(top_event.nodes):
        raise UnsolvableError("its figure would have to be simulated for each design")
    solved = model.solve(top_event.nodes)
    cum_hazards = solved.inputs(model.cum_hazards_at, model.end)[:, 0]
    cells = effects.cells(space.choices)
    return ChoiceSpace(solved.modules, solved.circuit, cum_hazards, space.choices, cells, space.limits.tolist())


def _agree(plain: ArchitectureModel, clustered: ArchitectureModel, top_event: TopEvent) -> bool:
    """A cluster stops a part's ageing once its member is down, and the figure that `check` judges may not."""
    if clustered.is_simulated(top_event.nodes):
        return True
    first, second = (own.probability_of(top_event.nodes, DiagnosticLog())[0] for own in (plain, clustered))
    return math.isclose(first, second, rel_tol=1e-6)


class Presence:
    """Which designs have a component."""

    def __init__(self, design_space: DesignSpace) -> None:
        self._offers = design_space.offers
        self._spares = {own.usage: number for number, own in enumerate(self._offers) if own.kind == "spare"}
        self._alternatives = levels_of_alternatives(self._offers)

    def needs(self, component: Component | None) -> list[tuple[int, range]] | None:
        """Return the choices that it needs, each with the levels that will do, or None if no design has it."""
        around = fitted_round(component.usage if component else None, self._alternatives)
        found = [(choice, range(level, level + 1)) for choice, level in around]
        for step in component.upwards() if component else ():
            if step.is_spare:
                if (number := self._spares.get(step.usage)) is None:
                    return None
                found.append((number, range(step.copy - step.copies, self._offers[number].most + 1)))
        return found

    def choices(self, *components: Component | None) -> frozenset[int]:
        """Return the choices that decide whether these components are there."""
        return frozenset(choice for component in components for choice, _ in self.needs(component) or ())

    def has(self, component: Component | None, designs: Designs) -> Flags:
        """Return whether each design has the component, (designs,)."""
        needs = self.needs(component)
        found = np.full(len(designs.levels), needs is not None)
        for choice, levels in needs or ():
            level = designs.of([choice])[:, 0]
            found &= (levels.start <= level) & (level < levels.stop)
        return found


class Perfection:
    """Which designs have a twin that makes an event impossible, or possible."""

    def __init__(self, subject: DesignSpace) -> None:
        model = self._model = subject.model
        effects = self._effects = OptionEffects(model, subject.top_event, subject.limits)
        # A member that may fail to be switched in stays in the cut sets.
        groups = (group for group in model.event_model.dependent_groups if group.switch < 1)
        switched = {row for group in groups for member in group.members[group.running == 1 :] for row in member}
        self._turned = {
            row
            for twin, rows in effects.changes.items()
            for row in rows
            if row not in switched and effects.can_fail(row, {twin: 1}) != effects.can_fail(row, {})
        }
        # A common cause takes its share from the best member.
        self._members = {own.row: own.members for own in model.mode_causes}
        rows_of = defaultdict[Component | None, list[int]](list)
        for row, event in enumerate(model.events):
            if event.kind == "failure" and event.stops:
                rows_of[event.component].append(row)
        for dependence, row in model.causes.items():
            self._members[row] = tuple(
                tuple(own for inner in member.downwards() for own in rows_of[inner]) for member in dependence.members
            )

    def choices(self, row: int) -> frozenset[int]:
        """Return the twins that decide whether the event can occur."""
        rows = (own for member in self._members.get(row, ((row,),)) for own in member if own in self._turned)
        return frozenset(twin for own in rows for twin in self._effects.twins_of(own))

    def can_occur(self, row: int, designs: Designs) -> Flags:
        """Return whether the event can occur in each design, (designs,)."""
        if row in self._members:
            members = ([self.can_occur(own, designs) for own in member] for member in self._members[row] if member)
            return np.asarray(np.all([np.any(member, axis=0) for member in members], axis=0))
        if row not in self._turned:
            return np.full(len(designs.levels), not self._model.events[row].cannot_fail)
        twins = self._effects.twins_of(row)
        mixes = designs.of(twins).tolist()
        return np.array([self._effects.can_fail(row, dict(zip(twins, mix, strict=True))) for mix in mixes], bool)


def order_scores(subject: DesignSpace, counts: Callable[[BasicEvent], bool]) -> tuple[ModuleScores, OrderScale]:
    """Return the scores for the order of the top event's smallest cut set of events that `counts` accepts."""
    model, presence = subject.model.extended(), Presence(subject)
    for own in model.events:
        if own.path in subject.top_event.basis.modes and own.component and not own.component.installed:
            raise UnsolvableError(f"it names {own.path}, a failure mode that a spare adds")
    with model.within_limits():
        modules = split(model.tree, model.tree.any_of(model.so_far(subject.top_event.nodes)), model.max_nodes)
    perfection = Perfection(subject)
    members = {row: dependence.members for dependence, row in model.causes.items()}
    lives, alternatives = model.architecture.failure_data.counted, levels_of_alternatives(subject.offers)

    def can_occur(event: BasicEvent) -> bool:
        if event.kind == "placeholder" and (own := event.component):
            # Once it is there, it can only fail to be switched in.
            return own.redundancy.is_cold and not any(inner in lives for inner in own.downwards()) and counts(event)
        return not event.cannot_fail and counts(event)

    def weights(row: int, designs: Designs) -> Floats:
        event = model.events[row]
        if event.fits:
            choice, level = alternatives.get(event.fits, (-1, 0))
            return np.where(designs.of([choice])[:, 0] == level, 0.0, np.inf)
        weight: float | Floats = 1.0 if can_occur(event) else np.inf
        if perfection.choices(row) and counts(event):
            weight = np.where(perfection.can_occur(row, designs), 1.0, np.inf)
        if row in members:
            return np.where(sum(presence.has(own, designs).astype(int) for own in members[row]) > 1, weight, np.inf)
        return np.where(presence.has(_spare_of(event), designs), weight, 0.0)

    def inputs(rows: Sequence[int], designs: Designs) -> Floats:
        return np.array([weights(row, designs) for row in rows])

    def choices_of(row: int) -> frozenset[int]:
        if (event := model.events[row]).fits and event.fits in alternatives:
            return frozenset([alternatives[event.fits][0]])
        return presence.choices(*members.get(row, [_spare_of(event)])) | perfection.choices(row)

    scale = OrderScale(modules)
    return ModuleScores(modules, choices_of, inputs, scale.combine), scale


def _spare_of(event: BasicEvent) -> Component | None:
    """The gates see to what lies in a spare or in an alternative."""
    return event.component if event.component and event.component.is_spare else None
