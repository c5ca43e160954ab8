"""Exact inference from observations of gates, by Jeffrey's rule and iterative proportional fitting.

An observation on a gate is a factor: one weight where the gate is true and another where it is false. Two extra events
carry those weights as their probabilities, so the weighted sum over all states is just another circuit's probability.
"""

from collections.abc import Mapping, Sequence, Set
from functools import lru_cache, partial

import numpy as np

from xmi2rel.engine.bdd.importance import slopes
from xmi2rel.engine.faulttree.bit_parallel import Scenarios
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.standby_symmetry import told_apart
from xmi2rel.engine.mission.solver import Solver
from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.schedule import Schedule

_TOLERANCE = 1e-11
_ROUNDS, _NEWTON_STEPS = 40, 80
# An observation's probabilities of failed and of working, each with its own digits.
Observation = tuple[float, float]


class ImpossibleError(Exception):
    """The observations cannot all hold."""


class BayesianNetwork:
    """A fault tree with some gates observed. It is compiled once for those gates, whatever is found at them."""

    def __init__(self, tree: FaultTree, events: int, gates: Sequence[int], logged: Set[int], max_nodes: int) -> None:
        """`logged` are the events of the assemblies among them whose failure holds from now on."""
        self._source, self._tree, self.events = tree, FaultTree(), events
        self._built: dict[int, int] = {}
        self._built_held = {tree.event(row): ALWAYS for row in logged} or self._built
        self.rows = np.array([tree.event_of[node] for node in tree.below(*gates) if node in tree.event_of], int)
        self._gates = gates
        self.told_apart, self.fatal = lru_cache(1)(self._told_apart), lru_cache(len(gates))(self._fatal)
        rejections = []
        for number, gate in enumerate(map(self._own, gates)):
            if_true, if_false = (self._tree.negate(self._tree.event(events + 2 * number + side)) for side in (0, 1))
            rejections += [self._tree.all_of([gate, if_true]), self._tree.all_of([self._tree.negate(gate), if_false])]
        self._rejected = self._tree.any_of(rejections)
        self._solver = Solver(self._tree, Schedule(), max_nodes)
        self.circuit = self._solver.node(self._rejected).circuit

    def weight_of(self, node: int, value: bool, state: Floats, held: bool) -> float:
        """Return the total weight of the states in which the node has this value.

        `state` is (2, events and extra events): the probabilities of failed and of working.
        """
        own = self._own(node, held)
        other = self._tree.any_of([self._tree.negate(own) if value else own, self._rejected])
        return float(self._solver.node(other).circuit.evaluate(*state[:, :, None])[1][0])

    def _own(self, node: int, held: bool = False) -> int:
        built = self._built_held if held else self._built
        if node not in built:
            self._tree.adopt(self._source, self._source.below(node), built)
        return built[node]

    def _fatal(self, gate: int) -> Ints:
        """The events that each make this gate true. A model's trees have no NOT, so no other event undoes that."""
        alone = Scenarios(self._source, self.events, lambda row: 1 << row).of(self._gates[gate])
        return np.array([row for row in self.rows.tolist() if alone >> row & 1], int)

    def _told_apart(self, cold: tuple[DependentGroup, ...]) -> list[DependentGroup]:
        return told_apart(self.circuit, int(self.circuit.rows.max(initial=self.events)) + 1, cold) if cold else []


