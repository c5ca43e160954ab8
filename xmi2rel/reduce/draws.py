"""Which rates are uncertain, and which of them move together."""

from collections.abc import Hashable
from typing import NamedTuple

from xmi2rel.reduce.components import Component
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System


class Draw(NamedTuple):
    """Copies of one block share one draw: what is not known is how good that kind of part is."""

    key: Hashable
    name: str


def draws_in(structure: Structure) -> list[Draw]:
    uncertain = (one for one, life in structure.ratings.lives.items() if life and _error_factor(one) > 1)
    return list(dict.fromkeys(map(_draw, uncertain)))


def spreads_in(system: System, draws: list[Draw]) -> tuple[list[int], list[float]]:
    """For each event, the place of its draw and its error factor."""
    place = {draw: number for number, draw in enumerate(draws)}
    components = [event.component if event.kind == "lifetime" else None for event in system.events]
    known = [one if one and _draw(one) in place else None for one in components]
    return [place[_draw(one)] if one else 0 for one in known], [_error_factor(one) if one else 1.0 for one in known]


def _draw(component: Component) -> Draw:
    slot = component.slot
    return Draw(slot.block.id, slot.block.name.strip() or slot.path) if slot.block else Draw(slot, slot.path)


def _error_factor(component: Component) -> float:
    return component.values.number("errorFactor") or 1.0
