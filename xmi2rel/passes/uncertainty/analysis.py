"""What uncertain rates do to the results."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import Floats, cum_hazard_of
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.dependability.targets import ROUNDING, Target
from xmi2rel.passes.results.uncertainty import BandPoint, Driver, Percentiles, Uncertainty
from xmi2rel.passes.uncertainty.sampler import Sampler, affordable, certain_in
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

FEW_SAMPLES = 1000
_BAND_TIMES, _MOST_DRIVERS, _MOST_TARGETS = 12, 20, 100


def uncertainty(model: ReliabilityModel, top_event: TopEvent, sampler: Sampler) -> Uncertainty:
    """Return the percentiles of the reliability, their band over time and the rates that drive the spread."""
    from xmi2rel.engine.life.sampling import shares_of_spread

    failed, working = sampler.of(model)([top_event.nodes], model.time_h)[0]
    shares = shares_of_spread(sampler.scores, cum_hazard_of(failed, working))
    # The largest share that draws with no effect reach by chance is below this in over 99 runs of 100.
    noise = (8 + 2 * np.log(len(shares))) / sampler.samples
    drivers = (n for n in np.argsort(-shares, kind="stable")[:_MOST_DRIVERS] if shares[n] > noise)
    reliability = _percentiles(working)
    return Uncertainty(
        mean=reliability.mean,
        p05=reliability.p05,
        p50=reliability.p50,
        p95=reliability.p95,
        unreliability=_percentiles(failed),
        samples=sampler.samples,
        taken_as_certain=tuple(certain_in(model, top_event)),
        drivers=tuple(Driver(block=sampler.draws[n].name, share=min(float(shares[n]), 1.0)) for n in drivers),
        band=(*_band(model, top_event, sampler), _band_point(model.time_h, failed, working)),
    )


def shares_met(model: ReliabilityModel, sampler: Sampler, targets: Sequence[Target]) -> list[float | None]:
    """Return for each target the share of the samples that meet it, or None where data is missing under it."""
    known = (
        target.top_event.nodes
        for target in targets
        if target.top_event.complete and _can_sample(model, target.top_event, sampler)
    )
    views = {nodes: model.member_views(nodes) for nodes in dict.fromkeys(known) if not model.is_carried(nodes)}
    events = [nodes for nodes, seen in views.items() if not seen]
    few = sampler if len(views) <= _MOST_TARGETS else sampler.fewer(FEW_SAMPLES)
    found = dict(zip(events, few.of(model)(events, model.time_h), strict=True)) if events else {}
    for nodes, seen in views.items():
        if seen and all(view.is_quick for view in seen):
            solved, cum_hazards = model.solve_for_members(nodes, seen)
            found[nodes] = few.of(model)([nodes], model.time_h, cum_hazards, [solved])[0]
    sampled = (found.get(target.top_event.nodes) for target in targets)
    return [
        None if pair is None else _share_met(target.reliability, *pair)
        for target, pair in zip(targets, sampled, strict=True)
    ]


def _can_sample(model: ReliabilityModel, top_event: TopEvent, sampler: Sampler) -> bool:
    try:
        return not model.clusters or affordable(model, top_event, sampler.draws) > 0
    except UnsolvableError:
        return False


def _share_met(target: Probability, failed: Floats, working: Floats) -> float:
    # A rate that is certain must be judged as it is without sampling.
    slack = 1 + ROUNDING
    return float(
        np.mean(failed <= target.complement * slack if target.value > 0.5 else working * slack >= target.value)
    )


def _percentiles(values: Floats) -> Percentiles:
    # Each sample stands for the middle of its slice.
    p05, p50, p95 = np.percentile(values, [5, 50, 95], method="hazen").tolist()
    return Percentiles(mean=min(float(values.mean()), 1.0), p05=p05, p50=p50, p95=p95)


def _band(model: ReliabilityModel, top_event: TopEvent, sampler: Sampler) -> list[BandPoint]:
    if not top_event.is_monotone:
        return []
    ends = [end for end in model.event_model.schedule.ends[:_BAND_TIMES] if model.is_phased and end < model.time_h]
    times = np.unique(
        [*np.linspace(0, model.time_h, _BAND_TIMES + 1)[:-1], *ends, *(end * (1 + 1e-11) for end in ends)]
    )
    evaluate = sampler.fewer(max(affordable(model, top_event, sampler.draws, len(times)), FEW_SAMPLES)).of(model)
    return [_band_point(time, *evaluate([top_event.nodes], time)[0]) for time in times.tolist()]


def _band_point(time: float, failed: Floats, working: Floats) -> BandPoint:
    down, up = _percentiles(failed), _percentiles(working)
    return BandPoint(time_h=time, p05=up.p05, p95=up.p95, unreliability_p05=down.p05, unreliability_p95=down.p95)
