"""The front's points, as the tables and the report's script take them."""

from base64 import b64encode
from typing import NamedTuple

from xmi2rel.passes.trade_results import Trade, TradePoint
from xmi2rel.reports.digest import purchases
from xmi2rel.reports.figures import amount, chance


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
