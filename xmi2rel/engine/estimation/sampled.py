"""The posteriors that have to be sampled: several plants, or maintenance of no known component.

The result is for one `plant`, or else for one picked from those observed by its share of their days.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from xmi2rel.engine.estimation.chains import CHAINS, convergence
from xmi2rel.engine.estimation.hierarchy import FleetRates
from xmi2rel.engine.estimation.posterior import QUANTILES, Counts, Posterior, rate_of
from xmi2rel.engine.estimation.tree_chains import TreeChains
from xmi2rel.engine.probability import Floats

_WARM_UP, _ROUND, _MOST_ROUNDS = 150, 500, 4
# By chain and component: a draw of the daily rate, then the mean daily probability and rate in the present state.
# The mean of those means is steadier than that of the draws.
_Step = tuple[Floats, Floats, Floats]


def poisson(counts: Counts, plant: int | None, random: np.random.Generator) -> Posterior:
    """Return the sampled posterior of the Poisson model, for one plant or, with None, for the fleet."""
    fleet, weights = FleetRates(counts.days, counts.repairs, 0.5, random), _weights(counts, plant)

    def steps() -> Iterator[_Step]:
        while True:
            fleet.move(counts.repairs)
            prior_shape, prior_days = fleet.prior()
            shape, days = prior_shape + counts.repairs, prior_days + counts.days
            yield (
                _picked(random.gamma(shape, 1 / days), weights, random),
                (weights * -np.expm1(-shape * np.log1p(1 / days))).sum(axis=1),
                (weights * shape / days).sum(axis=1),
            )

    return _run(steps())


def process_tree(counts: Counts, plant: int | None, random: np.random.Generator) -> Posterior:
    """Return the sampled posterior of the process tree, for one plant or, with None, for the fleet."""
    chains, weights = TreeChains(counts, random), _weights(counts, plant)

    def steps() -> Iterator[_Step]:
        while True:
            theta, phi, mean_phi = chains.step()
            mean = (weights * theta * mean_phi).sum(axis=1)
            yield rate_of(_picked(theta * phi, weights, random)), mean, mean

    found = _run(steps())
    return Posterior(found.mean, rate_of(found.mean), found.rate_quantiles, found.draws, found.convergence)


def _run(steps: Iterator[_Step]) -> Posterior:
    """Return the posterior, after sampling until the chains have settled or the rounds have run out."""
    kept = list(islice(steps, _WARM_UP, _WARM_UP))
    for _ in range(_MOST_ROUNDS):
        kept += islice(steps, _ROUND)
        draws, means, rates = map(np.array, zip(*kept, strict=True))
        settled = convergence(np.log(np.maximum(rates, 1e-300)))
        if not settled.is_poor:
            break
    draws = np.concatenate(draws)
    quantiles = np.quantile(draws, QUANTILES, axis=0)
    return Posterior(means.mean(axis=(0, 1)), rates.mean(axis=(0, 1)), quantiles, draws, settled)


def _weights(counts: Counts, plant: int | None) -> Floats:
    """Return weights (plants, components). A plant with no record of a component takes the fleet's result for it."""
    fleet = np.asarray(counts.days / counts.days.sum(axis=0))
    if plant is None:
        return fleet
    return np.where(counts.days[plant] > 0, (np.arange(len(fleet)) == plant)[:, None], fleet)


def _picked(values: Floats, weights: Floats, random: np.random.Generator) -> Floats:
    """Return the values (chains, components) of one plant per chain, picked at random by weight."""
    plants = (random.random((CHAINS, 1, 1)) > np.cumsum(weights, axis=0)[:-1]).sum(axis=1, keepdims=True)
    return np.asarray(np.take_along_axis(values, plants, axis=1)[:, 0])
