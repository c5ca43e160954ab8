"""A tree of any size or depth as a short, flat list of steps that a template turns into nested elements."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from itertools import islice
from typing import Literal, NamedTuple

from xmi2rel.passes.results.views import Box, TreeNode, TreeView

MOST_NODES = 2500
MOST_CHILDREN = 200
# Deeper levels would leave no width for their names.
MOST_DEPTH = 24
# So many top events have their own fault tree in one report.
MOST_TREES = 200


class OutlineStep(NamedTuple):
    """`repeat` is a node that is opened elsewhere. `hidden` counts its children that are not drawn."""

    kind: Literal["open", "close", "leaf", "repeat"]
    place: int
    depth: int
    hidden: int = 0


def of_boxes(boxes: Sequence[Box], choices: Collection[str] = ()) -> list[OutlineStep]:
    """Return the diagram's outline. The choices' boxes are never cut, so that a purchase can be marked."""
    offered = {box.choice: place for place, box in enumerate(boxes) if box.last_copy and box.choice in choices}
    kept = set(islice(offered.values(), MOST_NODES))
    # A box stands before its children.
    for place in reversed(range(len(boxes))):
        if not kept.isdisjoint(boxes[place].children):
            kept.add(place)
    return _steps(lambda place: boxes[place].children, kept)


def share(trees: int) -> int:
    """Return how many nodes each of so many fault trees may draw."""
    return max(20, MOST_NODES // max(trees, 5))


def of_tree(tree: TreeView, room: int = MOST_NODES, *, merge: bool = False) -> list[OutlineStep]:
    """Return the fault tree's outline, likeliest inputs first, so that what is cut matters least.

    With `merge`, an OR gate without a label gives its inputs to the OR gate above it.
    """
    nodes = tree.nodes

    def inputs(place: int) -> list[int]:
        found = _merged(nodes, place) if merge and nodes[place].kind == "or" else nodes[place].inputs
        return sorted(found, key=lambda child: -(nodes[child].probability or 0))

    return _steps(inputs, (), tree.top, room)


def _merged(nodes: Sequence[TreeNode], gate: int) -> list[int]:
    found, seen, pending = [], set(), deque(nodes[gate].inputs)
    while pending:
        if (place := pending.popleft()) in seen:
            continue
        seen.add(place)
        if nodes[place].kind == "or" and not nodes[place].label:
            pending.extend(nodes[place].inputs)
        else:
            found.append(place)
    return found


def _steps(
    children: Callable[[int], Sequence[int]], kept: Collection[int], top: int = 0, room: int = MOST_NODES
) -> list[OutlineStep]:
    parents, shown = _choose(children, kept, top, room)
    steps, opened = [], set()
    pending = [(OutlineStep("open", top, 0), -1)]
    while pending:
        step, parent = pending.pop()
        place = step.place
        if step.kind == "close":
            steps.append(step)
        elif place not in shown:
            steps.append(step._replace(kind="leaf"))
        elif parents[place] != parent or place in opened:
            steps.append(step._replace(kind="repeat"))
        else:
            opened.add(place)
            steps.append(step)
            drawn, hidden = shown[place]
            pending.append((OutlineStep("close", place, step.depth, hidden), parent))
            pending.extend((OutlineStep("open", child, step.depth + 1), place) for child in reversed(drawn))
    return steps


def _choose(
    children: Callable[[int], Sequence[int]], kept: Collection[int], top: int, room: int
) -> tuple[dict[int, int], dict[int, tuple[list[int], int]]]:
    """Breadth first, while there is room: under whom each node opens, and its drawn and hidden children."""
    parents, shown = {top: -1}, {}
    queue = deque([(top, 0)])
    while queue:
        place, depth = queue.popleft()
        if not (below := children(place)):
            continue
        fitting = min(room, MOST_CHILDREN)
        drawn = (
            [member for n, member in enumerate(below) if n < fitting or member in kept] if depth < MOST_DEPTH else []
        )
        room -= len(drawn)
        shown[place] = (drawn, len(below) - len(drawn))
        for child in drawn:
            if child not in parents:
                parents[child] = place
                queue.append((child, depth + 1))
    return parents, shown
