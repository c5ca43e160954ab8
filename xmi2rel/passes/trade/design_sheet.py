"""A design as the rows of a data sheet."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from xmi2rel.engine.trade.front import Front
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, refuse
from xmi2rel.passes.results.trade import DesignSheet, Trade, TradePoint, recommendation
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.passes.trade.front_points import point_at
from xmi2rel.reduce.architecture import Outline, architecture_of
from xmi2rel.reduce.breakdown.alternatives import Alternatives
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.breakdown.usages import PartUsage

# The reports give a cost to twelve digits.
_SAME_COST = 5e-12
# An element as the sheet names it, a tag and its value.
Cell = tuple[str, str, str]


def design_sheet(trade: Trade, front: Front, design_space: DesignSpace, cost: float | None) -> DesignSheet:
    """Return the sheet of the whole front's point with this cost, or without a cost of the recommended design."""
    point = recommendation(trade).point if cost is None else _of_cost(trade, front, design_space, cost)
    return DesignSheet(point, rows_of(design_space.model.architecture.outline, point))


def rows_of(outline: Outline, point: TradePoint) -> tuple[tuple[str, ...], ...]:
    """Return the header and the rows that apply a design."""
    tags = ("twinFitted", "sparesFitted", *(["candidate"] if point.alternatives else []))
    cells: dict[str, dict[str, str]] = defaultdict(dict)
    for element, tag, value in _Writer(outline, point).cells():
        cells[element][tag] = value
    rows = ((element, *(own.get(tag, "") for tag in tags)) for element, own in cells.items())
    return (("element", *tags), *rows)


def _of_cost(trade: Trade, front: Front, design_space: DesignSpace, cost: float) -> TradePoint:
    place = bisect_left(range(len(front)), cost, key=lambda place: point_at(front, design_space, place).cost)
    near = [point_at(front, design_space, own) for own in range(max(place - 2, 0), min(place + 2, len(front)))]
    # Where something free helps, two points have the lowest cost, and the later is the better.
    for point in (*reversed(trade.front), *near):
        if math.isclose(point.cost, cost, rel_tol=_SAME_COST):
            return point
    costs = sorted({point.cost for point in near})
    costs = [own for own in costs if own < cost][-1:] + [own for own in costs if own > cost][:1]
    nearest = " and ".join(f"{own:.15g}" for own in costs)
    message = (
        f"no point of the front costs {cost:.15g}. The nearest {'costs are' if costs[1:] else 'cost is'} {nearest}."
    )
    if math.isclose(recommendation(trade).point.cost, cost, rel_tol=_SAME_COST):
        message += " The recommended design has that cost, but is not on the front. For it, leave out --choose."
    raise refuse(Code.NO_DESIGN, message, design_space.top_event.source)


def _fitting(outline: Outline, point: TradePoint) -> Outline:
    """Return the outline with the design's alternatives. What is said of it is not for the run's warnings."""
    if not (groups := outline.alternatives.groups):
        return replace(outline, log=DiagnosticLog())
    drawn = {
        group: [member for member in group.members if member.path == point.alternatives[group.key]]
        for group in groups
        if group.key in point.alternatives
    }
    return outline.fitting(Alternatives(groups, drawn), DiagnosticLog())


class _Writer:
    """Writes one design."""

    def __init__(self, outline: Outline, point: TradePoint) -> None:
        self._outline, self._point = outline, point
        self._names = Names(self._outline.definitions, self._outline.usages.usages)
        self._copies: dict[PartUsage, list[Component]] = defaultdict(list)
        for component in architecture_of(_fitting(outline, point), spares=True).components:
            self._copies[component.usage].append(component)

    def cells(self) -> Iterator[Cell]:
        twins = [usage for usage in self._copies if self._has_twin(usage)]
        spared = [usage for usage in self._copies if usage.parent and self._point.spares.get(usage.path)]
        yield from self._alternatives()
        yield from ((self._name(usage), "twinFitted", "true") for usage in twins)
        for usage in self._also_reached(twins):
            yield self._name(usage), "twinFitted", str(self._copies[usage][0].values.flag("twinFitted")).lower()
        for usage in (*spared, *self._also_reached(spared)):
            yield from self._spares(usage)

    def _has_twin(self, usage: PartUsage) -> bool:
        # The system may have the name of one of its parts.
        return usage.path in self._point.twins and any("twinCost" in own.values for own in self._copies[usage])

    def _alternatives(self) -> Iterator[Cell]:
        for group in self._outline.alternatives.groups:
            for member in group.members if (fitted := self._point.alternatives.get(group.key)) else ():
                yield self._name(member), "candidate", str(member.path != fitted).lower()

    def _spares(self, usage: PartUsage) -> Iterator[Cell]:
        """One row serves all copies of the assembly, unless a sheet offers the spare in only some of them."""
        bought = self._point.spares.get(usage.path, 0)
        totals = {
            first: first.spares_fitted + min(bought, first.spares_on_offer)
            for first in self._copies[usage]
            if first.copy == 1 and first.parent and all(map(self._is_there, first.parent.upwards()))
        }
        if len(counts := set(totals.values())) == 1:
            yield self._name(usage), "sparesFitted", str(counts.pop())
            return
        for first, total in totals.items():
            steps = [f"{own.usage.step}[{own.copy}]" for own in first.upwards() if own.parent][:0:-1]
            yield "path:" + "/".join([*steps, usage.step]), "sparesFitted", str(total)

    def _is_there(self, component: Component) -> bool:
        return component.copy <= component.copies + self._point.spares.get(component.usage.path, 0)

    def _also_reached(self, usages: list[PartUsage]) -> list[PartUsage]:
        """A path through a subsetted part also reaches the parts that subset it, which need rows of their own."""
        readings = (reading for usage in usages for reading in self._names.readings(self._name(usage)))
        reached = {other for reading in readings for other in reading.usages}.difference(usages)
        return [usage for usage in self._copies if usage in reached]

    def _name(self, usage: PartUsage) -> str:
        """The prefix also keeps a spreadsheet from taking a name for a formula, a number or a date."""
        path = f"path:{usage.path}"
        readings = self._names.readings(path)
        if len(readings) == 1 and usage in readings[0].usages:
            return path
        return usage.part.id if usage.part else f"block:{usage.block.id}" if usage.block else path
