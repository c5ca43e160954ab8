"""The reliability of a part of the system, with the data that is missing under it."""

from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER
from xmi2rel.engine.mission.solver import PhasedEvent
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import ReliabilityModel


class SubsystemReliability(NamedTuple):
    """With no data under it at all, there are no chances."""

    unreliability: float | None
    reliability: float | None
    missing: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return self.reliability is not None and not self.missing


def failure_of(system: ReliabilityModel, component: Component) -> PhasedEvent:
    return tuple(logic.down.get(component, NEVER) for logic in system.phases)


def subsystem_reliability(system: ReliabilityModel, fault: PhasedEvent) -> SubsystemReliability:
    events = [system.events[row] for row in _rows(system, fault)]
    missing = tuple(event.path for event in events if event.missing)
    if all(event.missing or event.kind != "lifetime" for event in events) and ALWAYS not in fault:
        return SubsystemReliability(None, None, missing)
    return SubsystemReliability(*system.probability_of(fault), missing)


def _rows(system: ReliabilityModel, fault: PhasedEvent) -> Iterable[int]:
    tree = system.tree
    return sorted(tree.event_of[node] for node in tree.below(*fault) if node in tree.event_of)
