"""What a decision needs beside the Pareto front: the twins' duties, the constant choices, and the compared methods."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.trade import RivalPoint, Tap, Trade, TradePoint, design_of, objective_of, recommendation
from xmi2rel.reports.analyze.digest import achieved, purchases, recommended
from xmi2rel.reports.formats.figures import ABSENT, amount, chance, share
from xmi2rel.reports.formats.table import Table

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
    """Return the SVG path that draws a compared method's markers."""
    return "".join(f"M{x},{y}{_SHAPES[number % len(_SHAPES)]}" for x, y in marks)


def plotted(points: Iterable[TradePoint | RivalPoint]) -> list[RivalPoint]:
    """Return the points for a chart, with the objective in the place of reliability."""
    figures = ((point.cost, *objective_of(point)) for point in points)
    return [RivalPoint(cost=cost, reliability=up, unreliability=down) for cost, up, down in figures]


def chosen(trade: Trade, least: float, most: float, short: Callable[[str], str]) -> str:
    """Return, as text, the choices whose share of the Pareto front is from `least` to `most`."""
    names = [
        f"{short(choice.path)} ({choice.kind})" for choice in trade.choices if least <= choice.share_of_front <= most
    ]
    return some_of(names, 12) or "none"


def twins_table(analysis: Analysis, short: Callable[[str], str] = str) -> Table:
    """Return the table of twins."""
    names = {twin.id: twin.name or twin.id for twin in analysis.requirements}
    rows = [
        (
            twin.path,
            some_of((_tap(tap, twin.path, short) for tap in twin.flows), 8) or "none drawn",
            some_of((port.removeprefix(f"{twin.path}.").removeprefix(f"{twin.path}/") for port in twin.ports), 8)
            or "none",
            some_of((names.get(id, id) for id in twin.requirements), 8) or "none",
        )
        for twin in (recommendation(analysis.trade).twins if analysis.trade else ())
    ]
    return Table("The recommended twins", ("Twin of", "Flows to tap", "Ports", "Requirements protected"), rows)


def rivals_table(trade: Trade, seconds: Mapping[str, float] | None = None) -> Table:
    """Return the table of compared methods."""
    rows = [
        (
            rival.method,
            amount(rival.front_size),
            share(rival.share_of_true_front),
            ABSENT if rival.hypervolume_ratio is None else f"{rival.hypervolume_ratio:.5f}",
            *([f"{seconds[rival.method]:.3g} s"] if seconds else []),
        )
        for rival in trade.compared
    ]
    proven = all(rival.exact for rival in trade.compared if rival.method == "exact")
    headers = ("Method", "Points", f"Share of {'true' if proven else 'best known'} front", "Hypervolume ratio")
    return Table("Methods compared", (*headers, *(["Time"] if seconds else [])), rows, (1, 2, 3, 4))


def neighbours_table(trade: Trade) -> Table:
    """Return the table of neighbours."""
    unreliabilities = {point.cost: point.unreliability for point in trade.front}
    rows = [
        (
            amount(neighbour.cost),
            chance(neighbour.reliability, unreliabilities.get(neighbour.cost)),
            share(neighbour.best_is_more_reliable),
            ABSENT if neighbour.best_is_better_value is None else share(neighbour.best_is_better_value),
        )
        for neighbour in recommendation(trade).neighbours
    ]
    headers = ("Neighbour's cost", "Its reliability", "Ours is more reliable", "Ours is better value")
    return Table("The recommendation against its neighbours", headers, rows, (0, 1, 2, 3))


def _tap(tap: Tap, twin: str, short: Callable[[str], str]) -> str:
    what = ", ".join(tap.items) or tap.name or "a flow"
    ends = (("from", tap.source), ("to", tap.target))
    return what + "".join(f" {word} {short(end)}" for word, end in ends if end != twin)


class Option(NamedTuple):
    """A point of the Pareto front, as the report lists it."""

    place: int
    point: TradePoint
    best: bool
    # False for a design that meets every target and is none of the front's points that are shown.
    on_front: bool = True


def of(trade: Trade) -> list[Option]:
    """Return the options by cost, with the recommended design even where the front's list lacks it."""
    best, points = recommendation(trade), list(trade.front)
    key = design_of(best.point)
    is_listed = any(design_of(point) == key for point in points)
    if not is_listed:
        points = sorted([*points, best.point], key=lambda point: point.cost)
    on_front = is_listed or best.reason != "all targets"
    marked = ((point, design_of(point) == key) for point in points)
    return [Option(place, point, is_best, on_front or not is_best) for place, (point, is_best) in enumerate(marked)]


def gains(listed: list[Option]) -> dict[int, float | None]:
    """Return, by place, each option's gain per cost over the listed option of the front before it."""
    found: dict[int, float | None] = dict.fromkeys(option.place for option in listed)
    for before, option in pairwise(option for option in listed if option.on_front):
        (was_up, was_down), (up, down) = objective_of(before.point), objective_of(option.point)
        if spent := option.point.cost - before.point.cost:
            found[option.place] = (was_down - down if down < up else up - was_up) / spent
    return found


def sample(options: list[Option], most: int) -> list[Option]:
    """Return evenly spread options, with both ends and the recommended point."""
    kept = {round(step * (len(options) - 1) / (most - 1)) for step in range(most)}
    return [option for option in options if option.best or option.place in kept]


def marks(trade: Trade | None) -> dict[str, list[str]]:
    """Return what the recommended design buys at each path that has a design option."""
    found: dict[str, list[str]] = {choice.path: [] for choice in trade.choices} if trade else {}
    for path, what in purchases(recommended(trade)) if trade else ():
        found.setdefault(path, []).append(what)
    return found


def for_script(options: list[Option]) -> dict[str, object]:
    """Return the Pareto front for the page's script, with purchases as bits to keep it small."""
    places: dict[tuple[str, str], int] = {}
    points = []
    for option in options:
        point = option.point
        bits = sum(1 << places.setdefault(bought, len(places)) for bought in purchases(point))
        packed = b64encode(bits.to_bytes((bits.bit_length() + 7) // 8, "little")).decode("ascii")
        points.append((amount(point.cost), achieved(point), packed))
    return {"purchases": list(places), "points": points}
