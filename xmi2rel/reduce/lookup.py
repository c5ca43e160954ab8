"""The components that a name in a log or a history stands for, and the node that says that one is down."""

from collections import defaultdict

from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component, components_meant
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.reliability_model import ReliabilityModel


def latest_down(model: ReliabilityModel, assembly: Component, time: float) -> int | None:
    """That it does not work: in the phase of this time, else in the latest in which it is active."""
    occurrence, phases = model.event_model.schedule.occurrence_at(time), model.phases
    latest = (phases[(occurrence - back) % len(phases)] for back in range(len(phases)))
    return next((logic.down[assembly] for logic in latest if assembly in logic.down), None)


class Lookup:
    def __init__(self, architecture: Architecture) -> None:
        self._names = Names(architecture.outline.definitions, architecture.outline.usages.usages)
        self._by_path = {one.path: one for one in reversed(architecture.components) if one.installed}
        self._copies: dict[PartUsage, list[Component]] = defaultdict(list)
        for one in architecture.components:
            if one.installed:
                self._copies[one.usage].append(one)
        # A part may have the system's own name.
        self._by_path.update((one.path, one) for one in architecture.components[0].children if one.installed)

    def components(self, name: str) -> list[Component]:
        """By path, part, block or id. A path that fits is taken alone."""
        if name in self._by_path:
            return [self._by_path[name]]
        readings = self._names.readings(name)
        paths = [one for one in readings if one.kind == "path"]
        return components_meant(paths or readings, self._copies)

    def unknown(self, name: str) -> str:
        if any(reading.usages for reading in self._names.readings(name)):
            return f"'{name}' is in the model, but is not installed, or has no copy of that number. Check the name."
        near = self._names.nearest(name)
        advice = f"Nearest: {', '.join(near)}." if near else "`xmi2rel analyze --format json` lists the paths."
        return f"'{name}' is no component of the system. {advice}"
