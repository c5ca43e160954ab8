"""Put a structure's events, lifetimes and fault trees together as one system."""

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.faulttree import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import Team
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.logic import Logic
from xmi2rel.reduce.phases import per_phase
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import Event, System
from xmi2rel.reduce.teams import Coupling, couplings_in, not_solvable, teams_of


def system_of(structure: Structure, *, observed: bool = False) -> System:
    """Where the structure has its spares drawn in, each has an event, to be made certain while it is not bought.

    If `observed`, every component has one, since a log may say of any that it has failed.
    """
    outline, tree = structure.outline, FaultTree()
    couplings = couplings_in(structure)
    events = _events(structure, couplings, observed)
    rows = {event.component: row for row, event in enumerate(events) if event.component}
    own = {component: tree.event(row) for component, row in rows.items()}
    causes = {}
    for coupling in couplings:
        if coupling.beta:
            causes[coupling] = len(events)
            never = any(_is_perfect(structure, member) for member in coupling.members)
            events.append(Event(coupling.cause_path, coupling.source, kind="common cause", cannot_fail=never))
            for member in coupling.members:
                own[member] = tree.any_of([own.get(member, NEVER), tree.event(causes[coupling])])
    tree.labels.update((node, events[row].path) for node, row in tree.event_of.items())

    def fails(component: Component) -> int:
        return own.get(component, NEVER) if structure.may_have(component) else ALWAYS

    views = per_phase(structure)
    distinct = {id(view): view for view in views}
    logics = {key: Logic(view, tree, fails, outline.findings) for key, view in distinct.items()}
    phases = [logics[id(view)] for view in views]
    system = System(
        name=outline.root.path,
        source=outline.root.source,
        time_h=outline.mission.time_h,
        events=events,
        clock=_ageing(structure, events, teams_of(couplings, causes, rows, tree, phases)),
        tree=tree,
        top=tuple(logic.down.get(structure.components[0], NEVER) for logic in phases),
        max_nodes=outline.project.settings.max_nodes,
        findings=outline.findings,
        structure=structure,
        phases=phases,
    )
    _check_standby(system)
    return system


def _events(structure: Structure, couplings: list[Coupling], observed: bool) -> list[Event]:
    lives = structure.ratings.lives
    waiting = {member for one in couplings if one.running for member in one.members}
    # The event of a member that is switched in also stands for a switch-over that fails.
    switched = {
        inner
        for one in couplings
        if one.running
        and one.stuck
        and not all(_is_perfect(structure, member) for member in one.members[: one.running])
        for member in one.members[1 if one.running == 1 else 0 :]
        for inner in member.downwards()
    }
    events = []
    for one in filter(structure.may_have, structure.components):
        if one in lives:
            life = lives[one]
            perfect = life is not None and not life.lifetime.can_fail and one not in switched
            events.append(Event(one.path, one.slot.source, one, missing=life is None, cannot_fail=perfect))
        elif observed or one.is_spare or (one in waiting and not any(inner in lives for inner in one.downwards())):
            events.append(Event(one.path, one.slot.source, one, kind="place"))
    return events


def _is_perfect(structure: Structure, member: Component) -> bool:
    """Its data say that it cannot fail."""
    lives = [structure.ratings.lives[inner] for inner in member.downwards() if inner in structure.ratings.lives]
    return all(life and not life.lifetime.can_fail for life in lives)


def _ageing(structure: Structure, events: list[Event], teams: list[Team]) -> Ageing:
    schedule = structure.outline.mission.schedule
    components = [event.component or structure.components[0] for event in events]
    lives = (structure.ratings.lives.get(event.component) if event.component else None for event in events)
    active = np.array([[one.is_active(phase) for phase in range(len(schedule))] for one in components], float)
    active = active.reshape(-1, len(schedule))
    paces = np.where(active, 1.0, np.array([one.idle_pace for one in components]).reshape(-1, 1))
    return Ageing([life.lifetime if life else Lifetime() for life in lives], paces, active, schedule, teams)


def _check_standby(system: System) -> None:
    assert isinstance(system.clock, Ageing)
    for team in system.cold_groups_told_apart(system.top):
        why = "it matters which of its members runs, as they have different suppliers or receivers"
        raise not_solvable(team.name, why, system.events[team.rows[0]].source)
    for team in system.clock.teams:
        try:
            system.clock.alone_with(team, {})[1].hazards(system.end)
        except UnsolvableError as error:
            raise not_solvable(team.name, str(error), system.events[team.rows[0]].source) from None
