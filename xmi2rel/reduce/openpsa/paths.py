"""Walk an event tree, and collect what lies on each path to a sequence."""

from collections.abc import Iterator, Mapping
from math import isnan
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse
from xmi2rel.model.fault_tree import TESTS, Named, Term, TreeFile
from xmi2rel.reduce.openpsa.expressions import Expressions, needed_for
from xmi2rel.reduce.openpsa.gates import Houses

_MOST_STEPS = 1_000_000


class TreePath(NamedTuple):
    """What a path collects: formulas, each with the house events that were set by then, and expressions."""

    formulas: tuple[tuple[int, Houses], ...] = ()
    factors: tuple[int, ...] = ()
    # The way that it takes at each fork.
    choices: tuple[int, ...] = ()


class EventSequence(NamedTuple):
    """The paths from an initiating event to one sequence."""

    name: str
    initiator: str
    source: Source
    paths: tuple[TreePath, ...]
    # Whether the paths would be others at another mission time.
    is_timed: bool = False


class _Walk(NamedTuple):
    """A path so far. `ahead` has the instructions to come, the next one last."""

    ahead: tuple[int, ...]
    path: TreePath
    houses: Houses
    states: Mapping[str, str]
    sequence: int | None = None


def sequences_of(trees: TreeFile, values: Expressions, log: DiagnosticLog) -> Iterator[EventSequence]:
    """Yield the sequences that each initiating event leads to. Expressions that paths need are added to `values`."""
    testing = _testing(trees, log)
    for initiator in (initiator for initiator in trees.initiators if initiator.term is not None):
        yield from _Walker(trees, initiator, values, testing).sequences()


def _testing(trees: TreeFile, log: DiagnosticLog) -> set[int]:
    """Return the expressions whose value depends on the path."""
    steps, testing = trees.instructions, set[int]()
    known = {(*fork.names, *steps[path].names) for fork in steps if fork.op == "fork" for path in fork.args}
    known |= {(initiator.name,) for initiator in trees.initiators}
    for place, term in enumerate(trees.expressions):
        if term.op in TESTS or not testing.isdisjoint(term.args):
            testing.add(place)
        if term.op in TESTS and term.names not in known:
            message = f"<{term.op}> asks for {' '.join(term.names)}, which no path has, so it is false. Correct it."
            log.add(Code.EVENT_TREE, message, term.source, term.names[0], cause="never true")
    given = [(event.name, event.source, event.term) for event in trees.events]
    given += [(group.name, group.source, term) for group in trees.groups for term in (group.total, *group.factors)]
    for name, source, _ in (each for each in given if each[2] in testing):
        message = f"the probability of {name} depends on the path of an event tree. Choose between events with <if>."
        raise refuse(Code.NOT_SOLVABLE, message, source, name)
    return testing


class _Walker:
    def __init__(self, trees: TreeFile, initiator: Named, values: Expressions, testing: set[int]) -> None:
        self._steps, self._initiator, self._values, self._testing = trees.instructions, initiator, values, testing
        self._is_timed = False

    def sequences(self) -> Iterator[EventSequence]:
        ended, names = self._paths(), set[str]()
        for place in sorted(
            ended, key=lambda place: (self._steps[place].source.file, self._steps[place].source.line or 0)
        ):
            step = self._steps[place]
            name = f"{self._initiator.name}/{step.names[0]}"
            if name in names:
                message = f"{name} can mean the sequences of two linked event trees. Rename one of them."
                raise refuse(Code.BAD_TREE, message, step.source, name)
            names.add(name)
            yield EventSequence(name, self._initiator.name, step.source, tuple(ended[place]), self._is_timed)

    def _paths(self) -> dict[int, list[TreePath]]:
        assert self._initiator.term is not None
        ended: dict[int, list[TreePath]] = {}
        waiting = [_Walk((self._initiator.term,), TreePath(), frozenset(), {})]
        for _ in range(_MOST_STEPS):
            if not waiting:
                return ended
            walk = waiting.pop()
            if walk.ahead:
                waiting += reversed(self._after(walk.ahead[-1], walk._replace(ahead=walk.ahead[:-1])))
            else:
                assert walk.sequence is not None
                ended.setdefault(walk.sequence, []).append(walk.path)
        name = self._initiator.name
        message = f"the paths from {name} take more than {_MOST_STEPS:,} steps, the limit. Split its event tree."
        raise refuse(Code.LIMIT, message, self._initiator.source, name)

    def _after(self, place: int, walk: _Walk) -> list[_Walk]:
        """Return the ways on which a walk continues after an instruction."""
        step, path = self._steps[place], walk.path
        inner, target = step.args, int(step.numbers[0]) if step.numbers else 0
        match step.op:
            case "fork":
                states = ({**walk.states, step.names[0]: self._steps[arg].names[0]} for arg in inner)
                return [walk._replace(ahead=(arg,), states=state) for arg, state in zip(inner, states, strict=True)]
            case "path":
                walk = walk._replace(path=path._replace(choices=(*path.choices, place)))
            case "collect-formula":
                walk = walk._replace(path=path._replace(formulas=(*path.formulas, (target, walk.houses))))
            case "collect-expression":
                walk = walk._replace(path=path._replace(factors=(*path.factors, self._on_path(target, walk, step))))
            case "set-house-event":
                walk = walk._replace(houses=frozenset((dict(walk.houses) | {target: bool(step.numbers[1])}).items()))
            case "if":
                condition = self._on_path(target, walk, step)
                self._is_timed |= bool(self._values.trends[condition])
                inner = inner[:1] if self._values.number(condition) else inner[1:]
            case "sequence":
                walk = walk._replace(sequence=place)
            case "event-tree":
                if walk.ahead:
                    message = (
                        f"a link to {step.names[0]} has more after it. Make it the last instruction of a sequence."
                    )
                    raise refuse(Code.BAD_TREE, message, self._steps[walk.ahead[-1]].source)
                walk = walk._replace(states={})
        return [walk._replace(ahead=(*walk.ahead, *reversed(inner)))]

    def _on_path(self, expression: int, walk: _Walk, step: Term) -> int:
        """Return an expression with its tests answered for this path."""
        values, copies = self._values, dict[int, int]()
        for place in needed_for(values.terms, [expression]) if expression in self._testing else ():
            term = values.terms[place]
            if term.op in TESTS:
                is_true = term.names in ((self._initiator.name,), *walk.states.items())
                copies[place] = values.add(Term("constant", (), term.source, (float(is_true),)))
            elif place in self._testing:
                copies[place] = values.add(term._replace(args=tuple(copies.get(arg, arg) for arg in term.args)))
        found = copies.get(expression, expression)
        if isnan(number := values.number(found)) or (number < 0 and step.op != "if"):
            values.check_probability(found, f"the expression of <{step.op}>", step.source)
        return found
