"""Cold standby: how many members are used up by a given age, when `running` of them age and the rest wait.

Each function gives two tables, with a row for j = 1, 2, ... up to the number that fails the group, and a column per
case: the probability of at least j failures, and the probability of fewer.
"""

import numpy as np

from xmi2rel.engine.probability import Floats, probabilities

FailureCounts = tuple[Floats, Floats]
MOST_STATES = 120


class UnsolvableError(Exception):
    """A standby group cannot be solved exactly. The argument says why."""


def at_constant_rates(wear: Floats, running: int) -> FailureCounts:
    """Return the failure counts of members with constant rates.

    `wear` is rate × age, (members, cases), with the members in the order in which they start.
    """
    wear = np.minimum(wear, 1e100)
    if (wear == wear[0]).all():
        from scipy.special import gammainc, gammaincc

        counts = np.arange(1.0, len(wear) - running + 2)[:, None]
        return gammainc(counts, running * wear[0]), gammaincc(counts, running * wear[0])
    failures, moves = _chain([row.tobytes() for row in wear], running)
    exactly = np.zeros((failures[-1] + 1, wear.shape[1]))
    step = max((1 << 21) // len(failures) ** 2, 1)
    for start in range(0, wear.shape[1], step):
        some = wear[:, start : start + step]
        rates = np.zeros((some.shape[1], len(failures), len(failures)))
        for before, after, member, copies in moves:
            rates[:, before, after] += copies * some[member]
        np.add.at(exactly[:, start : start + step], failures, transient(rates)[:, 0].T)
    return _cumulated(exactly)


def in_places(totals: Floats, running: int) -> FailureCounts:
    """Return the failure counts of like members of any distribution, where each running position renews by itself.

    Row j of `totals` is the cumulative hazard of j + 1 members in sequence.
    """
    reached, short = probabilities(totals)
    if running == 1:
        return reached, short
    between = np.where(reached[:-1] < 0.5, -np.diff(reached, axis=0), np.diff(short, axis=0))
    exactly = single = np.vstack([short[:1], np.maximum(between, 0), reached[-1:]])
    for _ in range(running - 1):
        both = np.zeros_like(single)
        for count, probability in enumerate(single):
            np.add.at(both, np.minimum(np.arange(len(single)) + count, len(single) - 1), exactly * probability)
        exactly = both
    return _cumulated(exactly)


def with_switch(counts: FailureCounts, switch: float, switch_failure: float) -> FailureCounts:
    """Return the failure counts where a failed switch-over uses up all the members that are left.

    `switch` and `switch_failure` are the probabilities that a switch-over succeeds and fails.
    """
    tries = switch ** np.arange(len(counts[0]))[:, None]
    fails_here = tries * switch_failure
    reached, short = (
        np.cumsum(fails_here * probability, axis=0) + tries * switch * probability for probability in counts
    )
    return reached, short


def _cumulated(exactly: Floats) -> FailureCounts:
    return np.cumsum(exactly[::-1], axis=0)[-2::-1], np.cumsum(exactly, axis=0)[:-1]


def _chain(kinds: list[bytes], running: int) -> tuple[list[int], list[tuple[int, int, int, int]]]:
    """Each state's number of failures, and the moves as (state, next state, member that fails, how many like it)."""
    like = [kinds.index(kind) for kind in kinds]
    last = len(kinds) - running + 1
    states = [(0, tuple(sorted(like[:running])))]
    moves = []
    for number, (failures, active) in enumerate(states):
        for member in dict.fromkeys(active):
            place = active.index(member)
            rest = (*active[:place], *active[place + 1 :], *like[running + failures : running + failures + 1])
            after = (failures + 1, tuple(sorted(rest)) if failures + 1 < last else ())
            if after not in states:
                states.append(after)
            moves.append((number, states.index(after), member, active.count(member)))
        if len(states) > MOST_STATES:
            raise UnsolvableError(f"its unlike members have more than {MOST_STATES} states")
    return [failures for failures, _ in states], moves


def transient(rates: Floats) -> Floats:
    """Return exp(generator) for each case of `rates` (cases, states, states), which have no cycle.

    Only non-negative terms are added, so tiny probabilities keep digits.
    """
    size = rates.shape[1]
    diagonal = np.arange(size)
    leaving = rates.sum(axis=2)
    halvings = np.ceil(np.log2(np.maximum(leaving.max(axis=1), 1.0))).astype(int)
    scale = 0.5**halvings
    shifted = rates * scale[:, None, None]
    shifted[:, diagonal, diagonal] = 1 - leaving * scale[:, None]
    result = term = np.broadcast_to(np.eye(size), rates.shape)
    for order in range(1, size + 20):
        term = term @ shifted / order
        result = result + term
    result = result / np.e
    for done in range(1, halvings.max() + 1):
        due = np.flatnonzero(halvings >= done)
        squared = result[due] @ result[due]
        # The diagonal is known, and squaring would double its error each time.
        squared[:, diagonal, diagonal] = np.exp(-leaving[due] * (scale[due] * 2.0**done)[:, None])
        result[due] = squared
    return np.asarray(result)
