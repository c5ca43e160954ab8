"""Reliability over time."""

import numpy as np

from xmi2rel.engine.life.convolution import EXACT_UNTIL
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.mttf import mean_life
from xmi2rel.engine.life.trusted_time import UNDERFLOW, crossings
from xmi2rel.model.codes import Code
from xmi2rel.passes.results.analysis import CurvePoint, PhaseResult, TrustedTime
from xmi2rel.reduce.reliability_model import ReliabilityModel

LIMITS = (0.02, 0.005, 0.003, 0.001)
_STEPS = 60
_MOST_BOUNDARIES = 100
# From a second to far beyond any service life.
_SCAN = np.concatenate([np.logspace(-9, -2, 8), np.logspace(-1.9, 7, 90), np.logspace(7.5, 18, 22)])


def curve(system: ReliabilityModel) -> tuple[CurvePoint, ...]:
    """A phase that needs more than the one before starts with a drop, so a boundary has a point on either side."""
    ends = _boundaries(system)
    times = np.unique([*np.linspace(0, system.time_h, _STEPS + 1), *ends, *(end * (1 + 1e-11) for end in ends)])
    rows = zip(times.tolist(), *(probability.tolist() for probability in system.probabilities_at(times)), strict=True)
    return tuple(CurvePoint(time_h=time, reliability=working, unreliability=failed) for time, failed, working in rows)


def phase_ends(system: ReliabilityModel) -> tuple[PhaseResult, ...] | None:
    schedule = system.event_model.schedule
    if not schedule.names[0]:
        return None
    failed, working = (probability.tolist() for probability in system.probabilities_at(np.array(schedule.ends)))
    known = system.has_data
    return tuple(
        PhaseResult(name=name, end_h=end, reliability=up if known else None, unreliability=down if known else None)
        for name, end, up, down in zip(schedule.names, schedule.ends, working, failed, strict=True)
    )


def mttf(system: ReliabilityModel) -> float | None:
    if system.is_phased:
        message = "a mission whose phases differ has no MTTF: that would depend on what follows the last phase."
        system.log.add(Code.NOT_COMPUTED, message, system.source, system.name)
        return None
    return mean_life(lambda times: system.probabilities_at(times)[1], noisy=_is_integrated(system))


def trusted_time(system: ReliabilityModel) -> tuple[TrustedTime, ...]:
    """With phases, only within the mission."""
    scan = _SCAN
    if system.is_phased:
        edges = np.array([0, *_boundaries(system), system.time_h])
        within = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.01, 1, 8)
        scan = np.concatenate([_SCAN[within[0, 0] > _SCAN], within.ravel()])
    gone = EXACT_UNTIL if _is_integrated(system) else UNDERFLOW
    by_risk, by_hazard = crossings(system.probabilities_at, scan, np.array(LIMITS), gone)
    return tuple(
        TrustedTime(limit=limit, by_unreliability=first, by_hazard=second)
        for limit, first, second in zip(LIMITS, by_risk, by_hazard, strict=True)
    )


def _is_integrated(system: ReliabilityModel) -> bool:
    event_model = system.event_model
    cold = (row for group in event_model.dependent_groups if group.is_cold for row in group.rows)
    return isinstance(event_model, ComponentEventModel) and not all(
        event_model.failure_models[row].is_exponential for row in cold
    )


def _boundaries(system: ReliabilityModel) -> list[float]:
    schedule = system.event_model.schedule
    return [
        schedule.end_of(occurrence)
        for occurrence in range(min(schedule.occurrence_at(system.time_h), _MOST_BOUNDARIES))
    ]
