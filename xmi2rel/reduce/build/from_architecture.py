"""Put an architecture's events, failure data and fault trees together as one model."""

from collections.abc import Set
from dataclasses import replace
from functools import cache, partial

import numpy as np

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.mission.solver import Solver
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.model.top_events import Operand
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.build.dependent_groups import GroupDependence, dependences_in, dependent_groups_of
from xmi2rel.reduce.build.events import events_of, is_perfect
from xmi2rel.reduce.build.weak_causes import warn_of_weak_causes
from xmi2rel.reduce.events import BasicEvent, top_event_of
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.logic.phase_views import per_phase
from xmi2rel.reduce.reliability_model import ArchitectureModel, Cause, ReliabilityModel
from xmi2rel.reduce.tags.properties import FailureMode
from xmi2rel.reduce.top_events.catalogue import NamedLoss
from xmi2rel.reduce.top_events.of_architecture import top_events_in
from xmi2rel.reduce.unused import left_out_of


def model_of_architecture(
    architecture: Architecture, *, observed: bool = False, modes: bool = False
) -> ArchitectureModel:
    """Return the reliability model. Each included spare has an event, to be made certain while it is not bought.

    If `observed`, every component has one, since a log may say of any that it has failed. With `modes`, each
    failure mode has one. Without, the top events that name a mode are left to the model's `by_modes`.
    """
    outline, tree = architecture.outline, FaultTree()
    dependences = dependences_in(architecture)
    warn_of_weak_causes(architecture, dependences)
    events = events_of(architecture, dependences, observed=observed, modes=modes)
    rows: dict[Component, list[int]] = {}
    for row, event in enumerate(events):
        tree.event(row)
        if event.component and event.stops:
            rows.setdefault(event.component, []).append(row)
    own = {component: tree.any_of(map(tree.event, found)) for component, found in rows.items()}
    tree.labels.update((own[component], f"{component.path} fails") for component, found in rows.items() if found[1:])
    causes = {}
    for dependence in dependences:
        if dependence.beta:
            causes[dependence] = len(events)
            for member in dependence.members if architecture.maintenance.policies else ():
                member.values.mark_used(("commonCauseBetaDetected",))
            never = any(is_perfect(architecture, member) for member in dependence.members)
            events.append(BasicEvent(dependence.cause_path, dependence.source, kind="common cause", cannot_fail=never))
            for member in dependence.members:
                own[member] = tree.any_of([own.get(member, NEVER), tree.event(causes[dependence])])
    tree.labels.update((node, events[row].path) for node, row in tree.event_of.items())

    def fails(component: Component) -> int:
        return own.get(component, NEVER) if architecture.may_have(component) else ALWAYS

    views = per_phase(architecture)
    distinct = {id(view): view for view in views}
    fitted = {(event.component, event.fits): tree.event(row) for row, event in enumerate(events) if event.fits}
    logics = {key: FailureLogic(view, tree, fails, outline.log, fitted) for key, view in distinct.items()}
    phases = [logics[id(view)] for view in views]
    mode_nodes = _ModeNodes(tree, events, causes)
    system, *others = top_events_in(architecture, phases, tree, mode_nodes)
    counted = _counted_by(others, tree, events) if architecture.routes.unneeded else set()
    others = [named for named in others if modes or not named.loss.basis.modes]
    groups = dependent_groups_of(
        dependences, causes, rows, tree, phases, {tree.event_of[node] for node in fitted.values()}
    )
    of_modes = (DependentGroup(own.title, members, own.beta, row) for own, row, members in mode_nodes.causes)
    event_model = _event_model(architecture, events, [*groups.values(), *of_modes])
    solver = Solver(tree, event_model.schedule, outline.project.settings.max_nodes)
    for item in () if architecture.with_spares else left_out_of(architecture, counted):
        outline.log.leave_out(item)
    lost = tuple(dict.fromkeys(item.name for item in outline.log.left_out if item.loses_structure))
    top_events = [top_event_of(system, events, lost)]
    top_events += (
        top_event_of(named, [events[row] for row in tree.events_below(*named.loss.nodes)], lost) for named in others
    )
    tree.is_frozen = True
    has_modes = any(failure and failure.modes for failure in architecture.failure_data.counted.values())
    split = cache(partial(model_of_architecture, architecture, modes=True)) if has_modes and not modes else None
    model = ArchitectureModel(
        outline.mission.time_h,
        events,
        event_model,
        solver,
        tuple(top_events),
        phases,
        architecture,
        causes,
        mode_causes=mode_nodes.causes,
        split=split,
        generalise=_generalised,
    )
    return _with_clusters(model, groups, mode_nodes.named)


def _counted_by(top_events: list[NamedLoss], tree: FaultTree, events: list[BasicEvent]) -> set[str]:
    losses = [named.loss for named in top_events]
    below = tree.events_below(*(node for loss in losses for node in loss.nodes))
    return {events[row].item for row in below}.union(*(loss.basis.components for loss in losses))


