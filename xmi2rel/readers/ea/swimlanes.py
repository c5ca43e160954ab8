"""EA may record that an action is in a swimlane only by where a diagram draws it."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.readers.uml.activities import SWIMLANE, is_action
from xmi2rel.readers.uml.graph import Graph

_EDGE = re.compile(r"\b(Left|Right|Top|Bottom)=-?(\d{1,9})(?!\d)")


class Shape(NamedTuple):
    """An element on a diagram, with its edges as XMI writes them: `Left=10;Top=20;Right=90;Bottom=60;`."""

    diagram: object
    element: str
    geometry: str


class _Box(NamedTuple):
    left: int
    right: int
    top: int
    bottom: int

    def holds(self, other: "_Box") -> bool:
        across, down = (other.left + other.right) / 2, (other.top + other.bottom) / 2
        return _size(self) > _size(other) and self.left <= across < self.right and self.top <= down < self.bottom


def place_in_swimlanes(graph: Graph, shapes: Iterable[Shape]) -> None:
    """Put each action, and each swimlane, into the swimlanes that its middle is drawn in."""
    if not any(node.kind == SWIMLANE for node in graph.nodes.values()):
        return
    diagrams: dict[object, dict[str, _Box]] = defaultdict(dict)
    for diagram, key, geometry in shapes:
        node = graph.node(key)
        if node and (node.kind in (SWIMLANE, "Activity") or is_action(node.kind)):
            edges = {side.lower(): int(number) for side, number in _EDGE.findall(geometry)}
            if len(edges) == 4:
                diagrams[diagram][key] = _Box(**edges)
    for boxes in diagrams.values():
        lanes = [graph.nodes[key] for key in boxes if graph.nodes[key].kind == SWIMLANE]
        for key, box in boxes.items():
            node, around = graph.nodes[key], [lane for lane in lanes if boxes[lane.id].holds(box)]
            if node.kind != SWIMLANE:
                node.grouped_with += tuple(lane.id for lane in around)
            elif outer := [lane for lane in around if _encloses(boxes[lane.id], box)]:
                node.owner = min(outer, key=lambda lane: _size(boxes[lane.id])).id


def _encloses(outer: _Box, inner: _Box) -> bool:
    return (
        outer.left <= inner.left
        and inner.right <= outer.right
        and outer.top <= inner.top
        and inner.bottom <= outer.bottom
    )


def _size(box: _Box) -> int:
    return (box.right - box.left) * (box.bottom - box.top)
