"""Buying one thing at a time: the marginal method of Xu, Yong and Wang (2023), and its two baselines."""

from collections import defaultdict

import numpy as np

from xmi2rel.engine.bdd.importance import slopes
from xmi2rel.engine.probability import Floats, Ints, probabilities
from xmi2rel.engine.trade.pieces import Pieces
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

# While the system cannot work, no one purchase may help. With absent parts only nearly certain to fail, each does.
_NEARLY_CERTAIN = 12.0

# Alternatives can be changed back and forth as other things are bought, but not for ever.
_MOST_ROUNDS = 10


def greedy_path(space: ChoiceSpace, rule: str, seed: int = 0) -> Ints:
    """Return the levels (purchases + 1, choices) of the design after each purchase, from the cheapest on.

    `rule` is "marginal", "cost-blind" or "random". A change to any other alternative counts as one purchase.
    """
    random, gains = np.random.default_rng(seed), _Gains(space)
    path = [np.zeros(len(space.choices), np.int16)]
    swaps = [(number, level) for number, own in enumerate(space.choices) for level in range(len(own.alternatives))]
    swapped, fitted = np.array(swaps, int).reshape(-1, 2).T
    is_counted = np.array([not choice.alternatives for choice in space.choices], bool)
    while True:
        now = path[-1]
        used, added = _added_use(space, now)
        others = np.tile(now, (len(swaps), 1))
        others[np.arange(len(swaps)), swapped] = fitted
        if swaps:
            added = np.vstack([added, space.use(Designs(space.everything, others)) - used])
        # Chance has no gain to stop it, so it never goes back to an earlier alternative.
        is_new = fitted > now[swapped] if rule == "random" else fitted != now[swapped]
        allowed = np.append((now < space.most) & is_counted, is_new) & (used + added <= space.limits).all(axis=1)
        if rule == "random":
            merit = random.random(len(allowed)) + 1e-9
        else:
            merit = np.append(gains.at(now, allowed[: len(now)]), gains.of(now, others))
        if not (wanted := np.flatnonzero(allowed & (merit > 0))).size:
            return np.array(path)
        if rule == "marginal":
            with np.errstate(over="ignore"):
                merit = merit / np.maximum(added[:, 0], 1e-200)
        bought = int(wanted[merit[wanted].argmax()])
        bought, level = swaps[bought - len(now)] if bought >= len(now) else (bought, now[bought] + 1)
        path.append(now.copy())
        path[-1][bought] = level
        gains.forget(bought)
        if swaps and len(path) > _MOST_ROUNDS * (space.most.sum() + 1):
            return np.array(path)


def _added_use(space: ChoiceSpace, now: Ints) -> tuple[Floats, Floats]:
    used = space.use(Designs(space.everything, now[None, :]))[0]
    added = space.each.copy()
    if tied := space.tied:
        added[tied] = space.use(Designs(space.everything, _one_more(now, tied))) - used
    return used, added


def _one_more(now: Ints, choices: list[int]) -> Ints:
    designs = np.tile(now, (len(choices), 1))
    designs[np.arange(len(choices)), choices] += 1
    return designs


class _Gains:
    """The rise in reliability from one more of each choice, relative to the reliability now."""

    def __init__(self, space: ChoiceSpace) -> None:
        self._space = space
        rows: dict[int, list[int]] = defaultdict(list)
        for row, (cell, _) in space.cell_of.items():
            for choice in cell.choices:
                rows[choice].append(row)
        # Where a choice has one event to itself, the circuit's slope gives its gain with no further sweep.
        simple = [choice for choice, own in rows.items() if len(own) == len(space.cell_of[own[0]][0].choices) == 1]
        self._simple, self._rows = np.array(simple, int), np.array([rows[choice][0] for choice in simple], int)
        # In series, a purchase leaves the cumulative hazard that a choice saves in another subsystem as it was.
        self._saved, self._subsystem = np.full(len(space.choices), np.nan), np.zeros(len(space.choices), int)
        self._saved_from = np.inf
        if (top := space.modules[-1]).kind == "or" and len(simple) < len(space.choices):
            pieces = Pieces(space)
            for number, cluster in enumerate(pieces.clusters(top.inputs, {}), 1):
                self._subsystem[pieces.free(cluster, {})] = number

    def forget(self, bought: int) -> None:
        self._saved[self._subsystem == self._subsystem[bought]] = np.nan

    def of(self, now: Ints, others: Ints) -> Floats:
        """Return the gains of these complete designs."""
        if not len(others):
            return np.zeros(0)
        designs = np.vstack([now, others])
        if (cum_hazards := self._space.system_cum_hazard(designs))[0] == np.inf:
            cum_hazards = self._space.system_cum_hazard(designs, _NEARLY_CERTAIN)
        with np.errstate(invalid="ignore"):
            return _gain(cum_hazards[0] - cum_hazards[1:], cum_hazards[0])

    def at(self, now: Ints, allowed: np.ndarray) -> Floats:
        space = self._space
        ceiling, cum_hazard = np.inf, space.system_cum_hazard(now[None, :])[0]
        if cum_hazard == np.inf:
            ceiling, cum_hazard = _NEARLY_CERTAIN, space.system_cum_hazard(now[None, :], _NEARLY_CERTAIN)[0]
        gains, others = np.zeros(len(now)), allowed.copy()
        if cum_hazard < 600 and len(self._simple):
            failed, working = probabilities(
                np.minimum(space.all_cum_hazards(np.array([now, np.minimum(now + 1, space.most)])), ceiling)
            )
            slope = slopes(space.circuit, failed[:, 0], working[:, 0])[2]
            gains[self._simple] = (slope * (failed[:, 0] - failed[:, 1]))[self._rows] * np.exp(cum_hazard)
            others[self._simple] = False
        if cum_hazard < np.inf:
            # A saving from a far larger cumulative hazard has lost its digits, as has anything under a ceiling.
            if ceiling < np.inf or not cum_hazard > self._saved_from / 2:
                self._saved[:], self._saved_from = np.nan, cum_hazard if ceiling == np.inf else np.inf
            if stale := np.flatnonzero(others & np.isnan(self._saved)).tolist():
                self._saved[stale] = cum_hazard - space.system_cum_hazard(_one_more(now, stale), ceiling)
            gains[others] = _gain(self._saved[others], cum_hazard)
        return gains


def _gain(saved: Floats, cum_hazard: float) -> Floats:
    return np.where(saved > 1e-13 * cum_hazard, np.expm1(np.minimum(saved, 400)), 0.0)
