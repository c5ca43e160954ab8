"""Each posterior against a route of its own: scipy's distributions, quadrature, or a grid."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, signal, stats

from xmi2rel.engine.estimation import closed, sampled
from xmi2rel.engine.estimation.chains import convergence
from xmi2rel.engine.estimation.posterior import QUANTILES, Counts


def rng(seed=0):
    return np.random.default_rng(seed)


def counts(days, repairs, maintenance=0, unattributed=0):
    repairs = np.atleast_2d(repairs).astype(float)
    ones = np.ones_like(repairs)
    return Counts(ones * days, repairs, ones * maintenance, ones[:, 0] * unattributed)


@pytest.mark.parametrize(("days", "repairs"), [(1825, 0), (365, 3), (10, 48)])
def test_poisson_is_the_gamma_posterior(days, repairs):
    found, rate = closed.poisson(np.array([days]), np.array([repairs]), rng()), stats.gamma(repairs + 0.5, 0, 1 / days)
    mean = integrate.quad(lambda x: np.exp(-x) * rate.sf(x), 0, rate.isf(1e-20), epsabs=0, epsrel=1e-11)[0]
    assert found.mean[0] == pytest.approx(mean, rel=1e-9)
    assert found.rate[0] == pytest.approx(rate.mean(), rel=1e-9)
    assert found.quantiles[:, 0] == pytest.approx(1 - np.exp(-rate.ppf(QUANTILES)), rel=1e-9)


def test_the_process_tree_is_dirichlet_times_beta():
    repairs, maintenance = np.array([0.0, 4, 48, 0, 30]), np.array([0.0, 9, 75, 270, 0])
    found = closed.process_tree(1000, repairs, maintenance, rng())
    for column, (r, m) in enumerate(zip(repairs, maintenance, strict=True)):
        theta, phi = stats.beta(1 + r + m, 1005 - r - m), stats.beta(1 + r, 1 + m)
        assert found.mean[column] == pytest.approx(theta.mean() * phi.mean(), rel=1e-9)
        assert found.rate[column] == pytest.approx(-np.log(1 - theta.mean() * phi.mean()), rel=1e-9)
        for level, x in zip(QUANTILES, found.quantiles[:, column], strict=True):
            t = np.geomspace(x, theta.isf(1e-16), 20_001)
            assert integrate.simpson(theta.pdf(t) * phi.sf(x / t), x=t) == pytest.approx(1 - level, abs=1e-10)


def test_the_sampler_agrees_with_the_closed_form():
    data = counts(500, [0, 4, 30], [3, 9, 50])
    found = sampled.process_tree(data, None, rng())
    exact = closed.process_tree(500, data.repairs[0], data.maintenance[0], rng())
    assert found.mean == pytest.approx(exact.mean, rel=0.02)
    assert found.quantiles == pytest.approx(exact.quantiles, rel=0.12)


@pytest.mark.parametrize("unattributed", [4, 25])
def test_unattributed_maintenance_agrees_with_integration(unattributed):
    # Two components and 60 days. Gauss-Legendre is exact for the polynomial that the likelihood is.
    nodes, weights = np.polynomial.legendre.leggauss(34)
    a, b, phi1, phi2 = np.meshgrid(*[(nodes + 1) / 2] * 4, sparse=True)
    one, two = a * b, a * (1 - b)
    density = a * np.einsum("i,j,k,l", *[weights] * 4) * (1 - a) ** (60 - 9 - unattributed)
    density *= (one * phi1) ** 5 * (two * phi2) * (two * (1 - phi2)) ** 3
    density *= (one * (1 - phi1) + two * (1 - phi2)) ** unattributed
    exact = [(density * chance).sum() / density.sum() for chance in (one * phi1, two * phi2)]
    found = sampled.process_tree(counts(60, [5, 1], [0, 3], unattributed), None, rng())
    assert found.mean == pytest.approx(exact, rel=0.015)


@pytest.mark.parametrize("plant", [None, 0, 2])
def test_the_hierarchy_agrees_with_integration(plant):
    days, repairs = np.array([300.0, 1000, 2000]), np.array([6, 2, 30])
    mean, spread = np.geomspace(1e-4, 1e3, 500)[:, None, None], np.linspace(0.005, 1.245, 125)[:, None]
    shape, rate = spread**-2, spread**-2 / mean
    density = stats.nbinom.pmf(repairs, shape, rate / (rate + days)).prod(axis=2, keepdims=True)
    density *= np.sqrt(mean) * stats.norm.pdf(spread)
    density = density / density.sum() * (days / days.sum() if plant is None else np.arange(3) == plant)
    own = stats.gamma(shape + repairs, 0, 1 / (rate + days))
    found = sampled.poisson(counts(days[:, None], repairs[:, None]), plant, rng())
    assert found.rate[0] == pytest.approx((density * own.mean()).sum(), rel=0.02)
    assert [(density * own.cdf(x)).sum() for x in found.rate_quantiles[:, 0]] == pytest.approx(QUANTILES, abs=0.02)


def test_the_trees_hierarchy_agrees_with_draws_from_a_grid():
    random, repairs, events = rng(), np.array([2, 25, 9]), np.array([30, 60, 12])
    grids = np.meshgrid(np.linspace(-9, 6, 1500), np.linspace(0.005, 1.245, 125))
    mean, spread = np.exp(grids[0]).reshape(-1, 1), grids[1].reshape(-1, 1)
    size = spread**-2

    def rows(likelihood, prior):
        density = likelihood.prod(axis=1) * (prior * stats.norm.pdf(spread))[:, 0]
        return random.choice(len(density), 20_000, p=density / density.sum())

    def rates(seen):
        at = rows(stats.nbinom.pmf(seen, size, size / (size + 400 * mean)), mean)
        return random.gamma(size[at] + seen, 1 / (size[at] / mean[at] + 400))

    first, second = size * (1 + mean), size * (1 + 1 / mean)
    at = rows(stats.betabinom.pmf(repairs, events, first, second), mean / (1 + mean) ** 2)
    disturbed = rates(events)
    chance = disturbed / (disturbed + rates(400 - events)) * (first[at] + repairs) / (first[at] + second[at] + events)
    data = counts(400, repairs[:, None], (events - repairs)[:, None])
    assert sampled.process_tree(data, 0, rng()).mean[0] == pytest.approx(chance[:, 0].mean(), rel=0.03)


@pytest.mark.parametrize("method", [sampled.poisson, sampled.process_tree])
def test_plants_that_are_alike_give_the_pooled_rates(method):
    found = method(counts(1000, [[10, 40]] * 5, 20, 15), None, rng())
    assert found.mean == pytest.approx([0.0101, 0.04], rel=0.03)
    assert not found.convergence.is_poor


@pytest.mark.parametrize(("method", "rate"), [(sampled.poisson, 0.0055), (sampled.process_tree, 0.0059)])
def test_a_component_of_one_plant_keeps_that_plants_rate(method, rate):
    data = counts([[1000, 0], [1000, 1000]], [[9, 0], [3, 5]], [[5, 0], [5, 50]], 3)
    for plant in (None, 0):
        assert method(data, plant, rng()).rate[1] == pytest.approx(rate, rel=0.05)


def test_convergence_of_known_chains():
    noise = rng().normal(size=(4000, 8, 1))
    assert convergence(noise).r_hat == pytest.approx(1, abs=0.002)
    assert convergence(noise).effective_size == pytest.approx(32_000, rel=0.1)
    sticky = signal.lfilter([1], [1, -0.8], noise, axis=0)
    assert convergence(sticky).effective_size == pytest.approx(32_000 * 0.2 / 1.8, rel=0.15)
    apart = convergence(noise + np.array([-1, 1] * 4)[:, None])
    assert apart.r_hat == pytest.approx(np.sqrt(1 + 16 / 15), rel=0.02)
    assert replace(apart, effective_size=1e4).is_poor
    assert convergence(noise + np.linspace(0, 3, 4000)[:, None, None]).is_poor


def test_a_fleet_with_few_repairs_settles():
    data = counts(1000, rng(3).poisson(np.geomspace(0.05, 5, 20), (3, 20)))
    assert not sampled.poisson(data, None, rng()).convergence.is_poor
