"""A system evaluated under many samples of its uncertain rates."""

from collections.abc import Callable, Sequence

import numpy as np

from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.solver import Fault, Hazards
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.model.codes import Code
from xmi2rel.passes.sample_count import SAMPLES, affordable
from xmi2rel.reduce.draws import Draw, draws_in, report_error_factors, spreads_in
from xmi2rel.reduce.system import System

# Values in a slice of samples. They stay in the processor's cache, unless groups make each slice dear to start.
_CACHED, _WITH_TEAMS, _NARROWEST = 1 << 18, 1 << 22, 16

# From times and factors on the rates to the events' hazards.
Sampled = Callable[[Floats, Floats], Floats]


class Sampler:
    def __init__(self, draws: list[Draw], samples: int, seed: int) -> None:
        from xmi2rel.engine.sampling import normal_scores

        self.draws, self.samples, self._seed = draws, samples, seed
        self.scores = normal_scores(len(draws), samples, seed)

    def fewer(self, samples: int) -> "Sampler":
        return self if samples >= self.samples else Sampler(self.draws, samples, self._seed)

    def of(self, system: System) -> Callable[..., Floats]:
        """A function from faults, a time and perhaps other hazards to both chances of each fault in each sample."""
        from xmi2rel.engine.sampling import Factors

        factors = Factors(self.scores, *spreads_in(system, self.draws))
        room = _WITH_TEAMS if system.clock.teams else _CACHED

        def evaluate(faults: Sequence[Fault], time: float, hazards: Sampled = system.clock.hazards) -> Floats:
            solved, found = [system.solve(fault, time) for fault in faults], np.empty((len(faults), 2, self.samples))
            width = max(room // (max(one.circuit.size for one in solved) + len(system.events)), _NARROWEST)
            for start in range(0, self.samples, width):
                some = slice(start, min(start + width, self.samples))
                at = _remembered(hazards, factors.at(some))
                for one, into in zip(solved, found, strict=True):
                    into[:, some] = one.circuit.from_hazards(one.inputs(at, np.array([time])))
            return found

        return evaluate


def sampler_of(system: System, seed: int) -> Sampler | None:
    if system.structure is None:
        return None
    report_error_factors(system.structure)
    if not (draws := draws_in(system.structure)):
        return None
    try:
        samples = affordable(system, draws)
    except UnsolvableError as error:
        message = f"errorFactor has no effect, and all rates are taken as certain: {error}."
        system.findings.add(Code.UNUSED_VALUE, message, system.source, system.name)
        return None
    if samples < SAMPLES:
        message = f"each sample is slow to work out here, so the uncertainty rests on {samples:,} and not {SAMPLES:,}."
        system.findings.add(Code.NOT_COMPUTED, message, system.source, system.name)
    return Sampler(draws, samples, seed)


def _remembered(hazards: Sampled, factors: Floats) -> Hazards:
    """Several faults ask for the same moments."""
    known: dict[float, Floats] = {}

    def at(time: Floats) -> Floats:
        if time.item() not in known:
            known[time.item()] = hazards(time, factors)
        return known[time.item()]

    return at
