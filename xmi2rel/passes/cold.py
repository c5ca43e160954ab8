"""The importance of the members of a cold group."""

from functools import partial

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.importance import Effects, slopes
from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.solver import Hazards
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import DEAD, Team
from xmi2rel.reduce.system import System

_EXTREMES = (Lifetime(), DEAD)


def redo_cold(system: System, team: Team, top: float, found: Effects, joint: Floats) -> None:
    """A waiting member's event is not its own, so work the group out again with each member changed."""
    assert isinstance(system.clock, Ageing)
    rows, few = system.clock.alone_with(team, {})
    own = team.rows
    joint[own] = np.nan
    if system.solved.spans is not None:
        for place, row in enumerate(own):
            changes = (partial(_overlaid, system, rows, few, {place: life}) for life in _EXTREMES)
            found.q0[row], found.q1[row] = (_top_with(system, hazards) for hazards in changes)
        found.swing[own], found.saving[own] = (found.q1 - found.q0)[own], top - found.q0[own]
        return
    # The top is linear in the group's chance. Subtracting there keeps the digits of a small importance.
    otherwise, slope = _line(system, team)
    now = _group_chances(few, {}, system.end)
    for place, row in enumerate(own):
        never, always = (_group_chances(few, {place: life}, system.end) for life in _EXTREMES)
        found.q0[row], found.q1[row] = otherwise + slope * never[0], otherwise + slope * always[0]
        found.swing[row], found.saving[row] = slope * _rise(never, always), slope * _rise(never, now)
    if team.running == 1:
        failed, with_group = _failed_in_turn(few, system.end)
        joint[own] = otherwise * failed + slope * with_group


def _line(system: System, team: Team) -> tuple[float, float]:
    """The top's chance while the group works, and what the group's failure adds to that."""
    assert team.running
    hazards = system.hazards_at(system.end)[:, 0].copy()
    last, *others = (member[0] for member in team.members[team.running - 1 :])
    hazards[team.rows], hazards[others] = 0.0, np.inf
    top, _, slope = slopes(system.solved.circuit, *chances(hazards))
    return top, float(slope[last])


def _group_chances(few: Ageing, changed: dict[int, Lifetime], end: Floats) -> tuple[float, float]:
    team = few.teams[0]
    try:
        failed, working = team.switched(few.failures(team, few.running(end), end, changed=changed))
    except UnsolvableError:
        return np.nan, np.nan
    return failed[-1, 0], working[-1, 0]


def _rise(low: tuple[float, float], high: tuple[float, float]) -> float:
    return float(np.maximum(high[0] - low[0] if high[0] < 0.5 else low[1] - high[1], 0.0))


def _failed_in_turn(few: Ageing, end: Floats) -> tuple[Floats, Floats]:
    """By row, where one member runs at a time: that it was switched in and failed, and that the group did too."""
    team, hazards = few.teams[0], few.running(end)
    failed = few.failures(team, hazards, end)[0][:, 0] * team.switch ** np.arange(len(team.members))
    last = np.append(failed[:-1] * team.stuck, failed[-1])
    with_group = np.cumsum(last[::-1])[::-1]
    # Which part of an assembly ended it is plain only at constant rates.
    shares = np.ones_like(hazards)
    if all(few.lifetimes[row].is_exponential for row in team.rows):
        shares = hazards.copy()
        team.spread(np.ones((len(team.members), 1)), shares)
    else:
        shares[[row for member in team.members if len(member) > 1 for row in member]] = np.nan
    sizes = [len(member) for member in team.members]
    return np.repeat(failed, sizes) * shares[team.rows, 0], np.repeat(with_group, sizes) * shares[team.rows, 0]


def _top_with(system: System, hazards: Hazards) -> float:
    try:
        return float(system.solved.circuit.evaluate(*chances(system.solved.inputs(hazards, system.end)))[0][0])
    except UnsolvableError:
        return np.nan


def _overlaid(system: System, rows: list[int], few: Ageing, changed: dict[int, Lifetime], time: Floats) -> Floats:
    hazards = system.hazards_at(time).copy()
    hazards[rows] = few.hazards(time, changed=changed)
    return hazards
