"""How often the 90% intervals hold rates that are known. `pytest -s` prints the figures of docs/learn.md."""

import numpy as np
import pytest

from xmi2rel.engine.estimation import closed
from xmi2rel.engine.estimation.posterior import Counts
from xmi2rel.passes.learn.rates import prior_matters


def simulate(components, days, least, most):
    """The share held by each method, and the share of histories on which the tree's prior is warned of."""
    random, held, warned = np.random.default_rng(1), [], []
    for _ in range(max(350 // components, 2)):
        truth = np.exp(random.uniform(np.log(least), np.log(most), components))
        events = random.multinomial(days, [*truth, *truth, 0]).astype(float)
        repairs, maintenance, period = events[:components], events[components:-1], np.full(components, float(days))
        both = closed.poisson(period, repairs, random), closed.process_tree(days, repairs, maintenance, random)
        held.append([((one.quantiles[0] <= truth) & (truth <= one.quantiles[2])).mean() for one in both])
        warned.append(prior_matters(Counts(period[None], repairs[None], maintenance[None], np.zeros(1))))
    return *np.mean(held, axis=0), np.mean(warned)


@pytest.mark.parametrize(
    ("components", "days", "least", "most"),
    [(7, 1825, 5e-4, 3e-2), (200, 1825, 5e-4, 4e-3), (200, 365, 1e-5, 1e-3), (7, 365, 1e-5, 1e-3)],
)
def test_the_intervals_hold_the_truth_or_a_warning_says_why_not(components, days, least, most):
    poisson, tree, warned = simulate(components, days, least, most)
    print(f"\n{components} components, {days} days: poisson {poisson:.0%}, tree {tree:.0%}, warned {warned:.0%}")
    assert 0.86 < poisson < (0.94 if days > 365 else 0.98)
    assert tree > 0.86 or warned > 0.9
    assert warned < 0.1 or days / components < 100
