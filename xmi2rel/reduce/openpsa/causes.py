"""The independent events behind a file's basic events: each by itself, and the common causes."""

from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.model.fault_tree import TreeFile
from xmi2rel.reduce.events import BasicEvent
from xmi2rel.reduce.openpsa.ccf_groups import causes_in, check_group, probabilities_by_size
from xmi2rel.reduce.openpsa.expressions import Expressions


class Cause(NamedTuple):
    """An independent event, its expression, and the basic events that it brings about."""

    event: BasicEvent
    term: int | None
    members: tuple[int, ...]
    # Its term is a share of a common-cause group's distribution.
    is_share: bool = False


def causes_of(trees: TreeFile, used: set[int], values: Expressions, most: int) -> list[Cause]:
    """Return the causes of the `used` basic events, and refuse a bad probability of any event."""
    sized = [(group, probabilities_by_size(group, values, most)) for group in trees.groups]
    grouped = {member for group in trees.groups for member in group.members}
    causes = []
    for place, named in enumerate(trees.events):
        if named.term is not None:
            values.check_probability(named.term, f"the probability of {named.name}", named.source)
        if place in used and place not in grouped:
            causes.append(Cause(BasicEvent(named.name, named.source, missing=named.term is None), named.term, (place,)))
    for group, by_size in sized:
        check_group(group, by_size, values)
        for members, term in causes_in(group, by_size):
            if used.isdisjoint(members):
                continue
            first = trees.events[members[0]]
            event = BasicEvent(first.name, first.source)
            if len(members) > 1:
                names = ", ".join(trees.events[member].name for member in members)
                event = BasicEvent(f"{group.name} [{names}]", group.source, kind="common cause")
            causes.append(Cause(event, term, members, is_share=True))
    return causes


def event_nodes(tree: FaultTree, trees: TreeFile, causes: list[Cause]) -> dict[int, int]:
    """Return the node of each basic event that these causes bring about, by its place in the file's events."""
    inputs: dict[int, list[int]] = {}
    for row, cause in enumerate(causes):
        node = tree.event(row)
        tree.labels[node] = cause.event.path
        for member in cause.members:
            inputs.setdefault(member, []).append(node)
    nodes = {member: tree.any_of(cause_nodes) for member, cause_nodes in inputs.items()}
    for member, node in nodes.items():
        tree.labels.setdefault(node, f"{trees.events[member].name}, by any cause")
    return nodes
