"""How much work an exact search may do. It is counted and not timed, so every machine gives the same answer."""

from collections.abc import Callable

# What one step may still do once the effort is spent. That shrinks too, as there may be many steps.
_LEAST_ROOM = 1 << 20
_MOST_ROOM = 1 << 26
_REPORT_EVERY = 1 << 22


class Effort:
    """A budget of work. The unit is about one candidate point in a merge of two fronts."""

    def __init__(self, allowed: float, progress: Callable[[str], object] = str) -> None:
        self._allowed, self._progress = allowed, progress
        self._used = self._reported = 0.0

    @property
    def is_spent(self) -> bool:
        """Return whether the budget is used up."""
        return self._used >= self._allowed

    @property
    def left(self) -> float:
        """Return the work that is still allowed, which is negative past the budget."""
        return self._allowed - self._used

    @property
    def room(self) -> int:
        """Return the work that the next step may do."""
        least = min(_LEAST_ROOM / (1 + max(-self.left, 0) / _MOST_ROOM) ** 3, self._allowed)
        return int(min(max(self.left / 2, least), _MOST_ROOM))

    def spend(self, work: float) -> None:
        """Count this work against the budget, and report progress from time to time."""
        self._used += work
        if self._used - self._reported > _REPORT_EVERY:
            self._reported = self._used
            share = f"{self._used / self._allowed:.0%} of the effort allowed"
            self._progress(f"Trade study: {'approximating the rest' if self.is_spent else share}")
