"""Random systems against one unlumped Markov chain."""

import pytest

import xmi2rel
from tests.builders import to_model
from tests.repair.joint_chain import JointChain, TooLargeError
from tests.repair.random_systems import MISSION, random_plant, system_of
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.model.source import Source
from xmi2rel.model.top_events import DeclaredTopEvent, Operand


def small_plants(first, count, most_states=80):
    """Yield (seed, plant, its chain)."""
    seed = first
    while count:
        try:
            plant = random_plant(seed := seed + 1)
            chain = JointChain(plant, most_states)
        except TooLargeError:
            continue
        yield seed, plant, chain
        count -= 1


def assert_same(repair, expected, seed):
    for key, value in expected.items():
        # The chain's peak is from a grid, and it loses digits in a very long MTTF.
        digits = 1e-5 if key == "peak_unavailability" or (key == "mttf_h" and (value or 0) > 1e7) else 1e-7
        wanted = None if value is None else pytest.approx(value, rel=digits, abs=1e-14)
        assert getattr(repair, key) == wanted, (seed, key)
    assert repair.method == "exact"


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_every_figure(first):
    for seed, plant, chain in small_plants(first, 15):
        result, expected = xmi2rel.analyze(Project(to_model(system_of(plant)))), chain.figures(MISSION)
        assert_same(result.repair, expected, seed)
        steady = expected["steady_unavailability"]
        assert result.availability == (None if steady is None else pytest.approx(1 - steady, rel=1e-9)), seed


def test_a_declared_top_event():
    at, count = Source("xmi2rel.toml", 1), 0
    for seed, plant, chain in small_plants(1000, 80):
        names = [f"G{g}" if own.as_copies else f"G{g}M0" for g, own in enumerate(plant.groups)]
        if len(names) == 2 and all(own.as_copies or len(own.members) == 1 for own in plant.groups):
            both = DeclaredTopEvent("Both", at, 2, tuple(Operand(f"path:{name}", at) for name in names))
            result = xmi2rel.analyze(Project(to_model(system_of(plant)), (), Settings(top_events=(both,))))
            assert_same(result.top_events[-1].repair, chain.figures(MISSION, all), seed)
            count += 1
    assert count > 3
