"""A system evaluated under many samples of its uncertain rates."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.solver import Fault
from xmi2rel.model.codes import Code
from xmi2rel.reduce.draws import Draw, draws_in, spreads_in
from xmi2rel.reduce.system import System

SAMPLES = 10_000
# Samples times the size of the circuit.
_MOST_WORK = 10**8
_FEWEST, _WITH_CONVOLUTIONS = 500, 100

# From times and factors on the rates to the events' hazards.
Sampled = Callable[[Floats, Floats], Floats]


class Sampler:
    def __init__(self, draws: list[Draw], samples: int, seed: int) -> None:
        from xmi2rel.engine.sampling import strata

        self.draws, self.samples, self._seed = draws, samples, seed
        self.taken = strata(len(draws), samples, seed)

    def fewer(self, samples: int) -> "Sampler":
        return self if samples >= self.samples else Sampler(self.draws, samples, self._seed)

    def of(self, system: System) -> Callable[..., Floats]:
        """A function from a fault, a time and perhaps other hazards to both its chances in each sample."""
        from xmi2rel.engine.sampling import Factors

        factors = Factors(self.taken, *spreads_in(system, self.draws))

        def evaluate(fault: Fault, time: float, hazards: Sampled = system.clock.hazards) -> Floats:
            solved, found = system.solve(fault, time), np.empty((2, self.samples))
            for some in solved.circuit.slices(self.samples, len(system.events)):
                inputs = solved.inputs(partial(_with, hazards, factors.at(some)), np.array([time]))
                found[:, some] = solved.circuit.evaluate(*chances(inputs))
            return found

        return evaluate


def sampler_of(system: System, seed: int) -> Sampler | None:
    draws = draws_in(system.structure) if system.structure else []
    if not draws:
        return None
    assert isinstance(system.clock, Ageing)
    samples = max(min(SAMPLES, _MOST_WORK // (system.solved.circuit.size + len(system.events))), _FEWEST)
    spreads = spreads_in(system, draws)[1]
    for team in (team for team in system.clock.teams if team.is_cold):
        lives = (system.clock.lifetimes[row] for row in team.rows)
        if any(spreads[row] > 1 for row in team.rows) and not all(life.is_exponential for life in lives):
            samples = _WITH_CONVOLUTIONS
    if samples < SAMPLES:
        message = f"each sample is slow to work out here, so the uncertainty rests on {samples:,} and not {SAMPLES:,}."
        system.findings.add(Code.NOT_COMPUTED, message, system.source, system.name)
    return Sampler(draws, samples, seed)


def _with(hazards: Sampled, factors: Floats, times: Floats) -> Floats:
    return hazards(times, factors)
