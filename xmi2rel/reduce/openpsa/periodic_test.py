"""The unavailability of a component that is tested at fixed intervals, with the meaning that SCRAM gives it.

It works, has failed unseen, or is under repair. A stretch of time is a matrix from these states to these states.
"""

import numpy as np

from xmi2rel.engine.probability import Floats, probabilities


def periodic_test(*args: Floats) -> Floats:
    """Return the unavailability from the 4, 5 or 11 arguments of Open-PSA's periodic-test."""
    if len(args) == 4:
        rate, interval, first, time = args
        since = np.mod(time - first, interval)
        since = np.where(time <= first, time, np.where(since > 0, since, interval))
        return np.where(interval > 0, probabilities(rate * since)[0], np.nan)
    if len(args) == 5:
        rate, repair, interval, first, time = args
        no, yes = np.zeros(1), np.ones(1)
        args = (rate, no, repair, interval, first, no, no, yes, yes, no, time)
    return _with_repair(*np.broadcast_arrays(*args))


def _with_repair(*args: Floats) -> Floats:
    rate, test_rate, repair, interval, first, harm, length, available, seen, botched, time = args

    def repaired(span: Floats) -> list[Floats]:
        done, pending = probabilities(repair * span)
        again = botched * done + (1 - botched) * _both(rate * span, repair * span)
        return [np.maximum(done - again, 0), again, pending]

    def running(span: Floats) -> Floats:
        failed, working = probabilities(rate * span)
        return _matrix([working, failed, 0 * span], [0 * span, 0 * span + 1, 0 * span], repaired(span))

    def testing(span: Floats) -> Floats:
        failed, working = probabilities(test_rate * span)
        failed = harm + (1 - harm) * failed
        from_working = [(1 - harm) * working, (1 - seen) * failed, seen * failed]
        return _matrix(from_working, [0 * span, 1 - seen, seen], repaired(span))

    valid = (interval > 0) & (length <= interval) & (np.maximum.reduce([harm, seen, botched]) <= 1)
    turns, since = np.divmod(np.maximum(time - first, 0), interval)
    before = _repeated(running(first)[:, :1], testing(length) @ running(interval - length), turns)
    test = testing(np.minimum(since, length))
    state = (before @ test @ running(np.maximum(since - length, 0)))[:, 0]
    switched_off = np.where((since <= length) & (available == 0), before[:, 0, 0] * test[:, 0, 0], 0)
    down = np.minimum(state[:, 1] + state[:, 2] + switched_off, 1)
    return np.where(valid, np.where(time <= first, probabilities(rate * time)[0], down), np.nan)


def _matrix(*rows: list[Floats]) -> Floats:
    return np.moveaxis(np.array(rows), 2, 0)


def _repeated(state: Floats, step: Floats, turns: Floats) -> Floats:
    turns = np.nan_to_num(turns, posinf=0)
    while (turns > 0).any():
        turns, odd = np.divmod(turns, 2)
        state = np.where(odd[:, None, None] > 0, state @ step, state)
        step = step @ step
    return state


def _both(first: Floats, other: Floats) -> Floats:
    """The probability that two exponential stages, with these cumulative hazards over the span, end one after the other
    in it.
    """
    low, gap = np.minimum(first, other), np.abs(first - other)
    ended, lasting = probabilities(low)
    return np.maximum(ended - low * lasting * np.where(gap > 0, probabilities(gap)[0] / gap, 1), 0)
