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
    """Return a draw for each kind of part whose error factor is above 1."""
    names: dict[Hashable, str] = {}
    for component in _failing(architecture):
        if _error_factor(component) > 1:
            names.setdefault(
                _key(component),
                (component.usage.block.name.strip() if component.usage.block else "") or component.usage.path,
            )
    return [Draw(*pair) for pair in names.items()]


def spreads_in(model: ReliabilityModel, draws: list[Draw]) -> tuple[list[int], list[float]]:
    """Return, for each basic event, the index of its draw and its error factor."""
    place = {draw.key: number for number, draw in enumerate(draws)}
    components = [event.component if event.kind == "failure" else None for event in model.events]
    known = [component if component and _key(component) in place else None for component in components]
    return [place[_key(component)] if component else 0 for component in known], [
        _error_factor(component) if component else 1.0 for component in known
    ]


def taken_as_certain(architecture: Architecture) -> list[str]:
    """Return the paths of what can fail and has no errorFactor. A factor of 1 says that the rate is certain."""
    silent = (
        component
        for component in _failing(architecture)
        if component.installed and "errorFactor" not in component.values
    )
    return list(dict.fromkeys(component.usage.path for component in silent))


def report_error_factors(architecture: Architecture, log: DiagnosticLog) -> None:
    """Report error factors that are missing or have no effect. `rate` covers assemblies without failure data."""
    failing = set(_failing(architecture))
    for component in architecture.components:
        tagged, rolled_up = component.values.tagged("errorFactor"), component in architecture.failure_data.rollups
        if (
            tagged
            and _error_factor(component) > 1
            and component not in failing
            and (component.failure or rolled_up or not component.children)
        ):
            why = "it cannot fail" if component.failure else "it has no failure data that are counted"
            message = f"errorFactor of {component.usage.path} has no effect, as {why}. Give it beside a rate above 0."
            log.add(Code.UNUSED_VALUE, message, tagged.source, component.usage.path)
    if any(_error_factor(component) > 1 for component in failing) and (paths := taken_as_certain(architecture)):
        message = (
            f"the uncertainty leaves out the rates that have no errorFactor, so the true spread is wider: "
            f"{some_of(paths)}. Give each one, or 1 if its rate is certain."
        )
        log.add(
            Code.NOT_COMPUTED,
            message,
            architecture.outline.root.source,
            architecture.outline.root.path,
            severity="warning",
        )


def _failing(architecture: Architecture) -> list[Component]:
    return [
        component
        for component, failure in architecture.failure_data.counted.items()
        if failure and (failure.failure_model.can_fail or any(mode.failure_model.can_fail for mode in failure.modes))
    ]


def _key(component: Component) -> Hashable:
    return component.usage.block.id if component.usage.block else component.usage


def _error_factor(component: Component) -> float:
    return component.values.number("errorFactor") or 1.0
