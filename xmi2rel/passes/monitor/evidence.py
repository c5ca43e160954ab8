"""The rows of one time, checked against the model and gathered by component."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from xmi2rel.engine.monitoring.inference import Observation
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, diagnose, some_of
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.lookup import Lookup

# Probabilities that were rounded for printing still count as summing to 1.
_SUM_WITHIN = 2e-3


class BadRowsError(InputError):
    """An error in the rows `entries`; the others may be usable. If `unfinished`, more rows could mend it."""

    def __init__(self, code: Code, message: str, entries: Sequence[Entry], *, unfinished: bool = False) -> None:
        super().__init__(diagnose(code, message, entries[-1].source, entries[-1].component or None))
        self.entries, self.unfinished = entries, unfinished


class Seen(NamedTuple):
    """What was found of one component. If `held`, it is a logged failure."""

    observation: Observation
    held: bool
    entries: list[Entry]


class Evidence(NamedTuple):
    """The repairs, observations and indicator readings of one time."""

    repaired: list[Component]
    seen: dict[Component, Seen]
    performance: dict[tuple[Component, str], float]


class Gatherer:
    """Matches the rows of a log to components."""

    def __init__(self, architecture: Architecture) -> None:
        self._architecture, self._lookup = architecture, Lookup(architecture)
        self._find = lru_cache(4096)(self._lookup.components)

    def component(self, entry: Entry) -> Component:
        """Return the component that a row names, after checking the row's state or indicator."""
        found = self._find(entry.component) if entry.component else self._architecture.components[:1]
        if not found:
            raise BadRowsError(Code.UNMATCHED_ROW, self._lookup.unknown(entry.component), [entry])
        if len(found) > 1:
            paths = some_of(match.path for match in found)
            message = f"'{entry.component}' could be any of {paths}. Give the path of one."
            raise BadRowsError(Code.AMBIGUOUS_ROW, message, [entry])
        if entry.name:
            _check_name(found[0], entry)
        return found[0]

    def gather(self, entries: Iterable[Entry]) -> Evidence:
        """Return the evidence in the rows of one time. Raises `BadRowsError` for rows that cannot be used."""
        evidence, rows = Evidence([], {}, {}), dict[Component, list[Entry]]()
        for entry in entries:
            component = self.component(entry)
            if entry.kind == "repaired":
                evidence.repaired.append(component)
                # What was found of it earlier at this time was found of the old one.
                rows = {observed: found for observed, found in rows.items() if component not in observed.upwards()}
                for key in [key for key in evidence.performance if component in key[0].upwards()]:
                    del evidence.performance[key]
            elif entry.kind == "performance":
                evidence.performance[component, fold(entry.name)] = entry.value.value
            else:
                rows.setdefault(component, []).append(entry)
        evidence.seen.update((component, _seen(component, found)) for component, found in rows.items())
        return evidence


def _check_name(component: Component, entry: Entry) -> None:
    if entry.kind == "state":
        tag, what, known = "healthStates", "state", list(component.maintenance.health_states)
    else:
        tag, what, known = "performanceIndicators", "indicator", component.maintenance.indicators
    if fold(entry.name) not in map(fold, known):
        if near := get_close_matches(entry.name, known, 1):
            remedy = f"Did you mean {near[0]}?"
        else:
            remedy = f"It has {some_of(known, 10)}." if known else f"Give it {tag}."
        raise BadRowsError(Code.UNKNOWN_STATE, f"{component.path} has no {what} '{entry.name}'. {remedy}", [entry])


def _seen(component: Component, entries: list[Entry]) -> Seen:
    found = [
        (e.value.complement, e.value.value) if e.kind == "working" else (1.0, 0.0) for e in entries if e.kind != "state"
    ]
    if states := [entry for entry in entries if entry.kind == "state"]:
        found.append(_from_states(component, states))
    if any(abs(observation[1] - found[0][1]) > 1e-9 for observation in found):
        probabilities = " and ".join(dict.fromkeys(f"{observation[1]:.6g}" for observation in found))
        message = (
            f"{component.path} cannot work with the probabilities {probabilities} at once. Keep one of those rows."
        )
        raise BadRowsError(Code.IMPOSSIBLE, message, states or entries[-1:])
    return Seen(found[0], any(entry.kind == "failed" for entry in entries), entries)


def _from_states(component: Component, entries: list[Entry]) -> Observation:
    works = {fold(name): probability for name, probability in component.maintenance.health_states.items()}
    total = sum(entry.value.value for entry in entries)
    if abs(total - 1) > _SUM_WITHIN:
        message = (
            f"the state probabilities of {component.path} at {entries[0].time_h:g} h sum to {total:.6g}, not to 1. "
            "Give each state that is possible one row."
        )
        raise BadRowsError(Code.BAD_STATES, message, entries, unfinished=total < 1)
    shares = [(entry.value.value / total, works[fold(entry.name)]) for entry in entries]
    return sum(share * (1 - probability) for share, probability in shares), sum(
        share * probability for share, probability in shares
    )
