"""Reliability over time."""

from functools import partial

import numpy as np

from xmi2rel.engine.life.convolution import EXACT_UNTIL
from xmi2rel.engine.life.mttf import mean_life
from xmi2rel.engine.life.trusted_time import UNDERFLOW, crossings
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.results.analysis import CurvePoint, PhaseResult, TrustedTime
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import Figures, ReliabilityModel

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
    return mean_life(lambda times: model.probabilities_at(top_event, times)[1], noisy=_is_noisy(model, top_event))


def interval(
    model: ReliabilityModel, top_event: TopEvent, figures: Figures, mttf_h: float | None
) -> dict[str, tuple[float, float]] | None:
    """Return the 95% intervals of the figures by their keys, or None if they are exact."""
    (failed, working), solved = figures, model.clustered(top_event.nodes)
    if failed is None or working is None or not (margins := model.margins(top_event.nodes)):
        return None
    found = {
        "reliability": (max(working - margins[1], 0.0), min(working + margins[0], 1.0)),
        "unreliability": (max(failed - margins[0], 0.0), min(failed + margins[1], 1.0)),
    }
    if mttf_h and solved:
        from xmi2rel.engine.clusters.solver import half_width

        times = mttf_h * np.geomspace(1e-4, 1e4, 400)
        half = half_width(solved.by_batch(model.event_model.cum_hazards, times)[:, 1] @ np.gradient(times))
        found["mttf_h"] = max(mttf_h - half, 0.0), mttf_h + half
    return found


def _is_noisy(model: ReliabilityModel, top_event: TopEvent) -> bool:
    solved = model.clustered(top_event.nodes)
    return model.event_model.is_integrated or bool(solved and solved.is_noisy)


def trusted_time(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> tuple[TrustedTime, ...] | None:
    """Return the hours until each of `LIMITS` is passed. With phases, only the mission is searched."""
    if model.is_simulated(top_event.nodes):
        message = "the trusted time is left out, since a simulation gives no hazard rate."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
        return None
    scan = _SCAN
    if model.is_phased:
        edges = np.array([0, *_boundaries(model), model.time_h])
        within = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.01, 1, 8)
        scan = np.concatenate([_SCAN[within[0, 0] > _SCAN], within.ravel()])
    gone = EXACT_UNTIL if _is_noisy(model, top_event) else UNDERFLOW
    by_unreliability, by_hazard_rate = crossings(
        partial(model.probabilities_at, top_event), scan, np.array(LIMITS), gone
    )
    return tuple(
        TrustedTime(limit=limit, by_unreliability=first, by_hazard=second)
        for limit, first, second in zip(LIMITS, by_unreliability, by_hazard_rate, strict=True)
    )


def warn_of_carried(model: ReliabilityModel, log: DiagnosticLog) -> None:
    """Say what is left out where standby or load sharing is carried from phase to phase."""
    if not model.carried_rows:
        return
    group = model.carried[0]
    message = (
        f"{group.title} has standby or load sharing through phases that differ. What depends on such groups has its "
        "reliability, but no importance measures, uncertainty, achievement levels or trade study, and no probabilities "
        "of cut sets and gates. For those, analyse one phase as a mission of its own."
    )
    log.add(Code.NOT_OVER_PHASES, message, group.members[0].usage.source, group.title)


def _boundaries(model: ReliabilityModel) -> list[float]:
    schedule = model.event_model.schedule
    return [
        schedule.end_of(occurrence) for occurrence in range(min(schedule.occurrence_at(model.time_h), _MOST_BOUNDARIES))
    ]
