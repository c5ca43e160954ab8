"""Chains for the process tree. The axes are chain, plant, component.

A Dirichlet variable is Gamma variables over their sum, so each kind of day, the safe one last, is treated as a rate.
"""

import numpy as np
from scipy.special import gammaln

from xmi2rel.engine.estimation.chains import CHAINS
from xmi2rel.engine.estimation.hierarchy import CriticalFractions, FleetRates
from xmi2rel.engine.estimation.posterior import Counts
from xmi2rel.engine.probability import Floats

_SWAPS = 4


class TreeChains:
    """A Gibbs sampler of θ, φ and the components to which the unattributed events belong."""

    def __init__(self, counts: Counts, random: np.random.Generator) -> None:
        self._counts, self._random = counts, random
        self._there, self._days = counts.days > 0, counts.days.max(axis=1, keepdims=True)
        self._exposure = np.hstack([counts.days, self._days])
        known = counts.repairs + counts.maintenance
        safe = self._days[:, 0] - known.sum(axis=1) - counts.unattributed
        self._kinds = np.column_stack([known, safe])
        several = len(counts.days) > 1
        self._rates = FleetRates(self._exposure, self._kinds, 1.0, random) if several else None
        self._fractions = CriticalFractions(counts, random) if several else None
        # Where the unattributed events outweigh the others, allotting them by θ and φ hardly moves.
        self._sluggish = (counts.unattributed > (counts.maintenance + self._there).sum(axis=1)).any()
        # Each chain's guess at whose they are. The chains start far apart, so that their agreement means something.
        self._guess = self._allotted(random.exponential(size=(CHAINS, *known.shape)))

    def step(self) -> tuple[Floats, Floats, Floats]:
        """Return a draw of θ, a draw of φ, and the mean of φ given the rest, each (chains, plants, components)."""
        counts, random = self._counts, self._random
        shape, rate, critical, harmless = self._given_the_records()
        if self._sluggish:
            terms = (shape[..., :-1], harmless, critical + harmless, rate[..., :-1], self._there)
            _swap(self._guess, np.array(np.broadcast_arrays(self._guess, *terms)[1:]), random)
        intensity = random.gamma(shape + self._guess_by_kind(), 1 / np.maximum(rate, 1e-300)) * (self._exposure > 0)
        theta = (intensity / intensity.sum(axis=2, keepdims=True))[..., :-1]
        harmless = harmless + self._guess
        phi = random.beta(critical, harmless)
        if counts.unattributed.any():
            self._guess = self._allotted(theta * (1 - phi))
        return theta, phi, critical / (critical + harmless)

    def _given_the_records(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The parameters of the kinds' Gamma and of φ's Beta, from the prior and the attributed counts."""
        counts = self._counts
        if not (self._rates and self._fractions):
            return 1 + self._kinds, self._exposure, 1 + counts.repairs, 1 + counts.maintenance
        self._rates.move(self._kinds + self._guess_by_kind())
        self._fractions.move(counts.repairs, counts.maintenance + self._guess)
        (shape, rate), (critical, harmless) = self._rates.prior(), self._fractions.prior()
        return shape + self._kinds, rate + self._exposure, critical + counts.repairs, harmless + counts.maintenance

    def _guess_by_kind(self) -> Floats:
        return np.concatenate([self._guess, np.zeros_like(self._guess[..., :1])], axis=2)

    def _allotted(self, odds: Floats) -> Floats:
        odds = (odds + 1e-300) * self._there
        events = self._counts.unattributed.astype(np.int64)
        return self._random.multinomial(events, odds / odds.sum(axis=2, keepdims=True)).astype(float)


def _swap(guess: Floats, terms: Floats, random: np.random.Generator) -> None:
    """Move unattributed events between random pairs of components, by Metropolis with θ and φ integrated out."""

    def weight(count: Floats) -> Floats:
        disturbed, harmless, either, days, there = terms
        allowed, count = (count >= 0) & ((there > 0) | (count == 0)), np.maximum(count, 0)
        found = gammaln(disturbed + count) + gammaln(harmless + count) - gammaln(either + count) - gammaln(count + 1)
        return np.where(allowed, found - count * np.log(days), -np.inf)

    components, now = guess.shape[2], weight(guess)
    for _ in range(_SWAPS):
        left, right = random.permutation(components)[: components // 2 * 2].reshape(2, -1)
        # The pair's total bounds the step, and is the same on the way back.
        total = guess[..., left] + guess[..., right]
        step = np.floor((total + 1) ** np.sqrt(random.random(total.shape))) * random.choice([-1, 1], total.shape)
        proposed = guess.copy()
        proposed[..., left] += step
        proposed[..., right] -= step
        then = weight(proposed)
        gain, taken = then - now, np.zeros(guess.shape, bool)
        taken[..., left] = gain[..., left] + gain[..., right] > -random.exponential(size=total.shape)
        taken[..., right] = taken[..., left]
        guess[taken], now[taken] = proposed[taken], then[taken]
