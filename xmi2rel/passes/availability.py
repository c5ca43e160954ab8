"""Steady-state availability, with each component repaired by itself as soon as it fails."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from xmi2rel.engine.lifetimes import Harm, Lifetime, Lifetimes
from xmi2rel.engine.mttf import mean_life
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.system import System


def availability(system: System) -> float | None:
    if system.structure is None:
        return None
    lives = system.structure.ratings.lives
    failing = {
        row: (life.lifetime, event.component.values.number("MTTR"))
        for row, event in enumerate(system.events)
        if event.component and (life := lives.get(event.component)) and life.lifetime.can_fail
    }
    if all(repair is None for _, repair in failing.values()):
        return None
    lacking = [system.events[row].path for row, (_, repair) in failing.items() if repair is None]
    obstacles = {
        "some components have no lifetime": any(event.missing for event in system.events),
        f"{some_of(lacking, 3)} can fail but have no MTTR": lacking,
        "it is not defined for a mission whose phases differ": system.is_phased,
        "cold standby and common causes would need a model of their repair": system.clock.teams,
        "harmRate would need a model of repair": any(life.harm.rate for life, _ in failing.values()),
    }
    if why := next((why for why, holds in obstacles.items() if holds), None):
        system.findings.add(Code.NOT_COMPUTED, f"no availability is given: {why}.", system.source, system.name)
        return None
    down, up = np.zeros((len(system.events), 1)), np.ones((len(system.events), 1))
    for row, (lifetime, repair) in failing.items():
        down[row], up[row] = _shares(lifetime, repair or 0.0)
    return float(system.solved.circuit.evaluate(down, up)[1][0])


@cache
def _shares(lifetime: Lifetime, repair_h: float) -> tuple[float, float]:
    """Of the time down and up. A failure on demand has its own chance at any moment."""
    harmful = 1 - lifetime.harm.fraction
    refused = -math.expm1(-lifetime.demand) * harmful
    rate = lifetime.rate
    if lifetime.wear:
        plain = Lifetimes([replace(lifetime, demand=0.0, harm=Harm())])
        mean = mean_life(lambda ages: np.exp(-plain.hazard(ages[None, :])[0]))
        rate = 0.0 if mean is None else 1 / max(mean, 1e-300)
    ratio = min(repair_h * harmful * rate, 1e300)
    return (ratio + refused) / (1 + ratio), (1 - refused) / (1 + ratio)
