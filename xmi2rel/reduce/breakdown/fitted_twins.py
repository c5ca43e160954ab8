"""Twins that are bought, and so part of the system."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_data import FailureDataSet
from xmi2rel.reduce.breakdown.maintenance import MaintenancePlan
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.breakdown.twins import DigitalTwin, twins_of
from xmi2rel.reduce.tags.properties import FailureData, shares_of


class FittedTwins(NamedTuple):
    """The twins that are bought, and those that are still on offer."""

    fitted: dict[Component, DigitalTwin]
    left: dict[Component, DigitalTwin]


def fit_twins(
    components: list[Component], data: FailureDataSet, plan: MaintenancePlan, mission: Mission, log: DiagnosticLog
) -> FittedTwins | None:
    """Put each twin with `twinFitted` into the failure data and the repair policies. Return None if there is none."""
    marked = [component for component in components if component.values.flag("twinFitted")]
    if not marked:
        return None
    twins = twins_of(components, data, mission, log)
    fitted = {component: twins[component] for component in marked if component in twins}
    _warn_of_missing(marked, fitted, log)
    for component, failure in data.counted.items():
        if failure and (covering := twinned_above(component, fitted)):
            age_h = mission.active_h(component.phases)
            for step in covering:
                failure = _applied(fitted[step], failure, age_h, is_own=step is component)
            data.counted[component] = component.failure = failure
            for step in reversed(covering) if component in plan.policies else ():
                plan.policies[component] = fitted[step].maintained(plan.policies[component])
                for key in filter(plan.of_modes.__contains__, ((component, mode.name) for mode in failure.modes)):
                    plan.of_modes[key] = fitted[step].maintained(plan.of_modes[key])
    left = {component: _under(twin, component, fitted) for component, twin in twins.items() if component not in fitted}
    return FittedTwins(fitted, left)


def twinned_above(component: Component, twins: Mapping[Component, DigitalTwin]) -> list[Component]:
    """Return the components whose twins cover this one, from its own outwards."""
    return [step for step in ([component] if component.usage.is_actor else component.upwards()) if step in twins]


def _applied(twin: DigitalTwin, failure: FailureData, age_h: float, *, is_own: bool) -> FailureData:
    lives = [twin.applied(mode.failure_model, mode, is_own=is_own) for mode in failure.modes]
    # A failure on demand stays beside the twin's lifetime, which shifts the shares.
    is_shifted = is_own and twin.failure_model and any(life.demand for life in lives)
    shares = shares_of(lives, age_h) if is_shifted else [mode.share for mode in failure.modes]
    modes = zip(failure.modes, lives, shares, strict=True)
    return failure._replace(
        failure_model=twin.applied(failure.failure_model, None, is_own=is_own),
        modes=tuple(mode._replace(failure_model=life, share=share) for mode, life, share in modes),
    )


def _under(twin: DigitalTwin, component: Component, fitted: Mapping[Component, DigitalTwin]) -> DigitalTwin:
    """The fitted twins above also scale the failure model of one that is still on offer."""
    for factor in (fitted[step].factor for step in twinned_above(component, fitted)):
        if twin.failure_model:
            modes = {name: life.scaled(factor) for name, life in twin.modes.items()}
            twin = replace(twin, failure_model=twin.failure_model.scaled(factor), modes=modes)
    return twin


def _warn_of_missing(marked: list[Component], fitted: Mapping[Component, DigitalTwin], log: DiagnosticLog) -> None:
    """A row for all copies may fit a twin that only some of them have."""
    having = {component.usage for component in fitted}
    for usage, component in {component.usage: component for component in marked}.items():
        if usage not in having and (tagged := component.values.tagged("twinFitted")):
            message = f"{usage.path} has twinFitted, but no twin to fit. Give it a twinCost and the twin's effect."
            log.add(Code.UNUSED_VALUE, message, tagged.source, usage.path)
