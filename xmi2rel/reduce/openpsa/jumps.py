"""The times at which the probabilities of a fault-tree file's events may jump, or begin to change."""

from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.engine.repair.process import ProofTest
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.openpsa.expressions import TIME, needed_for

_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_STEPS = ("periodic-test", "mod", "ceil", "floor", *_COMPARISONS)


class Jumps(NamedTuple):
    """Hours that recur, and hours that come once. `fastest` is the highest rate per hour of what follows them."""

    recurring: list[ProofTest]
    once: list[float]
    fastest: float


def jumps_of(events: ExpressionEventModel, rows: Iterable[int]) -> Jumps | None:
    """Return the jumps of these basic events, or None if their expressions do not show where those lie."""
    values, recurring, once, rates = events.values, set[ProofTest](), set[float](), [0.0]
    for place in needed_for(values.terms, (term for row in rows if (term := events.terms[row]) is not None)):
        op, args, *_ = values.terms[place]
        moving = [values.terms[arg].op for arg in args if values.trends[arg]]
        numbers = [values.number(arg) for arg in args if not values.trends[arg]]
        is_plain = moving == [TIME] and (op in _COMPARISONS or values.terms[args[-1]].op == TIME)
        if not is_plain:
            if moving and op in _STEPS:
                return None
        elif op in _COMPARISONS:
            once.update(numbers)
        elif op == "Weibull":
            once.add(numbers[2])
        elif op in ("exponential", "GLM"):
            rates.append(sum(numbers[-2:]))
        elif op == "periodic-test":
            count = min(len(numbers) - 2, 3)
            interval, first = numbers[count : count + 2]
            rates.append(sum(numbers[:count]))
            recurring.update(ProofTest(interval, first + length) for length in (0.0, *numbers[6:7]))
    return Jumps(sorted(recurring), sorted(once), max(rates))
