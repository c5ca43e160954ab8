"""Where a chart's marks and ticks go. templates/parts.html.j2 draws them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from xmi2rel.passes.results.analysis import PhaseResult
from xmi2rel.passes.results.repair import UnavailabilityPoint
from xmi2rel.passes.results.trade import RivalPoint
from xmi2rel.passes.results.uncertainty import BandPoint
from xmi2rel.reports.formats.figures import amount, risk

_MOST_BANDS = 200


class Outcome(Protocol):
    """A result that has a reliability and an unreliability."""

    @property
    def reliability(self) -> float:
        """Return the probability of success."""

    @property
    def unreliability(self) -> float:
        """Return the probability of failure."""


@dataclass(frozen=True, slots=True)
class Axis:
    """Runs from its first tick, at pixel `start`, to its last, at `end`."""

    ticks: tuple[float, ...]
    start: int
    end: int
    logarithmic: bool = False

    def holds(self, value: float) -> bool:
        """Return whether the value lies within the axis."""
        return self.ticks[0] <= value <= self.ticks[-1]

    def at(self, value: float) -> float:
        """Return the SVG coordinate of a value."""
        scale = math.log10 if self.logarithmic else float
        low, high = scale(self.ticks[0]), scale(self.ticks[-1])
        return round(self.start + (scale(value) - low) / (high - low) * (self.end - self.start), 1)

    def label(self, value: float) -> str:
        """Return the text for a tick."""
        return risk(value) if value < 1e-4 else amount(value)


@dataclass(frozen=True, slots=True)
class Chart:
    """Two axes and the SVG coordinates of the plotted points."""

    width: ClassVar[int] = 900
    height: ClassVar[int] = 360
    x: Axis
    y: Axis
    # Reliabilities near 1 cannot be told apart, so their chart shows unreliability.
    shows_failure: bool
    marks: tuple[tuple[float, float], ...]
    target_y: float | None

    def line(self) -> str:
        """Return the SVG path through the points."""
        return "M" + "L".join(f"{x},{y}" for x, y in self.marks)

    def marks_of(self, points: Sequence[RivalPoint]) -> list[tuple[float, float]]:
        """Return the coordinates of those points that fall within the axes."""
        values = ((point.cost, point.unreliability if self.shows_failure else point.reliability) for point in points)
        return [(self.x.at(x), self.y.at(y)) for x, y in values if self.x.holds(x) and self.y.holds(y)]

    def stairs(self, without: Sequence[int] = ()) -> str:
        """Return a stepped SVG path past the points `without`: between two options, more money buys nothing."""
        first, *others = (mark for place, mark in enumerate(self.marks) if place not in without)
        return "M{},{}".format(*first) + "".join(f"H{x}V{y}" for x, y in others)


def reliability(
    xs: Sequence[float],
    points: Sequence[Outcome],
    target: float | None = None,
    also: Sequence[RivalPoint] = (),
    *,
    by_failure: bool = False,
) -> Chart:
    """Return a chart of the points. Its axes also cover `also`, which gets no marks."""
    shows_failure = by_failure or max(point.unreliability for point in points) < 0.01
    ys = [point.unreliability if shows_failure else point.reliability for point in points]
    goal = [] if target is None else [1 - target if shows_failure else target]
    span = ys + goal + [point.unreliability if shows_failure else point.reliability for point in also]
    low, high = min(span), max(span)
    logarithmic = shows_failure and low > 1e-290 and high > 100 * low
    x = Axis(_even_ticks(0, max([*xs, *(point.cost for point in also)])), 92, Chart.width - 52)
    y_ticks = _decades(low, high) if logarithmic else _even_ticks(low, high)
    y = Axis(y_ticks, Chart.height - 52, 24, logarithmic)
    marks = tuple((x.at(across), y.at(up)) for across, up in zip(xs, ys, strict=True))
    return Chart(x, y, shows_failure, marks, y.at(goal[0]) if goal else None)


def unavailability(curve: Sequence[UnavailabilityPoint]) -> Chart:
    """Return a chart of the unavailability over time. Its scale is linear, so that a tooth's area is its downtime."""
    x = Axis(_even_ticks(0, curve[-1].time_h), 92, Chart.width - 52)
    y = Axis(_even_ticks(0, max(point.unavailability for point in curve)), Chart.height - 52, 24)
    return Chart(x, y, True, tuple((x.at(point.time_h), y.at(point.unavailability)) for point in curve), None)


def band_edges(band: Sequence[BandPoint]) -> list[RivalPoint]:
    """Return the outline of an uncertainty band, with time in hours in place of cost."""
    low = (
        RivalPoint(cost=point.time_h, reliability=point.p05, unreliability=point.unreliability_p95) for point in band
    )
    high = (
        RivalPoint(cost=point.time_h, reliability=point.p95, unreliability=point.unreliability_p05)
        for point in band[::-1]
    )
    return [*low, *high]


class Band(NamedTuple):
    """The stretch of a chart that a phase occurrence covers."""

    x: float
    width: float
    label: str


def bands(chart: Chart, phases: Sequence[PhaseResult], until: float) -> list[Band]:
    """Return a band per phase occurrence, with its name cut to fit, or none if there are too many."""
    cycle = phases[-1].end_h
    if until / cycle * len(phases) > _MOST_BANDS:
        return []
    found, start = [], 0.0
    for turn in range(math.ceil(until / cycle)):
        for phase in phases:
            if (end := min(turn * cycle + phase.end_h, until)) > start:
                width = round(chart.x.at(end) - chart.x.at(start), 1)
                room = int(width // 7)
                label = phase.name if len(phase.name) <= room else f"{phase.name[: room - 1]}…" if room > 1 else ""
                found.append(Band(chart.x.at(start), width, label))
                start = end
    return found


def _even_ticks(low: float, high: float) -> tuple[float, ...]:
    if high - low <= max(high * 1e-6, 1e-290):
        low, high = 0, high if high > 1e-290 else 1
    rough = (high - low) / 6
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= rough)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return tuple(float(f"{count * step:.12g}") for count in range(first, last + 1))


def _decades(low: float, high: float) -> tuple[float, ...]:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    stride = math.ceil((last - first) / 7)
    return tuple(10.0**power for power in reversed(range(last, first - stride, -stride)))
