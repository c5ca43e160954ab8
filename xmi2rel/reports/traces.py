"""Charts of several figures over the time of a run."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from xmi2rel.passes.monitor.results import Run, Step
from xmi2rel.reports import charts

_MOST_BANDS = 400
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
    reliability: float
    unreliability: float


class Traces(NamedTuple):
    chart: charts.Chart
    # Each figure's name and its path.
    lines: list[tuple[str, str]]
    # Where, of what kind, and in words.
    events: list[tuple[float, str, str]]


def of_run(run: Run, names: Sequence[str]) -> Traces:
    """Evidence makes a figure jump, so the line holds its level up to a logged time and then steps."""
    logged = {entry.time_h for entry in run._entries}
    series = [_extremes(run.steps, _FIGURES[name]) for name in names]
    times = [step.time_h for steps in series for step in steps]
    points = [Point(*_FIGURES[name](step)) for name, steps in zip(names, series, strict=True) for step in steps]
    chart = charts.reliability(times, points)
    marks, lines = iter(chart.marks), []
    for name, steps in zip(names, series, strict=True):
        moves = (
            (
                "M{},{}" if step is steps[0] else "H{}V{}" if step.time_h in logged and name != "Design" else "L{},{}"
            ).format(*next(marks))
            for step in steps
        )
        lines.append((name, "".join(moves)))
    events: dict[tuple[float, str], str] = {}
    for entry in run._entries:
        kind = entry.kind if entry.kind in ("failed", "repaired") else "reading"
        what = f"{entry.component or run.system}: {entry.kind} at {entry.time_h:g} h"
        events.setdefault((round(chart.x.at(entry.time_h) / 3) * 3, kind), what)
    return Traces(chart, lines, [(x, kind, what) for (x, kind), what in events.items()][: 3 * _MOST_MARKS])


def _extremes(steps: Sequence[Step], figure: Callable[[Step], tuple[float, float]]) -> list[Step]:
    """Of a long run, the lowest and highest step of each stretch, so that no dip is lost."""
    width = len(steps) // _MOST_BANDS + 1
    stretches = (steps[start : start + width] for start in range(0, len(steps), width))
    kept = [steps[0], steps[-1], *(pick(some, key=figure) for some in stretches for pick in (min, max))]
    return sorted({step.time_h: step for step in kept}.values(), key=lambda step: step.time_h)
