"""The phases of a mission in time. Past its end they repeat, so each phase has many occurrences."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from xmi2rel.engine.probability import Floats


@dataclass(frozen=True)
class Schedule:
    """The phases' lengths in hours, and their names. A mission without phases has one unnamed phase that never ends."""

    lengths: tuple[float, ...] = (1.0,)
    names: tuple[str, ...] = ("",)

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def ends(self) -> tuple[float, ...]:
        """Return the hour at which each phase first ends."""
        return tuple(accumulate(self.lengths))

    def occurrence_at(self, time: float) -> int:
        """Return the number of the phase occurrence at a time in hours. An occurrence includes its end."""
        if len(self) == 1:
            return 0
        # The end as the user adds it up and as we do may differ in the last digit.
        cycles, rest = divmod(time * (1 - 1e-13), self.ends[-1])
        return int(cycles) * len(self) + bisect_left(self.ends, rest)

    def end_of(self, occurrence: int) -> float:
        """Return the hour at which a phase occurrence ends."""
        cycles, phase = divmod(occurrence, len(self))
        return cycles * self.ends[-1] + self.ends[phase]

    def recent(self, occurrence: int) -> range:
        """Return the latest occurrence of each phase so far. Without repair, earlier ones can add no failure."""
        return range(max(occurrence + 1 - len(self), 0), occurrence + 1)

    def spent(self, times: Floats) -> Floats:
        """Return the hours spent in each phase by each time, (phases, times)."""
        if len(self) == 1:
            return times[None, :]
        cycles, rest = np.divmod(times, self.ends[-1])
        lengths, starts = np.array(self.lengths)[:, None], np.array((0, *self.ends[:-1]))[:, None]
        return np.asarray(cycles * lengths + np.clip(rest - starts, 0, lengths))
