"""The product against brute force, on random systems."""

import pytest

import xmi2rel
from fixtures.build.files import WRITERS, render
from tests.builders import analyze
from tests.oracle import chances
from tests.oracle.generator import FEATURES, MISSION, listing, random_system
from tests.oracle.states import States

MIXES = {
    "structure": {"nesting", "copies", "groups", "optional"},
    "flows": {"flows", "copies", "groups", "optional"},
    "ports": {"flows", "ports", "nesting", "groups", "optional"},
    "paths": {"paths", "copies"},
    "everything": FEATURES - {"twins"},
}


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("seed", range(40))
def test_reliability(mix, seed):
    system = random_system(seed, MIXES[mix])
    time = MISSION * 0.6 if seed % 3 == 0 else None
    result, states = analyze(system, mission_time=time), States(system)
    expected = chances.reliability(states, time), chances.unreliability(states, time)
    assert (result.reliability, result.unreliability) == close(expected), listing(system)


@pytest.mark.parametrize("seed", range(60))
def test_twin_front(seed):
    system = random_system(seed, most=10)
    options = chances.options(States(system))
    budget = 4 if seed % 3 == 0 and len(options) > 1 else None
    trade = analyze(system, budget=budget).trade
    if len(options) == 1:
        assert trade is None
        return
    expected = chances.front(point for point in options.values() if budget is None or point[0] <= budget)
    assert trade.exact
    assert [(p.cost, p.reliability) for p in trade.front] == list(map(close, expected)), listing(system)
    for point in trade.front:
        assert (point.cost, point.reliability) == close(options[frozenset(point.twins)]), listing(system)


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("seed", range(100, 120))
def test_reliability_from_a_file(tmp_path, suffix, seed):
    system = random_system(seed, MIXES["everything"])
    path = tmp_path / f"random{suffix}"
    path.write_bytes(render(system, path.name))
    assert xmi2rel.analyze(path).reliability == close(chances.reliability(States(system))), listing(system)
