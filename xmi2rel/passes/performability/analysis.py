"""Achievement levels at each phase's end, under that phase's tree alone."""

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.mission.solver import CompiledTree
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.performability.indicators import indicators_of
from xmi2rel.passes.performability.levels import conditions, level_nodes
from xmi2rel.passes.results.analysis import IndicatorResult, Performability, SubsystemLevels
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.reliability_model import ArchitectureModel

MOST_SUBSYSTEMS = 100


def performability(
    model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog
) -> tuple[Performability, ...] | None:
    """Return the achievement levels of the system and its subsystems at the end of each phase."""
    model = model.extended()
    schedule, root = model.event_model.schedule, model.architecture.components[0]
    subsystems = [subsystem for subsystem in root.children if subsystem.installed and subsystem.children]
    if len(subsystems) > MOST_SUBSYSTEMS:
        message = f"with over {MOST_SUBSYSTEMS} subsystems, their own levels are left out. Use --system for one."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
        subsystems = []
    ends = schedule.ends if schedule.names[0] else (model.time_h,)
    rows = []
    for name, end, logic in zip(schedule.names, ends, model.phases, strict=True):
        state = _State(model, end)
        active = (subsystem for subsystem in subsystems if subsystem in logic.down)
        rows.append(
            Performability(
                phase=name or None,
                **_levels(model, log, logic, root, state),
                subsystems=tuple(
                    SubsystemLevels(path=subsystem.path, **_levels(model, log, logic, subsystem, state))
                    for subsystem in active
                ),
                indicators=_indicators(logic),
            )
        )
    return tuple(rows)


class _State:
    """The events' probabilities at one time."""

    def __init__(self, model: ArchitectureModel, time: float) -> None:
        self._event_model, self._time = model.event_model, np.array([time])
        self._cum_hazards = model.cum_hazards_at(self._time)

    def with_running(self, dependent_groups: list[DependentGroup]) -> Floats:
        """Return the cumulative hazards (events, 1), as if the members of these cold groups never waited."""
        if not dependent_groups:
            return self._cum_hazards
        rows, cum_hazards = [row for group in dependent_groups for row in group.rows], self._cum_hazards.copy()
        cum_hazards[rows] = self._event_model.running(self._time)[rows]
        return cum_hazards

    def of(self, solved: CompiledTree, cum_hazards: Floats) -> list[float]:
        """Return the probabilities that a circuit is true, and that it is not."""
        inputs = probabilities(solved.inputs(lambda _: cum_hazards, self._time))
        return [float(probability[0]) for probability in solved.circuit.evaluate(*inputs)]


def _cold_groups(
    model: ArchitectureModel, log: DiagnosticLog, logic: FailureLogic, assembly: Component
) -> tuple[set[Component], list[DependentGroup]]:
    """Return the components whose standby is exact, and the groups where it matters which member runs."""
    cold = [group for group in model.event_model.dependent_groups if group.is_cold]
    if not cold:
        return set(), []

    rows, tree = {row for group in cold for row in group.rows}, model.tree
    nodes = conditions(tree, logic, assembly, model.components_in(cold))
    apart = model.cold_groups_told_apart(
        tuple(node for node in nodes if not rows.isdisjoint(map(tree.event_of.get, tree.below(node))))
    )
    for group in apart:
        message = (
            f"some achievement levels concern single members of {group.name}, which is in cold standby. "
            "They are given as if those ran all the time."
        )
        log.add(Code.NOT_COMPUTED, message, model.events[group.rows[0]].source, group.name)
    return model.components_in(group for group in cold if group not in apart), apart


def _levels(
    model: ArchitectureModel, log: DiagnosticLog, logic: FailureLogic, assembly: Component, state: _State
) -> dict[str, float]:
    in_turn, apart = _cold_groups(model, log, logic, assembly)
    nodes, inputs = level_nodes(model.tree, logic, assembly, in_turn), state.with_running(apart)
    found = {node: state.of(model.solve_moment(node), inputs) for node in set(nodes)}
    (down, up), a2 = found[nodes.down], found[nodes.not_a2][1]
    return {"a1": max(up - a2, 0.0), "a2": a2, "a3": down, "full_reserve": found[nodes.not_full][1]}


def _indicators(logic: FailureLogic) -> tuple[IndicatorResult, ...]:
    return tuple(
        IndicatorResult(
            path=indicator.component.path,
            name=indicator.name,
            subsystem=indicator.subsystem.path,
            rank=indicator.rank,
            weight=indicator.weight,
            system_weight=indicator.system_weight,
        )
        for indicator in indicators_of(logic.architecture)
    )
