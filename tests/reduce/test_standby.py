"""Cold standby and common causes, against closed forms and quadrature."""

from math import exp, expm1, factorial, gamma, log

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import poisson

from tests.builders import System, analyze

T = 100
COLD = {"standbyMode": "cold"}


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def copies(count, life, required=1, **tags):
    system = System("Rig", missionTime=T)
    system.root.leaf("Pump", count, requiredCount=required, **life, **tags)
    return system


def group(*lives, **tags):
    system = System("Rig", missionTime=T)
    for number, life in enumerate(lives):
        system.root.leaf(f"P{number}", redundancyGroup="pumps", **life, **tags)
    return system


def rate(value):
    return {"failureRate": value}


def weibull(scale, shape):
    return {"weibullScale": scale, "weibullShape": shape}


def weibull_f(scale, shape):
    return lambda t: -expm1(-((max(t, 0) / scale) ** shape))


def then(scale, shape, second_f, t=T):
    """The chance that a Weibull life and then another have both ended, integrated over the first one's hazard."""
    top = min((t / scale) ** shape, 60)
    return quad(lambda h: exp(-h) * second_f(t - scale * h ** (1 / shape)), 0, top, epsabs=0, epsrel=1e-11, limit=200)[
        0
    ]


@pytest.mark.parametrize("switch", [1, 0.9, 0])
@pytest.mark.parametrize(("count", "required"), [(2, 1), (3, 1), (5, 3), (12, 1)])
@pytest.mark.parametrize("life", [rate(0.004), weibull(250, 1)], ids=["rate", "weibull"])
def test_like_units_of_constant_rate(count, required, switch, life):
    result = analyze(copies(count, life, required, switchReliability=switch, **COLD))
    spares = range(count - required + 1)
    for point in result.curve[::10]:
        mean = required * 0.004 * point.time_h
        assert point.reliability == close(sum(switch**j * poisson.pmf(j, mean) for j in spares))
    assert result.mttf_h == close(sum(switch**j for j in spares) / (required * 0.004), 1e-8)


@pytest.mark.parametrize("second", [0.001, 0.5, 0.004 * (1 + 1e-9)])
def test_unlike_rates(second):
    result = analyze(group(rate(0.004), rate(second), switchReliability=0.9, **COLD))
    taken_over = 0.004 * exp(-0.4) * expm1((0.004 - second) * T) / (0.004 - second)
    assert result.reliability == close(exp(-0.4) + 0.9 * taken_over)
    assert result.mttf_h == close(250 + 0.9 / second)


def test_two_of_three_unlike_rates():
    a, b, c = 0.002, 0.005, 0.011
    result = analyze(group(rate(a), rate(b), rate(c), requiredCount=2, **COLD))

    def swapped(t):
        return exp(-(a + b) * t) * (a * exp(-(b + c) * (T - t)) + b * exp(-(a + c) * (T - t)))

    assert result.reliability == close(exp(-(a + b) * T) + quad(swapped, 0, T)[0])
    assert result.mttf_h == close((1 + a / (b + c) + b / (a + c)) / (a + b))


@pytest.mark.parametrize("shape", [0.5, 1.7, 5, 20])
@pytest.mark.parametrize("scale", [55, 300])
def test_weibull_pair(scale, shape):
    result = analyze(copies(2, weibull(scale, shape), **COLD))
    for point in result.curve[30::15]:
        assert point.unreliability == close(then(scale, shape, weibull_f(scale, shape), point.time_h), 1e-8)
    assert result.mttf_h == close(2 * scale * gamma(1 + 1 / shape), 1e-8)


@pytest.mark.parametrize("shapes", [(2, 2, 2, 2, 2), (0.5, 20, 1.5, 3, 0.8)])
def test_five_weibull_members(shapes):
    lives = [(40 + 10 * number, shape) for number, shape in enumerate(shapes)]
    result = analyze(group(*(weibull(*life) for life in lives), **COLD))
    assert result.mttf_h == close(sum(scale * gamma(1 + 1 / shape) for scale, shape in lives), 1e-8)


