"""A system evaluated under many samples of its uncertain rates."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import cast

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import MOST_STATES, UnsolvableError
from xmi2rel.engine.life.standby_sampling import axes_of, fits_a_grid
from xmi2rel.engine.mission.solver import CompiledTree, CumulativeHazards, PhasedEvent
from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel
from xmi2rel.reduce.uncertain_rates import Draw, draws_in, report_error_factors, spreads_in, taken_as_certain

SAMPLES = 10_000
# Work is counted in steps of a circuit.
_MOST_WORK, _PER_COLD_GROUP = 10**8, 50
_FEWEST, _FEWEST_WITH_COLD = 500, 100
# Values in a slice of samples. They stay in the processor's cache, unless groups make each slice dear to start.
_CACHED, _WITH_DEPENDENT_GROUPS, _NARROWEST = 1 << 18, 1 << 22, 16

# From times and factors on the rates to the events' cumulative hazards.
Sampled = Callable[[Floats, Floats], Floats]
# The events of a design, and those of them that are not bought.
Design = tuple[ComponentEventModel, frozenset[int]]


def affordable(model: ReliabilityModel, top_event: TopEvent, draws: list[Draw], times: int = 1) -> int:
    """Return how many samples the work limit allows at each of `times` times.

    Raises `UnsolvableError` if sampled rates make a cold standby group unsolvable.
    """
    plain = max(_MOST_WORK // times // (model.solve(top_event.nodes).circuit.size + len(model.events)), _FEWEST)
    if not isinstance(model, ArchitectureModel):
        return min(SAMPLES, plain)
    event_model = model.event_model
    places, spreads = map(np.array, spreads_in(model, draws))
    # One made-up sample, in which rates differ wherever they do in real ones.
    kinds = np.unique([places, spreads], axis=1, return_inverse=True)[1].ravel()
    factors = np.where(spreads > 1, 1 + (1 + kinds) / (1 + len(kinds)), 1.0)[:, None]
    uncertain = (group for group in event_model.dependent_groups if group.is_cold and (spreads[group.rows] > 1).any())
    cold = sum(_work(event_model, group, model.end, factors) for group in uncertain)
    if solved := model.clustered(top_event.nodes):
        from xmi2rel.engine.clusters.cluster import lives_of

        sampled = solved.given(lives_of(event_model, model.time_h, factors))
        cold += sum(20 * own.solution.size * len(own.view.units) for own in sampled.seen)
    return min(SAMPLES, plain, max(_MOST_WORK // times // max(cold, 1), _FEWEST_WITH_COLD))


def _work(event_model: ComponentEventModel, group: DependentGroup, end: Floats, factors: Floats) -> int:
    assert group.running
    rows, alone = event_model.alone_with(group, {})
    try:
        alone.cum_hazards(end, factors[rows])
    except UnsolvableError as error:
        why = f"cold standby in {group.name} cannot be solved with sampled rates, as {error}"
        raise UnsolvableError(f"{why}. Make its members copies of one block") from None
    failures = len(group.members) - group.running + 1
    if not all(failure_model.is_exponential for failure_model in alone.failure_models):
        axes = len(set(axes_of(factors[group.rows])) - {-1})
        return _PER_COLD_GROUP if fits_a_grid(axes, failures) else _MOST_WORK
    # Unlike members are a Markov chain, whose cost grows with about the fourth power of its states.
    kinds = len(np.unique(alone.dependent_groups[0].totals(alone.alone(end, factors[rows]))))
    states = min(
        math.comb(len(group.members), group.running), failures * (group.running + 1) ** (kinds - 1), MOST_STATES
    )
    return _PER_COLD_GROUP + (int(states**4) // 10 + 100 * states if kinds > 1 else 0)


class Sampler:
    """Latin hypercube samples of the uncertain rates, shared by every analysis of one run."""

    def __init__(self, draws: list[Draw], samples: int, seed: int) -> None:
        from xmi2rel.engine.life.sampling import normal_scores

        self.draws, self.samples, self._seed = draws, samples, seed
        self.scores = normal_scores(len(draws), samples, seed)

    def fewer(self, samples: int) -> "Sampler":
        """Return a sampler with at most this many samples."""
        return self if samples >= self.samples else Sampler(self.draws, samples, self._seed)

    def of(self, model: ReliabilityModel) -> Callable[..., Floats]:
        """Return a function of events and a time in hours, which gives (Q, R) with shape (events, 2, samples)."""
        drawn, sampled = self._drawn(model)
        is_quick = isinstance(model, ArchitectureModel) and not model.event_model.dependent_groups
        room = _CACHED if is_quick else _WITH_DEPENDENT_GROUPS

        def evaluate(
            events: Sequence[PhasedEvent],
            time: float,
            cum_hazards: Sampled = sampled,
            solved: Sequence[CompiledTree] = (),
            design: Design | None = None,
        ) -> Floats:
            solved = solved or [model.solve(event, time) for event in events]
            found = np.empty((len(events), 2, self.samples))
            width = max(room // (max(compiled.circuit.size for compiled in solved) + len(model.events)), _NARROWEST)
            for start in range(0, self.samples, width):
                some = slice(start, min(start + width, self.samples))
                factors = drawn(some)
                at = _remembered(cum_hazards, factors)
                for event, usual, into in zip(events, solved, found, strict=True):
                    compiled = usual
                    if model.clustered(event):
                        event_model, absent = design or (model.event_model.as_components(model.end), frozenset())
                        compiled = model.solve_for(event, event_model, factors, absent)
                    into[:, some] = compiled.circuit.from_cum_hazards(compiled.inputs(at, np.array([time])))
            return found

        return evaluate

    def _drawn(self, model: ReliabilityModel) -> tuple[Callable[[slice], Floats], Sampled]:
        """Return what is drawn for a slice of the samples, and the function that makes cumulative hazards of it."""
        from xmi2rel.engine.life.sampling import Factors

        if isinstance(model, ArchitectureModel):
            return Factors(self.scores, *spreads_in(model, self.draws)).at, model.event_model.cum_hazards
        assert isinstance(model.event_model, ExpressionEventModel)
        sampled = model.event_model.sampled([cast(int, draw.key) for draw in self.draws])
        return lambda some: self.scores[:, some].astype(np.float64), sampled


def _deviates(model: ReliabilityModel, top_event: TopEvent) -> dict[str, dict[int, str]]:
    """Return the deviates of each basic event of a fault-tree file that is under the top event."""
    assert isinstance(model.event_model, ExpressionEventModel)
    rows = (row for row in model.tree.events_below(*top_event.nodes) if not model.events[row].missing)
    return {model.events[row].path: model.event_model.deviates_of(row) for row in rows}


def certain_in(model: ReliabilityModel, top_event: TopEvent) -> Iterable[str]:
    """Return the names of what has failure data and no spread."""
    if isinstance(model, ArchitectureModel):
        return taken_as_certain(model.architecture)
    return (path for path, deviates in _deviates(model, top_event).items() if not deviates)


def _draws(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> list[Draw]:
    if isinstance(model, ArchitectureModel):
        report_error_factors(model.architecture, log)
        return draws_in(model.architecture)
    names = {place: name for deviates in _deviates(model, top_event).values() for place, name in deviates.items()}
    return [Draw(*each) for each in sorted(names.items())]


def sampler_of(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog, seed: int) -> Sampler | None:
    """Return a sampler, or None if no rate is uncertain or the model cannot be solved with sampled rates."""
    if not (draws := _draws(model, top_event, log)):
        return None
    try:
        samples = affordable(model, top_event, draws)
    except UnsolvableError as error:
        message = f"errorFactor has no effect, and all rates are taken as certain: {error}."
        log.add(Code.UNUSED_VALUE, message, top_event.source, top_event.name)
        return None
    if samples < SAMPLES:
        message = f"each sample is slow to work out here, so the uncertainty rests on {samples:,} and not {SAMPLES:,}."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
    sampler = Sampler(draws, samples, seed)
    if not isinstance(model, ArchitectureModel) and np.isnan(sampler.of(model)([top_event.nodes], model.time_h)).any():
        message = "an expression has no value for some draws of its deviates, so no uncertainty is given. Narrow them."
        log.add(Code.TREE_VALUE, message, top_event.source, top_event.name)
        return None
    return sampler


def _remembered(cum_hazards: Sampled, factors: Floats) -> CumulativeHazards:
    """Cache the cumulative hazards by time, as several top events ask for the same times."""
    known: dict[float, Floats] = {}

    def at(time: Floats) -> Floats:
        if time.item() not in known:
            known[time.item()] = cum_hazards(time, factors)
        return known[time.item()]

    return at
