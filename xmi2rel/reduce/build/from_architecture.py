"""Put an architecture's events, failure data and fault trees together as one model."""

import numpy as np

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.mission.solver import Solver
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.build.dependent_groups import GroupDependence, dependences_in, dependent_groups_of, not_solvable
from xmi2rel.reduce.build.weak_causes import warn_of_weak_causes
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.logic.phase_views import per_phase
from xmi2rel.reduce.reliability_model import ArchitectureModel, BasicEvent, top_event_of
from xmi2rel.reduce.top_events.of_architecture import top_events_in
from xmi2rel.reduce.unused import left_out_of


def model_of_architecture(architecture: Architecture, *, observed: bool = False) -> ArchitectureModel:
    """Return the reliability model. Each included spare has an event, to be made certain while it is not bought.

    If `observed`, every component has one, since a log may say of any that it has failed.
    """
    outline, tree = architecture.outline, FaultTree()
    dependences = dependences_in(architecture)
    warn_of_weak_causes(architecture, dependences)
    events = _events(architecture, dependences, observed)
    rows = {event.component: row for row, event in enumerate(events) if event.component}
    own = {component: tree.event(row) for component, row in rows.items()}
    causes = {}
    for dependence in dependences:
        if dependence.beta:
            causes[dependence] = len(events)
            never = any(_is_perfect(architecture, member) for member in dependence.members)
            events.append(BasicEvent(dependence.cause_path, dependence.source, kind="common cause", cannot_fail=never))
            for member in dependence.members:
                own[member] = tree.any_of([own.get(member, NEVER), tree.event(causes[dependence])])
    tree.labels.update((node, events[row].path) for node, row in tree.event_of.items())

    def fails(component: Component) -> int:
        return own.get(component, NEVER) if architecture.may_have(component) else ALWAYS

    views = per_phase(architecture)
    distinct = {id(view): view for view in views}
    logics = {key: FailureLogic(view, tree, fails, outline.log) for key, view in distinct.items()}
    phases = [logics[id(view)] for view in views]
    system, *others = top_events_in(architecture, phases, tree)
    event_model = _event_model(architecture, events, dependent_groups_of(dependences, causes, rows, tree, phases))
    solver = Solver(tree, event_model.schedule, outline.project.settings.max_nodes)
    for item in () if architecture.with_spares else left_out_of(architecture):
        outline.log.leave_out(item)
    lost = tuple(dict.fromkeys(item.name for item in outline.log.left_out if item.loses_structure))
    top_events = [top_event_of(system, events, lost)]
    top_events += (
        top_event_of(named, [events[row] for row in tree.events_below(*named.loss.nodes)], lost) for named in others
    )
    tree.is_frozen = True
    model = ArchitectureModel(
        outline.mission.time_h, events, event_model, solver, tuple(top_events), phases, architecture
    )
    _check_standby(model)
    return model


def _events(architecture: Architecture, dependences: list[GroupDependence], observed: bool) -> list[BasicEvent]:
    lives = architecture.failure_data.counted
    waiting = {member for dependence in dependences if dependence.running for member in dependence.members}
    # The event of a member that is switched in also stands for a switch-over that fails.
    switched = {
        inner
        for dependence in dependences
        if dependence.running
        and dependence.switch_failure
        and not all(_is_perfect(architecture, member) for member in dependence.members[: dependence.running])
        for member in dependence.members[1 if dependence.running == 1 else 0 :]
        for inner in member.downwards()
    }
    events = []
    for component in filter(architecture.may_have, architecture.components):
        if component in lives:
            failure = lives[component]
            perfect = failure is not None and not failure.failure_model.can_fail and component not in switched
            events.append(
                BasicEvent(
                    component.path, component.usage.source, component, missing=failure is None, cannot_fail=perfect
                )
            )
        elif (
            observed
            or component.is_spare
            or (component in waiting and not any(inner in lives for inner in component.downwards()))
        ):
            events.append(BasicEvent(component.path, component.usage.source, component, kind="placeholder"))
    return events


def _is_perfect(architecture: Architecture, member: Component) -> bool:
    """Its data say that it cannot fail."""
    lives = [
        architecture.failure_data.counted[inner]
        for inner in member.downwards()
        if inner in architecture.failure_data.counted
    ]
    return all(failure and not failure.failure_model.can_fail for failure in lives)


def _event_model(
    architecture: Architecture, events: list[BasicEvent], dependent_groups: list[DependentGroup]
) -> ComponentEventModel:
    schedule = architecture.outline.mission.schedule
    components = [event.component or architecture.components[0] for event in events]
    lives = (architecture.failure_data.counted.get(event.component) if event.component else None for event in events)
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


def _check_standby(model: ArchitectureModel) -> None:
    for group in model.cold_groups_told_apart(model.primary.nodes):
        why = "it matters which of its members runs, as they have different suppliers or receivers"
        raise not_solvable(group.name, why, model.events[group.rows[0]].source)
    for group in model.event_model.dependent_groups:
        try:
            model.event_model.alone_with(group, {})[1].cum_hazards(model.end)
        except UnsolvableError as error:
            raise not_solvable(group.name, str(error), model.events[group.rows[0]].source) from None
