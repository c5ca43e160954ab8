"""The gate of a sequence. Formulas alone give the union of its paths. Collected numbers become basic events."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER, NOT
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, refuse
from xmi2rel.model.fault_tree import Term
from xmi2rel.reduce.events import BasicEvent
from xmi2rel.reduce.openpsa.causes import Cause
from xmi2rel.reduce.openpsa.expressions import Expressions
from xmi2rel.reduce.openpsa.gates import Gates
from xmi2rel.reduce.openpsa.paths import EventSequence, TreePath

_ROUNDING = 1e-9


class _Case(NamedTuple):
    """Paths with one formula. `holds` has gates that are true on all of them, and `weights` their factors."""

    node: int
    holds: frozenset[int]
    weights: list[tuple[int, ...]]
    choices: tuple[int, ...] = ()


def _summands(cases: list[_Case]) -> list[list[_Case]]:
    """Return the cases by the way that they take at the first fork where they part."""
    ways = zip(*(case.choices for case in cases), strict=False)
    parting = next((choices for choices in ways if len(set(choices)) > 1), range(len(cases)))
    parts: dict[int, list[_Case]] = {}
    for choice, case in zip(parting, cases, strict=True):
        parts.setdefault(choice, []).append(case)
    return list(parts.values())


class SequenceGates:
    """Builds the gates of sequences, and appends to `causes` the events that stand for collected numbers."""

    def __init__(self, gates: Gates, causes: list[Cause], values: Expressions, log: DiagnosticLog) -> None:
        self._gates, self._tree, self._causes, self._values, self._log = gates, gates.tree, causes, values, log
        # The sequence that each of those events belongs to, by its row.
        self.owners: dict[int, EventSequence] = {}

    def of(self, sequence: EventSequence) -> int:
        """Return the node whose probability is that of the sequence, given its initiating event."""
        collects = [bool(path.formulas or path.factors) for path in sequence.paths]
        if not all(collects):
            if any(collects):
                message = (
                    f"a path to {sequence.name} collects nothing, so the sequence is certain. SCRAM leaves such a path "
                    "out. Collect a formula or an expression on it."
                )
                self._log.add(Code.EVENT_TREE, message, sequence.source, sequence.name, cause="empty path")
            return ALWAYS
        cases = self._cases(sequence.paths)
        if not any(path.factors for path in sequence.paths):
            return self._tree.any_of(case.node for case in cases)
        if (total := self._values.number(self._most(cases, sequence))) > 1 + _ROUNDING:
            message = (
                f"the paths to {sequence.name} add up to {total:g}, which is no probability. Collect probabilities "
                "that add up to 1 at each fork, or a formula on one path and its negation on the other."
            )
            raise refuse(Code.BAD_VALUE, message, sequence.source, sequence.name)
        return self._added(cases, None, sequence)

    def _cases(self, paths: Sequence[TreePath]) -> list[_Case]:
        ways = [[self._gates.node(*formula) for formula in path.formulas] for path in paths]
        if all(ways) and len({path.factors for path in paths}) == 1:
            # Only formulas tell these paths apart, so they are a union.
            return [_Case(self._tree.any_of(map(self._tree.all_of, ways)), frozenset(), [paths[0].factors])]
        if not any(ways):
            return [_Case(ALWAYS, frozenset(), [path.factors for path in paths])]
        pairs = zip(paths, ways, strict=True)
        cases = (
            _Case(self._tree.all_of(nodes), frozenset(nodes), [path.factors], path.choices) for path, nodes in pairs
        )
        return [case for case in cases if case.node != NEVER]

    def _apart(self, cases: list[_Case]) -> list[list[_Case]]:
        """Return groups such that a gate and its negation keep the cases of different groups apart."""

        def denies(case: _Case, other: _Case) -> bool:
            return any(tree.threshold[node] == NOT and tree.inputs[node][0] in other.holds for node in case.holds)

        tree, groups = self._tree, list[list[_Case]]()
        for case in cases:
            met = [group for group in groups if not all(denies(case, other) or denies(other, case) for other in group)]
            groups = [group for group in groups if group not in met]
            groups.append([*(other for group in met for other in group), case])
        return groups

    def _most(self, cases: list[_Case], sequence: EventSequence) -> int:
        """Return a term for the most that the weights of cases which can hold together add up to."""
        term = partial(self._term, sequence)
        if not cases[1:]:
            products = (term("mul", term(1.0), *factors) for case in cases for factors in case.weights)
            return term("add", term(0.0), *products)
        if (groups := self._apart(cases))[1:]:
            return term("max", *(self._most(group, sequence) for group in groups))
        return term("add", *(self._most(part, sequence) for part in _summands(cases)))

    def _added(self, cases: list[_Case], given: int | None, sequence: EventSequence) -> int:
        """Return a node whose probability is the weighted sum of the cases', divided by the term `given`."""
        tree, term = self._tree, partial(self._term, sequence)
        if len(groups := self._apart(cases)) != 1:
            return tree.any_of([self._added(group, given, sequence) for group in groups])
        if given is None and [case.weights for case in cases] == [[()]]:
            return cases[0].node
        # Events choose at most one of the summands, so that their probabilities add.
        nodes, none_before, left = list[int](), list[int](), term(1.0) if given is None else given
        for part in _summands(cases):
            weight = self._most(part, sequence)
            is_plain = given is None and not nodes and self._values.number(weight) <= 1
            share = weight if is_plain else term("min", term("div", weight, term("max", left, term(1e-300))), term(1.0))
            event = self._event(share, sequence)
            inner = self._added(part, weight, sequence) if part[1:] else part[0].node
            nodes.append(tree.all_of([inner, event, *none_before]))
            none_before.append(tree.negate(event))
            left = term("sub", left, weight)
        return tree.any_of(nodes)

    def _term(self, sequence: EventSequence, op: str | float, *args: int) -> int:
        source = sequence.source
        return self._values.add(Term(op, args, source) if isinstance(op, str) else Term("constant", (), source, (op,)))

    def _event(self, term: int, sequence: EventSequence) -> int:
        row, earlier = len(self._causes), sum(owner is sequence for owner in self.owners.values())
        name = f"{sequence.name} [collected{f' {earlier + 1}' if earlier else ''}]"
        self._causes.append(Cause(BasicEvent(name, sequence.source), term, ()))
        self.owners[row], node = sequence, self._tree.event(row)
        self._tree.labels[node] = name
        return node
