"""The rules by which a process changes its state. The Markov chain and the simulation both follow them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from xmi2rel.engine.repair.gate import mask_of
from xmi2rel.engine.repair.process import Process

# The condition of each unit, and then the role of each member of each group.
State = tuple[int, ...]
# A unit that is never repaired stays hidden. One that waits for a crew is IN_REPAIR plus its place in the queue.
UP, HIDDEN, IN_REPAIR = range(3)
WAITING, RUNNING, UNABLE = range(3)


class Outcome(NamedTuple):
    """What may follow an event."""

    probability: float
    state: State
    # The units that are down at the moment of the event. A repair that takes no time is over in `state`.
    down: int
    # The event is a failure that diagnostics reveal.
    is_diagnosed: bool = False


class Dynamics:
    """The states of a process, and the outcomes of each event in them."""

    def __init__(self, process: Process) -> None:
        self.process, self._units, self._groups = process, process.units, process.groups
        ends = list(accumulate((len(group.members) for group in self._groups), initial=len(self._units)))
        # For each group, the places of its members' roles in a state.
        self.roles = [range(start, end) for start, end in pairwise(ends)]
        self._crew = {unit: crew for crew in process.crews for unit in crew.units}
        self._retrying = {number: group.units for number, group in enumerate(self._groups) if group.switch_failure}
        self._masks = [[mask_of(member.units) for member in group.members] for group in self._groups]
        # A group does not see its own failed switch-over, nor that of a group round it.
        self._seen = [
            [other for other, outer in enumerate(self._masks) if sum(masks) & ~sum(outer)] for masks in self._masks
        ]
        roles = (RUNNING if n < group.places else WAITING for group in self._groups for n in range(len(group.members)))
        self.new: State = (UP,) * len(self._units) + tuple(roles)

    def down(self, state: State, groups: Iterable[int] | None = None) -> int:
        """Return the units that are down. While a place is empty, the members that wait count as down too."""
        down = sum([1 << unit for unit in range(len(self._units)) if state[unit]])
        for number in range(len(self._groups)) if groups is None else groups:
            roles = state[self.roles[number].start : self.roles[number].stop]
            if roles.count(RUNNING) < self._groups[number].places:
                down |= sum(mask for mask, role in zip(self._masks[number], roles, strict=True) if role == WAITING)
        return down

    def paces(self, state: State) -> list[float]:
        """Return how fast each unit ages. One that is down does not."""
        paces = [0.0 if condition else 1.0 for condition in state[: len(self._units)]]
        for group, slots in zip(self._groups, self.roles, strict=True):
            roles = state[slots.start : slots.stop]
            load = (group.places / max(roles.count(RUNNING), 1)) ** group.exponent
            for member, role in zip(group.members, roles, strict=True):
                for unit in member.units:
                    paces[unit] *= load if role == RUNNING else member.dormancy
        return paces

    def repair_rates(self, state: State) -> Iterator[tuple[int, float]]:
        """Yield each unit that is being repaired, with the rate at which that ends."""
        for number, unit in enumerate(self._units):
            if state[number] == IN_REPAIR:
                assert unit.repair_h
                yield number, 1 / unit.repair_h

    def failed(self, state: State, number: int) -> list[Outcome]:
        """Return the outcomes of a unit's failure."""
        unit, outcomes = self._units[number], []
        for probability, hidden, down, _ in self.settled(_with(state, number, HIDDEN)):
            if unit.revealed < 1:
                outcomes.append(Outcome(probability * (1 - unit.revealed), hidden, down))
            if unit.revealed:
                share = probability * unit.revealed
                found = self._found(hidden, [number])
                outcomes += (Outcome(share * more, after, down, unit.is_diagnosed) for more, after, _, _ in found)
        return outcomes

    def repaired(self, state: State, number: int) -> list[Outcome]:
        """Return the outcomes of the end of a unit's repair."""
        after = list(state)
        after[number] = UP
        for other in self._crew[number].units if number in self._crew else ():
            after[other] -= after[other] > IN_REPAIR
        return self._back(tuple(after), [number])

    def tested(self, state: State, units: Iterable[int]) -> list[Outcome]:
        """Return the outcomes of a test of these units, which hands what it finds to repair in their order."""
        return self._found(state, [unit for unit in units if state[unit] == HIDDEN])

    def _found(self, state: State, units: list[int]) -> list[Outcome]:
        after = list(state)
        for number in units:
            if (repair_h := self._units[number].repair_h) is not None:
                size, served = self._crew.get(number, (1, ()))
                queue = max(sum(after[other] >= IN_REPAIR for other in served) - size + 1, 0)
                after[number] = IN_REPAIR + queue if repair_h else UP
        return self._back(tuple(after), [number for number in units if after[number] == UP])

    def _back(self, state: State, units: list[int]) -> list[Outcome]:
        """Return the outcomes once these units are repaired. Their groups try each failed switch-over again."""
        outcomes = self.settled(state)
        for number, own in self._retrying.items():
            if not own.isdisjoint(units):
                outcomes = [
                    after._replace(probability=before.probability * share * after.probability)
                    for before in outcomes
                    for share, tried in self._retried(before.state, number)
                    for after in self.settled(tried)
                ]
        return outcomes

    def _retried(self, state: State, number: int) -> list[tuple[float, State]]:
        group, slots, found = self._groups[number], self.roles[number], {state: 1.0}
        for _ in range(group.places - state[slots.start : slots.stop].count(RUNNING)):
            before, found = found, defaultdict(float)
            for state, share in before.items():
                spare = next((slot for slot in slots if state[slot] == WAITING), None)
                found[state] += share * group.switch_failure
                found[state if spare is None else _with(state, spare, RUNNING)] += share * (1 - group.switch_failure)
        return [(share, state) for state, share in found.items() if share]

    def settled(self, state: State) -> list[Outcome]:
        """Return the outcomes of the switch-overs that a state calls for. One may call for another."""
        if not self._groups:
            return [Outcome(1.0, state, self.down(state))]
        outcomes, waiting = [], [(1.0, state)]
        while waiting:
            probability, state = waiting.pop()
            changes = (self._switched(state, number) for number in range(len(self._groups)))
            if changed := next(filter(None, changes), None):
                waiting += ((probability * share, after) for share, after in changed if share)
            else:
                outcomes.append(Outcome(probability, state, self.down(state)))
        return outcomes

    def _switched(self, state: State, number: int) -> list[tuple[float, State]]:
        """Return the states after the change of one role in a group, or nothing if all are as they should be."""
        group, slots, down = self._groups[number], self.roles[number], self.down(state, self._seen[number])
        is_unable = {slot: member.unable.is_true(down) for slot, member in zip(slots, group.members, strict=True)}
        for slot in slots:
            if state[slot] == WAITING and is_unable[slot]:
                return [(1.0, _with(state, slot, UNABLE))]
        for slot in slots:
            if state[slot] == RUNNING and is_unable[slot]:
                lost = _with(state, slot, UNABLE)
                if (spare := next((other for other in slots if state[other] == WAITING), None)) is None:
                    return [(1.0, lost)]
                return [(1 - group.switch_failure, _with(lost, spare, RUNNING)), (group.switch_failure, lost)]
            if state[slot] == UNABLE and not is_unable[slot]:
                # A member that comes back takes an empty place without a switch-over.
                is_needed = sum(state[other] == RUNNING for other in slots) < group.places
                return [(1.0, _with(state, slot, RUNNING if is_needed else WAITING))]
        return []


def _with(state: State, slot: int, value: int) -> State:
    return (*state[:slot], value, *state[slot + 1 :])
