"""Fronts of availability: search a space that stands in for the exact figures, and then evaluate what it finds."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.averages import Averages
from xmi2rel.engine.trade.front import Front, pool
from xmi2rel.engine.trade.methods import distinct
from xmi2rel.engine.trade.space import ChoiceSpace, Designs

_AT_ONCE = 1 << 14
_MOST_LEVELS = 1 << 22
# However little effort is allowed, so many designs are evaluated.
_LEAST = 8


def enumerated(exact: Averages, space: ChoiceSpace, effort: float, progress: Callable[[str], object]) -> Front | None:
    """Return the exact front of all designs within the limits, or None if trying them would pass the effort."""
    count = space.count(space.everything)
    if count * len(space.choices) > 4 * effort:
        return None
    batches, tried = [], 0
    for start in range(0, int(count), _AT_ONCE):
        levels = _allowed(space, space.every(space.everything, start, min(start + _AT_ONCE, int(count))))
        batches += [levels.astype(np.int16)] if len(levels) else []
        if (tried := tried + len(levels)) * exact.per_design > effort or (not start and exact.price(levels) > effort):
            return None
    if effort < math.inf and exact.price(np.concatenate(batches)) > effort:
        return None
    front = _front(exact, space, batches[0][:1])
    for number, levels in enumerate(batches):
        progress(f"Direct enumeration: {number / len(batches):.0%}")
        front = pool([front, _front(exact, space, levels)], space.everything, space.limits)
    return distinct(front)


def evaluated(exact: Averages, space: ChoiceSpace, guess: Front, effort: float, *, improve: bool) -> Front:
    """Return the front, by exact figures, of as many of the guessed designs as the effort allows.

    With `improve`, the effort that is left goes to designs that differ from a point by one purchase.
    """
    most = max(_MOST_LEVELS // len(space.choices), _LEAST)
    guessed = guess.at(_evenly(len(guess), most)).levels(space.everything)
    levels = _affordable(exact, np.concatenate([0 * guessed[:1], guessed]), effort, _LEAST)
    seen, effort = {design.tobytes() for design in levels}, effort - exact.price(levels)
    front = distinct(_front(exact, space, levels))
    while improve and effort > 0 and 2 * len(front) * len(space.choices) <= most:
        near = _neighbours(space, front.levels(space.everything))
        levels = _affordable(exact, near[[design.tobytes() not in seen for design in near]], effort, 0)
        if not len(levels):
            break
        seen.update(design.tobytes() for design in levels)
        effort -= exact.price(levels)
        front = distinct(pool([front, _front(exact, space, levels)], space.everything, space.limits))
    return replace(front, slack=math.inf)


def slack_of(front: Front, guess: Front, share: float) -> float:
    """Return the front's slack, if no design's figure is below this share of what the guess has for its cost."""
    costs = np.union1d(front.use[:, 0], guess.use[:, 0])

    def reached(points: Front) -> Floats:
        return np.asarray(points.score[np.searchsorted(points.use[:, 0], costs, side="right") - 1, 0])

    ours, least = reached(front), reached(guess)
    if not share or not np.isfinite(ours).all() or not least.all():
        return math.inf
    return max(math.log(float((ours / least).max()) / share) + guess.slack, 1e-12)


def _front(exact: Averages, space: ChoiceSpace, levels: Ints) -> Front:
    # Of designs that are as good and cost the same, the one that buys least stays.
    levels = levels[np.argsort(levels.sum(axis=1), kind="stable")].astype(np.int32)
    designs = Designs(space.everything, levels)
    return Front(space.use(designs), exact.of(levels)[:, None], designs).pruned(space.limits)


def _allowed(space: ChoiceSpace, levels: Ints) -> Ints:
    return levels[(space.use(Designs(space.everything, levels)) <= space.limits).all(axis=1)]


def _neighbours(space: ChoiceSpace, levels: Ints) -> Ints:
    steps = np.eye(len(space.choices), dtype=np.int32)
    near = (levels[:, None] + np.concatenate([steps, -steps])).reshape(-1, len(space.choices))
    return _allowed(space, np.unique(near[((near >= 0) & (near <= space.most)).all(axis=1)], axis=0))


def _affordable(exact: Averages, levels: Ints, effort: float, least: int) -> Ints:
    count = len(levels)
    while count > least and exact.price(levels[_evenly(len(levels), count)]) > effort:
        count = max(count * 2 // 3, least)
    return levels[_evenly(len(levels), count)]


def _evenly(count: int, most: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