def test_two_of_three_weibull_members():
    one = weibull_f(150, 2.5)
    result = analyze(copies(3, weibull(150, 2.5), 2, **COLD))
    assert result.reliability == close((1 - one(T)) ** 2 + 2 * (1 - one(T)) * (one(T) - then(150, 2.5, one)))


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (copies(2, rate(1e-11)), expm1(-1e-9) ** 2),
        (copies(2, rate(1e-11), **COLD), 0.5e-18 * (1 - 2e-9 / 3)),
        (group(rate(1e-11), rate(2e-11), **COLD), 1e-18 * (1 - 1e-9)),
        (copies(2, rate(1e-11), switchReliability="0.999999999", **COLD), 1.5e-18 * (1 - 8e-10)),
        (copies(3, weibull(1e5, 2), **COLD), 8e-18 / factorial(6) * (1 - 1e-6 * 3 * 6 / 56)),
        (copies(2, rate(1e-11), commonCauseBeta=1e-9), 2e-18 * (1 - 1.5e-9)),
    ],
)
def test_tiny_unreliabilities(system, expected):
    assert analyze(system).unreliability == close(expected)


@pytest.mark.parametrize("l10", [30, 900, 999, 1100])
def test_bearings_in_standby(l10):
    life = {"bearingRating": 3000, "bearingLoad": 1000, "bearingSpeed": 27e6 / 60 / l10}
    scale = 0.95 * l10 / (-log(0.9)) ** (1 / 1.5)
    result = analyze(copies(2, life, **COLD))
    left = T - 0.1 * l10
    assert result.unreliability == close(then(scale, 1.5, weibull_f(scale, 1.5), left) if left > 0 else 0, 1e-8)
    assert result.mttf_h == close(2 * (0.05 * l10 + scale * gamma(1 + 1 / 1.5)), 1e-8)


def test_units_that_fail_on_demand():
    demand = {"failureProbability": 0.1}
    assert analyze(copies(3, demand, switchReliability=0.8, **COLD)).reliability == close(0.9 * (1 + 0.08 + 0.08**2))
    assert analyze(copies(3, demand, 2, **COLD)).reliability == close(0.972)
    assert analyze(group(rate(0.004), demand, **COLD)).unreliability == close(-expm1(-0.4) * 0.1)
    assert analyze(group(demand, rate(0.004), **COLD)).unreliability == close(-expm1(-0.4) * 0.1)


def trains(inner=None, **tags):
    system = System("Rig", missionTime=T)
    train = system.block("Train")
    train.leaf("Motor", failureRate=0.001)
    train.leaf("Seal", 2, failureRate=0.0015, **inner or {})
    system.root.part("Train", train, 2, requiredCount=1, **tags)
    return system


def test_assemblies():
    assert analyze(trains(**COLD)).reliability == close(exp(-0.4) * 1.4)
    assert analyze(trains(commonCauseBeta=0.1)).reliability == close(exp(-0.04) * (1 - expm1(-0.36) ** 2))
    assert analyze(trains(commonCauseBeta=0.1, **COLD)).reliability == close(exp(-0.4) * 1.36)


def test_redundancy_inside_a_member():
    def train(age, kept=1):
        return exp(-0.001 * age * kept) * (1 - expm1(-0.0015 * age * kept) ** 2)

    def density(age):
        return 0.005 * exp(-0.0025 * age) - 0.004 * exp(-0.004 * age)

    inner = {"requiredCount": 1}
    assert analyze(trains(inner, commonCauseBeta=0.1)).reliability == close(exp(-0.04) * (1 - (1 - train(T, 0.9)) ** 2))
    expected = train(T) + quad(lambda age: density(age) * train(T - age), 0, T)[0]
    assert analyze(trains(inner, **COLD)).reliability == close(expected)


def test_common_cause_of_unlike_members():
    result = analyze(group(rate(0.004), rate(0.001), commonCauseBeta=0.2))
    assert result.reliability == close(exp(-0.02) * (1 - expm1(-0.38) * expm1(-0.08)))
    assert result.single_points == ()
    assert [one.unreliability for one in result.common_causes] == close([-expm1(-0.02)])


def test_weibull_standby_with_a_common_cause():
    scale = 150 / 0.8**0.5
    result = analyze(copies(2, weibull(150, 2), commonCauseBeta=0.2, **COLD))
    assert result.reliability == close(exp(-0.2 * (T / 150) ** 2) * (1 - then(scale, 2, weibull_f(scale, 2))))


