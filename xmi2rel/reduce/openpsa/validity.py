"""Warn of values that can be computed with, but that SCRAM rejects."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import NormalDist

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.fault_tree import Term, TreeFile
from xmi2rel.reduce.openpsa.expressions import LAWS, Expressions

Span = tuple[float, float]
_POSITIVE = "Its parameters must be above 0."
_RULES: dict[str, tuple[Callable[..., bool], str]] = {
    "uniform-deviate": (lambda low, high: low < high, "Its minimum must be below its maximum."),
    "normal-deviate": (lambda _, deviation: deviation > 0, "Its standard deviation must be above 0."),
    "lognormal-deviate": (
        lambda *args: args[1] > 0 if len(args) == 2 else args[0] > 0 and args[1] > 1 and 0 < args[2] < 1,
        "It needs a mean above 0, an error factor above 1 and a level between 0 and 1, or else a sigma above 0.",
    ),
    "gamma-deviate": (lambda *args: min(args) > 0, _POSITIVE),
    "beta-deviate": (lambda *args: min(args) > 0, _POSITIVE),
    "histogram": (lambda low, *bins: all(a < b for a, b in pairwise((low, *bins[::2]))), "Its bounds must rise."),
    "GLM": (lambda _, rate, *rest: rate > 0, "Its failure rate must be above 0."),
    "periodic-test": (lambda rate, *rest: rate > 0, "Its failure rate must be above 0."),
}
_CORNERS: dict[str, Callable[[float, float], float]] = {
    "add": lambda first, second: first + second,
    "sub": lambda first, second: first - second,
    "mul": lambda first, second: first * second,
    "div": lambda first, second: first / second if second else math.inf,
    "min": min,
    "max": max,
}


def report_invalid_values(trees: TreeFile, values: Expressions, log: DiagnosticLog) -> None:
    """Warn of each expression with a parameter out of range, and of each deviate that can leave its range."""

    def warn(source: Source, fault: str, remedy: str, name: str | None = None) -> None:
        message = f"{fault}, which SCRAM rejects. {remedy}"
        log.add(Code.TREE_VALUE, message, source, name or f"line {source.line}", cause=remedy)

    spans: list[Span] = []
    for place, term in enumerate(trees.expressions):
        value, args = values.number(place), [values.number(arg) for arg in term.args]
        rule, remedy = _RULES.get(term.op, (None, "Correct its arguments."))
        is_valid = not math.isnan(value) and (rule is None or rule(*args))
        if not is_valid and not any(map(math.isnan, args)):
            warn(term.source, f"<{term.op}> has the arguments {', '.join(f'{arg:g}' for arg in args)}", remedy)
        if term.op in LAWS and any(spans[arg][0] < 0 for arg in term.args):
            warn(term.source, f"an argument of <{term.op}> can be drawn below 0", "Narrow its deviate.")
        spans.append(_span(term, value, args, spans) if is_valid else (value, value))
    chances = [(event.name, event.source, event.term) for event in trees.events if event.term is not None]
    chances += [(group.name, group.source, term) for group in trees.groups for term in (group.total, *group.factors)]
    for name, source, place in chances:
        if spans[place][0] < 0 or spans[place][1] > 1:
            warn(source, f"a probability of {name} can be drawn outside 0 to 1", "Narrow its deviate.", name)


def _span(term: Term, value: float, args: list[float], spans: Sequence[Span]) -> Span:
    """Return the range that SCRAM takes a term's samples to lie in."""
    match term.op:
        case "uniform-deviate":
            return args[0], args[1]
        case "normal-deviate":
            return value - 6 * args[1], value + 6 * args[1]
        case "lognormal-deviate":
            quantile = NormalDist().inv_cdf(args[2]) if len(args) == 3 else 0
            sigma = math.log(args[1]) / quantile if quantile else args[1]
            return 0, value * math.exp(min(3 * sigma - sigma * sigma / 2, 700))
        case "gamma-deviate":
            # The 99th percentile, after Wilson and Hilferty.
            return 0, value * max(1 - 1 / (9 * args[0]) + 2.326 / (3 * math.sqrt(args[0])), 1) ** 3
        case "histogram":
            return args[0], args[-2]
        case "neg":
            return -spans[term.args[0]][1], -spans[term.args[0]][0]
    if term.op not in _CORNERS:
        return value, value
    span = spans[term.args[0]]
    for arg in term.args[1:]:
        corners = [_CORNERS[term.op](first, second) for first in span for second in spans[arg]]
        span = min(corners), max(corners)
    return span
