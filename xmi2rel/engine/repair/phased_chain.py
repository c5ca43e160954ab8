"""The exact course of dependent units with constant rates through the phases of a mission."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.chain import Move
from xmi2rel.engine.repair.phased_process import LOST, PhasedDynamics

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_STATES = 5000
# Up to this size, a long time is bridged by squaring a dense matrix.
_MOST_DENSE = 600
_MOST_JUMPS = 256
_MOST_TURNS = 32


class Sight(NamedTuple):
    """What a fault tree sees of some units. A history is the bit mask of the looks that find their unit down."""

    # Each look is at a unit, at the end of a phase occurrence or, in the last, at the time in question.
    looks: Sequence[tuple[int, int]]
    # Gives equal numbers for histories that mean the same to the tree, where only the looks in a list have been taken.
    meanings: Callable[[Sequence[int], Sequence[int]], list[int]]

    def alike(self, histories: Sequence[int], occurrence: int) -> list[int]:
        """Return for each history up to an occurrence the first that means the same."""
        taken = [look for look, (_, when) in enumerate(self.looks) if when <= occurrence]
        distinct, first = list(dict.fromkeys(histories)), dict[int, int]()
        meanings = zip(distinct, self.meanings(taken, distinct), strict=True)
        same = {history: first.setdefault(meaning, history) for history, meaning in meanings}
        return [same[history] for history in histories]

    def seen(self, downs: Sequence[int], occurrence: int) -> list[int]:
        """Return what the looks of one occurrence find for each mask of units that are down."""
        due = [(look, unit) for look, (unit, when) in enumerate(self.looks) if when == occurrence]
        return [sum([(down >> unit & 1) << look for look, unit in due]) for down in downs]


# For each history, its probability: (replicates, times).
Histories = dict[int, Floats]


class PhasedChain:
    """A Markov chain for each phase, on one set of states. Small probabilities keep their digits."""

    def __init__(self, dynamics: PhasedDynamics, entries: list[list[Move]], rates: list[list[Move]]) -> None:
        self._schedule, self._downs, size = dynamics.process.schedule, list(dynamics.downs), len(dynamics.downs)
        self._depth = len(dynamics.process.units)
        self._entries = [_matrix(moves, size) for moves in entries]
        self._jumps, self._fastest = list["csr_array"](), list[float]()
        for moves in rates:
            leaving = np.bincount([move[0] for move in moves], [move[2] for move in moves], size) if moves else [0.0]
            fastest = max(*leaving, 1e-300)
            stays = ((state, state, fastest - rate) for state, rate in enumerate(np.broadcast_to(leaving, size)))
            self._jumps.append(_matrix([(old, new, rate / fastest) for old, new, rate in (*moves, *stays)], size))
            self._fastest.append(fastest)
        self._start = np.zeros((size, 1))
        self._start[list(dynamics.start), 0] = list(dynamics.start.values())
        self._turn: Floats | None = None

    @classmethod
    def of(cls, dynamics: PhasedDynamics, horizon: float) -> "PhasedChain | None":
        """Return the chain, or None if a life is not exponential or it is too large to follow for so many hours."""
        process, count = dynamics.process, len(dynamics.process.schedule)
        if not process.is_markov:
            return None
        units = [process.units[unit] for unit in range(len(process.units))]
        entries, rates = [list[Move]() for _ in range(count)], [list[Move]() for _ in range(count)]
        waiting = [(0, state) for state in dict.fromkeys((LOST, *dynamics.start))]
        seen = set(waiting)
        for phase, state in waiting:
            following = (phase + 1) % count
            steps = [(entries[following], following, 1.0, dynamics.entered(following, state))]
            for number, (unit, pace) in enumerate(zip(units, dynamics.paces(phase, state), strict=True)):
                if rate := pace * unit.shares[phase] * sum(life.rate for life in unit.lives):
                    steps.append((rates[phase], phase, rate, dynamics.failed(phase, state, number)))
            for moves, then, rate, outcomes in steps:
                moves += ((state, after, rate * share) for after, share in outcomes.items())
                waiting += (found := [(then, after) for after in outcomes if (then, after) not in seen])
                seen.update(found)
            if len(dynamics.downs) > MOST_STATES:
                return None
        chain = cls(dynamics, entries, rates)
        jumps = max(chain._fastest) * min(horizon, max(process.schedule.lengths))
        is_long = jumps > _MOST_JUMPS or process.schedule.occurrence_at(horizon) > _MOST_TURNS * count
        return None if is_long and len(dynamics.downs) > _MOST_DENSE else chain

    def histories(self, sight: Sight, occurrence: int, times: Floats) -> Histories:
        """Return the probabilities of the histories at these hours, which lie in one phase occurrence."""
        schedule, first = self._schedule, self._schedule.recent(occurrence).start
        # A column for each history so far.
        histories, columns = [0], self._at_start(first)
        for earlier in range(first, occurrence):
            phase = earlier % len(schedule)
            columns = self._advanced(columns, phase, schedule.lengths[phase])
            split = self._split(sight, earlier, histories, columns, 0)
            histories, before = list(split), columns
            columns = np.zeros((len(before), len(split)))
            for place, (states, origins) in enumerate(split.values()):
                np.add.at(columns[:, place], states, before[states, origins])
            columns = self._entries[(phase + 1) % len(schedule)] @ columns
        now, course = schedule.end_of(occurrence - 1) if occurrence else 0.0, dict[float, Floats]()
        for time in np.unique(times).tolist():
            course[time] = columns = self._advanced(columns, occurrence % len(schedule), max(time - now, 0.0))
            now = time
        # With every unit found down in every look, the mission is surely lost.
        reached, lost = sum(course.values(), np.zeros_like(columns)), (1 << len(sight.looks)) - 1
        split = self._split(sight, occurrence, histories, reached, lost)
        return {
            history: np.array([[course[time][states, origins].sum() for time in times.tolist()]])
            for history, (states, origins) in split.items()
        }

    def _split(
        self, sight: Sight, occurrence: int, histories: list[int], columns: Floats, lost: int
    ) -> dict[int, tuple[list[int], list[int]]]:
        """Return the states and the columns that make up each history, after the looks of an occurrence."""
        seen = sight.seen(self._downs, occurrence)
        cells = np.argwhere(columns).tolist()
        longer = [lost if state == LOST else histories[origin] | seen[state] for state, origin in cells]
        found: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for history, (state, origin) in zip(sight.alike(longer, occurrence), cells, strict=True):
            found[history][0].append(state)
            found[history][1].append(origin)
        return found

    def _at_start(self, occurrence: int) -> Floats:
        count = len(self._schedule)
        turns, rest = divmod(occurrence, count)
        if turns <= _MOST_TURNS:
            return self._through(self._start, occurrence)
        if self._turn is None:
            self._turn = self._through(np.eye(len(self._start)), count)
        return self._through(np.linalg.matrix_power(self._turn, turns) @ self._start, rest)

    def _through(self, columns: Floats, occurrences: int) -> Floats:
        count = len(self._schedule)
        for phase in (occurrence % count for occurrence in range(occurrences)):
            columns = self._entries[(phase + 1) % count] @ self._advanced(columns, phase, self._schedule.lengths[phase])
        return columns

    def _advanced(self, columns: Floats, phase: int, hours: float) -> Floats:
        """Return distributions (states, columns) so many hours later, by uniformisation."""
        jumps = self._fastest[phase] * hours
        if jumps > _MOST_JUMPS:
            halvings = math.ceil(math.log2(jumps))
            matrix = self._advanced(np.eye(len(columns)), phase, hours * 0.5**halvings)
            for _ in range(halvings):
                matrix = matrix @ matrix
                matrix /= matrix.sum(axis=0)
            return matrix @ columns
        total = term = columns * math.exp(-jumps)
        for order in range(1, int(jumps + 9 * math.sqrt(jumps)) + self._depth + 16):
            term = self._jumps[phase] @ term * (jumps / order)
            total = total + term
        return total


def _matrix(moves: Sequence[Move], size: int) -> "csr_array":
    """Return the matrix that takes a column of probabilities one step on."""
    from scipy.sparse import csr_array

    old, new, weights = np.array(moves).T
    return csr_array((weights, (new.astype(np.int64), old.astype(np.int64))), shape=(size, size))
