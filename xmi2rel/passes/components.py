"""Each component's own figures, and its importance to the system."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.importance import Effects, effects
from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import DEAD, Team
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
            _redo_cold(system, team, top, found, joint)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        table = np.array([found.swing, found.saving / top, np.minimum(joint / top, 1), found.q1 / top, top / found.q0])
    rows = ([value + 0.0 if math.isfinite(value) else None for value in row] for row in table.T.tolist())
    return [
        replace(result, birnbaum=row[0], fussell_vesely=row[1], diagnostic=row[2], raw=row[3], rrw=row[4])
        for result, row in zip(results, rows, strict=True)
    ]


def _redo_cold(system: System, team: Team, top: float, found: Effects, joint: Floats) -> None:
    """A waiting member's event is not its own, so work the group out again with each member changed."""
    failed = chances(system.hazards_at(system.end))[0][:, 0]
    rows = team.rows
    joint[rows] = np.nan
    if team.running == 1 and len(rows) == len(team.members) and system.solved.spans is None:
        # Member j has failed once j have. The system has then failed if the group has, or for another reason.
        otherwise = found.q0[rows[0]]
        joint[rows] = np.cumprod(failed[rows]) * otherwise + found.saving[rows[0]]
    for row in rows:
        found.q0[row], found.q1[row] = (_changed(system, team, row, life) for life in (Lifetime(), DEAD))
    found.swing[rows], found.saving[rows] = (found.q1 - found.q0)[rows], top - found.q0[rows]


def _changed(system: System, team: Team, row: int, lifetime: Lifetime) -> float:
    assert isinstance(system.clock, Ageing)
    hazards = partial(_overlaid, system, *system.clock.alone_with(team, {row: lifetime}))
    try:
        return float(system.solved.circuit.evaluate(*chances(system.solved.inputs(hazards, system.end)))[0][0])
    except UnsolvableError:
        return np.nan


def _overlaid(system: System, rows: list[int], few: Ageing, time: Floats) -> Floats:
    hazards = system.hazards_at(time).copy()
    hazards[rows] = few.hazards(time)
    return hazards
