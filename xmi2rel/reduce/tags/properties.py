"""What a component's tags mean, as typed records. Analyses read these, and never a tag by its name."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xmi2rel.engine.life.dependent_groups import CERTAIN
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.model.repair_target import RepairTarget
from xmi2rel.model.source import Source
from xmi2rel.reduce.tags.targets import repair_targets_of
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues


class FailureMode(NamedTuple):
    """One way for a component to fail, independent of its others."""

    name: str
    failure_model: FailureModel
    # Its share of the cumulative hazard of all the component's modes, at the end of the mission.
    share: float
    # Otherwise it counts only where a top event names it.
    stops: bool
    detection: str | None
    source: Source
    has_own_data: bool


class FailureData(NamedTuple):
    """A failure model, and the tagged values that gave it. With `modes`, it is the sum of those that stop it."""

    failure_model: FailureModel
    tagged_values: tuple[TaggedValue, ...]
    modes: tuple[FailureMode, ...] = ()


def shares_of(failure_models: Sequence[FailureModel], age_h: float) -> list[float]:
    """Return each model's share of their cumulative hazard at an age. They share equally where there is none."""
    cum_hazards = [min(model.cum_hazard(age_h), CERTAIN) for model in failure_models]
    total = sum(cum_hazards)
    return [cum_hazard / total if total else 1 / len(cum_hazards) for cum_hazard in cum_hazards]


class Redundancy(NamedTuple):
    """How a component stands in for its siblings."""

    # It says how many are required or which group it is in, so the modeller has thought about redundancy.
    is_declared: bool
    is_cold: bool
    switch: TaggedValue | None
    beta: TaggedValue | None


class Maintenance(NamedTuple):
    """How a component is observed in operation."""

    # The probability of working in each named state.
    health_states: Mapping[str, float]
    indicators: list[str]
    detection: str | None


class Claims(NamedTuple):
    """Figures that the model gives, to be held against the computed ones."""

    target: TaggedValue | None
    stated: TaggedValue | None
    with_repair: tuple[RepairTarget, ...]


def redundancy_of(values: TaggedValues) -> Redundancy:
    """Return what the tags say of redundancy."""
    is_declared, is_cold = (
        "requiredCount" in values or "redundancyGroup" in values,
        values.text("standbyMode") == "cold",
    )
    return Redundancy(is_declared, is_cold, values.tagged("switchReliability"), values.tagged("commonCauseBeta"))


def maintenance_of(values: TaggedValues) -> Maintenance:
    """Return what the tags say of observation."""
    states, indicators = values.tagged("healthStates"), values.tagged("performanceIndicators")
    return Maintenance(
        dict(states.pairs if states else ()),
        indicators.names if indicators else [],
        values.text("detectionMethod"),
    )


def claims_of(values: TaggedValues) -> Claims:
    """Return the targets and the stated reliability."""
    return Claims(values.tagged("reliabilityTarget"), values.tagged("statedReliability"), repair_targets_of(values))
