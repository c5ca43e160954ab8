"""Who needs whom: flows followed to their innermost ends, copy by copy."""

from itertools import product
from math import prod


class Unspecified(Exception):
    """The modelling rules leave this system's meaning open, so it proves nothing."""


def _between_parts(block):
    return [flow for flow in block.flows if flow.source.parts and flow.target.parts]


def diagram(whole):
    """The edges, from part to part, of a whole that is read as a block diagram."""
    if whole.tags.get("reliabilityLogic") != "paths":
        return []
    return [(flow.source.parts[0], flow.target.parts[0]) for flow in _between_parts(whole.block)]


def suppliers(root):
    """For each component, the set of those whose output it needs."""
    needs = {component: set() for component in root.walk()}
    for whole in root.walk():
        for flow in [] if diagram(whole) else _between_parts(whole.block):
            sources = _innermost(whole, flow.source, "source", "target")
            targets = _innermost(whole, flow.target, "target", "source")
            for (supplier, before), (receiver, after) in product(sources, targets):
                if _counts(whole, supplier, receiver, [*before, flow, *after]):
                    needs[receiver].add(supplier)
        for receiver in whole.children:
            needs[receiver].update(_named(whole, receiver))
    return needs


def _named(whole, receiver):
    """dependsOn, as far as the generator writes it: the name of one part in or below a sibling."""
    depth = len(whole.lineage)
    for supplier in whole.walk():
        named = supplier.part and supplier.part.name == receiver.tags.get("dependsOn")
        if named and (receiver.tags.get("crossStrapped") or _joined(supplier.lineage[depth:], [receiver])):
            yield supplier


def _innermost(whole, end, inner_side, boundary_side):
    """Each component at which this end stops, with the delegations that led there."""
    for component in whole.copies(end.parts[0]):
        delegations = [f for f in component.block.flows if getattr(f, boundary_side) == end._replace(parts=())]
        if not delegations:
            yield component, []
        for line in delegations:
            for found, lines in _innermost(component, getattr(line, inner_side), inner_side, boundary_side):
                yield found, [line, *lines]


def _counts(whole, supplier, receiver, lines):
    depth = len(whole.lineage)
    sending, receiving = supplier.lineage[depth:], receiver.lineage[depth:]
    if sending[0].group == receiving[0].group or any(line.tags.get("nonEssential") for line in lines):
        return False
    return any(element.tags.get("crossStrapped") for element in (receiver, *lines)) or _joined(sending, receiving)


def _joined(sending, receiving):
    """Copy i feeds copy i where both ends have the same number of copies. Otherwise each feeds each."""
    left, right = ([c for c in side if c.part.lower > 1] for side in (sending, receiving))
    left_counts, right_counts = ([c.part.lower for c in side] for side in (left, right))
    if left_counts == right_counts:
        return [c.copy for c in left] == [c.copy for c in right]
    if set(left_counts) & set(right_counts) or prod(left_counts) == prod(right_counts):
        raise Unspecified("copies at several levels could be paired in more than one way")
    return True
