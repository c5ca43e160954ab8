"""Markov chains, side by side: a step of random-walk Metropolis, and whether they have settled."""

from collections.abc import Callable

import numpy as np

from xmi2rel.engine.estimation.posterior import Convergence
from xmi2rel.engine.probability import Floats

CHAINS = 16


def walk(
    now: Floats, density: Floats, log_density: Callable[[Floats], Floats], width: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the next state and its log density, both in the shape of `now`.

    Each entry moves by itself, and `width` may be only a rough measure of its spread.
    """
    proposed = now + width * random.uniform(-1, 1, now.shape) * random.uniform(2, 8, now.shape)
    there = log_density(proposed)
    taken = there - density > -random.exponential(size=now.shape)
    return np.where(taken, proposed, now), np.where(taken, there, density)


def convergence(draws: Floats) -> Convergence:
    """Return the split R-hat and the effective sample size of draws (draws, chains, quantities).

    The size follows Geyer's initial positive sequence.
    """
    length = len(draws) // 2
    halves = np.concatenate([draws[:length], draws[length : 2 * length]], axis=1)
    within = halves.var(axis=0, ddof=1).mean(axis=0)
    pooled = np.maximum(within * (length - 1) / length + halves.mean(axis=0).var(axis=0, ddof=1), 1e-300)
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=0), 2 * length, axis=0)) ** 2
    correlation = 1 - (within - np.fft.irfft(spectrum.mean(axis=1), axis=0)[:length] / length) / pooled
    pairs = correlation[: length - 1 : 2] + correlation[1:length:2]
    time = np.maximum(2 * (pairs * np.cumprod(pairs > 0, axis=0)).sum(axis=0) - 1, 1.0)
    count = draws.shape[0] * draws.shape[1]
    r_hat = np.sqrt(pooled / np.maximum(within, 1e-300))
    return Convergence(draws.shape[1], count, float(r_hat.max()), float(count / time.max()))
