"""Gates over components that are there only in the designs that fit certain alternatives."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from xmi2rel.engine.faulttree.fixed_point import Equations
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.reduce.breakdown.alternatives import Alternatives
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage

# An alternative in one copy of its assembly.
Place = tuple[Component | None, PartUsage]
_MOST_UNLIKE = 10


class Presence(NamedTuple):
    """The unknowns for "is there" and for its opposite. That a rival is fitted says the latter without a negation."""

    there: int
    gone: int


CERTAIN = Presence(ALWAYS, NEVER)


class Presences:
    """`fitted` has the unknown that says that an alternative is fitted. Outside the trade study it is empty."""

    def __init__(self, alternatives: Alternatives, fitted: Mapping[Place, int], equations: Equations) -> None:
        self._alternatives, self._fitted, self._equations = alternatives, fitted, equations

    def of(self, component: Component, inside: Presence = CERTAIN) -> Presence:
        """Return when a component is there, given that its assembly is, and `inside` holds too."""
        if (own := self._fitted.get((component.parent, component.usage))) is None:
            return inside
        rivals = [self._fitted[component.parent, usage] for usage in self._drawn(component.usage)]
        rivals.remove(own)
        at_least = self._equations.at_least
        return Presence(at_least(2, [own, inside.there]), at_least(1, [*rivals, inside.gone]))

    def of_any(self, siblings: Iterable[Component], inside: Mapping[Component, Presence]) -> Presence:
        """Return when any of these siblings is there, with what it has `inside`."""
        siblings = list(siblings) if self._fitted else []
        sure = {sibling.usage for sibling in siblings if inside[sibling] == CERTAIN}
        if not siblings or any(sure.issuperset(self._drawn(usage)) for usage in sure):
            return CERTAIN
        there, gone = zip(*(self.of(sibling, inside[sibling]) for sibling in siblings), strict=True)
        return Presence(self._equations.at_least(1, list(there)), self._equations.at_least(len(gone), list(gone)))

    def of_each(self, sides: Iterable[Sequence[Component]]) -> Presence:
        """Return when the system has some component of each side."""
        found = []
        for side in filter(None, sides if self._fitted else ()):
            if CERTAIN not in (copies := [self._in_system(component) for component in side]):
                there, gone = map(list, zip(*copies, strict=True))
                found.append(Presence(self._equations.at_least(1, there), self._equations.at_least(len(gone), gone)))
        if not found:
            return CERTAIN
        there, gone = map(list, zip(*found, strict=True))
        return Presence(self._equations.at_least(len(there), there), self._equations.at_least(1, gone))

    def only_with(self, presence: Presence, cause: int) -> int:
        """Return a cause that counts only in the designs that have something."""
        return cause if presence == CERTAIN else self._equations.at_least(2, [presence.there, cause])

    def over(
        self,
        members: list[Component],
        gate: Callable[[list[Component]], int],
        inside: Mapping[Component, Presence] | None = None,
    ) -> int:
        """Return what `gate` gives for the members that are there. With none there, that is never."""
        if not self._fitted:
            return gate(members)
        copies: dict[PartUsage, list[Component]] = defaultdict(list)
        for member in members:
            copies[member.usage].append(member)
        inside = inside or dict.fromkeys(members, CERTAIN)
        found = {usage: self.of_any(some, inside) for usage, some in copies.items()}
        if not (doubtful := {usage: presence for usage, presence in found.items() if presence != CERTAIN}):
            return gate(members)
        if len(doubtful) > _MOST_UNLIKE:
            message = f"a redundancy group has more than {_MOST_UNLIKE} members that alternatives may leave out."
            raise refuse(Code.LIMIT, message, members[0].usage.source)
        cases = []
        for kept in product((True, False), repeat=len(doubtful)):
            case = dict(zip(doubtful, kept, strict=True))
            there = [member for member in members if case.get(member.usage, True)]
            if there and self._is_possible([usage for usage in doubtful if case[usage]]):
                conditions = [own.there if case[usage] else own.gone for usage, own in doubtful.items()]
                cases.append(self._equations.at_least(len(conditions) + 1, [*conditions, gate(there)]))
        return self._equations.at_least(1, cases)

    def _in_system(self, component: Component) -> Presence:
        presence = CERTAIN
        for step in component.upwards():
            presence = self.of(step, presence)
        return presence

    def _drawn(self, usage: PartUsage) -> Sequence[PartUsage]:
        group = self._alternatives.group_of.get(usage)
        return self._alternatives.drawn[group] if group else (usage,)

    def _is_possible(self, usages: list[PartUsage]) -> bool:
        return len({self._alternatives.group_of.get(usage, usage) for usage in usages}) == len(usages)
