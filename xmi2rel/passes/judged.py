"""The reliability of a part of the system, with the data that is missing under it."""

from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.engine.faulttree import ALWAYS, NEVER
from xmi2rel.engine.solver import Fault
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.system import System


class Judged(NamedTuple):
    """With no data under it at all, there are no chances."""

    unreliability: float | None
    reliability: float | None
    missing: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return self.reliability is not None and not self.missing


def fault_of(system: System, component: Component) -> Fault:
    return tuple(logic.down.get(component, NEVER) for logic in system.phases)


def judge(system: System, fault: Fault) -> Judged:
    events = [system.events[row] for row in _rows(system, fault)]
    missing = tuple(event.path for event in events if event.missing)
    if all(event.missing or event.kind != "lifetime" for event in events) and ALWAYS not in fault:
        return Judged(None, None, missing)
    return Judged(*system.chance_of(fault), missing)


def _rows(system: System, fault: Fault) -> Iterable[int]:
    tree = system.tree
    return sorted(tree.event_of[node] for node in tree.below(*fault) if node in tree.event_of)
