"""From a tally to each component's rate."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from xmi2rel.engine.estimation import closed, sampled
from xmi2rel.engine.estimation.posterior import Counts, Posterior
from xmi2rel.engine.life.trusted_time import DAY_H
from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.passes.learn.results import Forecast, LearnedRate
from xmi2rel.passes.learn.tally import Population, Tally
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.breakdown.usages import PartUsage


def posterior_of(
    tally: Tally, method: str, plant: int | None, random: np.random.Generator, log: DiagnosticLog
) -> Posterior:
    """Return the posterior of the daily rates, for the plant with this index or else for the fleet."""
    counts, source = tally.counts, Source(tally.sources[0].file)
    several, unattributed = len(tally.plants) > 1, counts.unattributed.any()
    if method == "poisson":
        if unattributed:
            message = (
                "unattributed maintenance says nothing of the repairs' rates, so the method poisson does not use it."
            )
            log.add(Code.READ_ASSUMPTION, message, source)
        found = (
            sampled.poisson(counts, plant, random)
            if several
            else closed.poisson(counts.days[0], counts.repairs[0], random)
        )
    else:
        if prior_matters(counts):
            _warn_of_the_prior(tally, source, log)
        if several or unattributed:
            found = sampled.process_tree(counts, plant, random)
        else:
            found = closed.process_tree(counts.days.max(), counts.repairs[0], counts.maintenance[0], random)
    for column in np.flatnonzero(counts.days[plant] == 0) if plant is not None else ():
        path = tally.units[column][0].path
        message = f"the plant has no row for {path}, so it is given the fleet's rate. Add a row if it has records."
        log.add(Code.EXPOSURE, message, source, path)
    if (chains := found.convergence) and chains.is_poor:
        message = (
            f"the sampling has not settled: R-hat {chains.r_hat:.3g}, effective size {chains.effective_size:.0f}. "
            "The rates are rough. Compare another --seed, attribute more of the maintenance, or use --method poisson."
        )
        log.add(Code.POOR_CONVERGENCE, message, source)
    return found


def learned_rates(
    architecture: Architecture, tally: Tally, posterior: Posterior, forecasts: list[Forecast]
) -> Iterator[tuple[LearnedRate, str, Source]]:
    """Yield each rate, with the name that a data sheet gives its component, and its place in the history."""
    names = Names(architecture.outline.definitions, architecture.outline.usages.usages)
    copies: dict[PartUsage, set[Component]] = defaultdict(set)
    for component in architecture.components:
        copies[component.usage].update([component] if component.installed else [])
    rates, probabilities = posterior.rate_quantiles, posterior.quantiles
    spreads = np.maximum(rates[2] / np.maximum(rates[1], 1e-300), 1.0)
    for column, unit in enumerate(tally.units):
        for usage, path, exposure in _paths(unit, copies):
            rate = LearnedRate(
                path=path,
                daily_probability=float(posterior.mean[column]),
                interval90=(float(probabilities[0, column]), float(probabilities[2, column])),
                failure_rate_per_h=float(posterior.rate[column] / DAY_H / exposure),
                error_factor=float(spreads[column]),
                days=float(tally.counts.days[:, column].sum()),
                repairs=int(tally.counts.repairs[:, column].sum()),
                predicted_repairs=forecasts[column],
            )
            yield rate, _element(usage, path, names), tally.sources[column]


def _element(usage: PartUsage, path: str, names: Names) -> str:
    """Return the name that a data sheet gives a component. No path leads to a link or an actor there."""
    if element := usage.stands_for:
        return names.key_of("actor" if usage.is_actor else "link", element.id, element.name)
    meant = {reading.usages for reading in names.readings(f"path:{path}")}
    return path if {reading.usages for reading in names.readings(path) if reading.usages} == meant else f"path:{path}"


def forecasts_of(
    posterior: Posterior, method: str, days: float, random: np.random.Generator
) -> tuple[list[Forecast], Forecast]:
    """Return the repairs forecast over `days`, by unit and in all. Intervals hold rate uncertainty and randomness."""
    if method == "poisson":
        means, repairs = posterior.rate * days, random.poisson(np.minimum(posterior.draws * days, 1e15))
    else:
        # One event a day at most, so a part of a day is a trial only now and then.
        trials = int(min(days, 1e15)) + (random.random(len(posterior.draws)) < days % 1)
        probabilities = -np.expm1(-posterior.draws)
        probabilities /= np.maximum(probabilities.sum(axis=1, keepdims=True), 1)
        means = posterior.mean * days
        repairs = random.multinomial(trials, np.pad(probabilities, ((0, 0), (0, 1))))[:, :-1]
    each = [_forecast(mean, column) for mean, column in zip(means, repairs.T, strict=True)]
    return each, _forecast(means.sum(), repairs.sum(axis=1, dtype=float))


def _forecast(mean: float, repairs: Floats) -> Forecast:
    low, high = np.quantile(repairs, [0.05, 0.95], method="inverted_cdf")
    return Forecast(mean=float(mean), interval90=(int(low), int(high)))


def _paths(unit: Population, copies: dict[PartUsage, set[Component]]) -> Iterator[tuple[PartUsage, str, float]]:
    """Yield a unit's paths, without copy numbers where it has all instances, so that spares get the rate too.

    With each comes its hours of operation per hour of the plant, since a failureRate is that of one item that runs.
    """
    for usage in dict.fromkeys(component.usage for component in unit):
        own = [component for component in unit if component.usage is usage]
        exposures = {component.path: component.quantity * component.duty_cycle for component in own}
        is_whole = set(own) == copies[usage] and len(set(exposures.values())) == 1
        paths = {usage.path: exposures[own[0].path]} if is_whole else exposures
        yield from ((usage, path, exposure) for path, exposure in paths.items())


def prior_matters(counts: Counts) -> bool:
    """Return whether the process tree's prior biases the rates: its days dilute them, its events swamp rare ones."""
    repairs = counts.repairs.sum(axis=0)
    added = len(repairs) / counts.days.max(axis=1).sum()
    # Half a standard deviation of the best-known rate.
    diluted = added > min(0.1, 0.5 / np.sqrt(repairs.max() + 1))
    return bool(diluted or (repairs == 0).mean() > 0.25)


def _warn_of_the_prior(tally: Tally, source: Source, log: DiagnosticLog) -> None:
    counts = tally.counts
    message = (
        f"the process tree's prior adds a day with an event for each of the {len(tally.units)} components. Beside "
        f"{counts.days.max(axis=1).sum():g} days and {counts.repairs.sum():g} repairs, that biases the rates, "
        "and the intervals may miss. Use --method poisson."
    )
    log.add(Code.PRIOR_MATTERS, message, source)
