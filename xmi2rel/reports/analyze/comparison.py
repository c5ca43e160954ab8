"""Designs side by side: a column of texts for each, over the same rows."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from xmi2rel.passes.results.analysis import Analysis, TopEventResult
from xmi2rel.passes.results.trade import Trade, design_of
from xmi2rel.passes.results.views import ComparedDesign
from xmi2rel.reports.analyze import basis, digest
from xmi2rel.reports.formats.figures import ABSENT, amount, chance, lower_bound, risk

SIDES = 4
_MOST_TOP_EVENTS = 200
_VERDICTS = {True: "targets met", False: "target MISSED", None: "cannot be judged"}
# A figure or a name, and a remark under it.
Cell = tuple[str, str]


class Comparison(NamedTuple):
    """`columns` has the cells of each design, and `first` the places of the designs that are shown at first."""

    titles: list[str]
    labels: list[Cell]
    columns: list[list[Cell]]
    first: list[int]


def of(analysis: Analysis, designs: Sequence[ComparedDesign], short: Callable[[str], str] = str) -> Comparison:
    """Return the comparison of two or more designs of the analysis's trade study."""
    trade = analysis.trade
    assert trade
    keys = [design_of(design.point) for design in designs]
    marks = {design_of(digest.recommended(trade)): "recommended"}
    if trade._sheet:
        marks.setdefault(design_of(trade._sheet.point), "chosen")
    titles = [
        f"Cost {amount(design.point.cost)}" + (f" ({marks[key]})" if key in marks else "")
        for design, key in zip(designs, keys, strict=True)
    ]
    rows = [
        *_of_objective(analysis, trade, designs),
        *_of_top_events(analysis, designs),
        *_of_all_targets(trade, designs),
        *_bought(designs, short),
    ]
    wanted = [*(place for place, key in enumerate(keys) if key in marks), 0, len(keys) - 1, len(keys) // 2]
    first = sorted(list(dict.fromkeys([*wanted, *range(len(keys))]))[:SIDES])
    columns = [[cells[place] for _, cells in rows] for place in range(len(designs))]
    return Comparison(titles, [label for label, _ in rows], columns, first)


def _of_objective(
    analysis: Analysis, trade: Trade, designs: Sequence[ComparedDesign]
) -> Iterator[tuple[Cell, list[Cell]]]:
    points, bound = [design.point for design in designs], digest.at_most(analysis)
    whose = analysis.top_event or analysis.system
    label = digest.objective(trade).capitalize(), f"{whose}, {basis.of_trade(analysis)}".rstrip(", ")
    yield label, [(bound + digest.achieved(point), "") for point in points]
    if trade.availability_basis:
        cells = [(bound + chance(point.reliability, point.unreliability), "") for point in points]
        yield ("Reliability", f"{whose}, without repair"), cells


def _of_top_events(analysis: Analysis, designs: Sequence[ComparedDesign]) -> Iterator[tuple[Cell, list[Cell]]]:
    if not analysis.top_events[1:]:
        return
    results = [{(event.name, event.kind): event for event in design.top_events} for design in designs]
    lists = (analysis.top_events, *(design.top_events for design in designs))
    keys = dict.fromkeys((event.name, event.kind) for own in lists for event in own)
    for key in list(keys)[:_MOST_TOP_EVENTS]:
        events = [own.get(key) for own in results]
        is_repaired = any(event and event.repair for event in events)
        label = key[0], "unreliability" + (" without repair" if is_repaired else "")
        yield label, [_unreliability(event) if event else (ABSENT, "") for event in events]
        if is_repaired:
            yield (key[0], "mean unavailability with repair"), [_unavailability(event) for event in events]
    if keys.keys() - list(keys)[:_MOST_TOP_EVENTS]:
        yield (f"And {amount(len(keys) - _MOST_TOP_EVENTS)} more top events", "not shown"), [("", "")] * len(designs)
    if any(design.problem for design in designs):
        yield ("Why there are no figures", ""), [("", design.problem) for design in designs]


def _of_all_targets(trade: Trade, designs: Sequence[ComparedDesign]) -> Iterator[tuple[Cell, list[Cell]]]:
    """The verdicts of the top events leave out components, requirements and forbidden single points."""
    search, cheapest = trade.all_targets, trade.meets_all_targets
    if not search or not any(
        own.kind in ("component", "requirement") or own.tag == "forbid_single_points" for own in search.targets
    ):
        return

    def verdict(design: ComparedDesign) -> str:
        if cheapest and design_of(design.point) == design_of(cheapest):
            return "met"
        is_too_cheap = search.proven and (not cheapest or design.point.cost < cheapest.cost)
        is_missed = any(target.met is False for own in design.top_events for target in own.targets)
        return "MISSED" if is_too_cheap or is_missed else "not checked"

    yield ("All targets", "with components and requirements"), [(verdict(design), "") for design in designs]


def _unreliability(event: TopEventResult) -> Cell:
    if event.unreliability is None:
        return ABSENT, ""
    remarks = ["simulated"] * bool(event.interval) + ([_VERDICTS[event.met]] if event.targets else [])
    return lower_bound(event.complete) + risk(event.unreliability, event.reliability), ", ".join(remarks)


def _unavailability(event: TopEventResult | None) -> Cell:
    if not (event and event.repair) or event.repair.mean_unavailability is None:
        return ABSENT, ""
    is_simulated = "mean_unavailability" in (event.repair.interval or {})
    return lower_bound(event.complete) + risk(event.repair.mean_unavailability), "simulated" * is_simulated


def _bought(designs: Sequence[ComparedDesign], short: Callable[[str], str]) -> Iterator[tuple[Cell, list[Cell]]]:
    points = [design.point for design in designs]
    for group in dict.fromkeys(group for point in points for group in point.alternatives):
        paths = (point.alternatives.get(group) for point in points)
        yield (group, "alternative fitted"), [(short(path) if path else "none", "") for path in paths]
    lists = [digest.purchase_lists(point, 400, short) for point in points]
    for kind in ("twins", "spares"):
        if any(kind in own for own in lists):
            yield (kind.capitalize(), ""), [(own.get(kind, "none"), "") for own in lists]
