"""Cold standby under evidence, against closed forms. The rate is 0.01 an hour."""

import random
from contextlib import suppress
from math import exp

import pytest
from scipy.integrate import quad

from tests.builders import System
from tests.passes.monitor.twins import Followed, close
from xmi2rel import InputError
from xmi2rel.model.codes import Code

WEIBULL = {"weibullScale": 100, "weibullShape": 2}
A, B, C = (f"Pump[{number}]" for number in (1, 2, 3))


def cold(count=2, switch=1, required=1, **life):
    system = System("Rig", missionTime=100)
    tags = {"standbyMode": "cold", "switchReliability": switch, **(life or {"failureRate": 0.01})}
    system.root.leaf("Pump", count=count, requiredCount=required, **tags)
    return Followed(system)


def erlang(members, hours, switch=1):
    x = 0.01 * hours
    return exp(-x) * sum([1, switch * x, (switch * x) ** 2 / 2][:members])


def weibull(age):
    return exp(-((age / 100) ** 2))


def weibull_pair(hours, age=0, second=0):
    """The first has lasted to `age`, and the one that waits to `second`."""

    def handed_over(t):
        return 2 * (age + t) / 100**2 * weibull(age + t) * weibull(second + hours - t) / weibull(second)

    return (weibull(age + hours) + quad(handed_over, 0, hours, epsabs=1e-13)[0]) / weibull(age)


@pytest.mark.parametrize("switch", [1, 0.9])
@pytest.mark.parametrize("count", [2, 3])
class TestConstantRates:
    def test_no_evidence(self, count, switch):
        step = cold(count, switch).at(80)
        assert (step.reliability, step.design_reliability) == close((erlang(count, 80, switch),) * 2)
        assert (step.a1, step.failed[A]) == close((erlang(count - 1, 80, switch), 1 - exp(-0.8)))

    def test_the_running_member_fails(self, count, switch):
        twin = cold(count, switch)
        assert twin.at(30, (A, "failed")).reliability == close(switch)
        step = twin.at(80)
        assert step.reliability == close(switch * erlang(count - 1, 50, switch))
        assert step.a1 == pytest.approx(switch * erlang(count - 2, 50))

    @pytest.mark.parametrize("event", ["failed", 0])
    def test_a_waiting_member_fails(self, count, switch, event):
        twin = cold(count, switch)
        twin.at(0, (B, event))
        step = twin.at(80)
        assert step.reliability == close(erlang(count - 1, 80, switch))
        assert step.a1 == pytest.approx(erlang(count - 2, 80))

    def test_the_running_member_works(self, count, switch):
        twin = cold(count, switch)
        twin.at(30, (A, "working"))
        assert twin.at(80).reliability == close(erlang(count, 50, switch))

    def test_the_system_works(self, count, switch):
        twin = cold(count, switch)
        assert twin.at(30, ("", 0.7)).reliability == close(0.7)
        assert twin.at(80).reliability == close(0.7 * erlang(count, 80, switch) / erlang(count, 30, switch))
        twin.at(90, ("", "working"))
        assert twin.at(120).reliability == close(erlang(count, 120, switch) / erlang(count, 90, switch))

    def test_a_switch_over_is_confirmed_and_the_member_repaired(self, count, switch):
        twin = cold(count, switch)
        twin.at(30, (A, "failed"), ("", "working"))
        assert twin.at(50).reliability == close(erlang(count - 1, 20, switch))
        twin.at(60, (A, "repaired"), (B, "working"))
        assert twin.at(100).reliability == close(erlang(count, 40, switch))

    def test_all_fail_and_one_is_repaired(self, count, switch):
        twin = cold(count, switch)
        steps = [twin.at(10 * n, (name, "failed")) for n, name in enumerate((A, B, C)[:count], 1)]
        assert [step.reliability for step in steps] == close([switch] * (count - 1) + [0])
        twin.at(50, (B, "repaired"))
        step = twin.at(70)
        assert (step.reliability, step.a1) == (close(exp(-0.2)), 0)
        twin.at(80, ("", "repaired"))
        assert twin.at(100).reliability == close(erlang(count, 20, switch))


def test_a_waiting_member_fails_later():
    twin = cold()
    twin.at(30, (B, "failed"))
    assert twin.at(80).reliability == close(exp(-0.8))


def test_a_repair_while_the_other_may_have_failed():
    twin = cold()
    twin.at(30, (A, "failed"))
    twin.at(50, (A, "repaired"))
    assert twin.at(90).reliability == close(exp(-0.2) * erlang(2, 40) + (1 - exp(-0.2)) * erlang(1, 40))


def test_soft_findings_on_both_members():
    twin = cold()
    step = twin.at(30, (A, 0.6), (B, 0.5))
    assert step.failed == close({A: 0.4, B: 0.5})
    twin = cold()
    step = twin.at(30, (A, "working"), (B, 0.5))
    assert (step.reliability, step.a1) == close((1, 0.5))
    assert twin.at(80).reliability == close(exp(-0.5) * 1.25)


