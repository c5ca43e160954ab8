"""Importance measures of every basic event, from one sweep up the circuit and one back down."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.probability import Floats, Ints, probabilities


@dataclass(frozen=True, slots=True)
class Importances:
    """Arrays by basic event.

    Q0 and Q1 are the top event's probability if the basic event cannot occur, and if it has occurred from the start.
    """

    q0: Floats
    q1: Floats
    # Q1 - Q0 and Q - Q0, each computed directly to keep its digits.
    birnbaum: Floats
    risk_reduction: Floats


def slopes(circuit: Circuit, failed: Floats, working: Floats) -> tuple[float, float, Floats]:
    """Return the probabilities that the top is true and false, and the first one's derivative by each event's.

    This is for one case: `failed`, `working` and the derivatives are (events,).
    """
    true, false, by_row = Slopes(circuit).of(failed[:, None], working[:, None], range(len(failed)))
    return min(float(true[0]), 1.0), min(float(false[0]), 1.0), by_row[:, 0]


class Slopes:
    """The derivatives of a circuit's probability by those of its events, from one sweep up and one back down."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._place = {row: place for place, row in enumerate(circuit.rows.tolist(), 2)}
        # For each layer: the order that puts equal inputs side by side, where each run starts, and its input.
        self._runs = []
        for layer in circuit.layers:
            inputs = np.concatenate([layer.test, layer.high, layer.low])
            order = np.argsort(inputs, kind="stable")[np.count_nonzero(inputs < 2) :]
            self._runs.append((order, *np.unique(inputs[order], return_index=True)))

    def of(self, failed: Floats, working: Floats, events: Sequence[int]) -> tuple[Floats, Floats, Floats]:
        """Return the probabilities (cases,) that the top is true and false, and the derivatives (events, cases)."""
        circuit = self._circuit
        true, false = circuit.sweep(failed, working)
        weight = np.zeros_like(true)
        weight[circuit.top] = 1.0
        for layer, (order, inputs, starts) in zip(reversed(circuit.layers), reversed(self._runs), strict=True):
            own, high, low = weight[layer.span], true[layer.high], true[layer.low]
            # Subtract whichever pair of probabilities is the smaller.
            gap = np.where(high + low < 1, high - low, false[layer.low] - false[layer.high])
            parts = np.concatenate([own * gap, own * true[layer.test], own * false[layer.test]])[order]
            weight[inputs] += parts if len(inputs) == len(order) else np.add.reduceat(parts, starts)
        weight[0] = 0.0
        return true[circuit.top], false[circuit.top], weight[[self._place.get(event, 0) for event in events]]


def effects(circuit: Circuit, cum_hazards: Floats, event_of: Ints, events: int) -> Importances:
    """Return the importance measures of `events` basic events.

    `cum_hazards` and `event_of` are (spans,): the circuit reads spans of the events, each event's adjacent and in the
    order of time.
    """
    failed, working = probabilities(cum_hazards)
    top, _, slope = slopes(circuit, failed, working)
    first = np.flatnonzero(np.diff(event_of, prepend=-1))
    rank = np.arange(len(event_of)) - np.repeat(first, np.diff(first, append=len(event_of)))
    # A span matters only if the event has not happened before it.
    earlier = np.zeros(len(event_of))
    for place in range(1, rank.max(initial=0) + 1):
        rows = np.flatnonzero(rank == place)
        earlier[rows] = earlier[rows - 1] + cum_hazards[rows - 1]
    slope = slope * np.exp(np.minimum(earlier, 600))
    risk_reduction = np.bincount(event_of, failed * slope, events).astype(float)
    birnbaum = np.bincount(event_of, np.where(rank == 0, 1.0, failed) * slope, events).astype(float)
    q0 = top - risk_reduction
    q1 = q0 + birnbaum
    # Where the subtraction would lose digits, as for an event in every cut set, evaluate again.
    unsure = np.union1d(np.flatnonzero(q0 < 1e-3 * top), event_of[earlier > 500])
    q0[unsure] = forced(circuit, cum_hazards, event_of, unsure, 0.0)
    q1[unsure] = q0[unsure] + birnbaum[unsure]
    spent = np.unique(event_of[earlier > 500])
    unsure = np.union1d(np.flatnonzero(q1 < 1e-3 * q0), spent)
    q1[unsure] = forced(circuit, cum_hazards, event_of, unsure, np.inf)
    birnbaum[spent], risk_reduction[spent] = (q1 - q0)[spent], top - q0[spent]
    return Importances(q0, np.minimum(q1, 1.0), birnbaum, risk_reduction)


def forced(circuit: Circuit, cum_hazards: Floats, event_of: Ints, events: Ints, cum_hazard: float) -> Floats:
    """Return the top's probability with all the spans of each of `events` in turn at this cumulative hazard."""
    cases = (
        np.where(event_of[:, None] == events[some], cum_hazard, cum_hazards[:, None])
        for some in circuit.slices(len(events))
    )
    return np.concatenate([np.zeros(0), *(circuit.evaluate(*probabilities(case))[0] for case in cases)])
