"""The layout of the block diagram's two pictures: layers in series, and a network of paths."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xmi2rel.passes.results.views import Box

WIDTH, HEIGHT, ACROSS, DOWN = 150, 52, 200, 74


class LayoutNode(NamedTuple):
    """A positioned block of a reliability block diagram."""

    box: Box
    x: float
    y: float
    lines: list[str]


class PathLayout(NamedTuple):
    """The size, blocks and edges of a drawn reliability block diagram."""

    width: int
    height: int
    nodes: list[LayoutNode]
    wires: list[str]


def layers(boxes: Sequence[Box], vector: Sequence[int]) -> list[list[Box]] | None:
    """Return the members of each layer, or None where the boxes alone do not tell them."""
    found: list[list[Box]] = []
    pending = list(boxes[:1])
    while pending:
        box = pending.pop()
        members = [boxes[child] for child in box.children]
        if box.kind == "group":
            members = [member for member in members if member.installed]
        if not (box.essential and box.installed):
            continue
        if box.kind == "component":
            # What fails only with its host, such as deployed software, is no layer.
            found.extend([[box]] if box.missing or box.unreliability is not None else [])
        elif box.kind == "assembly" or box.required == len(members):
            pending.extend(_as_part_of(box, member) for member in reversed(members))
        elif any(member.kind != "component" for member in members):
            return None
        elif box.kind == "network":
            found.extend([members[place] for place in column] for column in _columns(box))
        else:
            found.append([_as_part_of(box, member) for member in members])
    if Counter(map(len, found)) != Counter(vector):
        return None
    # The order of layers in series changes nothing, so it follows the vector's.
    by_size = defaultdict(list)
    for layer in reversed(found):
        by_size[len(layer)].append(layer)
    return [by_size[size].pop() for size in vector]


def _as_part_of(assembly: Box, member: Box) -> Box:
    """Layers have no frames, so a member shows what its frame would."""
    choice = assembly.choice if member.path == assembly.path else member.choice
    return replace(member, choice=choice, notes=assembly.notes + member.notes)


def installed(boxes: Sequence[Box], group: Box) -> int:
    """Return how many members of the group are installed."""
    return sum(boxes[member].installed for member in group.children)


def network(boxes: Sequence[Box], box: Box) -> PathLayout:
    """Return the layout of an assembly's reliability block diagram."""
    columns = _columns(box)
    tallest = max(map(len, columns), default=1)
    nodes = {}
    for across, column in enumerate(columns):
        for down, place in enumerate(column):
            member = boxes[box.children[place]]
            lines = textwrap.wrap(member.name, 21, max_lines=3, placeholder="…")
            y = 30 + (down + (tallest - len(column)) / 2) * DOWN
            nodes[place] = LayoutNode(member, 24 + across * ACROSS, y, lines)
    wires = [_wire(nodes[supplier], nodes[receiver]) for supplier, receiver in box.links]
    return PathLayout(len(columns) * ACROSS, tallest * DOWN + 30, list(nodes.values()), wires)


def _columns(box: Box) -> list[list[int]]:
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(box.children)))
    graph.add_edges_from(box.links)
    loops = nx.condensation(graph)
    return [
        sorted(place for loop in generation for place in loops.nodes[loop]["members"])
        for generation in nx.topological_generations(loops)
    ]


def _wire(supplier: LayoutNode, receiver: LayoutNode) -> str:
    x, y, end_y = supplier.x + WIDTH, supplier.y + HEIGHT / 2, receiver.y + HEIGHT / 2
    if receiver.x == supplier.x:
        return f"M{x},{y + 10}C{x + 28},{y + 10} {x + 28},{end_y - 12} {x},{end_y - 12}"
    if receiver.x - supplier.x > ACROSS:
        # Over the top, so that it does not seem to pass through the boxes between.
        return f"M{x},{y}L{x + 16},12H{receiver.x - 30}V{end_y}H{receiver.x}"
    return f"M{x},{y}C{x + 25},{y} {receiver.x - 30},{end_y} {receiver.x},{end_y}"
