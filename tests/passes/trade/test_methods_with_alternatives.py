"""Every method and every route of the exact one against enumeration, where the cheapest design is not free."""

import math
import random
from itertools import count

import numpy as np
import pytest

from tests.builders import System, to_model
from tests.passes.trade.architectures import random_system, written
from tests.passes.trade.test_random_trades import WAYS
from xmi2rel.engine.trade import bound, genetic
from xmi2rel.engine.trade.greedy import greedy_path
from xmi2rel.engine.trade.methods import find_front
from xmi2rel.engine.trade.space import Designs
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.passes.trade.design_space import design_space_of
from xmi2rel.reduce.options.design_options import Limits
from xmi2rel.reduce.pipeline import reduce_project


def space_of(system, **limits):
    reduced = reduce_project(Project(to_model(system), ()), None, None, log := DiagnosticLog())
    found = design_space_of(reduced, reduced.primary, log, Limits(**limits))
    return found and found.space


def check(space, truth, method, effort):
    front = find_front(space, method, 0, effort)
    levels = front.levels(space.everything)
    assert np.array_equal(front.use, space.use(Designs(space.everything, levels)))
    assert (front.use <= space.limits).all()
    assert front.score[:, 0] == pytest.approx(space.system_cum_hazard(levels), rel=1e-9)
    assert front.use[0, 0] == truth.use[0, 0]
    reached = front.score[np.searchsorted(front.use[:, 0], truth.use[:, 0], side="right") - 1]
    assert front.slack == math.inf or (reached <= truth.score * math.exp(front.slack) * (1 + 1e-9)).all()
    return front


@pytest.mark.parametrize("seed", range(8))
def test_every_method_gives_real_designs_and_true_bounds(seed, monkeypatch):
    rng = random.Random(seed)
    limits = [{}, {"budget": rng.randint(10, 40)}, {"mass": rng.randint(8, 30)}][seed % 3]
    spaces = (space_of(written(random_system(100 * seed + attempt)), **limits) for attempt in count())
    space = next(one for one in spaces if one and one.count(one.everything) >= 16)
    truth = find_front(space, "direct", 0, 0)
    monkeypatch.setattr(genetic, "GENERATIONS", 2)
    monkeypatch.setattr(bound, "_NARROWEST_BEAM", 2)
    for method in "marginal", "cost-blind", "random", "nsga2", "ganbi":
        check(space, truth, method, 0)
    for settings in WAYS.values():
        with monkeypatch.context() as way:
            for setting in settings:
                way.setattr(*setting)
            assert not check(space, truth, "exact", 1e9).slack
            for effort in 1, 3000, 30_000, 100_000:
                check(space, truth, "exact", effort)


def test_the_marginal_method_passes_over_a_poor_alternative():
    system = System("Rig", missionTime=1)
    for name, cost, rate in ("Plain", 1, 0.2), ("Poor", 2, 0.3), ("Good", 3, 0.1):
        system.root.leaf(name, failureRate=rate, alternativeGroup="Pump", alternativeCost=cost, candidate=cost > 1)
    space = space_of(system)
    assert space.system_cum_hazard(greedy_path(space, "marginal")) == pytest.approx([0.2, 0.1])
