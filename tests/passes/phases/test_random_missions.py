"""Random phased systems against brute force over the leg in which each component fails."""

from collections import Counter
from itertools import accumulate

import numpy as np
import pytest

from tests.builders import analyze
from tests.oracle.components import groups
from tests.oracle.generator import FEATURES, listing
from tests.passes.phases.brute import PHASES, Mission, phased_system, total

MIXES = [FEATURES - {"twins"}, {"copies", "groups", "optional"}, {"nesting", "copies", "groups", "flows"}, {"paths"}]
# The end, inside a phase, a boundary, and the second turn.
TIMES = [100, 55, 100, 12, 140, 80, 115]
ENDS = list(accumulate(PHASES.values()))


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-12)


@pytest.fixture(scope="module", params=[*range(56), 100])
def case(request):
    system, time = phased_system(request.param, MIXES[request.param % 4]), TIMES[request.param % 7]
    print(listing(system), time)
    return Mission(system), time, analyze(system, mission_time=time, cut_sets=500)


def test_phase_ends_and_curve(case):
    mission, time, result = case
    assert result.reliability == close(mission.reliability(time))
    assert [one.reliability for one in result.phases] == close([mission.reliability(end) for end in ENDS])
    for point in result.curve[1::23]:
        assert point.unreliability == close(1 - mission.reliability(point.time_h))


def test_importance(case):
    mission, time, result = case
    good, axes = mission.histories(time)
    bad, found = 1.0 - good, {one.path: one for one in result.components + result.common_causes}
    q, only = total(bad, axes), np.eye(len(axes[0]))
    for n, path in enumerate(mission.paths):
        changed = (only[-1], only[0], axes[n] * (1 - only[-1]))
        q0, q1, both = (total(bad, [*axes[:n], axis, *axes[n + 1 :]]) for axis in changed)
        one = found[path]
        assert one.birnbaum == close(q1 - q0)
        if q:
            assert (one.fussell_vesely, one.raw, one.diagnostic) == close(((q - q0) / q, q1 / q, both / q))
        assert one.rrw == (close(q / q0) if q0 else None)


def test_cut_sets_and_single_points(case):
    mission, time, result = case
    expected, found = mission.cut_sets(time), result.cut_sets
    assert {frozenset(one.components): (one.phase, close(one.probability)) for one in found.listed} == expected
    assert found.count == len(found.listed) == len(expected)
    assert {one.order: one.count for one in found.by_order} == Counter(map(len, expected))
    alone = {path for path in mission.paths if frozenset([path]) in expected and "common cause" not in path}
    assert set(result.single_points) == alone


def test_requirements(case):
    mission, time, result = case
    for number, found in enumerate(result.requirements):
        good, axes = mission.histories(time, lambda phase, number=number: phase.serves(number))
        assert found.reliability == close(total(good, axes))
        alone = {path: good[tuple(0 if other == path else -1 for other in mission.paths)] for path in mission.paths}
        lost = {one.path for one in result.components + result.common_causes if found.id in one.requirements_lost}
        assert lost == {path for path, holds in alone.items() if not holds}


def test_levels(case):
    mission, _, result = case
    for phase, end, row in zip(mission.phases.values(), ENDS, result.performability, strict=True):
        weights, subsystems = mission.state_weights(end), {one.path: one for one in row.subsystems}
        assert subsystems.keys() == {one.path for one in phase.root.children if one.block.parts}
        for whole in (phase.root, *(one for one in phase.root.children if one.block.parts)):
            up, some, every = (phase.works[whole] & np.ones_like(phase.up), False, True)
            for members in (members for one in whole.walk() for members in groups(one.children)):
                if len(members) > members[0].required:
                    reserve = sum(phase.works[one].astype(int) for one in members) > members[0].required
                    some, every = some | reserve, every & reserve
            expected = [weights[states].sum() for states in (up & some, up & np.logical_not(some), ~up, up & every)]
            found = subsystems.get(whole.path, row)
            assert [found.a1, found.a2, found.a3, found.full_reserve] == close(expected)
