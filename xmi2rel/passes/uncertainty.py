"""What uncertain rates do to the results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from xmi2rel.engine.arrays import Floats, hazard_of
from xmi2rel.engine.trade.methods import gains
from xmi2rel.passes.results import TargetResult
from xmi2rel.passes.sampler import Sampler
from xmi2rel.passes.trade_results import Neighbour, TradePoint
from xmi2rel.passes.uncertainty_results import BandPoint, Driver, Percentiles, Uncertainty
from xmi2rel.reduce.market import Market
from xmi2rel.reduce.system import System

_FOR_THE_REST = 1000
_BAND_TIMES, _MOST_DRIVERS, _MOST_TARGETS = 12, 20, 100


def uncertainty(system: System, sampler: Sampler) -> Uncertainty:
    from xmi2rel.engine.sampling import shares_of_spread

    failed, working = sampler.of(system)(system.top, system.time_h)
    shares = shares_of_spread(sampler.taken, hazard_of(failed, working))
    # Below this, a share cannot be told from the chance of the sampling.
    noise = min(12 / sampler.samples, 0.05)
    drivers = (n for n in np.argsort(-shares, kind="stable")[:_MOST_DRIVERS] if shares[n] > noise)
    reliability = _percentiles(working)
    return Uncertainty(
        mean=reliability.mean,
        p05=reliability.p05,
        p50=reliability.p50,
        p95=reliability.p95,
        unreliability=_percentiles(failed),
        samples=sampler.samples,
        drivers=tuple(Driver(block=sampler.draws[n].name, share=min(float(shares[n]), 1.0)) for n in drivers),
        band=(*_band(system, sampler.fewer(_FOR_THE_REST)), _band_point(system.time_h, failed, working)),
    )


def with_chances(system: System, sampler: Sampler, targets: Sequence[TargetResult]) -> tuple[TargetResult, ...]:
    """With missing data under a target, its chance of being met is not known."""
    few = sampler if len(targets) <= _MOST_TARGETS else sampler.fewer(_FOR_THE_REST)
    evaluate = cache(few.of(system))
    found = []
    for one in targets:
        if one.missing_data or one.reliability is None or system.cold_groups_told_apart(one._fault):
            found.append(one)
            continue
        failed, working = evaluate(one._fault, system.time_h)
        met = failed <= (1 - one.target) * (1 + 1e-9) if one.target > 0.5 else working >= one.target * (1 - 1e-12)
        found.append(replace(one, chance_met=float(met.mean())))
    return tuple(found)


def neighbours(
    market: Market, sampler: Sampler, front: Sequence[TradePoint], best: TradePoint
) -> tuple[Neighbour, ...]:
    """The two options on either side of the recommended one, under the same samples as it."""
    system, evaluate = market.system, sampler.fewer(2 * _FOR_THE_REST).of(market.system)

    def hazard(point: TradePoint) -> Floats:
        bought = {("twin", path): 1 for path in point.twins} | {("spare", path): n for path, n in point.spares.items()}
        levels = {number: bought.get((one.kind, one.slot.path), 0) for number, one in enumerate(market.offers)}
        return hazard_of(*evaluate(system.top, system.time_h, market.hazards_with(levels)))

    cheaper, dearer = [one for one in front if one.cost < best.cost], [one for one in front if one.cost > best.cost]
    nothing, ours = hazard(front[0]), hazard(best)
    found = []
    for other in (*cheaper[-2:], *dearer[:2]):
        theirs = hazard(other)
        better_value = gains(ours, nothing) * other.cost > gains(theirs, nothing) * best.cost
        found.append(
            Neighbour(
                cost=other.cost,
                reliability=other.reliability,
                best_is_more_reliable=float(np.mean(ours < theirs)),
                best_is_better_value=float(better_value.mean()) if other.cost and best.cost else None,
            )
        )
    return tuple(found)


def _percentiles(values: Floats) -> Percentiles:
    p05, p50, p95 = np.percentile(values, [5, 50, 95]).tolist()
    return Percentiles(mean=min(float(values.mean()), 1.0), p05=p05, p50=p50, p95=p95)


def _band(system: System, sampler: Sampler) -> list[BandPoint]:
    ends = [end for end in system.clock.schedule.ends[:_BAND_TIMES] if system.is_phased and end < system.time_h]
    times = np.unique(
        [*np.linspace(0, system.time_h, _BAND_TIMES + 1)[:-1], *ends, *(end * (1 + 1e-11) for end in ends)]
    )
    evaluate = sampler.of(system)
    return [_band_point(time, *evaluate(system.top, time)) for time in times.tolist()]


def _band_point(time: float, failed: Floats, working: Floats) -> BandPoint:
    down, up = _percentiles(failed), _percentiles(working)
    return BandPoint(time_h=time, p05=up.p05, p95=up.p95, unreliability_p05=down.p05, unreliability_p95=down.p95)