class JointPosterior:
    """The distribution nearest to the prior in which each gate, and each of some events, has the probability found."""

    def __init__(
        self, network: BayesianNetwork, prior: Floats, gates: Sequence[Observation], events: Mapping[int, Observation]
    ) -> None:
        self._network = network
        self._state = np.hstack([prior, np.zeros((2, 2 * len(gates)))])
        held = {row: found for row, found in events.items() if row in network.circuit.rows and all(found)}
        # Each observation is a pair of columns of weights or one of probabilities, steered by its log odds.
        self._gates, self._rows = len(gates), list(held)
        self._wanted = _log_odds(np.array([*gates, *held.values()]).T)
        self._soft = np.flatnonzero(np.isfinite(self._wanted))
        odds = np.where(np.isfinite(self._wanted) & (np.arange(len(self._wanted)) < len(gates)), 0.0, self._wanted)
        self._gaps(self._fitted(odds))
        self._sharpen()

    def probabilities(self, node: int, held: bool = False) -> tuple[float, float]:
        """Return the probabilities that the node is true and false.

        If `held`, an assembly logged as failed is so in every phase.
        """
        if node == NEVER:
            return 0.0, 1.0
        weight_of = partial(self._network.weight_of, node, state=self._state, held=held)
        false = min(weight_of(False) / self._total, 1.0)
        return 1 - false if false < 0.999 else weight_of(True) / self._total, false

    def marginals(self) -> Floats:
        """Return each event's probabilities of failed and of working, (2, events)."""
        return self._marginals[:, : self._network.events]

    def _sharpen(self) -> None:
        """Sum directly each probability that the observations all but rule out, since a subtraction lost its digits."""
        state, circuit = self._state, self._network.circuit
        unsure = self._marginals < 1e-5 * state
        unsure[:, self._network.events :] = False
        for gate in np.flatnonzero(self._wanted[: self._gates] == -np.inf).tolist():
            fatal = self._network.fatal(gate)
            unsure[0, fatal], self._marginals[0, fatal] = False, 0.0
        sides, rows = np.nonzero(unsure)
        for some in circuit.slices(len(rows), state.shape[1]):
            side, row = sides[some], rows[some]
            cases = np.repeat(state[:, :, None], len(row), axis=2)
            cases[1 - side, row, np.arange(len(row))] = 0.0
            cases[side, row, np.arange(len(row))] = 1.0
            self._marginals[side, row] = state[side, row] * circuit.evaluate(*cases)[1] / self._total
        self._marginals[self._marginals[::-1] == 0] = 1.0

    def _fitted(self, odds: Floats) -> Floats:
        if len(self._soft) == 1:
            odds[self._soft] += self._gaps(odds)
            return odds
        for _ in range(_ROUNDS):
            worst = 0.0
            for place in range(len(self._soft)):
                gap = self._gaps(odds)[place]
                odds[self._soft[place]] += gap
                worst = max(worst, abs(gap))
            if worst < _TOLERANCE:
                return odds
        return self._finished(odds)

    def _finished(self, odds: Floats) -> Floats:
        """Finish the fit by Newton's method. Observations that only just agree make proportional fitting crawl."""
        soft, nudge = self._soft, 1e-6
        for _ in range(_NEWTON_STEPS):
            gaps = self._gaps(odds)
            if np.abs(gaps).max() < 100 * _TOLERANCE:
                return odds
            nudged = np.array([self._gaps(odds + nudge * (np.arange(len(odds)) == index)) for index in soft])
            step = np.linalg.lstsq((nudged - gaps).T / nudge, -gaps, rcond=1e-10)[0]
            odds[soft] += step / max(np.abs(step).max() / 2, 1.0)
        if np.abs(self._gaps(odds)).max() > 1e-6:
            raise ImpossibleError
        return odds

    def _gaps(self, odds: Floats) -> Floats:
        """How far each soft observation is from holding under these odds, in log odds."""
        state, first, count = self._state, self._network.events, self._gates
        weights = np.column_stack([np.minimum(odds[:count], 0), np.minimum(-odds[:count], 0)]).ravel()
        state[:, first:] = np.exp(weights), -np.expm1(weights)
        state[:, self._rows] = np.exp(-np.logaddexp(0, [-odds[count:], odds[count:]]))
        _, self._total, slope = slopes(self._network.circuit, state[0], state[1])
        if not self._total > 0:
            raise ImpossibleError
        given = 1 + np.array([-state[1], state[0]]) * slope / self._total
        # What the observations rule out comes to 0 only within rounding.
        self._marginals: Floats = np.minimum(state * np.where(given < 1e-14, 0.0, given), 1.0)
        at_gates = np.maximum(-state[0, first:] * slope[first:], 0.0).reshape(-1, 2).T
        gaps = self._wanted[self._soft] - _log_odds(np.hstack([at_gates, self._marginals[:, self._rows]]))[self._soft]
        if not np.isfinite(gaps).all():
            raise ImpossibleError
        return np.asarray(gaps)


def _log_odds(both: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(both[0]) - np.log(both[1]))