class _ModeNodes:
    """The nodes of the modes that top events name. A common cause takes a part of each mode, so it counts for each."""

    def __init__(self, tree: FaultTree, events: list[BasicEvent], causes: dict[GroupDependence, int]) -> None:
        self._tree, self._events = tree, events
        # A group's cause follows the modes that stop its members. A named mode without effect needs a further one.
        self.causes: list[Cause] = []
        self._of_modes: dict[tuple[GroupDependence, str], list[int]] = {}
        self._rows = {(event.component, event.mode.name): row for row, event in enumerate(events) if event.mode}
        self._causes = {
            member: (dependence, row) for dependence, row in causes.items() for member in dependence.members
        }
        # The components whose modes are named, and the assemblies round them.
        self.named: set[Component] = set()

    def __call__(self, component: Component, mode: FailureMode, operand: Operand) -> int | None:
        above = [component] if component.usage.is_actor else list(component.upwards())
        self.named.update(above)
        if (row := self._rows.get((component, mode.name))) is None:
            return None
        rows = [row]
        for dependence, cause in (self._causes[step] for step in above if step in self._causes):
            rows += [cause] if mode.stops else [cause, *self._cause_of(dependence, mode)]
        return self._tree.any_of(map(self._tree.event, rows))

    def _cause_of(self, dependence: GroupDependence, mode: FailureMode) -> list[int]:
        """Return the row of the common cause of a mode without effect, if several members have that mode."""
        key = dependence, fold(mode.name)
        if key not in self._of_modes:
            members = tuple(rows for member in dependence.members if (rows := self._rows_of(member, key[1])))
            self._of_modes[key] = [len(self._events)] if members[1:] else []
            for row in self._of_modes[key]:
                never = any(all(self._events[each].cannot_fail for each in member) for member in members)
                path = dependence.path_of_cause(mode.name)
                self._events.append(BasicEvent(path, dependence.source, kind="common cause", cannot_fail=never))
                self._tree.labels[self._tree.event(row)] = path
                self.causes.append(Cause(dependence, row, members))
        return self._of_modes[key]

    def _rows_of(self, member: Component, name: str) -> tuple[int, ...]:
        modes = ((inner, mode) for inner in member.downwards() if inner.failure for mode in inner.failure.modes)
        keys = ((inner, mode.name) for inner, mode in modes if not mode.stops and fold(mode.name) == name)
        return tuple(self._rows[key] for key in keys if key in self._rows)


def _event_model(
    architecture: Architecture, events: list[BasicEvent], dependent_groups: list[DependentGroup]
) -> ComponentEventModel:
    schedule = architecture.outline.mission.schedule
    components = [event.component or architecture.components[0] for event in events]
    lives = (event.mode or (event.component.failure if event.component and event.stops else None) for event in events)
    active = np.array(
        [[component.is_active(phase) for phase in range(len(schedule))] for component in components], float
    )
    active = active.reshape(-1, len(schedule))
    paces = np.where(active, 1.0, np.array([component.idle_pace for component in components]).reshape(-1, 1))
    return ComponentEventModel(
        [failure.failure_model if failure else FailureModel() for failure in lives],
        paces,
        active,
        schedule,
        dependent_groups,
    )


def _with_clusters(
    model: ArchitectureModel, groups: dict[GroupDependence, DependentGroup], named: set[Component]
) -> ArchitectureModel:
    """Return the model in which the general solver has the groups that counting failures does not solve."""
    if not (general := _general(model, groups, named)):
        return model
    if model.is_phased:
        from xmi2rel.reduce.repair.phased import phased_mission_of

        causes = [replace(own, running=None) for own in model.event_model.dependent_groups if own.cause is not None]
        event_model = replace(model.event_model, dependent_groups=causes)
        return replace(model, event_model=event_model, carried=tuple(general), carry=phased_mission_of)
    inside = {inner for group in general for member in group.members for inner in member.downwards()}
    return _generalised(model, {row for row, event in enumerate(model.events) if event.component in inside})


def _generalised(model: ReliabilityModel, rows: Set[int]) -> ArchitectureModel:
    from xmi2rel.reduce.build.clusters import with_clusters

    assert isinstance(model, ArchitectureModel)
    return with_clusters(model, rows)


def _general(
    model: ArchitectureModel, groups: dict[GroupDependence, DependentGroup], named: set[Component]
) -> dict[RedundancyGroup, str]:
    """Return the groups that need the general solver, each with the reason."""
    architecture, general = model.architecture, {}
    apart = model.cold_groups_told_apart(model.primary.nodes)
    for found, own in ((found, own) for found, own in groups.items() if found.running):
        reasons = {
            "its members age while they wait": not found.group.is_cold,
            "its members have redundancy or a common cause inside, or differ in their phases": not own.running,
            "it matters which of its members runs, as they have different suppliers or receivers": own in apart,
            # A group that waits only once spares are bought concerns the trade study alone, which looks for it.
            "a top event names a failure mode of one of its members": not architecture.with_spares
            and not named.isdisjoint(found.members),
        }
        if why := next((why for why, holds in reasons.items() if holds), None) or _obstacle(model, own):
            general[found.group] = why
    for group, operation in architecture.operations.items():
        if operation.exponent and sum(map(architecture.may_have, group.members)) > 1:
            general[group] = "its members share their load"
    return general


def _obstacle(model: ArchitectureModel, group: DependentGroup) -> str | None:
    try:
        model.event_model.alone_with(group, {})[1].cum_hazards(model.end)
    except UnsolvableError as error:
        return str(error)
    return None
