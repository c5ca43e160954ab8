"""How much of a change in reliability each changed lifetime accounts for.

These are Shapley values: the mean of its effect over every order in which the changes could be made. Reliability is
linear in each event's chance, so that is the integral of its slope along the straight line from before to after.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import chances
from xmi2rel.engine.importance import slopes
from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import DEAD
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.system import System

# Exact for twice as many changes at once, and past that still right to many digits.
_MOST_POINTS = 48


def clock_of(system: System) -> Ageing:
    """A fault tree's events have no lifetimes, so each gets its chance at the end as one."""
    if isinstance(system.clock, Ageing):
        return system.clock
    lives = [Lifetime(demand=hazard) for hazard in system.hazards_at(system.end)[:, 0].tolist()]
    return Ageing(lives, np.ones((len(lives), 1)), np.ones((len(lives), 1)), system.clock.schedule)


def as_if_absent(system: System, rows: Collection[int], present: Collection[Component]) -> dict[int, Lifetime]:
    """Lifetimes with which events make no difference: a backup has failed, and anything else cannot."""
    backups: set[Component] = set()
    if structure := system.structure:
        fatal = system.alone.causes(system.top)
        row_of = {event.component: row for row, event in enumerate(system.events)}
        for group in (group for inside in structure.groups.values() for group in inside):
            extra = [one for one in group.members if one.installed and one not in present]
            if extra and len(extra) < group.fitted:
                backups.update(extra[::-1][: max(group.fitted - group.required, 0)])
            elif extra and (whole := extra[0].parent) and whole.is_network and whole in present:
                inside = (row_of[one] for member in extra for one in member.downwards() if one in row_of)
                backups.update(() if any(fatal >> row & 1 for row in inside) else extra)
    components = {row: system.events[row].component for row in rows}
    return {
        row: DEAD if one and not backups.isdisjoint(one.upwards()) else Lifetime() for row, one in components.items()
    }


def shares_from(system: System, earlier: Mapping[int, Lifetime]) -> dict[int, float]:
    """The gain in reliability from each event's going from its `earlier` lifetime to its own."""
    clock, solved = clock_of(system), system.solved
    changed = {row for row, life in earlier.items() if life != clock.lifetimes[row]}
    before = replace(clock, lifetimes=[earlier.get(row, life) for row, life in enumerate(clock.lifetimes)])
    try:
        start, end = (np.array(chances(solved.inputs(one.hazards, system.end)[:, 0])) for one in (before, clock))
    except UnsolvableError:
        return {}
    steps = np.where(end[0] + start[0] < 1, start[0] - end[0], end[1] - start[1])
    gains = np.zeros(len(steps))
    points, weights = np.polynomial.legendre.leggauss(min(int(np.count_nonzero(steps)) // 2 + 1, _MOST_POINTS))
    for along, weight in zip((points + 1) / 2, weights / 2, strict=True):
        gains += weight * steps * slopes(solved.circuit, *(start * (1 - along) + end * along))[2]
    by_event = np.bincount(solved.event_of(len(system.events)), gains, len(system.events)).astype(float)
    # In a cold group or under a common cause, a member's change shows in the others' events too.
    for team in clock.teams:
        if causes := [row for row in team.rows if row in changed]:
            others = [row for row in clock.alone_with(team, {})[0] if row not in changed]
            by_event[causes] = (
                (by_event[causes] + by_event[others].sum() / len(causes))
                if not team.is_cold
                else by_event[[*causes, *others]].sum() / len(causes)
            )
    return {row: float(by_event[row]) for row in changed}