def test_separate_and_shared_suppliers():
    system = group(rate(0.004), rate(0.004), **COLD)
    pumps, tank = system.root.parts[:], system.root.leaf("Tank", reliability=0.9, nonEssential=True)
    system.root.flow(tank, pumps[0])
    # The tank fails at a constant rate, and takes the first pump with it.
    assert analyze(system).reliability == close(exp(-0.4) * (1 - 0.1 * 0.4 / log(0.9)))
    system.root.flow(tank, pumps[1])
    assert analyze(system).reliability == close(0.9 * exp(-0.4) * 1.4)


@pytest.mark.parametrize("switch", [1, 0.9])
def test_importance_in_standby(switch):
    system = group(rate(0.004), rate(0.002), switchReliability=switch, **COLD)
    system.root.leaf("Pipe", reliability=0.95)
    first, second = exp(-0.4), exp(-0.2)
    q = 1 - 0.95 * (first + switch * 2 * (second - first))
    extremes = [(0.05, 1 - 0.95 * switch * second), (1 - 0.95 * (first + switch * (1 - first)), 1 - 0.95 * first)]
    found = analyze(system).components
    for one, (q0, q1) in zip(found, extremes, strict=False):
        assert (one.birnbaum, one.fussell_vesely, one.raw, one.rrw) == close((q1 - q0, 1 - q0 / q, q1 / q, q / q0))
    assert found[0].diagnostic == close((q - 0.05 * first) / q)
    assert found[1].diagnostic == close(switch * (1 + first - 2 * second) / q)


@pytest.mark.parametrize("lives", [(rate(0.004), rate(0.002)), (weibull(250, 1), weibull(500, 1))])
def test_a_members_importance_leaves_the_common_cause_as_it_is(lives):
    result = analyze(group(*lives, commonCauseBeta=0.25, **COLD))
    q, q0 = result.unreliability, -expm1(-0.05)
    for one, q1 in zip(result.components, (-expm1(-0.2), -expm1(-0.4)), strict=True):
        assert (one.birnbaum, one.raw, one.rrw) == close((q1 - q0, q1 / q, q / q0))


def test_importance_inside_cold_assemblies():
    result = analyze(trains(**COLD))
    q0 = 1 - exp(-0.3) - 3 * (exp(-0.3) - exp(-0.4))
    motor = result.components[0]
    assert (motor.birnbaum, motor.diagnostic) == close((-expm1(-0.4) - q0, 0.25))


def test_the_cut_sets_of_unlike_members_share_the_groups_chance_by_their_rates():
    result = analyze(group(rate(1e-7), rate(1e-4), rate(1e-3), requiredCount=2, **COLD))
    listed = result.cut_sets.listed
    assert [set(one.components) for one in listed] == [{"P1", "P2"}, {"P0", "P2"}, {"P0", "P1"}]
    assert sum(one.probability for one in listed) == close(result.unreliability)
    assert listed[0].probability > 0.99 * result.unreliability


def test_a_small_importance_in_standby_keeps_its_digits():
    system = copies(2, rate(1e-11), **COLD)
    system.root.leaf("Pipe", reliability=0.5)
    first = analyze(system).components[0]
    assert (first.birnbaum, first.fussell_vesely) == close((0.5e-9, 0.5e-18), 1e-8)


@pytest.mark.parametrize("required", [1, 2])
def test_a_failed_switch_over_is_in_the_cut_sets_even_if_the_spare_cannot_fail(required):
    result = analyze(group(rate(0.004), *[rate(0)] * required, requiredCount=required, switchReliability=0.9, **COLD))
    assert result.unreliability == close(-expm1(-0.4) * 0.1)
    assert sum(one.probability for one in result.cut_sets.listed) == close(result.unreliability)


def test_unlike_weibull_members_whose_lowest_hazard_changes_hands():
    def hazards(t):
        both = np.array([(t / 80) ** 0.7, (t / 90) ** 3])
        return both - 0.2 * both.min(axis=0)

    ages = T * np.linspace(0, 1, 200_001) ** 2
    first, second = -np.diff(np.exp(-hazards(ages)[0])), -np.expm1(-hazards(T - (ages[1:] + ages[:-1]) / 2)[1])
    result = analyze(group(weibull(80, 0.7), weibull(90, 3), commonCauseBeta=0.2, **COLD), only="reliability")
    assert result.reliability == close(exp(-0.2 * 1.25**0.7) * (1 - first @ second), 1e-7)
