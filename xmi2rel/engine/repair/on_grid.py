"""The unavailability of many small systems at the same times, so that their curves can be combined."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.lives import mean_of
from xmi2rel.engine.repair.process import Process, Unit
from xmi2rel.engine.repair.quadrature import gauss, panel_edges, wear_edges
from xmi2rel.engine.repair.simulation import WORK
from xmi2rel.engine.repair.sources import Curves
from xmi2rel.engine.repair.unavailability import Unavailability

_WORKING_SIZE = 1 << 20
# Each system is one of many, so it gets this share of the work of a single simulation.
_SHARE_OF_WORK = 0.25


class NoSteadyStateError(Exception):
    """A simulation cannot reach the steady state."""


class Grid:
    """The times of a mean over the mission with their `weights`, or else the steady state as a single time."""

    def __init__(self, units: Sequence[Unit], time_h: float, seed: int, *, is_steady: bool) -> None:
        """`units` has the tests and the extreme rates of all the systems to come."""
        self._time_h, self._seed, self.is_steady, self.is_simulated = time_h, seed, is_steady, False
        self._times, self.weights = np.zeros(1), np.ones(1)
        if not is_steady:
            repairs = max((1 / unit.repair_h for unit in units if unit.repair_h), default=0.0)
            fastest = 4 * repairs + sum(unit.count / mean_of(unit.life) for unit in units)
            tests = sorted({test for unit in units for test in unit.tests})
            edges = [panel_edges(0, time_h, tests, fastest), wear_edges(units, 0, time_h), np.linspace(0, time_h, 5)]
            self._times, weights = gauss(np.unique(np.concatenate(edges)))
            self.weights = weights / time_h

    def solve(self, process: Process, circuit: Circuit) -> Floats:
        """Return the chances (2, times) that a circuit over the process's units is down and that it is up."""
        if not len(circuit.rows):
            return np.array(circuit.evaluate(*np.zeros((2, 0, len(self._times)))))
        # The same random numbers for every system keep the differences between designs sharper.
        curves = Curves(self._time_h, WORK * _SHARE_OF_WORK, np.random.default_rng(self._seed))
        event = Unavailability(_by_means(process) if self.is_steady else process, circuit, curves)
        curves.close()
        self.is_simulated |= event.is_simulated
        if self.is_steady:
            found = np.array(event.of(curves.steady()(0))[:2])
            if not np.isfinite(found).all():
                raise NoSteadyStateError
            return np.asarray(np.clip(found, 0, 1))
        width = max(_WORKING_SIZE // (curves.size + event.size + len(process.units)), 16)
        stretches = (self._times[start : start + width] for start in range(0, len(self._times), width))
        found = np.hstack([event.of(curves.at(times)(0))[:2] for times in stretches])
        return np.asarray(np.clip(found, 0, 1))


def _by_means(process: Process) -> Process:
    """The steady state of a unit that depends on nothing follows from its mean life."""
    units = [
        replace(unit, life=FailureModel(rate=1 / mean_of(unit.life)))
        if unit.life.wear and number not in process.cluster_of
        else unit
        for number, unit in enumerate(process.units)
    ]
    return replace(process, units=tuple(units))
