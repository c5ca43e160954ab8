"""A history's rows, matched to the model and added up by plant and component."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.estimation.posterior import Counts
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.maintenance_history import Record
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_models import effect_of_new_rate
from xmi2rel.reduce.breakdown.name_resolution import loose
from xmi2rel.reduce.lookup import Lookup

Population = tuple[Component, ...]
_REPLACED = "and a constant rate replaces its wear-out. Remove the row to keep that"
_REDUCED = "which reduces the learned rate. Remove it if every repair counted did harm"


@dataclass(frozen=True, slots=True)
class Tally:
    """A unit is the components that one name stands for. They are the columns of `counts`, and `plants` its rows."""

    units: list[Population]
    sources: list[Source]
    plants: list[str]
    counts: Counts


def tally(architecture: Architecture, records: Sequence[Record], log: DiagnosticLog, *, one_event_a_day: bool) -> Tally:
    """Return the days, repairs and maintenance by plant and unit. Raises `InputError` for rows that cannot be used."""
    matched = _matched(architecture, records, log)
    first = {unit: record for record, unit in reversed(matched) if unit}
    units = {unit: place for place, unit in enumerate(dict.fromkeys(unit for _, unit in matched if unit))}
    plants = {loose(record.plant): record.plant for record in records if record.component}
    row = {name: place for place, name in enumerate(plants)}
    table, unattributed = np.zeros((3, len(plants), len(units))), np.zeros(len(plants))
    for record, unit in matched:
        if loose(record.plant) not in row or (len(plants) > 1 and not record.plant):
            named = f"the plant {record.plant}, which has no components" if record.plant else "no plant, and others do"
            message = f"row {record.source.line}: it names {named}. Correct that."
            log.add(Code.BAD_HISTORY, message, record.source)
        elif unit:
            table[:, row[loose(record.plant)], units[unit]] += record.days or 0, record.repairs, record.maintenance
        else:
            unattributed[row[loose(record.plant)]] += record.maintenance
    log.stop_on_errors()
    counts = Counts(table[0], table[1], table[2], unattributed)
    for plant, place in row.items() if one_event_a_day else ():
        own = [(record, units.get(unit)) for record, unit in matched if loose(record.plant) == plant]
        _check_days(own, counts.days[place].tolist(), log)
    log.stop_on_errors()
    for unit, record in first.items():
        _warn_of_exposure(architecture, unit, record, log)
        _warn_of_other_tags(unit, record, log)
    return Tally(list(units), [first[unit].source for unit in units], list(plants.values()), counts)


def _matched(
    architecture: Architecture, records: Sequence[Record], log: DiagnosticLog
) -> list[tuple[Record, Population]]:
    lookup, matched = Lookup(architecture), []
    owner: dict[Component, tuple[Population, Record]] = {}
    for record in records:
        unit = tuple(lookup.components(record.component)) if record.component else ()
        if record.component and not unit:
            message = f"row {record.source.line}: {lookup.unknown(record.component)}"
            log.add(Code.UNMATCHED_ROW, message, record.source, record.component)
        if link := next((part for part in unit if not set(unit) >= _sharing_a_row(architecture, part)), None):
            message = (
                f"'{record.component}' is one of several uses of a connector, which all have one rate. "
                f"Give their total as '{link.usage.part.id if link.usage.part else ''}'."
            )
            log.add(Code.AMBIGUOUS_ROW, message, record.source, record.component)
        for component in unit:
            other, earlier = owner.setdefault(component, (unit, record))
            if set(other) != set(unit):
                message = (
                    f"'{record.component}' overlaps '{earlier.component}' ({earlier.source}). Name them in one way."
                )
                log.add(Code.AMBIGUOUS_ROW, message, record.source, record.component)
        matched.append((record, owner[unit[0]][0] if unit else ()))
    log.stop_on_errors()
    return matched


def _sharing_a_row(architecture: Architecture, component: Component) -> set[Component]:
    """Return the uses of a link, which a data sheet cannot tell apart."""
    link = None if component.usage.is_actor else component.usage.stands_for
    return {use for use in architecture.uses.of(link.id) if use.installed} if link else set()


def _check_days(rows: list[tuple[Record, int | None]], days: list[float], log: DiagnosticLog) -> None:
    """Check that a plant has one period and at most one event a day, as the process tree requires."""
    observed, events = max(days), 0
    for record, column in rows:
        events += record.repairs + record.maintenance
        if column is not None and abs(days[column] - observed) > 1e-9 * observed:
            why = f"{record.component} has {days[column]:g} days and others {observed:g}, but the tree needs one period"
        elif events > observed:
            why = f"this makes {events} events in {observed:g} days, but the process tree allows one a day"
        else:
            continue
        message = f"row {record.source.line}: {why}. Correct the row, or use --method poisson."
        log.add(Code.BAD_HISTORY, message, record.source, record.component or None)
        return


def _warn_of_other_tags(unit: Population, record: Record, log: DiagnosticLog) -> None:
    found = [effect for component in unit for effect in effect_of_new_rate(component)]
    modes = (mode for component in unit if component.failure for mode in component.failure.modes)
    if mode := next((mode for mode in modes if mode.has_own_data == mode.stops), None):
        effect = "adds to the learned rate" if mode.has_own_data else "takes its share off the learned rate"
        message = (
            f"'{record.component}' has the failure mode '{mode.name}', which {effect}. "
            "Count the repairs of all modes that have a share, and of no others."
        )
        log.add(Code.LEARNED_OVER, message, record.source, record.component)
    for replaced, effect in ((True, _REPLACED), (False, _REDUCED)):
        if tag := next((tag for tag, is_replaced in found if is_replaced == replaced), None):
            log.add(Code.LEARNED_OVER, f"'{record.component}' has {tag}, {effect}.", record.source, record.component)


def _warn_of_exposure(architecture: Architecture, unit: Population, record: Record, log: DiagnosticLog) -> None:
    """Warn where a rate per plant day is not a component's rate: that needs exactly one to run, all the time."""
    groups = {architecture.group_of[component] for component in unit if component.parent}
    cold = [group for group in groups if group.is_cold]
    running = len(unit) - sum(max(len(set(unit).intersection(group.members)) - group.required, 0) for group in cold)
    if running > 1:
        message = (
            f"'{record.component}' is {running} components that run at once, and each is given the row's whole rate. "
            f"If the counts are their total, multiply the days by {running}, or give each a row."
        )
        log.add(Code.EXPOSURE, message, record.source, record.component)
    if any(component not in unit for group in cold for component in group.members if component.installed):
        message = (
            f"'{record.component}' takes turns in cold standby, and the model applies its rate only while it runs. "
            "Give the days that it ran, or its reliability is overstated."
        )
        log.add(Code.EXPOSURE, message, record.source, record.component)
    if any(component.phases != (1 << len(architecture.outline.mission.schedule)) - 1 for component in unit):
        message = (
            f"'{record.component}' is active in some phases only, and the model applies its rate in those alone. "
            "Give the days that it was active, or its reliability is overstated."
        )
        log.add(Code.EXPOSURE, message, record.source, record.component)
