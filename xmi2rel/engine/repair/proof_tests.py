"""When the tests of several units fall, and the cycle in which they repeat."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.limits import TooMuchWorkError
from xmi2rel.engine.repair.process import ProofTest

# Two moments that differ by less than this share are one.
SAME = 1e-12
MOST_SEGMENTS = 20_000


class Cycle(NamedTuple):
    """The segments between tests. The first `lead` happen once, and the others repeat with the `period`."""

    # The hour at which each segment ends, and the tests that are due then.
    ends: tuple[float, ...]
    due: tuple[frozenset[ProofTest], ...]
    lead: int
    period: float


def times_of(tests: Iterable[ProofTest], start: float, end: float, most: int = 300_000) -> Floats:
    """Return the hours of the tests after `start` and before `end`. None of them may fall more than `most` times."""
    found = [np.zeros(0)]
    for interval, first in tests:
        if end - max(start, first) > most * interval:
            raise TooMuchWorkError(f"a test falls over {most:,} times. State one so frequent as a diagnosticCoverage")
        counts = np.arange(max(math.ceil((start - first) / interval), 0), math.floor((end - first) / interval) + 1.0)
        found.append(first + interval * counts)
    times = np.unique(np.concatenate(found))
    times = times[(times > start * (1 + SAME)) & (times < end * (1 - SAME))]
    return times[np.diff(times, prepend=-1.0) > SAME * times]


def due_at(tests: Iterable[ProofTest], time: float) -> frozenset[ProofTest]:
    """Return the tests that fall at this hour."""
    return frozenset(
        test
        for test in tests
        if abs(test.first + max(round((time - test.first) / test.interval), 0) * test.interval - time)
        <= 4 * SAME * time
    )


def period_of(tests: Sequence[ProofTest], most: float) -> float | None:
    """Return the hours after which the tests repeat, or None if more than `most` of them fall in that time."""
    shortest = min(test.interval for test in tests)
    ratios = [Fraction(test.interval / shortest).limit_denominator(10**6) for test in tests]
    turns = math.lcm(*(ratio.numerator for ratio in ratios))
    return shortest * turns if sum(turns / ratio for ratio in ratios) <= most else None


@lru_cache(maxsize=1024)
def cycle_of(tests: tuple[ProofTest, ...]) -> Cycle | None:
    """Return the cycle of these tests, or None if it has too many segments."""
    if (period := period_of(tests, MOST_SEGMENTS)) is None:
        return None
    start = period * math.ceil(max(max(test.first - test.interval for test in tests) / period - SAME, 0))
    if sum(start / test.interval for test in tests) > MOST_SEGMENTS:
        return None
    lead = [*times_of(tests, 0, start).tolist(), start] if start else []
    ends = (*lead, *times_of(tests, start, start + period).tolist(), start + period)
    return Cycle(ends, tuple(due_at(tests, end) for end in ends), len(lead), period)
