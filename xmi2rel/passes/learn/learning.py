"""`learn`, from a project and a history to its result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xmi2rel.engine.life.trusted_time import DAY_H
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.elements import Tag
from xmi2rel.model.maintenance_history import Record
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.model.sheets import Sheet, SheetRow
from xmi2rel.passes.learn.outlook import degraded, limit_of, outlook, without_redundancy
from xmi2rel.passes.learn.rates import forecasts_of, learned_rates, posterior_of
from xmi2rel.passes.learn.results import Learned, LearnedRate
from xmi2rel.passes.learn.tally import tally
from xmi2rel.passes.uncertainty.analysis import uncertainty
from xmi2rel.passes.uncertainty.sampler import sampler_of
from xmi2rel.reduce.breakdown.mission import hours
from xmi2rel.reduce.breakdown.name_resolution import loose
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.pipeline import require_architecture


@dataclass(frozen=True, slots=True, kw_only=True)
class LearnOptions:
    """What the user asks of `learn`."""

    method: str = "poisson"
    plant: str | None = None
    period: str | float | None = None
    system: str | None = None
    mission_time: str | float | None = None
    seed: int = 0
    progress: Callable[[str], object] = str


def learn(project: Project, records: Sequence[Record], options: LearnOptions) -> tuple[Learned, list[str]]:
    """Return the result, and the name that a data sheet gives each of its components."""
    """Return the failure rates learned from a maintenance history, and the system's reliability with them."""
    # What is said of the model before it has its rates, such as missing data, is left out.
    architecture = require_architecture(project, options.system, options.mission_time, DiagnosticLog())
    log, later = DiagnosticLog(), DiagnosticLog()
    counted = tally(architecture, records, log, one_event_a_day=options.method == "process-tree")
    mission, random = architecture.outline.mission, np.random.default_rng(options.seed)
    period_h = hours(options.period, mission.length_h, "--period") or mission.time_h
    options.progress("Learning the rates")
    posterior = posterior_of(counted, options.method, _plant(options.plant, counted.plants), random, log)
    forecasts, total = forecasts_of(posterior, options.method, period_h / DAY_H, random)
    rates = list(learned_rates(architecture, counted, posterior, forecasts))
    options.progress("Solving the system")
    project = replace(project, sheets=(*project.sheets, _as_sheet(rates)))
    model = model_of_architecture(require_architecture(project, options.system, options.mission_time, later))
    model.require_circuit(None, "`learn`")
    top_event = model.primary
    limit, bare, sampler = (
        limit_of(model),
        without_redundancy(model, top_event, log),
        sampler_of(model, top_event, later, options.seed),
    )
    learned = Learned(
        system=top_event.name,
        method=options.method,
        plants=tuple(filter(None, counted.plants)),
        plant=options.plant,
        convergence=posterior.convergence,
        components=tuple(rate for rate, _, _ in rates),
        period_h=period_h,
        predicted_repairs=total,
        mission_time_h=model.time_h,
        complete=top_event.complete,
        missing_data=top_event.missing,
        limit=limit,
        with_redundancy=outlook(model, top_event, limit),
        without_redundancy=outlook(bare, top_event, limit) if bare else None,
        degraded=degraded(model, top_event, later),
        uncertainty=uncertainty(model, top_event, sampler) if sampler else None,
        diagnostics=review(project, log, later).diagnostics,
    )
    return learned, [element for _, element, _ in rates]


def _plant(name: str | None, plants: list[str]) -> int | None:
    if name is None:
        return None
    if loose(name) not in (known := list(map(loose, plants))):
        raise refuse(
            Code.USAGE, f"--plant is '{name}', and the history has {some_of(filter(None, plants)) or 'no plants'}."
        )
    return known.index(loose(name))


def _as_sheet(rates: list[tuple[LearnedRate, str, Source]]) -> Sheet:
    """Return the rates as the data sheet that `-o` writes."""
    rows = (
        SheetRow(
            element,
            source,
            (
                Tag("failureRate", repr(rate.failure_rate_per_h), source, unit="/h", numeric=True),
                Tag("errorFactor", repr(rate.error_factor), source, numeric=True),
            ),
        )
        for rate, element, source in rates
    )
    return Sheet(rates[0][2].file, tuple(rows))
