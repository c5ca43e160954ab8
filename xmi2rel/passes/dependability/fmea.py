"""The failure modes and effects table: what follows from each failure by itself."""

import math
from collections import defaultdict
from collections.abc import Sequence

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.passes.dependability.criticality import Consequences, consequences
from xmi2rel.passes.dependability.importance import own_cum_hazards, own_figures, with_importance
from xmi2rel.passes.dependability.requirements import lost_with
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.passes.results.fmea import FmeaRow
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import BasicEvent, TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

MOST_INPUT_LOSSES = 25


def fmea(model: ReliabilityModel, log: DiagnosticLog, known: Sequence[ComponentResult] = ()) -> tuple[FmeaRow, ...]:
    """Return a row for each failure mode, the most important to the primary top event first.

    `known` may have the results of the model's basic events, with their importance.
    """
    results = known if known and model.by_modes is model else _results(model.by_modes, log)
    model = model.by_modes
    table, lost = _Table(model, model.primary), lost_with(model)
    rows = (
        FmeaRow(
            path=event.path,
            component=event.item,
            mode=event.mode.name if event.mode else None,
            mode_share=event.mode.share if event.mode else 1.0 if event.component else None,
            rate_per_h=table.rate(row),
            probability=result.unreliability,
            local_effect=table.local_effect(row),
            next_effect=table.next_effect(row),
            inputs_lost=tuple(table.input_losses[row][:MOST_INPUT_LOSSES]),
            more_inputs_lost=len(table.input_losses[row]) > MOST_INPUT_LOSSES,
            end_effect=table.end_effect(row),
            causes=follows.causes,
            contributes_to=follows.contributes_to,
            severity=follows.severity,
            severity_alone=follows.severity_alone,
            detection_method=_detection(event),
            compensation=table.compensation(row, follows),
            requirements_lost=tuple(requirement.label for requirement in lost.get(row, ())),
            effect_probability=follows.effect_probability,
            criticality=table.criticality(row, follows.effect_probability),
            fussell_vesely=result.fussell_vesely if result.unreliability is not None else None,
        )
        for row, (event, result, follows) in enumerate(
            zip(model.events, results, consequences(model, results), strict=True)
        )
        if event.kind != "placeholder"
    )
    return tuple(sorted(rows, key=lambda row: -(row.fussell_vesely or 0)))


def _results(model: ReliabilityModel, log: DiagnosticLog) -> list[ComponentResult]:
    results, failed = own_figures(model), model.figures(model.primary, log)[0]
    if failed is None or model.is_carried(model.primary.nodes) or model.cold_groups_told_apart(model.primary.nodes):
        return results
    return with_importance(model, model.primary, results, failed)


def _detection(event: BasicEvent) -> str | None:
    if event.mode:
        return event.mode.detection
    return event.component.maintenance.detection if event.component else None


class _Table:
    def __init__(self, model: ReliabilityModel, top_event: TopEvent) -> None:
        self._model = model
        self._fatal = [set(bits(model.alone.causes([top]))) for top in top_event.nodes]
        self._matters = {
            row for node in model.tree.below(*top_event.nodes) if (row := model.tree.event_of.get(node)) is not None
        }
        self._cum_hazards: list[float] = own_cum_hazards(model)[:, 0].tolist()
        self._hours = model.event_model.schedule.spent(model.end)[:, 0].tolist()
        self._downs: dict[Component, set[int]] = {}
        self.input_losses = self._input_losses()

    def rate(self, row: int) -> float | None:
        """Return the mean failure rate per hour, or None for missing data and failure on demand."""
        event = self._model.events[row]
        component = event.component
        data = event.mode or (component.failure if component else None)
        if component is None or data is None or data.failure_model.demand:
            return None
        if data.failure_model.is_exponential:
            return data.failure_model.rate
        age = component.age_after(self._hours)
        return self._cum_hazards[row] / age if age and math.isfinite(self._cum_hazards[row]) else None

    def criticality(self, row: int, effect_probability: float | None) -> float | None:
        """Return MIL-STD-1629A's mode criticality number, with the mode's cumulative hazard for its share of λt."""
        if effect_probability is None or self._model.events[row].missing or math.isinf(self._cum_hazards[row]):
            return None
        return effect_probability * self._cum_hazards[row] + 0.0

    def local_effect(self, row: int) -> str:
        """Describe what happens to the item itself."""
        event = self._model.events[row]
        if event.component is None:
            return "All members of the group fail" if event.kind == "common cause" else "It occurs"
        return f"{event.item} stops" if event.stops else f"{event.item} keeps working"

    def next_effect(self, row: int) -> str | None:
        """Describe the largest assembly below the system that stops with this event, if any does."""
        component = self._model.events[row].component
        assembly = component and self._highest_lost(row, component)
        return f"{assembly.path} stops with it" if assembly and assembly is not component else None

    def end_effect(self, row: int) -> str:
        """Describe what this event alone does to the system, or to the top event that was chosen."""
        names, chosen = self._model.event_model.schedule.names, self._model.chosen
        name = chosen.name if chosen and chosen.kind != "system" else None
        if phases := [name for name, fatal in zip(names, self._fatal, strict=True) if row in fatal]:
            effect = f"Causes {name}" if name else "System fails"
            return effect if len(phases) == len(names) else f"{effect} in {', '.join(phases)}"
        return "Redundancy is reduced" if row in self._matters else f"None on {name or 'the system'}"

    def compensation(self, row: int, follows: Consequences) -> str:
        """Describe what keeps the top events from following this event."""
        if all(row in fatal for fatal in self._fatal):
            return "None"
        if row not in self._matters and not follows.contributes_to:
            return "None" if follows.causes else "Not essential"
        others = [name for name in follows.causes if name != self._model.primary.name]
        return self._backup(row) + (f"; none against {some_of(others, 3)}" if others else "")

    def _backup(self, row: int) -> str:
        event = self._model.events[row]
        if event.component is None or not event.stops:
            return "Other events must coincide"
        lost = self._highest_lost(row, event.component)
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
