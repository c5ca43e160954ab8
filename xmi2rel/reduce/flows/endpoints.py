"""Which components a flow's ends stand for."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from xmi2rel.model.elements import End, Flow
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.usages import PartUsage

Ends = tuple[list[Component], list[Component]]


class Uses:
    """The components of each block and of each part, specialisations and redefinitions included."""

    def __init__(self, definitions: BlockDefinitions, components: list[Component], moved: Collection[str]) -> None:
        self._moved, self._parts, self._root = moved, definitions.parts, components[:1]
        self._ids: dict[PartUsage, set[str]] = {}
        self._all: dict[str, list[Component]] = defaultdict(list)
        self._within: dict[tuple[Component | None, str], list[Component]] = defaultdict(list)
        for component in components:
            usage = component.usage
            if usage not in self._ids:
                parts = definitions.versions(usage.part) if usage.part else []
                blocks = definitions.lineage(usage.block.id if usage.block else None)
                self._ids[usage] = {part.id for part in parts} | {block.id for block in blocks} | usage.collection_ids
                self._ids[usage] |= usage.aliases
            for element_id in self._ids[usage]:
                self._all[element_id].append(component)
                self._within[component.parent, element_id].append(component)

    def of(self, element: str) -> list[Component]:
        """Return the components of the block or part with this id."""
        return self._all.get(element, [])

    def place(self, flow: Flow) -> Iterator[Ends]:
        """Yield the sources and targets of each occurrence of a flow or connector."""
        ends = (flow.source, flow.target)
        anchored = all(end.parts or end.block in (None, flow.context) for end in ends)
        if flow.context is None or not anchored or any(part in self._moved for end in ends for part in end.parts):
            targets = [target for target in self.anywhere(flow.target) if not self._replaces(flow, target.upwards())]
            yield from nearest(self.anywhere(flow.source), targets)
            return
        for assembly in self.of(flow.context):
            sources, targets = (self._below(assembly, end.parts) for end in ends)
            if sources and targets and not self._replaces(flow, [assembly]):
                yield sources, targets

    def _replaces(self, flow: Flow, assemblies: Iterable[Component]) -> bool:
        return bool(flow.replaced_in) and any(self.is_use(assembly, flow.replaced_in) for assembly in assemblies)

    def is_use(self, component: Component, elements: Iterable[str | None]) -> bool:
        """Return whether a component is a use of any of the blocks or parts with these ids."""
        return not self._ids[component.usage].isdisjoint(elements)

    def _below(self, assembly: Component, parts: tuple[str, ...]) -> list[Component]:
        reached = [assembly]
        for part in parts:
            reached = [child for parent in reached for child in self._within.get((parent, part), ())]
        return reached

    def anywhere(self, end: End) -> list[Component]:
        """Return the components that an end stands for, in any context."""
        if not end.parts:
            return self.of(end.block) if end.block else []
        if end.may_start_outside and not self.of(end.parts[0]):
            for place, part in enumerate(end.parts, 1):
                if part in self._parts and any(self.is_use(root, [self._parts[part].block]) for root in self._root):
                    return self.anywhere(End(end.parts[place:])) if end.parts[place:] else self._root
        # A deployed part has left the assemblies that the chain names before it.
        start = max((place for place, part in enumerate(end.parts) if part in self._moved), default=0)
        return [found for first in self.of(end.parts[start]) for found in self._below(first, end.parts[start + 1 :])]


def nearest(sources: list[Component], targets: list[Component]) -> Iterator[Ends]:
    """Return the targets in batches, each with the sources in the nearest assembly that has any."""
    inside: dict[Component, list[Component]] = defaultdict(list)
    # A candidate that may never be bought must not hide a supplier that is there.
    fitted: dict[Component, list[Component]] = defaultdict(list)
    for source in sources:
        there = True
        for assembly in source.upwards():
            inside[assembly].append(source)
            if there:
                fitted[assembly].append(source)
            there = there and not assembly.is_extra
    served: dict[Component, list[Component]] = defaultdict(list)
    for target in targets:
        assemblies = (
            ancestor
            for known in (fitted, inside)
            for ancestor in target.upwards()
            if known.get(ancestor, [target]) != [target]
        )
        if nearest := next(assemblies, None):
            served[nearest].append(target)
    return ((inside[assembly], receivers) for assembly, receivers in served.items())
