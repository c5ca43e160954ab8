"""A fault tree as a shared graph of gates. A node is true when something has failed."""

from collections.abc import Iterable
from copy import copy

NEVER = 0
ALWAYS = 1

# In place of a gate's threshold.
CONSTANT = 0
EVENT = -1
NOT = -2


class FaultTree:
    """Nodes are numbers, and a gate's number is above those of its inputs.

    A gate is true when at least `threshold` of its inputs are. Equal gates are one node.
    """

    def __init__(self) -> None:
        self.threshold: list[int] = [CONSTANT, CONSTANT]
        self.inputs: list[tuple[int, ...]] = [(), ()]
        # Which row of the probabilities each event node reads.
        self.event_of: dict[int, int] = {}
        self.labels: dict[int, str] = {}
        # Rows with the same number here belong side by side in a decision diagram.
        self.kin: dict[int, int] = {}
        self._known: dict[tuple[int, tuple[int, ...]], int] = {}
        # Set once a reliability model is built, so that no analysis depends on which others ran before it.
        self.is_frozen = False

    def copy(self) -> "FaultTree":
        """Return a tree with the same nodes, to which gates may be added."""
        other = FaultTree()
        vars(other).update((name, copy(value)) for name, value in vars(self).items() if name != "is_frozen")
        return other

    def event(self, row: int) -> int:
        """Return the node of the basic event with this index."""
        node = self._node(EVENT, (), key=(row,))
        self.event_of[node] = row
        return node

    def any_of(self, inputs: Iterable[int]) -> int:
        """Return the OR gate of the inputs."""
        return self.at_least(1, inputs)

    def all_of(self, inputs: Iterable[int]) -> int:
        """Return the AND gate of the inputs."""
        listed = list(inputs)
        return self.at_least(len(listed), listed)

    def at_least(self, threshold: int, inputs: Iterable[int]) -> int:
        """Return the node that is true when at least `threshold` inputs are, simplified where possible."""
        listed = list(inputs)
        threshold -= listed.count(ALWAYS)
        listed = [node for node in listed if node > ALWAYS]
        if threshold <= 0:
            return ALWAYS
        if threshold > len(listed):
            return NEVER
        if threshold in (1, len(listed)):
            # Only in a k-out-of-n gate does an input that stands twice count twice.
            listed = list(dict.fromkeys(listed))
            threshold = min(threshold, len(listed))
        if len(listed) == 1:
            return listed[0]
        return self._node(threshold, tuple(listed), key=tuple(sorted(listed)))

    def negate(self, node: int) -> int:
        """Return the node that is true when this one is false."""
        if node <= ALWAYS:
            return ALWAYS - node
        if self.threshold[node] == NOT:
            return self.inputs[node][0]
        return self._node(NOT, (node,), key=(node,))

    def is_or(self, node: int) -> bool:
        """Return whether the node is an OR gate."""
        return self.threshold[node] == 1

    def is_and(self, node: int) -> bool:
        """Return whether the node is an AND gate."""
        return self.threshold[node] > 1 and self.threshold[node] == len(self.inputs[node])

    def below(self, *tops: int) -> list[int]:
        """Return the nodes that the tops depend on, themselves included, inputs first."""
        seen = set(tops)
        waiting = list(tops)
        while waiting:
            for node in self.inputs[waiting.pop()]:
                if node not in seen:
                    seen.add(node)
                    waiting.append(node)
        return sorted(seen)

    def events_below(self, *tops: int) -> list[int]:
        """Return the indices of the basic events that the tops depend on, in order."""
        return sorted(self.event_of[node] for node in self.below(*tops) if node in self.event_of)

    def copy_of(self, other: "FaultTree", node: int, inputs: list[int]) -> int:
        """Return a node of the same kind as one of another tree, on new inputs."""
        threshold = other.threshold[node]
        if threshold == EVENT:
            return self.event(other.event_of[node])
        if threshold == NOT:
            return self.negate(inputs[0])
        if threshold == CONSTANT:
            return node
        return self.all_of(inputs) if other.is_and(node) else self.at_least(threshold, inputs)

    def adopt(self, other: "FaultTree", nodes: Iterable[int], built: dict[int, int]) -> dict[int, int]:
        """Copy nodes of another tree, inputs first, and return `built`, which maps each to its copy."""
        for node in nodes:
            if node not in built:
                built[node] = self.copy_of(other, node, [built[child] for child in other.inputs[node]])
        return built

    def _node(self, threshold: int, inputs: tuple[int, ...], key: tuple[int, ...]) -> int:
        node = self._known.setdefault((threshold, key), len(self.threshold))
        if node == len(self.threshold):
            assert not self.is_frozen, "add gates to a copy"
            self.threshold.append(threshold)
            self.inputs.append(inputs)
        return node
