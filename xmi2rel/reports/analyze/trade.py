"""What a decision needs beside the front: the twins' duties, the constant choices, and the rival methods."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.trade import Tap, Trade, TradePoint
from xmi2rel.reports.analyze.digest import purchases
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


def rivals_table(trade: Trade, seconds: Mapping[str, float] | None = None) -> Table:
    rows = [
        (
            one.method,
            amount(one.front_size),
            share(one.share_of_true_front),
            ABSENT if one.hypervolume_ratio is None else f"{one.hypervolume_ratio:.5f}",
            *([f"{seconds[one.method]:.3g} s"] if seconds else []),
        )
        for one in trade.compared
    ]
    proven = all(one.exact for one in trade.compared if one.method == "exact")
    headers = ("Method", "Points", f"Share of {'true' if proven else 'best known'} front", "Hypervolume ratio")
    return Table("Methods compared", (*headers, *(["Time"] if seconds else [])), rows, (1, 2, 3, 4))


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


class Option(NamedTuple):
    place: int
    point: TradePoint
    best: bool


def of(trade: Trade) -> list[Option]:
    """By cost. The recommended point is among them even where thinning dropped it."""
    points = list(trade.front)
    if trade.best not in points:
        points = sorted([*points, trade.best], key=lambda point: point.cost)
    return [Option(place, point, point == trade.best) for place, point in enumerate(points)]


def sample(options: list[Option], most: int) -> list[Option]:
    """Evenly spread, with both ends and the recommended one."""
    kept = {round(step * (len(options) - 1) / (most - 1)) for step in range(most)}
    return [option for option in options if option.best or option.place in kept]


def marks(trade: Trade | None) -> dict[str, list[str]]:
    """For every path on offer, what the recommended option buys there."""
    found: dict[str, list[str]] = {choice.path: [] for choice in trade.choices} if trade else {}
    for path, what in purchases(trade.best) if trade else ():
        found.setdefault(path, []).append(what)
    return found


def for_script(options: list[Option]) -> dict[str, object]:
    """Each point's purchases are bits, so that 2,000 points of 1,000 twins stay small."""
    places: dict[tuple[str, str], int] = {}
    points = []
    for option in options:
        point = option.point
        bits = sum(1 << places.setdefault(bought, len(places)) for bought in purchases(point))
        packed = b64encode(bits.to_bytes((bits.bit_length() + 7) // 8, "little")).decode("ascii")
        points.append((amount(point.cost), chance(point.reliability, point.unreliability), packed))
    return {"purchases": list(places), "points": points}
