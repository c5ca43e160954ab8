"""Each component's own figures, and its importance to the system."""

import math
from dataclasses import replace

import numpy as np

from xmi2rel.engine.arrays import chances
from xmi2rel.engine.importance import effects
from xmi2rel.passes.cold import redo_cold
from xmi2rel.passes.results import ComponentResult
from xmi2rel.reduce.system import System


def own_figures(system: System) -> list[ComponentResult]:
    """One per event."""
    hazards = system.clock.alone(system.end)
    causes = [team.cause for team in system.clock.teams if team.cause is not None]
    hazards[causes] = system.hazards_at(system.end)[causes]
    failed, working = (chance[:, 0].tolist() for chance in chances(hazards))
    return [
        ComponentResult(
            path=event.path,
            reliability=None if event.missing else working[row],
            unreliability=None if event.missing else failed[row] + 0.0,
        )
        for row, event in enumerate(system.events)
    ]


def with_importance(system: System, results: list[ComponentResult], top: float) -> list[ComponentResult]:
    solved, count = system.solved, len(system.events)
    found = effects(solved.circuit, solved.inputs(system.hazards_at, system.end)[:, 0], solved.event_of(count), count)
    failed = chances(system.hazards_at(system.end))[0][:, 0]
    joint = failed * found.q0 + found.saving if solved.spans else failed * found.q1
    for team in system.clock.teams:
        if team.is_cold:
            redo_cold(system, team, top, found, joint)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        table = np.array([found.swing, found.saving / top, np.minimum(joint / top, 1), found.q1 / top, top / found.q0])
    rows = ([value + 0.0 if math.isfinite(value) else None for value in row] for row in table.T.tolist())
    return [
        replace(result, birnbaum=row[0], fussell_vesely=row[1], diagnostic=row[2], raw=row[3], rrw=row[4])
        for result, row in zip(results, rows, strict=True)
    ]
