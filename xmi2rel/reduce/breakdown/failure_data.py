"""Which components have failure data that count, and which lack them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xmi2rel.engine.life.distributions import FailureModels, Harm
from xmi2rel.engine.life.mttf import mean_life
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS, HARM_TAGS, failure_data_from
from xmi2rel.reduce.breakdown.failure_modes import with_modes
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.tags.properties import FailureData
from xmi2rel.reduce.tags.values import TaggedValues


@dataclass(frozen=True, slots=True)
class FailureDataSet:
    """The failure data of all components."""

    # Everything that can fail by itself, in model order. None is missing data.
    counted: dict[Component, FailureData | None]
    # Assemblies with failure data somewhere among their built-in parts.
    detailed: set[Component]
    # Failure data that the settings say are the totals of their parts', and so are not counted.
    rollups: dict[Component, FailureData]


def failure_data_of(
    components: list[Component], mission: Mission, log: DiagnosticLog, *, compare_rollups: bool | None
) -> FailureDataSet:
    """Assign failure data to the components, report what is missing, and return the data."""
    known: dict[tuple[TaggedValues, int, float, float], FailureData | None] = {}
    own: dict[Component, FailureData] = {}
    for instance in components:
        key = instance.values, instance.phases, instance.quantity, instance.duty_cycle
        if key not in known:
            base = failure_data_from(instance, FAILURE_MODEL_TAGS, mission, log)
            failure = known[key] = with_modes(instance, base, mission, log)
            if failure is None:
                _warn_of_strays(instance, log)
            else:
                _warn_of_short_life(instance, failure, mission, log)
        if failure := known[key]:
            own[instance] = failure
    detailed = _detailed(components, own)
    rollups = {
        instance: own.pop(instance)
        for instance in components
        if compare_rollups and instance in own and instance in detailed
    }
    lives: dict[Component, FailureData | None] = {}
    covered: set[Component] = set()
    hosted: set[Component] = set()
    for component in components:
        if component.usage.deployed or component.parent in hosted:
            hosted.add(component)
        if component.parent in covered or (component in own and component not in detailed):
            covered.add(component)
        if component in own:
            lives[component] = component.failure = own[component]
        elif _is_lowest_level(component) and component not in covered and component not in hosted:
            lives[component] = None
    _report(
        lives,
        detailed if compare_rollups is None else set(),
        [
            instance
            for instance in components
            if instance.usage.deployed and instance not in own and instance not in detailed
        ],
        log,
    )
    return FailureDataSet(lives, detailed, rollups)


def _warn_of_short_life(component: Component, failure: FailureData, mission: Mission, log: DiagnosticLog) -> None:
    active_h, first = mission.active_h(component.phases), failure.tagged_values[0]
    item = replace(failure.failure_model.in_series(1 / component.quantity), demand=0.0, harm=Harm())
    # By Markov's inequality, nine in ten have then failed within a tenth of the mission. That spares the integral.
    if (item.cum_hazard(active_h / 10) if item.wear else item.rate * active_h / 10) < math.log(10):
        return
    models = FailureModels([item])
    mean_h = mean_life(lambda ages: np.exp(-models.cum_hazard(ages[None, :])[0])) if item.wear else 1 / item.rate
    if mean_h is not None and mean_h < active_h / 100:
        path = component.usage.path
        message = (
            f"{first.name} = {first.text} gives {path} a mean life of {mean_h:.3g} h, under a hundredth of the "
            "mission. The unit is probably wrong. Write it after the number, or set it under [units] in xmi2rel.toml."
        )
        log.add(Code.SHORT_LIFE, message, first.source, path, cause="short life")


def _warn_of_strays(component: Component, log: DiagnosticLog) -> None:
    for name in (*HARM_TAGS, "errorFactor") if component.children else ():
        if tagged := component.values.tagged(name):
            path = component.usage.path
            message = f"{name} of {path} has no effect, as it has no failure data of its own. Give it to the parts."
            log.add(Code.UNUSED_VALUE, message, tagged.source, path)


def _is_lowest_level(component: Component) -> bool:
    """A part that is neither installed nor required says nothing of how its assembly fails."""
    built_in = (child for child in component.children if not child.usage.deployed and not child.usage.is_interface)
    needed = (child.regular_copies or child.redundancy.is_declared for child in built_in)
    return not component.usage.emptied and not component.usage.is_interface and not any(needed)


def _detailed(components: list[Component], own: dict[Component, FailureData]) -> set[Component]:
    detailed: set[Component] = set()
    for component in reversed(components):
        built_in = not (component.usage.deployed or component.usage.is_interface or component.is_extra)
        if component.parent and built_in and (component in own or component in detailed):
            detailed.add(component.parent)
    return detailed


def _report(
    lives: dict[Component, FailureData | None],
    detailed: set[Component],
    unrated: list[Component],
    log: DiagnosticLog,
) -> None:
    for component, failure in lives.items():
        usage = component.usage
        if failure is None and component.needs_data:
            message = f"{usage.path} has no failure data and counts as perfect. Give it a failureRate or an MTBF."
            log.add(Code.MISSING_DATA, message, usage.block.source if usage.block else usage.source, usage.path)
        elif failure and failure.failure_model.can_fail and component in detailed:
            message = (
                f"{usage.path} has failure data and so do its parts. Both are counted, which may count failures "
                'twice. In xmi2rel.toml, set rollups = "compare" if its value is their total, or "count" if it is not.'
            )
            log.add(Code.COUNTED_TWICE, message, failure.tagged_values[0].source, usage.path, cause="counted twice")
    usages = list(dict.fromkeys(component.usage for component in unrated))
    if usages:
        message = (
            f"{len(usages)} deployed components have no failure data, and fail only with their hosts: "
            f"{some_of(usage.path for usage in usages)}."
        )
        log.add(Code.DEPLOYED_NO_DATA, message, usages[0].source)
