"""Which figures with repair differ between two versions."""

import math
from collections.abc import Iterator

from xmi2rel.passes.diff.results import FigureChange
from xmi2rel.passes.results.repair import Repair

_FIGURES = (
    *("steady_unavailability", "mean_unavailability", "peak_unavailability", "unavailability"),
    *("failure_frequency_per_h", "pfh", "mtbf_h", "mean_down_time_h", "reliability", "unreliability", "mttf_h"),
)
# Integration and the order of sums leave differences up to this.
_ROUNDING = 1e-9


def figure_changes(was: Repair | None, now: Repair | None) -> tuple[FigureChange, ...]:
    """Return the figures that changed, appeared or vanished."""
    return tuple(_changes(was, now))


def _changes(was: Repair | None, now: Repair | None) -> Iterator[FigureChange]:
    for name in _FIGURES:
        old, new = (getattr(side, name) if side else None for side in (was, now))
        if old is None or new is None:
            if old is not new:
                yield FigureChange(figure=name, old=old, new=new, within_interval=False)
        elif was and now and not math.isclose(old, new, rel_tol=_ROUNDING):
            before, after = (was.interval or {}).get(name, (old, old)), (now.interval or {}).get(name, (new, new))
            overlap = before[0] <= after[1] and after[0] <= before[1]
            yield FigureChange(figure=name, old=old, new=new, within_interval=overlap)
