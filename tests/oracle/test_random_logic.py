"""Cut sets, importance, requirements and effects against brute force, on random systems."""

from collections import Counter
from math import prod

import pytest

from tests.builders import analyze
from tests.oracle import chances
from tests.oracle.couplings import coupled_system
from tests.oracle.generator import FEATURES, listing
from tests.oracle.states import States
from tests.passes.effects import failure_modes

MIXES = [FEATURES - {"twins"}, {"copies", "groups", "optional"}, {"nesting", "copies", "groups", "optional", "flows"}]


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-13)


def path(event):
    return event.path or "System"


@pytest.fixture(scope="module", params=range(45))
def case(request):
    system = coupled_system(request.param, MIXES[request.param % 3])
    print(listing(system))
    return system, States(system), analyze(system, cut_sets=8)


def test_cut_sets_and_single_points(case):
    _, states, result = case
    survivals = chances.survivals(states)
    expected = {frozenset(map(path, cut)): prod(1 - survivals[one] for one in cut) for cut in states.cut_sets()}
    found = result.cut_sets
    assert result.unreliability == close(chances.unreliability(states))
    assert found.count == len(expected)
    assert {one.order: one.count for one in found.by_order} == Counter(map(len, expected))
    assert [one.probability for one in found.listed] == close(sorted(expected.values(), reverse=True)[:8])
    assert len({frozenset(one.components) for one in found.listed}) == len(found.listed)
    for one in found.listed:
        assert one.probability == close(expected[frozenset(one.components)])
    assert set(result.single_points) == {path(one) for one in states.failing if frozenset([path(one)]) in expected}


def test_importance(case):
    _, states, result = case
    survivals, q = chances.survivals(states), chances.unreliability(states)
    found = {one.path: one for one in result.components + result.common_causes}
    assert set(found) == set(map(path, states.events))
    for event in states.events:
        q0, q1 = (chances.weigh(states, survivals | {event: chance})[~states.up].sum() for chance in (1, 0))
        both = chances.weights(states)[~states.up & ~states.spared[event]].sum()
        one = found[path(event)]
        assert (one.birnbaum, one.fussell_vesely, one.raw) == close((q1 - q0, (q - q0) / q, q1 / q))
        assert one.diagnostic == close(both / q)
        assert one.rrw == (close(q / q0) if q0 else None)


def test_requirements_and_effects(case):
    system, states, result = case
    alone = {path(one): len(states.up) - 1 - (1 << bit) for bit, one in enumerate(states.events)}
    lost = {one.path: one.requirements_lost for one in result.components + result.common_causes}
    for requirement, found in zip(system.requirements, result.requirements, strict=True):
        served = states.served(one for one in states.root.walk() if one.part in requirement.satisfied_by)
        assert found.reliability == close(chances.weights(states)[served].sum())
        assert {one for one in lost if found.id in lost[one]} == {one for one in alone if not served[alone[one]]}
    in_cuts = {path(one) for cut in states.cut_sets() for one in cut}
    for row in failure_modes(system):
        state = alone[row.path]
        assert (row.end_effect == "System fails") == (not states.up[state])
        assert (row.end_effect == "None on the system") <= (row.path not in in_cuts)
        assert set(row.inputs_lost) == {one.path for one, fed in states.fed.items() if not fed[state]} - {row.path}
