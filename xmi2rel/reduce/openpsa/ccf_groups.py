"""Common-cause groups as independent events: one for each set of members that can fail together."""

import math
from collections.abc import Iterator
from itertools import combinations

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.model.fault_tree import CcfGroup, Term
from xmi2rel.reduce.openpsa.expressions import Expressions

_PHI_TOLERANCE = 1e-4


def probabilities_by_size(group: CcfGroup, values: Expressions, most: int) -> dict[int, int]:
    """Add and return, for each size k, a term for the probability Qk that a given set of k members fails."""

    def term(op: str, *args: int, numbers: tuple[float, ...] = ()) -> int:
        return values.add(Term(op, args, group.source, numbers))

    def number(value: float) -> int:
        return term("constant", numbers=(value,))

    def rest(factor: int) -> int:
        return term("sub", number(1.0), factor)

    size, factors = len(group.members), group.factors
    if group.model == "beta-factor":
        return {1: term("mul", rest(factors[0]), group.total), size: term("mul", factors[0], group.total)}
    sizes = range(1, len(factors) + 1 + (group.model == "MGL"))
    if sum(math.comb(size, k) for k in sizes) > most:
        message = (
            f"the common-cause group {group.name} makes more than {most:,} events, the limit. "
            "Give fewer factors, or raise max_components under [limits] in xmi2rel.toml."
        )
        raise refuse(Code.LIMIT, message, group.source, group.name)
    if group.model == "phi-factor":
        return {k: term("mul", factors[k - 1], group.total) for k in sizes}
    if group.model == "MGL":
        shares = [term("mul", *factors[: k - 1], *map(rest, factors[k - 1 : k])) for k in sizes]
    else:
        weighted = [term("mul", number(float(k)), factors[k - 1]) for k in sizes]
        total = term("add", *weighted)
        shares = [term("div", weight, total) for weight in weighted]
    return {k: term("mul", number(1 / math.comb(size - 1, k - 1)), shares[k - 1], group.total) for k in sizes}


def check_group(group: CcfGroup, by_size: dict[int, int], values: Expressions) -> None:
    """Refuse a group whose probabilities or factors are out of range."""
    values.check_probability(group.total, f"the distribution of {group.name}", group.source)
    for factor in group.factors:
        values.check_probability(factor, f"a factor of {group.name}", group.source)
    for term in by_size.values():
        values.check_probability(term, f"a common cause of {group.name}", group.source)
    total = sum(map(values.number, group.factors))
    if group.model == "phi-factor" and abs(total - 1) > _PHI_TOLERANCE:
        message = f"the phi factors of {group.name} add up to {total:g}. Make them add up to 1."
        raise refuse(Code.BAD_VALUE, message, group.source, group.name)


def causes_in(group: CcfGroup, by_size: dict[int, int]) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield each set of members that can fail together, with its term."""
    for size, term in by_size.items():
        for members in combinations(group.members, size):
            yield members, term
