"""The digital twins, and what each does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_data import FailureDataSet
from xmi2rel.reduce.breakdown.failure_models import TWIN_FAILURE_MODEL_TAGS, failure_data_from
from xmi2rel.reduce.breakdown.maintenance import RepairPolicy
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.tags.properties import FailureMode, shares_of
from xmi2rel.reduce.tags.values import TaggedValue

_EFFECTS = (*TWIN_FAILURE_MODEL_TAGS, "twinRateFactor")
_ON_REPAIR = ("twinMTTR", "twinDiagnosticCoverage")


@dataclass(frozen=True, slots=True)
class DigitalTwin:
    """It replaces its component's failure data, or else scales the cumulative hazard of all that is in it."""

    cost: float
    failure_model: FailureModel | None
    factor: float
    tagged_values: tuple[TaggedValue, ...]
    # What replaces each failure mode, by its name, where the failure model is replaced.
    modes: Mapping[str, FailureModel]
    # What replaces the MTTR and the diagnostic coverage of all that is in it.
    repair_h: float | None = None
    coverage: float | None = None

    @property
    def acts_on_repair(self) -> bool:
        return self.repair_h is not None or self.coverage is not None

    def applied(self, life: FailureModel, mode: FailureMode | None, *, is_own: bool) -> FailureModel:
        """Return what it makes of the failure model of its own component, or of a part in that."""
        replaced = self.modes.get(mode.name) if mode else self.failure_model
        return replaced if replaced and is_own else life.scaled(self.factor)

    def maintained(self, policy: RepairPolicy) -> RepairPolicy:
        """Return what it makes of a repair policy."""
        return policy._replace(
            repair_h=policy.repair_h if self.repair_h is None else self.repair_h,
            coverage=policy.coverage if self.coverage is None else self.coverage,
        )


def twins_of(
    components: Sequence[Component], data: FailureDataSet, mission: Mission, log: DiagnosticLog
) -> dict[Component, DigitalTwin]:
    """Return the digital twin of each component that has one. The failure data are those without any twin."""
    found = {component: twin for component in components if (twin := _twin(component, data, mission, log))}
    first: dict[object, DigitalTwin] = {}
    for component, twin in found.items():
        if first.setdefault(component.usage, twin).cost != twin.cost:
            message = f"one twin covers all copies of {component.usage.path}, but they differ in twinCost. Give one."
            log.add(Code.CONFLICT, message, twin.tagged_values[0].source, component.usage.path)
    log.stop_on_errors()
    return found


def _twin(component: Component, data: FailureDataSet, mission: Mission, log: DiagnosticLog) -> DigitalTwin | None:
    values, path = component.values, component.usage.path
    if not any(name in values for name in ("twinCost", *_EFFECTS, *_ON_REPAIR)):
        return None
    effect = values.highest_with(_EFFECTS)
    price, cost = values.tagged("twinCost"), values.number("twinCost")
    replaces = any(name in effect for name in TWIN_FAILURE_MODEL_TAGS)
    failure = failure_data_from(component, TWIN_FAILURE_MODEL_TAGS, mission, log) if replaces else None
    factor = effect.tagged("twinRateFactor")
    repair, coverage = map(values.tagged, _ON_REPAIR)
    given = failure.tagged_values[0] if failure else factor or repair or coverage
    if price is None or cost is None or given is None:
        if stray := price or given:
            effects = "twinReliability, twinFailureRate, twinMTBF or twinRateFactor, and nothing on repair"
            lacking = "twinCost" if given else effects
            message = f"{path} has {stray.name} but no {lacking}, so no twin is offered for it."
            log.add(Code.UNUSED_VALUE, message, stray.source, path)
        return None
    if failure and factor:
        message = f"the twin of {path} has both {given.name} and twinRateFactor. Keep one."
        log.add(Code.CONFLICT, message, factor.source, path)
    if failure and component in data.detailed:
        message = (
            f"{given.name} would replace the failure data of {path}, but its parts have failure data of their own. "
            "Use twinRateFactor, or put the twins on the parts."
        )
        log.add(Code.BAD_TWIN, message, given.source, path)
    scale = effect.number("twinRateFactor")
    twinned = _with_demand(failure.failure_model, component) if failure else None
    modes = component.failure.modes if component.failure and failure else ()
    age_h = mission.active_h(component.phases)
    split = _split(modes, age_h) if modes else {}
    if failure and not all(mode.stops for mode in modes):
        stopping = [split[mode.name] for mode in modes if mode.stops]
        share = math.fsum(share for share, _ in stopping)
        twinned = _part(failure.failure_model, share, math.fsum(demand for _, demand in stopping))
    by_mode = {name: _part(failure.failure_model, *part) for name, part in split.items()} if failure else {}
    on_repair = values.number("twinMTTR"), coverage.probability.value if coverage else None
    return DigitalTwin(cost, twinned, 1.0 if scale is None else scale, (price, given), by_mode, *on_repair)


def _split(modes: Sequence[FailureMode], age_h: float) -> dict[str, tuple[float, float]]:
    """Return each mode's share of a twin's lifetime, and the failure on demand that stays beside it."""
    lives = [replace(mode.failure_model, demand=0.0) for mode in modes]
    if not any(mode.failure_model.demand for mode in modes) or not any(life.rate or life.wear for life in lives):
        return {mode.name: (mode.share, 0.0) for mode in modes}
    shares = shares_of(lives, age_h)
    return {mode.name: (share, mode.failure_model.demand) for mode, share in zip(modes, shares, strict=True)}


def _part(twinned: FailureModel, share: float, demand: float) -> FailureModel:
    return twinned.in_series(share).plus(FailureModel(demand=demand))


def _with_demand(twinned: FailureModel, component: Component) -> FailureModel:
    """A twin's tags give a lifetime. A failure on demand beside the old one is a second way to fail, and stays."""
    own = component.failure.failure_model if component.failure else FailureModel()
    return twinned.plus(FailureModel(demand=own.demand)) if own.rate or own.wear else twinned
