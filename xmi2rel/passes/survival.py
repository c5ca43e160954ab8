"""Reliability over time."""

import numpy as np

from xmi2rel.engine.mttf import mean_life
from xmi2rel.passes.results import CurvePoint
from xmi2rel.reduce.system import System

_STEPS = 60


def curve(system: System) -> tuple[CurvePoint, ...]:
    times = np.linspace(0, system.time_h, _STEPS + 1)
    rows = zip(times.tolist(), *(chance.tolist() for chance in system.chances_at(times)), strict=True)
    return tuple(CurvePoint(time_h=time, reliability=working, unreliability=failed) for time, failed, working in rows)


def mttf(system: System) -> float | None:
    return mean_life(lambda times: system.chances_at(times)[1])
