"""The components that a name in a log or a history stands for, and the node that says that one is down."""

from collections import defaultdict

from xmi2rel.reduce.components import Component
from xmi2rel.reduce.names import Names, components_meant
from xmi2rel.reduce.slots import Slot
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System


def latest_down(system: System, whole: Component, time: float) -> int | None:
    """That it does not work: in the phase of this time, else in the latest in which it is active."""
    leg, phases = system.clock.schedule.leg_at(time), system.phases
    latest = (phases[(leg - back) % len(phases)] for back in range(len(phases)))
    return next((logic.down[whole] for logic in latest if whole in logic.down), None)


class Lookup:
    def __init__(self, structure: Structure) -> None:
        self._names = Names(structure.outline.catalogue, structure.outline.slots.slots)
        self._by_path = {one.path: one for one in reversed(structure.components) if one.installed}
        self._copies: dict[Slot, list[Component]] = defaultdict(list)
        for one in structure.components:
            if one.installed:
                self._copies[one.slot].append(one)
        # A part may have the system's own name.
        self._by_path.update((one.path, one) for one in structure.components[0].children if one.installed)

    def components(self, name: str) -> list[Component]:
        """By path, part, block or id. A path that fits is taken alone."""
        if name in self._by_path:
            return [self._by_path[name]]
        readings = self._names.readings(name)
        paths = [one for one in readings if one.kind == "path"]
        return components_meant(paths or readings, self._copies)

    def unknown(self, name: str) -> str:
        if any(reading.slots for reading in self._names.readings(name)):
            return f"'{name}' is in the model, but is not installed, or has no copy of that number. Check the name."
        near = self._names.nearest(name)
        advice = f"Nearest: {', '.join(near)}." if near else "`xmi2rel analyze --format json` lists the paths."
        return f"'{name}' is no component of the system. {advice}"
