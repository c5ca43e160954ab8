"""Reachability in a directed graph."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node")


def reachable(starts: Iterable[Node], edges: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """Return the starts and all that their edges lead to. A node need not be a key of `edges`."""
    waiting, found = list(starts), set[Node]()
    for node in waiting:
        if node not in found:
            found.add(node)
            waiting += edges.get(node, ())
    return found
