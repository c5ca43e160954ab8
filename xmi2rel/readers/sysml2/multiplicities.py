"""How many copies a part or a port has."""

from xmi2rel.readers.sysml2.attributes import Attributes
from xmi2rel.readers.sysml2.features import Features
from xmi2rel.readers.sysml2.quantities import Quantity, UnknownValueError
from xmi2rel.readers.sysml2.syntax import Element, Expression


def bounds_of(features: Features, attributes: Attributes, feature: Element) -> tuple[int, int | None]:
    """Return the lower and the upper bound, or raise `UnknownValueError`."""
    giver = features.counter(feature)
    if giver is None:
        return 1, 1

    def count(words: Expression) -> int:
        value = attributes.evaluate(words, giver, feature.path()[:-1])
        if not isinstance(value, Quantity) or any(value[1:]) or value.number < 0 or value.number.denominator > 1:
            raise UnknownValueError
        return int(value.number)

    words = giver.multiplicity
    cut = words.index("..") if ".." in words else None
    upper = None if words[-1] == "*" else count(words[0 if cut is None else cut + 1 :])
    lower = (upper or 0) if cut is None else count(words[:cut])
    if (lower, upper) == (0, 1) and feature.redefines and giver is not feature:
        # A redefinition that keeps `0..1` says that the part is there.
        return 1, 1
    return lower, upper and max(upper, lower)


def shares_redefinition(feature: Element) -> bool:
    """Return whether a sibling redefines the same part."""
    siblings = feature.owner.members if feature.owner and feature.redefines else ()
    return any(other is not feature and other.redefines == feature.redefines for other in siblings)
