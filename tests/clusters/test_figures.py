"""Warm standby, load sharing and groups with structure, against closed forms and a chain written here."""

import random
from itertools import product
from math import exp, expm1, gamma

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

from tests.builders import System, analyze, codes
from tests.reduce.test_standby import COLD, T, close, copies, group, rate, trains


def warm(factor, **tags):
    return {"standbyMode": "warm", "dormancyFactor": factor, **tags}


def by_chain(rates, required, dormancy, exponent, switch):
    """Return the unreliability and the MTTF. The first members that are up run, or all if `dormancy` is None."""
    states = [up for up in product((1, 0), repeat=len(rates)) if sum(up) >= required]
    moves = np.zeros((len(states) + 1, len(states) + 1))
    for number, up in enumerate(states):
        alive = [member for member in range(len(rates)) if up[member]]
        running = alive if dormancy is None else alive[:required]
        for member in alive:
            pace = dormancy if member not in running else (len(rates) / len(alive)) ** exponent
            after = (*up[:member], 0, *up[member + 1 :])
            lost = 1 if after not in states else (1 - switch) * (member in running and dormancy is not None)
            moves[number, -1] += rates[member] * pace * lost
            moves[number, states.index(after) if lost < 1 else -1] += rates[member] * pace * (1 - lost)
    moves -= np.diag(moves.sum(axis=1))
    return expm(moves * T)[0, -1], np.linalg.solve(-moves[:-1, :-1], np.ones(len(states)))[0]


@pytest.mark.parametrize("seed", range(10))
def test_random_groups(seed):
    draw = random.Random(seed)
    rates = [draw.choice([0.001, 0.004, 0.007]) for _ in range(draw.randint(2, 5))]
    required, switch = draw.randint(1, len(rates) - 1), draw.choice([1, 0.9])
    dormancy, exponent = (draw.choice([0.1, 0.6]), 0) if seed % 2 else (None, draw.choice([0.5, 2.0]))
    tags = warm(dormancy, switchReliability=switch) if dormancy else {"loadSharingExponent": exponent}
    result = analyze(group(*map(rate, rates), requiredCount=required, **tags))
    failed, mttf = by_chain(rates, required, dormancy, exponent, switch)
    assert (result.unreliability, result.mttf_h) == close((failed, mttf), 1e-7)
    assert (result.method, result.interval) == ("exact", None)
    assert (result.curve[-1].unreliability, result.performability[0].a3) == close((failed, failed), 1e-7)
    perfect = by_chain([0, *rates[1:]], required, dormancy, exponent, switch) if required > 1 else None
    if perfect:
        assert result.components[0].rrw == close(failed / perfect[0], 1e-6)


def test_tiny_probabilities_keep_their_digits():
    assert analyze(copies(3, rate(1e-9), **warm(0.5))).unreliability == close(2 * 1.5 * 1e-21 / 6, 1e-6)


def test_importance_cut_sets_and_levels_of_a_warm_pair():
    result = analyze(copies(2, rate(0.004), **warm(0.25)))
    assert result.reliability == close(exp(-0.4) * (1 - expm1(-0.1) / 0.25))
    assert [one.birnbaum for one in result.components] == close([-expm1(-0.4)] * 2)
    assert result.cut_sets.listed[0].probability == close(result.unreliability)
    assert result.performability[0].full_reserve == close(exp(-0.5))


def test_a_common_cause_with_load_sharing():
    result = analyze(copies(2, rate(0.004), loadSharingExponent=1, commonCauseBeta=0.1))
    assert result.reliability == close(exp(-0.04) * exp(-0.72) * 1.72)


def test_a_cause_inside_a_cause():
    result = analyze(trains({"requiredCount": 1, "commonCauseBeta": 0.2}, commonCauseBeta=0.1))
    train = exp(-0.09) * exp(-0.135 * 0.2) * (1 - expm1(-0.135 * 0.8) ** 2)
    assert result.reliability == close(exp(-0.04) * (1 - (1 - train) ** 2))


def test_cold_engines_with_a_tank_each():
    system = group(rate(0.004), rate(0.004), **COLD)
    for number, engine in enumerate(system.root.parts[:]):
        system.root.flow(system.root.leaf(f"Tank{number}", failureRate=0.001, nonEssential=True), engine)
    # The second tank ages while its engine waits.
    later = quad(lambda age: 0.005 * exp(-0.005 * age) * exp(-0.1 - 0.004 * (T - age)), 0, T)[0]
    assert analyze(system).reliability == close(exp(-0.5) + later)


