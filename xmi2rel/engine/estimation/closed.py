"""The posteriors that have a closed form: one plant, and every count attributed."""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import betainc, betaincinv, expit, gammaincinv, polygamma

from xmi2rel.engine.estimation.posterior import QUANTILES, Posterior, rate_of
from xmi2rel.engine.probability import Floats

DRAWS = 8000


def poisson(days: Floats, repairs: Floats, random: np.random.Generator) -> Posterior:
    """Return the posterior in which the daily rate is Gamma(repairs + 1/2, days), from the Jeffreys prior.

    `days` and `repairs` are (components,).
    """
    shape = repairs + 0.5
    return Posterior(
        mean=-np.expm1(-shape * np.log1p(1 / days)),
        rate=shape / days,
        rate_quantiles=gammaincinv(shape, QUANTILES[:, None]) / days,
        draws=random.gamma(shape, 1 / days, (DRAWS, len(days))),
    )


def process_tree(days: float, repairs: Floats, maintenance: Floats, random: np.random.Generator) -> Posterior:
    """Return the posterior of the process tree, from counts (components,).

    The daily probability is θφ. (θ1..θS, safe) is Dirichlet(1 + counts), and φ is Beta(1 + repairs, 1 + maintenance).
    """
    disturbed, total = 1 + repairs + maintenance, days + len(repairs) + 1
    theta, phi = (disturbed, total - disturbed), (1 + repairs, 1 + maintenance)
    mean = disturbed / total * phi[0] / (phi[0] + phi[1])
    thetas = random.dirichlet([*disturbed, total - disturbed.sum()], DRAWS)[:, :-1]
    draws = thetas * random.beta(*phi, (DRAWS, len(repairs)))
    quantiles = _product_quantiles(np.array(theta), np.array(phi))
    return Posterior(mean, rate_of(mean), rate_of(quantiles), rate_of(draws))


def _product_quantiles(first: Floats, second: Floats) -> Floats:
    """Return the quantiles of a product of two Beta variables.

    Integrating over the narrower one keeps the integrand smooth.
    """
    widths = [polygamma(1, pair[0]) - polygamma(1, pair.sum(axis=0)) for pair in (first, second)]
    narrow, wide = np.where(widths[0] < widths[1], [first, second], [second, first])
    steps = np.linspace(-3, 3, 241)
    odds = np.pi * np.sinh(steps)
    weights = np.cosh(steps) * expit(odds) * expit(-odds)
    points = np.maximum(betaincinv(narrow[0][:, None], narrow[1][:, None], expit(odds)), 1e-300)

    def excess(log_x: Floats, column: Floats, level: Floats) -> Floats:
        own = column.astype(int)
        below = betainc(wide[0][own, None], wide[1][own, None], np.minimum(np.exp(log_x)[..., None] / points[own], 1))
        return np.asarray(below @ weights / weights.sum() - level)

    columns, levels = np.meshgrid(np.arange(len(points), dtype=float), QUANTILES)
    return np.asarray(np.exp(find_root(excess, (-60.0, 0.0), args=(columns, levels), tolerances={"xatol": 1e-12}).x))
