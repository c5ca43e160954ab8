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
        # What follows from marking a component as a utility belongs to that change.
        marked = {now for now, before in pairs.items() if now.is_utility != before.is_utility}
        self._steady = {now: before for now, before in pairs.items() if marked.isdisjoint(now.upwards())}
        self._kept = set(self._steady.values())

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
        modes, earlier = _modes(now), _modes(before)
        # Modes that stand in one tag are described by it.
        for name in () if "failureModes" in tags else earlier | modes:
            if earlier.get(name) != modes.get(name):
                texts.append(f"mode {name}: {earlier.get(name, 'none')} -> {modes.get(name, 'none')}")
        of_logic = wiring or LOGIC_TAGS.intersection(tags) or _harmless(before) != _harmless(now)
        return Details(texts + wiring, bool(of_logic))

    def _wiring(self, before: Component, now: Component) -> list[str]:
        """Describe the changed suppliers. Flows from an added or removed component belong to that change."""
        was = [supplier for supplier in self._fed[0][before] if supplier in self._kept]
        has = {self._pairs[supplier]: supplier for supplier in self._fed[1][now] if supplier in self._steady}
        gained = [
            f"now fed by {supplier.path}" for earlier, supplier in has.items() if earlier not in self._fed[0][before]
        ]
        gained += (
            f"{supplier.path} is {'now' if self._fed[1][now][supplier] else 'no longer'} its utility"
            for earlier, supplier in has.items()
            if self._fed[0][before].get(earlier) is (not self._fed[1][now][supplier])
        )
        return gained + [f"no longer fed by {supplier.path}" for supplier in was if supplier not in has]

    def _mission(self) -> list[str]:
        was, has = self._old.outline.mission, self._new.outline.mission
        texts = [f"mission time: {was.time_h:g} h -> {has.time_h:g} h"] if was.time_h != has.time_h else []
        if was.schedule != has.schedule and (was.schedule.names[0] or has.schedule.names[0]):
            before, now = was.phases, has.phases
            texts.append(f"missionPhases: {text_of(before)} -> {text_of(now)}")
        return texts


def _modes(component: Component) -> dict[str, str]:
    modes = component.failure.modes if component.failure else ()
    return {mode.name: f"{100 * mode.share:.6g}%" + ("" if mode.stops else " without effect") for mode in modes}


def _harmless(component: Component) -> set[str]:
    return {mode.name for mode in (component.failure.modes if component.failure else ()) if not mode.stops}


def _suppliers(architecture: Architecture) -> dict[Component, dict[Component, bool]]:
    """Return each receiver's suppliers, and whether each is a utility."""
    fed: dict[Component, dict[Component, bool]] = defaultdict(dict)
    for dependency in architecture.dependencies:
        for receiver in dependency.receivers:
            for supplier in (supplier for supplier in dependency.suppliers if supplier.installed):
                fed[receiver][supplier] = fed[receiver].get(supplier, False) or dependency.is_utility
    return fed
