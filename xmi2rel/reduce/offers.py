"""The design space: what the model offers for sale, as choices that act on the events."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.trade.space import Cell, Choice, Space
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.system import System
from xmi2rel.reduce.twins import Twin

# Whole numbers up to this add exactly as floats.
_EXACT = 2.0**52


@dataclass(frozen=True, slots=True)
class Offer:
    kind: str
    path: str
    cost: float
    source: Source


@dataclass(frozen=True, slots=True)
class Market:
    """`offers` are the choices of `space`. Its costs are whole numbers: `per_cost` of them make one."""

    offers: list[Offer]
    space: Space
    per_cost: float


def market_of(system: System, twins: dict[Component, Twin], budget: float | None) -> Market:
    assert system.structure
    slots = {component.slot: twin for component, twin in twins.items()}
    number = {slot: place for place, slot in enumerate(slots)}
    offers = [Offer("twin", slot.path, twin.cost, twin.facts[1].source) for slot, twin in slots.items()]
    cells: list[Cell] = []
    useful: set[str] = set()
    for row, event in enumerate(system.events):
        component = event.component
        life = system.structure.ratings.lives[component] if component else None
        if component is None or life is None:
            continue
        above = [one for one in component.upwards() if one in twins and (one is component or not twins[one].lifetime)]
        if above:
            hazards = partial(_hazard, life.lifetime, [twins[one] for one in above], system.time_h)
            cells.append(Cell((row,), tuple(number[one.slot] for one in above), hazards))
            alone = (tuple(int(one is other) for other in above) for one in above)
            plain = hazards((0,) * len(above))[0] * (1 - 1e-12)
            useful.update(one.slot.path for one, mix in zip(above, alone, strict=True) if hazards(mix)[0] < plain)
    for offer in offers:
        if offer.path not in useful:
            message = f"the twin of {offer.path} makes it no better. Check its lifetime with the twin and without."
            system.findings.add(Code.USELESS_TWIN, message, offer.source, offer.path)
    per_cost = whole_units([offer.cost for offer in offers])
    choices = [Choice(1, (round(offer.cost * per_cost),)) for offer in offers]
    space = Space(system.solved.modules, system.hazards_at(system.end), choices, cells, [limit_in(budget, per_cost)])
    return Market(offers, space, per_cost)


def whole_units(amounts: Sequence[float]) -> float:
    """A power of ten that makes the amounts whole, so that 0.1 + 0.2 costs the same as 0.3."""
    places = max((-int(Decimal(f"{amount:.15g}").as_tuple().exponent) for amount in amounts), default=0)
    room = math.floor(math.log10(_EXACT / (sum(amounts) or 1.0)))
    return float(10.0 ** min(max(places, 0), room, 300))


def limit_in(limit: float | None, per_unit: float) -> float:
    return math.inf if limit is None else limit * per_unit * (1 + 1e-14)


def _hazard(lifetime: Lifetime, twins: list[Twin], age: float, levels: tuple[int, ...]) -> list[float]:
    """The component's own twin comes first, so those of the wholes above scale what it gives."""
    for twin, bought in zip(twins, levels, strict=True):
        if bought:
            lifetime = twin.lifetime or lifetime.scaled(twin.factor)
    return [lifetime.hazard(age)]
