"""Failure data of an assembly that are worked out from those of its own parts."""

from itertools import pairwise
from typing import NamedTuple

from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.features import Features
from xmi2rel.readers.sysml2.quantities import FUNCTIONS
from xmi2rel.readers.sysml2.syntax import Element, Expression
from xmi2rel.readers.sysml2.tokens import is_name, unquoted

TOTALS = ("failureRate", "MTBF", "MTTF", "reliability", "failureProbability")


class RollUp(NamedTuple):
    """`own` are the terms of a rate that name no part. `is_plain` says that the rest holds nothing but the parts."""

    own: Expression
    is_plain: bool
    # The parts that the formula takes to back each other up.
    in_parallel: list[Element]


def roll_up(features: Features, owner: Element, tag: str, value: Expression) -> RollUp | None:
    """Return what a value consists of, or None if it is not made of the like values of the owner's parts."""
    words = _expanded(features, owner, value, 3)
    terms = _terms(words) if tag == "failureRate" and words[0] != "if" else [words]
    totals = [term for term in terms if _uses_parts(features, owner, term)]
    if not totals:
        return None
    own = tuple(word for term in terms if term not in totals for word in ("+", *term))
    is_parallel = "-" in words if tag == "reliability" else tag == "failureProbability" and not {"-", "+"} & {*words}
    parts = [part for part in _operands(features, owner, words).values() if part and _is_part(features, part)]
    is_parallel &= tag == "reliability" or not {"*", "**", "^", "product"}.isdisjoint(words)
    return RollUp(own[1:], all(_is_plain(features, owner, term) for term in totals), parts if is_parallel else [])


def _operands(features: Features, owner: Element, words: Expression) -> dict[int, Element | None]:
    """Return the member of the owner, if any, that each reference starts at."""
    return {
        place: features.scopes.member(owner, unquoted(word))
        for place, word in enumerate(words)
        if is_name(word)
        and words[place - 1 : place] not in ((".",), ("::",))
        and words[place + 1 : place + 2] not in (("(",), ("::",))
    }


def _is_part(features: Features, member: Element | None) -> bool:
    return bool(member and features.scopes.kind(member) == "part" and not features.has_prefix(member, "ref"))


def _uses_parts(features: Features, owner: Element, words: Expression) -> bool:
    names = (unquoted(word) for before, word in pairwise(words) if before == ".")
    return any((recognise(name) or ("",))[0] in TOTALS for name in names) and any(
        _is_part(features, member) for member in _operands(features, owner, words).values()
    )


def _expanded(features: Features, owner: Element, words: Expression, depth: int) -> Expression:
    """Write out the attributes that hold a total themselves."""
    found = list(words)
    for place, member in reversed(_operands(features, owner, words).items()) if depth and len(words) < 200 else ():
        if member and (giver := features.giver(member)) and not _is_part(features, member):
            inner = _expanded(features, owner, giver.value, depth - 1)
            if _uses_parts(features, owner, inner):
                found[place : place + 1] = ("(", *inner, ")")
    return tuple(found)


def _terms(words: Expression) -> list[Expression]:
    found, depth, start = [], 0, 0
    for place, word in enumerate(words):
        depth += (word in ("(", "[")) - (word in (")", "]"))
        if word == "+" and not depth:
            found.append(words[start:place])
            start = place + 1
    return [*found, words[start:]]


def _is_plain(features: Features, owner: Element, words: Expression) -> bool:
    """A number may only be 1, or the number of copies of the part that it stands beside."""
    operands = _operands(features, owner, words)
    calls = (word for word, after in pairwise(words) if after == "(" and is_name(word) and word not in FUNCTIONS)
    if any(calls) or not all(_is_part(features, member) for member in operands.values()):
        return False
    for place, word in enumerate(words):
        number = word.removesuffix(".0")
        if number.lstrip(".")[:1].isdigit() and number != "1":
            before = [operands[start] for start in operands if start < place and words[place - 1] in ("*", "**", "^")]
            after = [operands.get(place + 2)] if words[place + 1 : place + 2] in (("*",), ("/",)) else []
            if all(features.multiplicity(part) != (number,) for part in (*before[-1:], *after) if part):
                return False
    return True
