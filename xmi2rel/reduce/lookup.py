"""The components that a name in a log or a history stands for, and the node that says that one is down."""

from collections import defaultdict

from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component, components_meant
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.reliability_model import ReliabilityModel


def latest_down(model: ReliabilityModel, assembly: Component, time: float) -> int | None:
    """Return its down gate in the phase at `time` (hours), else in its latest active phase, else None."""
    occurrence, phases = model.event_model.schedule.occurrence_at(time), model.phases
    latest = (phases[(occurrence - back) % len(phases)] for back in range(len(phases)))
    return next((logic.down[assembly] for logic in latest if assembly in logic.down), None)


class Lookup:
    """Finds installed components by name."""

    def __init__(self, architecture: Architecture) -> None:
        self._names = Names(architecture.outline.definitions, architecture.outline.usages.usages)
        self._uses = architecture.uses
        self._by_path = {
            component.path: component for component in reversed(architecture.components) if component.installed
        }
        self._copies: dict[PartUsage, list[Component]] = defaultdict(list)
        for component in architecture.components:
            if component.installed:
                self._copies[component.usage].append(component)
        # A part may have the system's own name.
        self._by_path.update(
            (component.path, component) for component in architecture.components[0].children if component.installed
        )

    def components(self, name: str) -> list[Component]:
        """Return the components with this path, part, block or id. A path that fits is taken alone."""
        if name in self._by_path:
            return [self._by_path[name]]
        readings = self._names.readings(name)
        paths = [reading for reading in readings if reading.kind == "path"]
        outer = (key for reading in readings if reading.what in ("link", "actor") for key in reading.ids)
        return components_meant(paths or readings, self._copies) or [
            found
            for key in outer
            for found in self._uses.of(key)
            if found.installed and found.usage.stands_for and found.usage.stands_for.id == key
        ]

    def unknown(self, name: str) -> str:
        """Return the message for a name that matches no component."""
        if any(reading.usages for reading in self._names.readings(name)):
            return f"'{name}' is in the model, but is not installed, or has no copy of that number. Check the name."
        if kinds := [reading.what for reading in self._names.readings(name) if reading.what in ("link", "actor")]:
            return f"the {kinds[0]} '{name}' has no failure data, so it is no component. Give it a failureRate."
        near = self._names.nearest(name)
        advice = f"Nearest: {', '.join(near)}." if near else "`xmi2rel analyze --format json` lists the paths."
        return f"'{name}' is no component of the system. {advice}"
