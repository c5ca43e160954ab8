"""The posteriors that have to be sampled: several plants, or maintenance of no known component.

The result is for one `plant`, or else for one picked from those observed by its share of their days.
"""

import numpy as np
from scipy.special import gammaln

from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.learning.chains import CHAINS, KEPT, WARM_UP, convergence
from xmi2rel.engine.learning.hierarchy import Rates, Shares
from xmi2rel.engine.learning.posterior import QUANTILES, Counts, Posterior

_MOVES, _SWAPS = 3, 4


def poisson(counts: Counts, plant: int | None, random: np.random.Generator) -> Posterior:
    fleet, weights = Rates(counts.days, counts.repairs, 0.5, random), _weights(counts, plant)
    draws, means, rates = [], [], []
    for _ in range(WARM_UP + KEPT):
        for _ in range(_MOVES):
            fleet.move(counts.repairs)
        prior = fleet.prior()
        shape, days = prior[0] + counts.repairs, prior[1] + counts.days
        draws.append(_picked(-np.expm1(-random.gamma(shape, 1 / days)), weights, random))
        means.append((weights * -np.expm1(-shape * np.log1p(1 / days))).sum(axis=1))
        rates.append((weights * shape / days).sum(axis=1))
    return _posterior(draws, means, np.mean(rates[WARM_UP:], axis=(0, 1)))


def process_tree(counts: Counts, plant: int | None, random: np.random.Generator) -> Posterior:
    """A Dirichlet variable is Gamma variables over their sum, so the days' categories can be treated as rates."""
    plants, components = counts.days.shape
    there, days = counts.days > 0, counts.days.max(axis=1, keepdims=True)
    known = counts.repairs + counts.maintenance
    safe = days - known.sum(axis=1, keepdims=True) - counts.unattributed[:, None]
    exposure, weights = np.hstack([counts.days, days]), _weights(counts, plant)
    fleet = Rates(exposure, np.hstack([known, safe]), 1.0, random) if plants > 1 else None
    shares = Shares(components, random) if plants > 1 else None
    # The chains start far apart, so that their agreement means something.
    starts = random.dirichlet(np.ones(components), (CHAINS, plants)) * there + 1e-300 * there
    extra = random.multinomial(counts.unattributed.astype(int), starts / starts.sum(axis=2, keepdims=True)).astype(
        float
    )
    shape, rate, first, second = (
        np.full((1, 1, components + more), value) for more, value in ((1, 1.0), (1, 0.0), (0, 1.0), (0, 1.0))
    )
    draws, means = [], []
    for _ in range(WARM_UP + KEPT):
        for _ in range(_MOVES):
            seen = np.concatenate([known + extra, np.broadcast_to(safe, (CHAINS, plants, 1))], axis=2)
            if fleet and shares:
                fleet.move(seen)
                shares.move(counts.repairs, counts.maintenance + extra)
                (shape, rate), (first, second) = fleet.prior(), shares.prior()
            if counts.unattributed.any() and components > 1:
                terms = (
                    shape[..., :-1] + known,
                    second + counts.maintenance,
                    first + second + known,
                    rate[..., :-1] + days,
                )
                _reallot(extra, np.array(np.broadcast_arrays(extra, *terms, there)[1:], float), random)
        seen = np.concatenate([known + extra, np.broadcast_to(safe, (CHAINS, plants, 1))], axis=2)
        intensity = random.gamma(shape + seen, 1 / (rate + exposure))
        theta = (intensity / (intensity * (exposure > 0)).sum(axis=2, keepdims=True))[..., :-1]
        critical, harmless = first + counts.repairs, second + counts.maintenance + extra
        draws.append(_picked(theta * random.beta(critical, harmless), weights, random))
        means.append((weights * theta * critical / (critical + harmless)).sum(axis=1))
    return _posterior(draws, means, None)


def _reallot(extra: Floats, terms: Floats, random: np.random.Generator) -> None:
    """Move unattributed events between random pairs of components, by Metropolis with θ and φ integrated out."""

    def weight(count: Floats, own: Floats) -> Floats:
        disturbed, harmless, either, days, there = own
        allowed, count = (count >= 0) & ((there > 0) | (count == 0)), np.maximum(count, 0)
        found = gammaln(disturbed + count) + gammaln(harmless + count) - gammaln(either + count) - gammaln(count + 1)
        return np.where(allowed, found - count * np.log(days), -np.inf)

    half = extra.shape[2] // 2
    for _ in range(_SWAPS):
        order = random.permutation(extra.shape[2])
        left, right = order[:half], order[half : 2 * half]
        ours, theirs, own, other = extra[..., left], extra[..., right], terms[..., left], terms[..., right]
        # The pair's total bounds the step, and is the same on the way back.
        step = np.floor((ours + theirs + 1) ** random.random(ours.shape)) * random.choice([-1, 1], ours.shape)
        gain = weight(ours + step, own) + weight(theirs - step, other) - weight(ours, own) - weight(theirs, other)
        step *= gain > -random.exponential(size=ours.shape)
        extra[..., left], extra[..., right] = ours + step, theirs - step


def _weights(counts: Counts, plant: int | None) -> Floats:
    if plant is None:
        return np.asarray(counts.days / counts.days.sum(axis=0))
    return np.broadcast_to((np.arange(len(counts.days)) == plant)[:, None], counts.days.shape).astype(float)


def _picked(values: Floats, weights: Floats, random: np.random.Generator) -> Floats:
    """One plant for all the components of a draw."""
    plants = (random.random((CHAINS, 1, 1)) > np.cumsum(weights, axis=0)[:-1]).sum(axis=1, keepdims=True)
    return np.asarray(np.take_along_axis(values, plants, axis=1)[:, 0])


def _posterior(draws: list[Floats], means: list[Floats], rate: Floats | None) -> Posterior:
    """The mean is that of each draw's own mean, which is steadier than that of the draws."""
    kept, mean = np.concatenate(draws[WARM_UP:]), np.mean(means[WARM_UP:], axis=(0, 1))
    settled = convergence(np.log(np.array(means[WARM_UP:])))
    return Posterior(
        mean, np.quantile(kept, QUANTILES, axis=0), -np.log1p(-mean) if rate is None else rate, kept, settled
    )
