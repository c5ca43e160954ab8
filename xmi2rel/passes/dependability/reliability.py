"""Reliability over time."""

from functools import partial

import numpy as np

from xmi2rel.engine.life.convolution import EXACT_UNTIL
from xmi2rel.engine.life.mttf import mean_life
from xmi2rel.engine.life.trusted_time import UNDERFLOW, crossings
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.results.analysis import CurvePoint, PhaseResult, TrustedTime
from xmi2rel.reduce.reliability_model import ReliabilityModel, TopEvent

LIMITS = (0.02, 0.005, 0.003, 0.001)
_STEPS = 60
_MOST_BOUNDARIES = 100
# From a second to far beyond any service life.
_SCAN = np.concatenate([np.logspace(-9, -2, 8), np.logspace(-1.9, 7, 90), np.logspace(7.5, 18, 22)])


def curve(model: ReliabilityModel, top_event: TopEvent) -> tuple[CurvePoint, ...]:
    """Return the reliability over the mission, with a point on each side of a phase boundary, where it may drop."""
    ends = _boundaries(model)
    times = np.unique([*np.linspace(0, model.time_h, _STEPS + 1), *ends, *(end * (1 + 1e-11) for end in ends)])
    rows = zip(
        times.tolist(), *(probability.tolist() for probability in model.probabilities_at(top_event, times)), strict=True
    )
    return tuple(CurvePoint(time_h=time, reliability=working, unreliability=failed) for time, failed, working in rows)


def phase_ends(model: ReliabilityModel, top_event: TopEvent) -> tuple[PhaseResult, ...] | None:
    """Return the mission reliability at the end of each phase, or None if there are no phases."""
    schedule = model.event_model.schedule
    if not schedule.names[0]:
        return None
    failed, working = (
        probability.tolist() for probability in model.probabilities_at(top_event, np.array(schedule.ends))
    )
    known = top_event.has_data
    return tuple(
        PhaseResult(name=name, end_h=end, reliability=up if known else None, unreliability=down if known else None)
        for name, end, up, down in zip(schedule.names, schedule.ends, working, failed, strict=True)
    )


def mttf(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> float | None:
    """Return the mean time to failure in hours, or None if it is unbounded or the phases differ."""
    if model.is_phased:
        message = "a mission whose phases differ has no MTTF: that would depend on what follows the last phase."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
        return None
    return mean_life(lambda times: model.probabilities_at(top_event, times)[1], noisy=model.event_model.is_integrated)


def trusted_time(model: ReliabilityModel, top_event: TopEvent) -> tuple[TrustedTime, ...]:
    """Return the hours until each of `LIMITS` is passed. With phases, only the mission is searched."""
    scan = _SCAN
    if model.is_phased:
        edges = np.array([0, *_boundaries(model), model.time_h])
        within = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.01, 1, 8)
        scan = np.concatenate([_SCAN[within[0, 0] > _SCAN], within.ravel()])
    gone = EXACT_UNTIL if model.event_model.is_integrated else UNDERFLOW
    by_unreliability, by_hazard_rate = crossings(
        partial(model.probabilities_at, top_event), scan, np.array(LIMITS), gone
    )
    return tuple(
        TrustedTime(limit=limit, by_unreliability=first, by_hazard=second)
        for limit, first, second in zip(LIMITS, by_unreliability, by_hazard_rate, strict=True)
    )


def _boundaries(model: ReliabilityModel) -> list[float]:
    schedule = model.event_model.schedule
    return [
        schedule.end_of(occurrence) for occurrence in range(min(schedule.occurrence_at(model.time_h), _MOST_BOUNDARIES))
    ]
