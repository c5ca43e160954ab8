"""Groups without repair in a mission whose phases differ, and the rules by which they pass from phase to phase."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.repair.dynamics import RUNNING, UNABLE, WAITING, Dynamics, State
from xmi2rel.engine.repair.gate import Gate, mask_of
from xmi2rel.engine.repair.process import Group, Member, Process, Unit
from xmi2rel.engine.schedule import Schedule

# A member that sits a phase out. Its units then age at the pace of the phase alone.
ABSENT = Member((), Gate(((0, (), ()),)))
# The number of the state that stands for all in which the mission is lost.
LOST = 0
# The numbers of the states that may follow, with their probabilities.
Outcomes = Mapping[int, float]


class PhasedUnit(NamedTuple):
    """Lives in series. In each phase it ages at a pace, and keeps a share of the hazard that its lives then gain."""

    lives: tuple[FailureModel, ...]
    paces: tuple[float, ...]
    shares: tuple[float, ...]
    # The cumulative hazard of its first start.
    demand: float = 0.0


@dataclass(frozen=True)
class PhasedProcess:
    """`groups` has the same groups in each phase, with their members in the same order."""

    units: Mapping[int, PhasedUnit]
    groups: tuple[tuple[Group, ...], ...]
    schedule: Schedule

    @property
    def is_markov(self) -> bool:
        return not any(life.wear or life.harm.fraction for unit in self.units.values() for life in unit.lives)


class PhasedDynamics:
    """The states of a process whose units are numbered from zero. It is lost once the gate of the phase is true.

    The members that wait when a switch-over fails are down for good. So what is down stays down, as the phased fault
    tree needs.
    """

    def __init__(self, process: PhasedProcess, gates: tuple[Gate, ...]) -> None:
        self.process, self._gates, self._count = process, gates, len(process.units)
        units = (Unit(FailureModel(), revealed=0.0),) * self._count
        self._rules = [Dynamics(Process(units, groups)) for groups in process.groups]
        self._demands = {number: unit.demand for number, unit in process.units.items() if unit.demand}
        # By number: a state, and the units with a `demand` that have not started yet.
        self._states: list[tuple[State, int]] = [((), 0)]
        self._numbers: dict[tuple[State, int], int] = {}
        self.downs = [(1 << self._count) - 1]
        self._known: dict[tuple[int, int, int], Outcomes] = {}

    @cached_property
    def start(self) -> Outcomes:
        """The first members start without a switch-over."""
        new = self._rules[0].new
        waiting = new[: self._count] + (WAITING,) * (len(new) - self._count)
        return self._settled(0, self._refilled(0, waiting, is_first=True), mask_of(self._demands))

    def paces(self, phase: int, number: int) -> list[float]:
        """Return how fast each unit ages in a state."""
        if number == LOST:
            return [0.0] * self._count
        paces = self._rules[phase].paces(self._states[number][0])
        return [pace * self.process.units[unit].paces[phase] for unit, pace in enumerate(paces)]

    def entered(self, phase: int, number: int) -> Outcomes:
        """Return the outcomes of the start of a phase, from a state at the end of the one before."""
        if number == LOST:
            return {LOST: 1.0}
        if (key := (phase, number, -1)) not in self._known:
            state, untried = self._states[number]
            self._known[key] = self._settled(phase, self._refilled(phase, state, is_first=False), untried)
        return self._known[key]

    def failed(self, phase: int, number: int, unit: int) -> Outcomes:
        """Return the outcomes of a unit's failure."""
        if (key := (phase, number, unit)) not in self._known:
            state, untried = self._states[number]
            self._known[key] = self._settled(phase, [(1.0, self._with_down(state, 1 << unit))], untried)
        return self._known[key]

    def _refilled(self, phase: int, state: State, *, is_first: bool) -> list[tuple[float, State]]:
        down = self._down(state)
        found = [(1.0, state[: self._count])]
        for group, slots in zip(self.process.groups[phase], self._rules[phase].roles, strict=True):
            ways = _refills(group, state[slots.start : slots.stop], down, 0.0 if is_first else group.switch_failure)
            found = [(before * share, head + roles) for before, head in found for share, roles in ways]
        return found

    def _settled(self, phase: int, given: Iterable[tuple[float, State]], untried: int) -> Outcomes:
        rules, found = self._rules[phase], defaultdict[int, float](float)
        waiting = [(probability, state, untried) for probability, state in given]
        while waiting:
            before, unsettled, untried = waiting.pop()
            for share, state, down, _ in rules.settled(unsettled):
                probability, left = before * share, untried & ~down
                if self._gates[phase].is_true(down):
                    found[LOST] += probability
                elif down != self._down(state):
                    waiting.append((probability, self._with_down(state, down), left))
                elif left and (starting := left & ~self._held_back(state)):
                    unit = next(iter(bits(starting)))
                    demand, left = self._demands[unit], left & ~(1 << unit)
                    waiting.append((probability * math.exp(-demand), state, left))
                    waiting.append((probability * -math.expm1(-demand), self._with_down(state, 1 << unit), left))
                else:
                    found[self._number(state, left, down)] += probability
        return found

    def _held_back(self, state: State) -> int:
        """Return the units of the members that do not run."""
        members = (mask for masks in self._members for mask in masks)
        return mask_of(
            unit
            for mask, role in zip(members, state[self._count :], strict=True)
            if role != RUNNING
            for unit in bits(mask)
        )

    @cached_property
    def _members(self) -> list[list[int]]:
        """The units of each member of each group, whichever phases it takes part in."""
        return [
            [mask_of(unit for member in forms for unit in member.units) for forms in zip(*members, strict=True)]
            for members in zip(*([group.members for group in groups] for groups in self.process.groups), strict=True)
        ]

    def _down(self, state: State) -> int:
        return sum([1 << unit for unit in range(self._count) if state[unit]])

    def _with_down(self, state: State, down: int) -> State:
        return (*[state[unit] | down >> unit & 1 for unit in range(self._count)], *state[self._count :])

    def _number(self, state: State, untried: int, down: int) -> int:
        number = self._numbers.setdefault((state, untried), len(self._states))
        if number == len(self._states):
            self._states.append((state, untried))
            self.downs.append(down)
        return number


def _refills(group: Group, before: State, down: int, switch_failure: float) -> list[tuple[float, State]]:
    """Return a group's roles at the start of a phase. Those that ran keep their places, the first in order first."""
    roles = [UNABLE if member.unable.is_true(down) else WAITING for member in group.members]
    able = [place for place, role in enumerate(roles) if role == WAITING]
    kept = [place for place in able if before[place] == RUNNING][: group.places]
    for place in kept:
        roles[place] = RUNNING
    found, probability = [], 1.0
    for place in [place for place in able if place not in kept][: group.places - len(kept)]:
        if switch_failure:
            found.append((probability * switch_failure, tuple(roles)))
        roles[place], probability = RUNNING, probability * (1 - switch_failure)
    return [*found, (probability, tuple(roles))] if probability else found
