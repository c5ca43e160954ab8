"""What a decision needs beside the front: the twins' duties, the constant choices, and the rival methods."""

from collections.abc import Callable, Iterable

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results import Analysis
from xmi2rel.passes.trade_results import Tap, Trade
from xmi2rel.reports.digest import Table
from xmi2rel.reports.figures import ABSENT, amount, chance, share

# Each method has a shape of its own, so that colour is not needed to tell them apart.
_SHAPES = (
    "m-5,-5l10,10m0,-10l-10,10",
    "m-6,-6h12v12h-12z",
    "m0,-7l7,12h-14z",
    "m-7,0h14m-7,-7v14",
    "m0,7l7,-12h-14z",
    "m0,-7l7,7l-7,7l-7,-7z",
)


def markers(number: int, marks: Iterable[tuple[float, float]]) -> str:
    return "".join(f"M{x},{y}{_SHAPES[number % len(_SHAPES)]}" for x, y in marks)


def chosen(trade: Trade, least: float, most: float, short: Callable[[str], str]) -> str:
    names = [f"{short(one.path)} ({one.kind})" for one in trade.choices if least <= one.share_of_front <= most]
    return some_of(names, 12) or "none"


def twins_table(analysis: Analysis, short: Callable[[str], str] = str) -> Table:
    names = {one.id: one.name or one.id for one in analysis.requirements}
    rows = [
        (
            one.path,
            some_of((_tap(tap, one.path, short) for tap in one.flows), 8) or "none drawn",
            some_of((port.removeprefix(f"{one.path}.").removeprefix(f"{one.path}/") for port in one.ports), 8)
            or "none",
            some_of((names.get(id, id) for id in one.requirements), 8) or "none",
        )
        for one in (analysis.trade.recommended_twins if analysis.trade else ())
    ]
    return Table("The recommended twins", ("Twin of", "Flows to tap", "Ports", "Requirements protected"), rows)


def rivals_table(trade: Trade, *, timed: bool = False) -> Table:
    rows = [
        (
            one.method,
            amount(one.front_size),
            share(one.share_of_true_front),
            ABSENT if one.hypervolume_ratio is None else f"{one.hypervolume_ratio:.5f}",
            *([f"{trade._seconds[one.method]:.3g} s"] if timed else []),
        )
        for one in trade.compared
    ]
    proven = all(one.exact for one in trade.compared if one.method == "exact")
    headers = ("Method", "Points", f"Share of {'true' if proven else 'best known'} front", "Hypervolume ratio")
    return Table("Methods compared", (*headers, *(["Time"] if timed else [])), rows, (1, 2, 3, 4))


def neighbours_table(trade: Trade) -> Table:
    risks = {point.cost: point.unreliability for point in trade.front}
    rows = [
        (
            amount(one.cost),
            chance(one.reliability, risks.get(one.cost)),
            share(one.best_is_more_reliable),
            ABSENT if one.best_is_better_value is None else share(one.best_is_better_value),
        )
        for one in trade.neighbours
    ]
    headers = ("Neighbour's cost", "Its reliability", "Ours is more reliable", "Ours is better value")
    return Table("The recommendation against its neighbours", headers, rows, (0, 1, 2, 3))


def _tap(tap: Tap, twin: str, short: Callable[[str], str]) -> str:
    what = ", ".join(tap.items) or tap.name or "a flow"
    ends = (("from", tap.source), ("to", tap.target))
    return what + "".join(f" {word} {short(end)}" for word, end in ends if end != twin)
