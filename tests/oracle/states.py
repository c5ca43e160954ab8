"""Whether a system works, in every state at once: each value is an array with one truth per state."""

from typing import NamedTuple

import numpy as np

from tests.oracle.components import expand, groups
from tests.oracle.wiring import diagram, suppliers


def _at_least(count, conditions):
    return sum(np.asarray(condition, dtype=int) for condition in conditions) >= count


def _all(conditions):
    conditions = list(conditions)
    return _at_least(len(conditions), conditions)


class Cause(NamedTuple):
    members: tuple

    @property
    def path(self):
        first = self.members[0]
        return f"{first.whole.path}/{first.tags.get('redundancyGroup', first.part.name)} (common cause)".lstrip("/")


class States:
    """In state number s, `events[i]` has not happened if bit i of s is set. `up[s]` says that the system works."""

    def __init__(self, system):
        self.root = expand(system.root)
        self.suppliers = suppliers(self.root)
        components = list(self.root.walk())
        self.failing = [component for component in components if component.can_fail]
        everywhere = (members for whole in components for members in groups(whole.children))
        self.causes = [Cause(tuple(members)) for members in everywhere if "commonCauseBeta" in members[0].tags]
        self.events = self.failing + self.causes
        numbers = np.arange(2 ** len(self.events))
        always = np.ones(len(numbers), dtype=bool)
        self.spared = {event: (numbers >> bit) & 1 == 1 for bit, event in enumerate(self.events)}
        self.intact = {component: self.spared.get(component, always) for component in components}
        for cause in self.causes:
            self.intact |= {member: self.intact[member] & self.spared[cause] for member in cause.members}
        # Starting from "everything works" finds the greatest fixed point, which is what a loop means.
        self.works = dict.fromkeys(components, always)
        self.fed = dict.fromkeys(components, always)
        while self._step():
            pass
        self.up = self.works[self.root]

    def cut_sets(self):
        """The failed states that any one repair would mend."""
        numbers, minimal = np.arange(len(self.up)), ~self.up
        for bit, event in enumerate(self.events):
            minimal &= self.spared[event] | self.up[numbers | 1 << bit]
        return [[event for event in self.events if not self.spared[event][state]] for state in numbers[minimal]]

    def served(self, satisfiers):
        """Whether a requirement holds: what satisfies it counts as its suppliers."""
        return self._delivers(self.root, set(satisfiers), self.root)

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
