"""The failure modes and effects table: what follows from each failure by itself."""

import math
from collections import defaultdict
from collections.abc import Sequence

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.dependability.requirements import lost_with
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.passes.results.views import FailureMode
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import ReliabilityModel, TopEvent

MOST_INPUT_LOSSES = 25


def failure_modes(
    model: ReliabilityModel, top_event: TopEvent, results: Sequence[ComponentResult]
) -> tuple[FailureMode, ...]:
    """Return the rows of the FMEA, the most critical first. `results` has one entry for each basic event."""
    table = _Table(model, top_event)
    lost = lost_with(model)
    modes = [
        FailureMode(
            path=event.path,
            rate_per_h=table.rate(row),
            probability=result.unreliability,
            local_effect=table.local_effect(row),
            starved=tuple(table.input_losses[row][:MOST_INPUT_LOSSES]),
            more_starved=len(table.input_losses[row]) > MOST_INPUT_LOSSES,
            end_effect=table.end_effect(row),
            compensation=table.compensation(row),
            requirements_lost=tuple(requirement.label for requirement in lost.get(row, ())),
            criticality=result.fussell_vesely if result.unreliability is not None else None,
        )
        for row, (event, result) in enumerate(zip(model.events, results, strict=True))
        if event.kind != "placeholder"
    ]
    return tuple(sorted(modes, key=lambda mode: -(mode.criticality or 0)))


class _Table:
    def __init__(self, model: ReliabilityModel, top_event: TopEvent) -> None:
        self._model = model
        self._fatal = [set(bits(model.alone.causes([top]))) for top in top_event.nodes]
        self._matters = {
            row for node in model.tree.below(*top_event.nodes) if (row := model.tree.event_of.get(node)) is not None
        }
        self._cum_hazards = model.event_model.alone(model.end)[:, 0].tolist()
        self._hours = model.event_model.schedule.spent(model.end)[:, 0].tolist()
        self._downs: dict[Component, set[int]] = {}
        self.input_losses = self._input_losses()

    def rate(self, row: int) -> float | None:
        """Return the mean failure rate per hour, or None for missing data and failure on demand."""
        component = self._model.events[row].component
        data = component.failure if component else None
        if component is None or data is None or data.failure_model.demand:
            return None
        if data.failure_model.is_exponential:
            return data.failure_model.rate
        age = component.age_after(self._hours)
        return self._cum_hazards[row] / age if age and math.isfinite(self._cum_hazards[row]) else None

    def local_effect(self, row: int) -> str:
        """Describe the largest item below the system that stops with this event."""
        event = self._model.events[row]
        if event.component is None:
            return "All members of the group fail" if event.kind == "common cause" else "It occurs"
        assembly = self._highest_lost(row, event.component)
        return f"{event.path} stops" if assembly is event.component else f"{assembly.path} stops with it"

    def end_effect(self, row: int) -> str:
        """Describe what this event alone does to the system."""
        names = self._model.event_model.schedule.names
        phases = [name for name, fatal in zip(names, self._fatal, strict=True) if row in fatal]
        if phases:
            return "System fails" if len(phases) == len(names) else f"System fails in {', '.join(phases)}"
        return "Redundancy is reduced" if row in self._matters else "None on the system"

    def compensation(self, row: int) -> str:
        """Describe what keeps the system working after this event."""
        component = self._model.events[row].component
        if all(row in fatal for fatal in self._fatal):
            return "None"
        if row not in self._matters:
            return "Not essential"
        if component is None:
            return "Other events must coincide"
        lost = self._highest_lost(row, component)
        group = lost.group
        if group.fitted > min(filter(None, group.by_phase), default=group.required):
            others = [member.path for member in group.members[:7] if member is not lost and member.installed]
            more = " and others" if group.fitted > 7 else ""
            return f"{', '.join(others)}{more} ({group.required} of {group.fitted} needed)"
        if lost.parent and lost.parent.is_block_diagram:
            return f"Another path through {lost.parent.path}"
        if any(row in fatal for fatal in self._fatal):
            return "None while it is needed"
        return (
            f"The backups of {some_of(self.input_losses[row], 3)}"
            if self.input_losses[row]
            else "Other events must coincide"
        )

    def _highest_lost(self, row: int, component: Component) -> Component:
        """Return the largest assembly below the system that fails with this event, or else the component."""
        while (assembly := component.parent) and assembly.parent:
            if assembly not in self._downs:
                self._downs[assembly] = set(bits(self._model.alone.causes(self._model.down_nodes(assembly))))
            if row not in self._downs[assembly]:
                break
            component = assembly
        return component

    def _input_losses(self) -> dict[int, list[str]]:
        model, nodes = self._model, defaultdict[Component, list[int]](list)
        for logic in dict.fromkeys(model.phases):
            for receiver, node in logic.input_loss.items():
                nodes[receiver].append(node)
        losses: dict[int, list[str]] = defaultdict(list)
        # In a long chain each failure cuts off all that follows, so stop listing once an event has enough.
        full = 0
        for receiver in (component for component in nodes if component.installed):
            for row in bits(model.alone.causes(nodes[receiver]) & ~full):
                if model.events[row].component is not receiver:
                    losses[row].append(receiver.path)
                    full |= (len(losses[row]) > MOST_INPUT_LOSSES) << row
        return losses
