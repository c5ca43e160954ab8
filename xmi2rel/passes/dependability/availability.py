"""Steady-state availability, with each component repaired by itself as soon as it fails."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from xmi2rel.engine.life.distributions import FailureModel, FailureModels, Harm
from xmi2rel.engine.life.mttf import mean_life
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.reliability_model import ArchitectureModel, TopEvent


def availability(model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog) -> float | None:
    """Return the steady-state availability, or None if there are no repair data or it cannot be computed."""
    failing = {
        row: (data.failure_model, event.component.maintenance.mttr_h)
        for row, event in enumerate(model.events)
        if event.component and (data := event.component.failure) and data.failure_model.can_fail
    }
    if all(repair is None for _, repair in failing.values()):
        return None
    lacking = [model.events[row].path for row, (_, repair) in failing.items() if repair is None]
    obstacles = {
        "some components have no failure data": top_event.missing,
        f"{some_of(lacking, 3)} can fail but have no MTTR": lacking,
        "it is not defined for a mission whose phases differ": model.is_phased,
        "cold standby and common causes would need a model of their repair": model.event_model.dependent_groups,
        "a failure mode would need a model of its own repair": top_event.basis.modes,
        "harmRate would need a model of repair": any(data.harm.rate for data, _ in failing.values()),
    }
    if why := next((why for why, holds in obstacles.items() if holds), None):
        log.add(Code.NOT_COMPUTED, f"no availability is given: {why}.", top_event.source, top_event.name)
        return None
    down, up = np.zeros((len(model.events), 1)), np.ones((len(model.events), 1))
    for row, (failure_model, repair) in failing.items():
        component = model.events[row].component
        down[row], up[row] = _shares_in_series(failure_model, repair or 0.0, component.quantity if component else 1)
    return float(model.solve(top_event.nodes).circuit.evaluate(down, up)[1][0])


def _shares_in_series(failure_model: FailureModel, repair_h: float, quantity: float) -> tuple[float, float]:
    """Return the fractions of time down and up of so many items, each of which is repaired by itself."""
    if quantity == 1:
        return _shares(failure_model, repair_h)
    down, up = _shares(failure_model.in_series(1 / quantity), repair_h)
    return -math.expm1(quantity * math.log1p(-down)) if down < 0.5 else 1 - up**quantity, up**quantity


@cache
def _shares(failure_model: FailureModel, repair_h: float) -> tuple[float, float]:
    """Return the fractions of time down and up. A failure on demand has the same probability at any moment."""
    harmful = 1 - failure_model.harm.fraction
    refused = -math.expm1(-failure_model.demand) * harmful
    rate = failure_model.rate
    if failure_model.wear:
        plain = FailureModels([replace(failure_model, demand=0.0, harm=Harm())])
        mean = mean_life(lambda ages: np.exp(-plain.cum_hazard(ages[None, :])[0]))
        rate = 0.0 if mean is None else 1 / max(mean, 1e-300)
    ratio = min(repair_h * harmful * rate, 1e300)
    return (ratio + refused) / (1 + ratio), (1 - refused) / (1 + ratio)
