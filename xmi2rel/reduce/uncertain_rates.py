"""Which rates are uncertain, and which of them move together."""

from collections.abc import Hashable
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import ReliabilityModel


class Draw(NamedTuple):
    """Copies of one block share one draw: what is not known is how good that kind of part is."""

    key: Hashable
    name: str


def draws_in(architecture: Architecture) -> list[Draw]:
    names: dict[Hashable, str] = {}
    for one in _failing(architecture):
        if _error_factor(one) > 1:
            names.setdefault(_key(one), (one.usage.block.name.strip() if one.usage.block else "") or one.usage.path)
    return [Draw(*pair) for pair in names.items()]


def spreads_in(model: ReliabilityModel, draws: list[Draw]) -> tuple[list[int], list[float]]:
    """For each event, the place of its draw and its error factor."""
    place = {draw.key: number for number, draw in enumerate(draws)}
    components = [event.component if event.kind == "failure" else None for event in model.events]
    known = [one if one and _key(one) in place else None for one in components]
    return [place[_key(one)] if one else 0 for one in known], [_error_factor(one) if one else 1.0 for one in known]


def taken_as_certain(architecture: Architecture) -> list[str]:
    """The paths of what can fail and has no errorFactor. A factor of 1 says that the rate is certain."""
    silent = (one for one in _failing(architecture) if one.installed and "errorFactor" not in one.values)
    return list(dict.fromkeys(one.usage.path for one in silent))


def report_error_factors(architecture: Architecture, log: DiagnosticLog) -> None:
    """Those that have no effect, and those that are lacking. `ratings` has warned of wholes without a lifetime."""
    failing = set(_failing(architecture))
    for one in architecture.components:
        tagged, rolled_up = one.values.tagged("errorFactor"), one in architecture.ratings.rollups
        if tagged and _error_factor(one) > 1 and one not in failing and (one.failure or rolled_up or not one.children):
            why = "it cannot fail" if one.failure else "it has no lifetime that is counted"
            message = f"errorFactor of {one.usage.path} has no effect, as {why}. Give it beside a rate above 0."
            log.add(Code.UNUSED_VALUE, message, tagged.source, one.usage.path)
    if any(_error_factor(one) > 1 for one in failing) and (paths := taken_as_certain(architecture)):
        message = (
            f"the uncertainty leaves out the rates that have no errorFactor, so the true spread is wider: "
            f"{some_of(paths)}. Give each one, or 1 if its rate is certain."
        )
        log.add(Code.NOT_COMPUTED, message, architecture.outline.root.source, architecture.outline.root.path)


def _failing(architecture: Architecture) -> list[Component]:
    return [one for one, life in architecture.ratings.lives.items() if life and life.failure_model.can_fail]


def _key(component: Component) -> Hashable:
    return component.usage.block.id if component.usage.block else component.usage


def _error_factor(component: Component) -> float:
    return component.values.number("errorFactor") or 1.0
