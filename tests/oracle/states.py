"""Whether a system works, in every state at once: each value is an array with one truth per state."""

import numpy as np

from tests.oracle.components import expand, groups
from tests.oracle.wiring import diagram, suppliers


def _at_least(count, conditions):
    return sum(np.asarray(condition, dtype=int) for condition in conditions) >= count


def _all(conditions):
    conditions = list(conditions)
    return _at_least(len(conditions), conditions)


class States:
    """In state number s, `failing[i]` is intact if bit i of s is set. `up[s]` says that the system works."""

    def __init__(self, system):
        self.root = expand(system.root)
        self.suppliers = suppliers(self.root)
        components = list(self.root.walk())
        self.failing = [component for component in components if component.can_fail]
        numbers = np.arange(2 ** len(self.failing))
        always = np.ones(len(numbers), dtype=bool)
        self.intact = dict.fromkeys(components, always)
        self.intact |= {component: (numbers >> bit) & 1 == 1 for bit, component in enumerate(self.failing)}
        # Starting from "everything works" finds the greatest fixed point, which is what a loop means.
        self.works = dict.fromkeys(components, always)
        self.fed = dict.fromkeys(components, always)
        while self._step():
            pass
        self.up = self.works[self.root]

    def _step(self):
        """Applies the rules once more, and says whether that changed anything."""
        fed = {c: self.fed[c] & self._delivers(self.root, self.suppliers[c], c) for c in self.fed}
        works = {c: self.intact[c] & self._has_parts(c) & fed[c] for c in self.works}
        changed = any((fed[c] != self.fed[c]).any() or (works[c] != self.works[c]).any() for c in works)
        self.fed, self.works = fed, works
        return changed

    def _enough(self, members):
        return _at_least(members[0].required, (self.works[member] for member in members))

    def _has_parts(self, whole):
        reached = self._reached(whole)
        plain = [c for c in whole.children if c.part not in reached and not c.tags.get("nonEssential")]
        needs = [self._enough(members) for members in groups(plain)]
        if reached:
            sinks = reached.keys() - {start for start, _ in diagram(whole)}
            needs.append(_at_least(1, (reached[sink] for sink in sinks)))
        return _all(needs)

    def _reached(self, whole):
        """For each wired part of a block diagram: a path of working parts runs from a source through it."""
        edges = diagram(whole)
        passes = {part: self._enough(whole.copies(part)) for edge in edges for part in edge}
        fed = {end for _, end in edges}
        reached = {part: passes[part] & (part not in fed) for part in passes}
        for _ in passes:
            for start, end in edges:
                reached[end] = reached[end] | (reached[start] & passes[end])
        return reached

    def _delivers(self, component, wanted, receiver):
        """Whether the receiver gets what it needs from those of `wanted` that are in this component."""
        on_the_way = {step for supplier in wanted for step in supplier.lineage}
        connected = [child for child in component.children if child in on_the_way]
        needs = [self.works[component]] if component in wanted else []
        for members in groups(connected):
            delivered = (self._delivers(member, wanted, receiver) for member in members)
            needs.append(_at_least(min(members[0].required, len(members)), delivered))
        if component not in receiver.lineage:
            reached = self._reached(component)
            needs += [self.intact[component], self.fed[component]]
            needs += [reached[child.part] for child in connected if child.part in reached]
        return _all(needs)
