"""How a component differs between two versions, in words."""

from collections import defaultdict
from typing import NamedTuple

from xmi2rel.passes.diff.matching import Pairs
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.used_values import LOGIC_TAGS, text_of, values_by_tag


class Details(NamedTuple):
    """The differences of one component, in words."""

    texts: list[str]
    # Among them is a change of logic.
    of_logic: bool


class Comparer:
    """Compares the matched components of two architectures."""

    def __init__(self, old: Architecture, new: Architecture, pairs: Pairs) -> None:
        self._old, self._new, self._pairs = old, new, pairs
        self._fed = _suppliers(old), _suppliers(new)
        self._kept = set(pairs.values())

    def details(self, now: Component) -> Details:
        """Return how a component of the new version differs in tags, flows, parent and mission."""
        before = self._pairs[now]
        was, has = values_by_tag(before), values_by_tag(now)
        tags = [
            tag
            for tag in {**was, **has}
            if (tag in was and was[tag].value) != (tag in has and has[tag].value) or (tag in was) != (tag in has)
        ]
        texts = [f"{tag}: {text_of(was.get(tag))} -> {text_of(has.get(tag))}" for tag in tags]
        wiring = self._wiring(before, now)
        if now.parent and self._pairs.get(now.parent) is not before.parent:
            wiring.append(f"moved from {before.path}")
        if now.parent is None:
            wiring += self._mission()
        return Details(texts + wiring, bool(wiring or LOGIC_TAGS.intersection(tags)))

    def _wiring(self, before: Component, now: Component) -> list[str]:
        """Describe the changed suppliers. Flows from an added or removed component belong to that change."""
        was = [supplier for supplier in self._fed[0][before] if supplier in self._kept]
        has = {self._pairs[supplier]: supplier for supplier in self._fed[1][now] if supplier in self._pairs}
        gained = [
            f"now fed by {supplier.path}" for earlier, supplier in has.items() if earlier not in self._fed[0][before]
        ]
        return gained + [f"no longer fed by {supplier.path}" for supplier in was if supplier not in has]

    def _mission(self) -> list[str]:
        was, has = self._old.outline.mission, self._new.outline.mission
        texts = [f"mission time: {was.time_h:g} h -> {has.time_h:g} h"] if was.time_h != has.time_h else []
        if was.schedule != has.schedule and (was.schedule.names[0] or has.schedule.names[0]):
            before, now = was.phases, has.phases
            texts.append(f"missionPhases: {text_of(before)} -> {text_of(now)}")
        return texts


def _suppliers(architecture: Architecture) -> dict[Component, dict[Component, None]]:
    fed: dict[Component, dict[Component, None]] = defaultdict(dict)
    for dependency in architecture.dependencies:
        for receiver in dependency.receivers:
            fed[receiver].update(dict.fromkeys(supplier for supplier in dependency.suppliers if supplier.installed))
    return fed
