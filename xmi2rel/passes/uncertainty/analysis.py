"""What uncertain rates do to the results."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from xmi2rel.engine.probability import Floats, cum_hazard_of
from xmi2rel.passes.results.analysis import TargetResult
from xmi2rel.passes.results.uncertainty import BandPoint, Driver, Percentiles, Uncertainty
from xmi2rel.passes.uncertainty.sampler import Sampler, affordable
from xmi2rel.passes.uncertainty.uncertain_rates import taken_as_certain
from xmi2rel.reduce.reliability_model import ReliabilityModel

FEW_SAMPLES = 1000
_BAND_TIMES, _MOST_DRIVERS, _MOST_TARGETS = 12, 20, 100


def uncertainty(system: ReliabilityModel, sampler: Sampler) -> Uncertainty:
    from xmi2rel.engine.life.sampling import shares_of_spread

    assert system.architecture
    failed, working = sampler.of(system)([system.top], system.time_h)[0]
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
        taken_as_certain=tuple(taken_as_certain(system.architecture)),
        drivers=tuple(Driver(block=sampler.draws[n].name, share=min(float(shares[n]), 1.0)) for n in drivers),
        band=(*_band(system, sampler), _band_point(system.time_h, failed, working)),
    )


def with_probabilities(
    system: ReliabilityModel, sampler: Sampler, targets: Sequence[TargetResult]
) -> tuple[TargetResult, ...]:
    """With missing data under a target, its chance of being met is not known."""
    known = (one._fault for one in targets if not one.missing_data and one.reliability is not None)
    faults = [fault for fault in dict.fromkeys(known) if not system.cold_groups_told_apart(fault)]
    if not faults:
        return tuple(targets)
    few = sampler if len(faults) <= _MOST_TARGETS else sampler.fewer(FEW_SAMPLES)
    found = dict(zip(faults, few.of(system)(faults, system.time_h), strict=True))
    return tuple(
        replace(one, chance_met=_share_met(one.target, *found[one._fault]))
        if one._fault in found and not one.missing_data
        else one
        for one in targets
    )


def _share_met(target: float, failed: Floats, working: Floats) -> float:
    # 1 - target has lost digits, and a rate that is certain must be judged as it is without sampling.
    allowed = float(1 - Decimal(repr(target)))
    return float(np.mean(failed <= allowed * (1 + 1e-12) if target > 0.5 else working * (1 + 1e-12) >= target))


def _percentiles(values: Floats) -> Percentiles:
    # Each sample stands for the middle of its slice.
    p05, p50, p95 = np.percentile(values, [5, 50, 95], method="hazen").tolist()
    return Percentiles(mean=min(float(values.mean()), 1.0), p05=p05, p50=p50, p95=p95)


def _band(system: ReliabilityModel, sampler: Sampler) -> list[BandPoint]:
    ends = [end for end in system.event_model.schedule.ends[:_BAND_TIMES] if system.is_phased and end < system.time_h]
    times = np.unique(
        [*np.linspace(0, system.time_h, _BAND_TIMES + 1)[:-1], *ends, *(end * (1 + 1e-11) for end in ends)]
    )
    evaluate = sampler.fewer(max(affordable(system, sampler.draws, len(times)), FEW_SAMPLES)).of(system)
    return [_band_point(time, *evaluate([system.top], time)[0]) for time in times.tolist()]


def _band_point(time: float, failed: Floats, working: Floats) -> BandPoint:
    down, up = _percentiles(failed), _percentiles(working)
    return BandPoint(time_h=time, p05=up.p05, p95=up.p95, unreliability_p05=down.p05, unreliability_p95=down.p95)
