"""The phases of a mission in time. Past its end they repeat, and each turn of a phase is a *leg*."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from xmi2rel.engine.probability import Floats


@dataclass(frozen=True)
class Schedule:
    """A mission without phases has one, with no name, which never ends."""

    lengths: tuple[float, ...] = (1.0,)
    names: tuple[str, ...] = ("",)

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def ends(self) -> tuple[float, ...]:
        return tuple(accumulate(self.lengths))

    def occurrence_at(self, time: float) -> int:
        """A leg includes its end."""
        if len(self) == 1:
            return 0
        # The end as the user adds it up and as we do may differ in the last digit.
        turns, rest = divmod(time * (1 - 1e-13), self.ends[-1])
        return int(turns) * len(self) + bisect_left(self.ends, rest)

    def end_of(self, occurrence: int) -> float:
        turns, phase = divmod(occurrence, len(self))
        return turns * self.ends[-1] + self.ends[phase]

    def recent(self, occurrence: int) -> range:
        """The latest leg of each phase so far. Without repair, earlier ones can add no failure."""
        return range(max(occurrence + 1 - len(self), 0), occurrence + 1)

    def spent(self, times: Floats) -> Floats:
        """The hours spent in each phase: a row per phase and a column per time."""
        if len(self) == 1:
            return times[None, :]
        turns, rest = np.divmod(times, self.ends[-1])
        lengths, starts = np.array(self.lengths)[:, None], np.array((0, *self.ends[:-1]))[:, None]
        return np.asarray(turns * lengths + np.clip(rest - starts, 0, lengths))
