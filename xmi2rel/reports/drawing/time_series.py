"""Charts of several figures over the time of a run."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

from xmi2rel.passes.monitor.results import Step, TracedRun
from xmi2rel.reports.drawing import charts

_MOST_STRETCHES = 800
_MOST_MARKS = 300
_FIGURES: dict[str, Callable[[Step], tuple[float, float]]] = {
    "Twin": lambda step: (step.reliability, step.a3),
    "Design": lambda step: (step.design_reliability, step.design_unreliability),
    "A1": lambda step: (step.a1, 1.0),
    "A2": lambda step: (step.a2, 1.0),
    "A3": lambda step: (step.a3, 1.0),
    "Full reserve": lambda step: (step.full_reserve, 1.0),
    "EIP": lambda step: (step.eip, 1.0),
    "Performance": lambda step: (step.performance, 1.0),
}


class Point(NamedTuple):
    """A point of a time series."""

    reliability: float
    unreliability: float


class Traces(NamedTuple):
    """A chart and the curves drawn on it."""

    chart: charts.Chart
    # Each figure's name and its path.
    lines: list[tuple[str, str]]
    # Where, of what kind, and in words.
    events: list[tuple[float, str, str]]


def of_run(run: TracedRun, names: Sequence[str]) -> Traces:
    """Return the curves of a monitor run. It has both sides of each jump, so straight lines are true to it."""
    series = [_extremes([Point(*_FIGURES[name](step)) for step in run._course]) for name in names]
    chart = charts.reliability(
        [run._course[place].time_h for kept in series for place in kept],
        [point for kept in series for point in kept.values()],
    )
    marks = iter(chart.marks)
    lines = [
        (name, "M" + "L".join(f"{x},{y}" for x, y in islice(marks, len(kept))))
        for name, kept in zip(names, series, strict=True)
    ]
    events: dict[tuple[float, str], str] = {}
    for entry in run._entries:
        kind = entry.kind if entry.kind in ("failed", "repaired") else "reading"
        what = f"{entry.component or run.system}: {entry.kind} at {entry.time_h:g} h"
        events.setdefault((round(chart.x.at(entry.time_h) / 3) * 3, kind), what)
    return Traces(chart, lines, [(x, kind, what) for (x, kind), what in events.items()][: 3 * _MOST_MARKS])


def _extremes(points: Sequence[Point]) -> dict[int, Point]:
    """By place. Of a long run, each stretch's ends, lowest and highest, so that no dip is lost."""
    width = len(points) // _MOST_STRETCHES + 1
    kept = set[int]()
    for start in range(0, len(points), width):
        some = range(start, min(start + width, len(points)))
        kept |= {some[0], some[-1], *(pick(some, key=points.__getitem__) for pick in (min, max))}
    return {place: points[place] for place in sorted(kept)}
