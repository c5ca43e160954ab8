"""The cost C and the kernel's gamma, by particle swarm."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

Config.warnings["not_compiled"] = False

_PARTICLES, _MOVES = 8, 5
# Powers of ten: of C, and of gamma times the number of features.
_LOWEST, _HIGHEST = np.array([-1.0, -2.0]), np.array([3.0, 1.0])


def tune(loss: Callable[[float, float], float], features: int, seed: int) -> tuple[float, float]:
    """Return the C and gamma of the least `loss` that the swarm finds, for features of unit variance."""

    def parameters(place: Any) -> tuple[float, float]:
        return float(10 ** place[0]), float(10 ** place[1] / features)

    problem = FunctionalProblem(2, lambda place: loss(*parameters(place)), xl=_LOWEST, xu=_HIGHEST)
    return parameters(minimize(problem, PSO(pop_size=_PARTICLES), ("n_gen", _MOVES), seed=seed).X)
