"""The digital twins on offer, and what each does."""

from dataclasses import dataclass

from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.model.codes import Code
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_models import TWIN_FAILURE_MODEL_TAGS, failure_data_from
from xmi2rel.reduce.tags.values import TaggedValue

_EFFECTS = (*TWIN_FAILURE_MODEL_TAGS, "twinRateFactor")


@dataclass(frozen=True, slots=True)
class DigitalTwin:
    """It replaces its component's failure data, or else scales the cumulative hazard of all that is in it."""

    cost: float
    failure_model: FailureModel | None
    factor: float
    tagged_values: tuple[TaggedValue, ...]


def twins_in(architecture: Architecture) -> dict[Component, DigitalTwin]:
    """Return the digital twin on offer for each component that has one."""
    found = {component: twin for component in architecture.components if (twin := _twin(component, architecture))}
    first: dict[object, DigitalTwin] = {}
    for component, twin in found.items():
        if first.setdefault(component.usage, twin).cost != twin.cost:
            message = f"one twin covers all copies of {component.usage.path}, but they differ in twinCost. Give one."
            architecture.outline.log.add(Code.CONFLICT, message, twin.tagged_values[0].source, component.usage.path)
    architecture.outline.log.stop_on_errors()
    return found


def _twin(component: Component, architecture: Architecture) -> DigitalTwin | None:
    values, path, log = component.values, component.usage.path, architecture.outline.log
    if not any(name in values for name in ("twinCost", *_EFFECTS)):
        return None
    effect = values.highest_with(_EFFECTS)
    price, cost = values.tagged("twinCost"), values.number("twinCost")
    replaces = any(name in effect for name in TWIN_FAILURE_MODEL_TAGS)
    failure = (
        failure_data_from(component, TWIN_FAILURE_MODEL_TAGS, architecture.outline.mission, log) if replaces else None
    )
    factor = effect.tagged("twinRateFactor")
    given = failure.tagged_values[0] if failure else factor
    if price is None or cost is None or given is None:
        if stray := price or given:
            lacking = "twinCost" if given else "twinReliability, twinFailureRate, twinMTBF or twinRateFactor"
            message = f"{path} has {stray.name} but no {lacking}, so no twin is offered for it."
            log.add(Code.UNUSED_VALUE, message, stray.source, path)
        return None
    if failure and factor:
        message = f"the twin of {path} has both {given.name} and twinRateFactor. Keep one."
        log.add(Code.CONFLICT, message, factor.source, path)
    if failure and component in architecture.failure_data.detailed:
        message = (
            f"{given.name} would replace the failure data of {path}, but its parts have failure data of their own. "
            "Use twinRateFactor, or put the twins on the parts."
        )
        log.add(Code.BAD_TWIN, message, given.source, path)
    scale = effect.number("twinRateFactor")
    twinned = _with_demand(failure.failure_model, component) if failure else None
    return DigitalTwin(cost, twinned, 1.0 if scale is None else scale, (price, given))


def _with_demand(twinned: FailureModel, component: Component) -> FailureModel:
    """A twin's tags give a lifetime. A failure on demand beside the old one is a second way to fail, and stays."""
    own = component.failure.failure_model if component.failure else FailureModel()
    return twinned.plus(FailureModel(demand=own.demand)) if own.rate or own.wear else twinned
