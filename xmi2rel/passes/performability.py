"""Achievement levels at each phase's end, under that phase's tree alone."""

import numpy as np

from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.model.codes import Code
from xmi2rel.passes.results import IndicatorResult, Performability, SubsystemLevels
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.indicators import indicators_of
from xmi2rel.reduce.levels import level_nodes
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
        state = chances(system.hazards_at(np.array([end])))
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


def _levels(system: System, logic: Logic, whole: Component, state: tuple[Floats, Floats]) -> dict[str, float]:
    nodes = level_nodes(system.tree, logic, whole)
    found = {node: [float(one[0]) for one in system.solve_node(node).circuit.evaluate(*state)] for node in set(nodes)}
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
