"""Which component of the new version is which of the old."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import BasicEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

Pairs = dict[Component, Component]


class Sides:
    """Two systems, with their components and events matched. A fault tree's events match by name."""

    def __init__(self, old: ReliabilityModel, new: ReliabilityModel) -> None:
        self.old, self.new = old, new
        before, now = ([part for part in side.components if part.installed] for side in (old, new))
        self.pairs = _match(before, now) if before and now else {}
        self.kept = set(self.pairs.values())
        # Links and actors that are in both versions, and have failure data in only one.
        self.rated = _drawn_in(old, now) - self.pairs.keys()
        self.unrated = _drawn_in(new, before) - self.kept
        # From a component's old path to its new.
        self._paths = {before.path: now.path for now, before in self.pairs.items()}
        old_rows = {_key(event, event.component): row for row, event in enumerate(old.events)}
        keys = (_key(event, event.component and self.pairs.get(event.component)) for event in new.events)
        # From an event's new row to its old.
        self.rows = {row: old_rows[key] for row, key in enumerate(keys) if key in old_rows}
        self.added = _failure_models_but(new, set(self.rows))
        self.removed = _failure_models_but(old, set(self.rows.values()))

    def carried_over(self, paths: Iterable[str]) -> dict[str, None]:
        """Return the new paths of those of these old components or events that are still there."""
        found = (self._paths.get(path) if self.pairs else path for path in paths)
        return dict.fromkeys(filter(None, found))


def _key(event: BasicEvent, component: Component | None) -> Hashable:
    return (component, event.mode and event.mode.name) if event.component else event.path


def _drawn_in(other: ReliabilityModel, components: list[Component]) -> set[Component]:
    if not isinstance(other, ArchitectureModel):
        return set()
    model = other.architecture.outline.project.model
    ids = {element.id for elements in (model.all_flows, model.actors) for element in elements}
    return {part for part in components if part.usage.stands_for and part.usage.stands_for.id in ids}


def _failure_models_but(model: ReliabilityModel, matched: set[int]) -> list[int]:
    return [row for row, event in enumerate(model.events) if row not in matched and event.kind == "failure"]


def _match(old: list[Component], new: list[Component]) -> Pairs:
    """Return the old component of each new one. Both lists have the system first, and assemblies before parts."""
    pairs = {new[0]: old[0]}
    # By id within the same assembly, by id wherever it has moved to, and then by name for tools that make ids afresh.
    ways: list[Callable[[Component, Component | None], Hashable]] = [
        lambda component, assembly: (assembly, _part(component), component.copy),
        lambda component, assembly: (_part(component), component.copy),
        lambda component, assembly: (assembly, component.usage.step, component.copy),
        lambda component, assembly: (
            assembly,
            component.usage.block.id if component.usage.block else component,
            component.copy,
        ),
    ]
    for reach in range(1, len(ways) + 1):
        taken = set(pairs.values())
        free: list[dict[Hashable, list[Component]]] = [defaultdict(list) for _ in ways]
        for component in (component for component in old if component not in taken):
            for index, way in zip(free, ways, strict=True):
                index[way(component, component.parent)].append(component)
        for component in new:
            assembly = pairs.get(component.parent) if component.parent else None
            for index, way in zip(free[:reach], ways, strict=False):
                found = (
                    []
                    if component in pairs
                    else [candidate for candidate in index.get(way(component, assembly), ()) if candidate not in taken]
                )
                if len(found) == 1:
                    pairs[component] = found[0]
                    taken.add(found[0])
    return pairs


def _part(component: Component) -> str:
    return component.usage.part.id if component.usage.part else ""
