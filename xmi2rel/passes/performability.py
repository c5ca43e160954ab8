"""Achievement levels at each phase's end, under that phase's tree alone."""

import numpy as np

from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.teams import Team
from xmi2rel.model.codes import Code
from xmi2rel.passes.results import IndicatorResult, Performability, SubsystemLevels
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.indicators import indicators_of
from xmi2rel.reduce.levels import conditions, level_nodes
from xmi2rel.reduce.logic import Logic
from xmi2rel.reduce.system import System

MOST_SUBSYSTEMS = 100


def performability(system: System) -> tuple[Performability, ...] | None:
    if system.structure is None:
        return None
    schedule, root = system.clock.schedule, system.structure.components[0]
    subsystems = [one for one in root.children if one.installed and one.children]
    if len(subsystems) > MOST_SUBSYSTEMS:
        message = f"with over {MOST_SUBSYSTEMS} subsystems, their own levels are left out. Use --system for one."
        system.findings.add(Code.NOT_COMPUTED, message, system.source, system.name)
        subsystems = []
    ends = schedule.ends if schedule.names[0] else (system.time_h,)
    rows = []
    for name, end, logic in zip(schedule.names, ends, system.phases, strict=True):
        state = _State(system, end)
        active = (one for one in subsystems if one in logic.down)
        rows.append(
            Performability(
                phase=name or None,
                **_levels(system, logic, root, state),
                subsystems=tuple(
                    SubsystemLevels(path=one.path, **_levels(system, logic, one, state)) for one in active
                ),
                indicators=_indicators(logic),
            )
        )
    return tuple(rows)


class _State:
    """The events' chances at one time."""

    def __init__(self, system: System, time: float) -> None:
        self._clock, self._time = system.clock, np.array([time])
        self._hazards = system.hazards_at(self._time)
        self._chances = chances(self._hazards)

    def with_running(self, teams: list[Team]) -> tuple[Floats, Floats]:
        """As if the members of these cold groups never waited."""
        if not teams:
            return self._chances
        rows, hazards = [row for team in teams for row in team.rows], self._hazards.copy()
        hazards[rows] = self._clock.running(self._time)[rows]
        return chances(hazards)


def _cold_groups(system: System, logic: Logic, whole: Component) -> tuple[set[Component], list[Team]]:
    """The components whose standby can be counted, and the groups where it matters which member runs."""
    cold = [team for team in system.clock.teams if team.is_cold]
    if not cold:
        return set(), []

    rows, tree = {row for team in cold for row in team.rows}, system.tree
    nodes = conditions(tree, logic, whole, system.components_in(cold))
    apart = system.cold_groups_told_apart(
        tuple(node for node in nodes if not rows.isdisjoint(map(tree.event_of.get, tree.below(node))))
    )
    for team in apart:
        message = (
            f"some achievement levels concern single members of {team.name}, which is in cold standby. "
            "They are given as if those ran all the time."
        )
        system.findings.add(Code.NOT_COMPUTED, message, system.events[team.rows[0]].source, team.name)
    return system.components_in(team for team in cold if team not in apart), apart


def _levels(system: System, logic: Logic, whole: Component, state: _State) -> dict[str, float]:
    in_turn, apart = _cold_groups(system, logic, whole)
    nodes, inputs = level_nodes(system.tree, logic, whole, in_turn), state.with_running(apart)
    found = {node: [float(one[0]) for one in system.solve_node(node).circuit.evaluate(*inputs)] for node in set(nodes)}
    (down, up), a2 = found[nodes.down], found[nodes.not_a2][1]
    return {"a1": max(up - a2, 0.0), "a2": a2, "a3": down, "full_reserve": found[nodes.not_full][1]}


def _indicators(logic: Logic) -> tuple[IndicatorResult, ...]:
    return tuple(
        IndicatorResult(
            path=one.component.path,
            name=one.name,
            subsystem=one.subsystem.path,
            rank=one.rank,
            weight=one.weight,
            system_weight=one.system_weight,
        )
        for one in indicators_of(logic.structure)
    )