def test_a_named_cause_reaches_into_a_cold_group():
    system = copies(2, rate(0.004), commonCauseBeta=0.1, commonCauseGroup="lot", **COLD)
    system.root.leaf("Fan", failureRate=0.004, commonCauseBeta=0.1, commonCauseGroup="lot")
    assert analyze(system).reliability == close(exp(-0.04) * exp(-0.36) * 1.36 * exp(-0.36))


@pytest.mark.parametrize("scale", [150, 15000])
def test_weibull_lives_are_simulated(scale):
    def failed_by(age):
        return -expm1(-((age / scale) ** 2))

    def density(age):
        return 2 * age / scale**2 * exp(-((age / scale) ** 2))

    result = analyze(copies(2, {"weibullScale": scale, "weibullShape": 2}, **warm(0.5)))
    expected = quad(lambda age: density(age) * failed_by(T - 0.5 * age), 0, T, epsabs=0)[0]
    low, high = result.interval["unreliability"]
    assert result.method == "simulation" and "XR410" in codes(result)
    assert abs(result.unreliability - expected) < high - low < 0.05 * expected
    # The spare has used half of the first life, so what is left of it adds to that life.
    left = quad(lambda age: density(age) * quad(lambda x: 1 - failed_by(x), age / 2, 9 * scale)[0], 0, 9 * scale)[0]
    low, high = result.interval["mttf_h"]
    assert abs(result.mttf_h - scale * gamma(1.5) - left) < high - low < 0.03 * result.mttf_h


def test_a_simulated_target_is_judged_by_the_pessimistic_end():
    system = copies(2, {"weibullScale": 150, "weibullShape": 2}, **warm(0.5))
    low = analyze(system, only="reliability").interval["reliability"][0]
    assert [analyze(system, target=low + step).targets[0].met for step in (-1e-6, 1e-6)] == [True, False]


@pytest.mark.parametrize(
    "tags", [warm(0.3, switchReliability=0.95), {"loadSharingExponent": 1.5, "commonCauseBeta": 0.1}]
)
@pytest.mark.parametrize("count", [1, 2])
def test_each_point_of_the_trade_study_is_that_design(tags, count):
    options = {"spareCost": 3, "maxSpares": 2, "twinCost": 2, "twinFailureRate": 0.002, "errorFactor": 2}
    trade = analyze(copies(count, rate(0.004), **tags, **options)).trade
    assert len(trade.front) > 3 and trade.neighbours
    for point in trade.front:
        design = copies(count + sum(point.spares.values()), rate(0.002 if point.twins else 0.004), **tags)
        assert point.unreliability == close(analyze(design, only="reliability").unreliability)


def test_the_trade_study_with_spares_inside_a_member():
    def rig(seals, **options):
        system = System("Rig", missionTime=T)
        train = system.block("Train")
        train.leaf("Motor", failureRate=0.001)
        train.leaf("Seal", seals, failureRate=0.003, requiredCount=1, **options)
        system.root.part("Train", train, 2, requiredCount=1, commonCauseBeta=0.05, **COLD)
        return system

    front = analyze(rig(1, spareCost=1, maxSpares=1)).trade.front
    assert [point.unreliability for point in front] == close([analyze(rig(seals)).unreliability for seals in (1, 2)])


def test_load_sharing_among_many_unlike_members():
    rates = [0.001 * (1 + number / 7) for number in range(7)]
    result = analyze(group(*map(rate, rates), requiredCount=3, loadSharingExponent=1))
    assert (result.unreliability, result.mttf_h) == close(by_chain(rates, 3, None, 1, 1), 1e-7)


def test_uncertain_rates():
    result = analyze(copies(2, rate(0.001), errorFactor=3, loadSharingExponent=1))
    single = analyze(copies(1, rate(0.001), errorFactor=3)).uncertainty
    for key in ("p05", "p95"):
        wear = -2 * np.log(getattr(single, key))
        assert getattr(result.uncertainty, key) == close(exp(-wear) * (1 + wear), 1e-3)
