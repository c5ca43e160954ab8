"""The gate of a sequence. Formulas alone give the union of its paths. Collected numbers become basic events."""

from collections.abc import Sequence
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, NOT
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, refuse
from xmi2rel.model.fault_tree import Term
from xmi2rel.reduce.openpsa.causes import Cause
from xmi2rel.reduce.openpsa.expressions import Expressions
from xmi2rel.reduce.openpsa.gates import Gates
from xmi2rel.reduce.openpsa.paths import EventSequence, TreePath
from xmi2rel.reduce.reliability_model import BasicEvent

_ROUNDING = 1e-9


class _Case(NamedTuple):
    """Paths with one formula. `holds` has gates that are true on all of them, and `weights` their factors."""

    node: int
    holds: frozenset[int]
    weights: list[tuple[int, ...]]


class SequenceGates:
    """Builds the gates of sequences, and appends to `causes` the events that stand for collected numbers."""

    def __init__(self, gates: Gates, causes: list[Cause], values: Expressions, log: DiagnosticLog) -> None:
        self._gates, self._tree, self._causes, self._values, self._log = gates, gates.tree, causes, values, log
        # The sequence that each of those events belongs to, by its row.
        self.owners: dict[int, EventSequence] = {}

    def of(self, sequence: EventSequence) -> int:
        """Return the node whose probability is that of the sequence, given its initiating event."""
        if TreePath() in sequence.paths:
            if any(path != TreePath() for path in sequence.paths):
                message = (
                    f"a path to {sequence.name} collects nothing, so the sequence is certain. SCRAM leaves such a path "
                    "out. Collect a formula or an expression on it."
                )
                self._log.add(Code.EVENT_TREE, message, sequence.source, sequence.name, cause="empty path")
            return ALWAYS
        cases = self._cases(sequence.paths)
        if not any(path.factors for path in sequence.paths):
            return self._tree.any_of(case.node for case in cases)
        return self._tree.any_of([node for group in self._overlapping(cases) for node in self._added(group, sequence)])

    def _cases(self, paths: Sequence[TreePath]) -> list[_Case]:
        alike: dict[tuple[tuple[int, ...], int], list[list[int]]] = {}
        for number, path in enumerate(paths):
            nodes = [self._gates.node(*formula) for formula in path.formulas]
            # Paths that only formulas tell apart are a union, and those without formulas add.
            alike.setdefault((path.factors, -1 if nodes else number), []).append(nodes)
        cases: dict[int, _Case] = {}
        for (factors, _), ways in alike.items():
            node = self._tree.any_of([self._tree.all_of(nodes) for nodes in ways])
            holds = frozenset(ways[0]).intersection(*ways)
            cases.setdefault(node, _Case(node, holds, [])).weights.append(factors)
        return [case for case in cases.values() if case.node != NEVER]

    def _overlapping(self, cases: list[_Case]) -> list[list[_Case]]:
        """Return groups such that a gate and its negation keep the cases of different groups apart."""

        def denies(case: _Case, other: _Case) -> bool:
            return any(tree.threshold[node] == NOT and tree.inputs[node][0] in other.holds for node in case.holds)

        tree, groups = self._tree, list[list[_Case]]()
        for case in cases:
            met = [group for group in groups if not all(denies(case, other) or denies(other, case) for other in group)]
            groups = [group for group in groups if group not in met]
            groups.append([*(other for group in met for other in group), case])
        return groups

    def _added(self, group: list[_Case], sequence: EventSequence) -> list[int]:
        """Return a node for each case. They exclude each other, so that their probabilities add."""

        def term(op: str, *args: int, value: float | None = None) -> int:
            return self._values.add(Term(op, args, sequence.source, () if value is None else (value,)))

        if [case.weights for case in group] == [[()]]:
            return [group[0].node]
        one, tiny = term("constant", value=1.0), term("constant", value=1e-300)
        weights = [term("add", *(term("mul", one, *factors) for factors in case.weights)) for case in group]
        if (total := sum(map(self._values.number, weights))) > 1 + _ROUNDING:
            message = (
                f"the paths to {sequence.name} add up to {total:g}, which is no probability. Collect probabilities "
                "that add up to 1 at each fork, or a formula on one path and its negation on the other."
            )
            raise refuse(Code.BAD_VALUE, message, sequence.source, sequence.name)
        nodes, none_before, left = [], list[int](), one
        for case, weight in zip(group, weights, strict=True):
            # Its probability, given that none of the cases before it was taken.
            share = weight if left == one else term("div", weight, term("max", left, tiny))
            event = self._event(share if self._values.number(share) <= 1 else term("min", share, one), sequence)
            nodes.append(self._tree.all_of([case.node, event, *none_before]))
            none_before.append(self._tree.negate(event))
            left = term("sub", left, weight)
        return nodes

    def _event(self, term: int, sequence: EventSequence) -> int:
        row, earlier = len(self._causes), sum(owner is sequence for owner in self.owners.values())
        name = f"{sequence.name} [collected{f' {earlier + 1}' if earlier else ''}]"
        self._causes.append(Cause(BasicEvent(name, sequence.source), term, ()))
        self.owners[row], node = sequence, self._tree.event(row)
        self._tree.labels[node] = name
        return node
