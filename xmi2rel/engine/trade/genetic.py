"""NSGA-II and GANBI, the two searches of Kutzke, Carter and Hartman (2021), on pymoo.

The result is the best of all the designs that a run has tried, and not only of its last generation.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.optimize import minimize

from xmi2rel.engine.probability import Floats, Ints, probabilities
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.greedy import greedy_path
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

POPULATION, GENERATIONS, NORMALS = 50, 500, 5
# How much GANBI's helpers weigh distance from a normal against progress along it.
_PENALTY = 0.5

Config.warnings["not_compiled"] = False


def genetic_front(
    space: ChoiceSpace, seed: int, progress: Callable[[str], object] = str, *, ganbi: bool = False
) -> Front:
    """Return the Pareto front of all the designs that a run of NSGA-II, or of GANBI, has tried."""
    random = np.random.default_rng(seed)
    nothing = np.zeros((1, len(space.choices)), np.int16)
    ends = np.vstack([nothing, greedy_path(space, "cost-blind")[-1]]) if ganbi else nothing
    problem = _Trade(space, ends, progress)
    # From sparse designs to full ones, so that some are within any limits.
    start = random.binomial(space.most, random.random((POPULATION, 1)) ** 2)
    start[: len(ends)] = ends
    algorithm = NSGA2(POPULATION, sampling=start, crossover=UniformCrossover(), mutation=_Step(space.most, random))
    minimize(problem, algorithm, ("n_gen", GENERATIONS), seed=seed, copy_algorithm=False)
    levels, use, cum_hazard = (np.concatenate(column) for column in zip(*problem.tried, strict=True))
    # Of equal designs the first stays, and that should not be one with useless free things in it.
    tried = Front(use, cum_hazard[:, None], Designs(space.everything, levels))
    return tried.at(np.argsort(levels.sum(axis=1), kind="stable")).pruned(space.limits)


class _Trade(Problem):  # type: ignore[misc]
    """With two `ends`, the cheapest and the most reliable design, it has GANBI's helper objectives too."""

    def __init__(self, space: ChoiceSpace, ends: Ints, progress: Callable[[str], object]) -> None:
        self._space, self._progress = space, progress
        self._limited = np.flatnonzero(np.isfinite(space.limits))
        self.tried: list[tuple[Ints, Floats, Floats]] = []
        self._mostly_works = bool(space.system_cum_hazard(ends[:1])[0] < np.log(2))
        self._ends = self._judge(ends)[0]
        helpers = NORMALS if len(ends) > 1 else 0
        super().__init__(n_var=len(space.choices), n_obj=2 + helpers, n_ieq_constr=len(self._limited))

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: object, **kwargs: object) -> None:
        self._progress(f"Genetic search: generation {len(self.tried)} of {GENERATIONS}")
        objectives, use = self._judge(x.astype(np.int16))
        out["F"] = objectives if len(self._ends) == 1 else with_helpers(objectives, self._ends)
        if len(self._limited):
            limits = self._space.limits[self._limited]
            out["G"] = (use[:, self._limited] - limits) / (limits + 1)

    def _judge(self, levels: Ints) -> tuple[Floats, Floats]:
        use, cum_hazard = (
            self._space.use(Designs(self._space.everything, levels)),
            self._space.system_cum_hazard(levels),
        )
        self.tried.append((levels, use, cum_hazard))
        failed, working = probabilities(cum_hazard)
        return np.column_stack([use[:, 0], failed if self._mostly_works else -working]), use


def with_helpers(objectives: Floats, ends: Floats) -> Floats:
    """Return the objectives (designs, 2) with GANBI's helpers added, (designs, 2 + NORMALS).

    They are scaled so that the ends are (0, 1) and (1, 0), with a helper for each point on the line between them. The
    paper gives no formula. Ours is the distance from the point's normal, less the progress along it.
    """
    span = np.ptp(ends, axis=0)
    scaled = (objectives - ends.min(axis=0)) / np.where(span > 0, span, 1.0)
    along = (1 - scaled.sum(axis=1, keepdims=True)) / np.sqrt(2)
    across = np.abs(scaled[:, :1] - scaled[:, 1:] - np.linspace(-1, 1, NORMALS)) / np.sqrt(2)
    return np.hstack([scaled, _PENALTY * across - along])


class _Step(Mutation):  # type: ignore[misc]
    """About one choice per design goes up or down by one. For a twin that is a bit flip."""

    def __init__(self, most: Ints, random: np.random.Generator) -> None:
        super().__init__()
        self._most, self._random = most, random

    def _do(self, problem: Problem, x: Floats, *args: object, **kwargs: object) -> Ints:
        levels = x.astype(int)
        rows, columns = np.nonzero(self._random.random(x.shape) < min(1 / x.shape[1], 0.5))
        now = levels[rows, columns]
        step = np.where(now == 0, 1, np.where(now == self._most[columns], -1, self._random.choice([-1, 1], len(now))))
        levels[rows, columns] += step
        return levels
