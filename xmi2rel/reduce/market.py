"""The design space: the offers, as choices that act on the rows of the system's circuit."""

from collections.abc import Callable
from dataclasses import dataclass

from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.trade.space import Space
from xmi2rel.reduce.assembly import system_of
from xmi2rel.reduce.effects import Effects, Levels
from xmi2rel.reduce.offers import Limits, Offer, has_spares, priced
from xmi2rel.reduce.structure import structure_of
from xmi2rel.reduce.system import System


@dataclass(frozen=True, slots=True)
class Market:
    """`offers` are the choices of `space`. Its costs are whole numbers: `per_cost` of them make one."""

    system: System
    offers: list[Offer]
    space: Space
    per_cost: float
    # For each twin, by its place in `offers`, the events whose lifetimes it changes.
    changes: dict[int, list[int]]
    # For one design: from times, and factors on the rates, to every event's hazard.
    hazards_with: Callable[[Levels], Callable[[Floats, Floats], Floats]]


def market_of(system: System, limits: Limits) -> Market | None:
    assert system.structure
    if has_spares(system.structure):
        system = system_of(structure_of(system.structure.outline, spares=True))
    effects = Effects(system)
    system.findings.stop_on_errors()
    if not effects.offers:
        return None
    choices, bounds, per_cost = priced(effects.offers, limits, system.findings)
    solved = system.solved
    hazards = solved.inputs(system.hazards_at, system.end)[:, 0]
    space = Space(solved.modules, solved.circuit, hazards, choices, effects.cells(choices), bounds)
    effects.warn_of_useless_twins()
    return Market(system, effects.offers, space, per_cost, effects.changes, effects.hazards_with)