def test_a_soft_finding_on_the_running_member():
    twin = cold()
    twin.at(30, (A, 0.6))
    second = 0.3 * exp(-0.3) / (1 - exp(-0.3))
    assert twin.at(80).reliability == close(0.6 * erlang(2, 50) + 0.4 * second * erlang(1, 50))


def test_weibull_members_keep_their_ages():
    twin = cold(**WEIBULL)
    twin.at(40, (A, "working"))
    assert twin.at(90).reliability == close(weibull_pair(50, 40), 1e-7)
    twin.at(100, (A, "failed"))
    assert twin.at(130).reliability == close(weibull(30))
    twin.at(140, (A, "repaired"), (B, "working"))
    assert twin.at(200).reliability == close(weibull_pair(60, 40), 1e-7)
    twin.at(210, (B, "failed"))
    assert twin.at(230).reliability == close(weibull(20))
    assert Code.APPROXIMATED.text not in twin.codes


def test_weibull_system_works():
    twin = cold(**WEIBULL)
    twin.at(150, ("", "working"))
    assert twin.at(200).reliability == close(weibull_pair(200) / weibull_pair(150), 1e-7)


def test_an_unknown_time_of_taking_over_understates_and_is_warned_of():
    twin = cold(**WEIBULL)
    twin.at(80, (A, 0), (B, "working"))
    assert twin.at(100).reliability == close(weibull(100) / weibull(80))
    assert Code.APPROXIMATED.text in twin.codes


def test_failure_on_demand():
    twin = cold(failureProbability=0.1)
    assert twin.at(5).reliability == close(0.99)
    assert twin.at(10, (A, "failed")).reliability == close(0.9)
    assert twin.at(20, (B, "working")).reliability == twin.at(30).reliability == 1


def test_tiny_chances():
    twin = cold(failureRate=1e-10)
    twin.at(10, (A, "working"))
    assert twin.at(20).a3 == close(0.5e-18, 1e-7)


def generator_sets():
    system = System("Rig", missionTime=100)
    block = system.root.leaf("Pump", count=2, requiredCount=1, standbyMode="cold").block
    block.leaf("Motor", failureRate=0.004)
    block.leaf("Seal", failureRate=0.006)
    return Followed(system)


@pytest.mark.parametrize("path", [A, f"{A}/Seal"])
def test_members_with_parts(path):
    twin = generator_sets()
    twin.at(10, (A, "working"))
    assert twin.at(20).reliability == close(erlang(2, 10))
    twin.at(30, (path, "failed"))
    assert twin.at(80).reliability == close(exp(-0.5))
    twin.at(90, (A, "repaired"), (B, "working"))
    assert twin.at(120).reliability == close(erlang(2, 30))


def test_what_cannot_be_followed_runs_hot_or_is_refused():
    twin = cold(3, required=2)
    assert twin.at(30, (A, "failed")).reliability == close(exp(-0.6))
    assert Code.STANDBY_AS_HOT.text in twin.codes
    with pytest.raises(InputError):
        cold(3, 0.9, 2).at(30, (A, "failed"))


@pytest.mark.parametrize("seed", range(24))
def test_any_log_gives_chances(seed):
    rng = random.Random(seed)
    twin = [cold(3, 0.9), cold(2, **WEIBULL), generator_sets(), cold(3, failureProbability=0.2)][seed % 4]
    paths = ["", *(event.path for event in twin.twin.model.events[1:])]
    for time in range(20, 300, 20):
        rows = [(path, rng.choice(["failed", "repaired", "repaired", 1, 0, 0.5])) for path in rng.sample(paths, 2)]
        with suppress(InputError):
            step = twin.at(time, *rows)
            assert step.a1 + step.a2 + step.a3 == pytest.approx(1)
            assert all(0 <= one <= 1 for one in (step.reliability, step.a1, *step.failed.values()))
            assert step.reliability == pytest.approx(
                dict(rows).get("") if dict(rows).get("") in (0, 0.5, 1) else step.reliability
            )
            assert twin.at(time + 1e-9).reliability == pytest.approx(step.reliability, abs=1e-6)


def test_a_group_that_idles_between_its_phases():
    system = System("Rig", missionPhases="Run: 10 h; Rest: 10 h")
    tags = {"standbyMode": "cold", "activePhases": "Run", "idleFactor": 0.5}
    system.root.leaf("Pump", count=2, requiredCount=1, failureRate=0.01, **tags)
    system.root.leaf("Frame", failureRate=0)
    twin = Followed(system)
    twin.at(14, (A, "working"))
    assert twin.at(45).reliability == close(erlang(2, 3 + 15 + 5))


def test_a_finding_on_what_one_member_supplies():
    system = System("Rig", missionTime=100)
    tags = {"redundancyGroup": "Pumps", "standbyMode": "cold", "failureRate": 0.01}
    system.root.leaf("Main", **tags)
    spare, tank = system.root.leaf("Spare", **tags), system.root.leaf("Tank", nonEssential=True)
    tank.block.leaf("Wall", failureRate=0)
    system.root.flow(spare, tank)
    twin = Followed(system)
    assert twin.at(30, ("Tank", 0)).reliability == close(exp(-0.3))
    assert Code.STANDBY_AS_HOT.text in twin.codes
