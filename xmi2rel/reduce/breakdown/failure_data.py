"""Failure data from tagged values."""

import math
from dataclasses import dataclass, replace
from functools import reduce

from xmi2rel.engine.life.distributions import FailureModel, Harm, Wear, bearing, insulation
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.tags.failure_modes import failure_modes
from xmi2rel.reduce.tags.properties import FailureData
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues

_RATES = ("failureRate", "MTBF", "MTTF")
_WEIBULL = ("weibullScale", "weibullShape")
_BEARING = ("bearingRating", "bearingLoad", "bearingSpeed")
_INSULATION = ("insulationClassTemperature", "windingTemperature")
_SINGLE = (*_RATES, "failureProbability", "reliability")
FAILURE_MODEL_TAGS = (*_WEIBULL, *_SINGLE, *_BEARING, *_INSULATION)
TWIN_FAILURE_MODEL_TAGS = ("twinFailureRate", "twinMTBF", "twinReliability")
HARM_TAGS = ("harmlessFraction", "harmRate")
_AGREEMENT = 0.01


def failure_data_from(
    values: TaggedValues, tags: tuple[str, ...], mission_h: float, log: DiagnosticLog
) -> FailureData | None:
    """Return the failure data of the highest source that has any. `mission_h` is the active hours per mission."""
    modes = failure_modes(values.highest_with(tags), tags, log)
    ways = [way for source in modes for way in _ways_to_fail(values, source, tags, mission_h, log)]
    if not ways:
        return None
    failure_model = reduce(FailureModel.plus, (way.failure_model for way in ways))
    used = tuple(tagged for way in ways for tagged in way.tagged_values)
    return FailureData(replace(failure_model, harm=_harm(values, log)), used)


def _ways_to_fail(
    values: TaggedValues, source: TaggedValues, tags: tuple[str, ...], mission_h: float, log: DiagnosticLog
) -> list[FailureData]:
    tagged_values = {name: tagged for name in tags if (tagged := source.tagged(name))}
    if not tagged_values:
        return []
    together = (*_WEIBULL, *_BEARING, *_INSULATION)
    lives = [
        FailureData(_simple(tagged, mission_h), (tagged,))
        for name, tagged in tagged_values.items()
        if name not in together
    ]
    own = tags == FAILURE_MODEL_TAGS
    if own and (weibull := _numbers(source, _WEIBULL, log)):
        lives.insert(
            0, FailureData(FailureModel(wear=(Wear(*weibull),)), tuple(tagged_values[name] for name in _WEIBULL))
        )
    _check_agreement(lives, source.sources[0].owner, mission_h, log)
    return lives[:1] + (_wear(values, source, log) if own else [])


def _check_agreement(lives: list[FailureData], owner: str, mission_h: float, log: DiagnosticLog) -> None:
    for other in lives[1:]:
        # A reliability speaks of the mission's end alone, and may well have been worked out from the other.
        ages = [mission_h] if other.tagged_values[0].name.endswith("eliability") else [mission_h, mission_h / 2]
        pairs = ((lives[0].failure_model.cum_hazard(age), other.failure_model.cum_hazard(age)) for age in ages)
        if not all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in pairs):
            given = " and ".join(
                f"{tagged.name} = {tagged.text}" for failure in (lives[0], other) for tagged in failure.tagged_values
            )
            message = f"{owner} has two failure models that differ by more than 1%: {given}. Remove or correct one."
            log.add(Code.CONFLICT, message, other.tagged_values[0].source, owner)


def _wear(values: TaggedValues, source: TaggedValues, log: DiagnosticLog) -> list[FailureData]:
    """Bearing and insulation wear. The tags that have defaults may come from any source."""
    found: dict[tuple[str, ...], FailureModel] = {}
    if loads := _numbers(source, _BEARING, log):
        found[_BEARING] = bearing(loads[0], loads[1], loads[2], roller=values.text("bearingKind") == "roller")
    if heat := _numbers(source, _INSULATION, log):
        rated_life, halving = values.number("insulationLife"), values.number("halvingInterval")
        assert rated_life and halving
        found[_INSULATION] = insulation(heat[0], heat[1], rated_life, halving)
    return [
        FailureData(failure_model, tuple(filter(None, map(source.tagged, names))))
        for names, failure_model in found.items()
    ]


def _harm(values: TaggedValues, log: DiagnosticLog) -> Harm:
    source = values.highest_with(HARM_TAGS)
    fraction, rate = source.probability("harmlessFraction"), source.number("harmRate")
    if fraction and (tagged := source.tagged("harmRate")):
        owner = source.sources[0].owner
        log.add(Code.CONFLICT, f"{owner} has both harmlessFraction and harmRate. Keep one.", tagged.source, owner)
    return Harm(fraction.value if fraction else 0.0) if rate is None else Harm(1.0, rate)


def cum_hazard_of(survival: Probability) -> float:
    """Return the cumulative hazard -ln(R) of a survival probability, keeping the digits of small values."""
    if survival.complement < 0.5:
        return -math.log1p(-survival.complement)
    return -math.log(survival.value) if survival.value else math.inf


def _simple(tagged: TaggedValue, mission_h: float) -> FailureModel:
    value = tagged.value
    if isinstance(value, Probability):
        if tagged.name == "failureProbability":
            return FailureModel(demand=cum_hazard_of(Probability(value.complement, value.value)))
        return FailureModel(rate=cum_hazard_of(value) / mission_h)
    assert isinstance(value, float)
    return FailureModel(rate=value if tagged.name.endswith("Rate") else 1 / value)


def _numbers(source: TaggedValues, names: tuple[str, ...], log: DiagnosticLog) -> list[float]:
    """The numbers of tags that only mean something together, or nothing."""
    absent = [name for name in names if name not in source]
    given = [tagged for name in names if (tagged := source.tagged(name))]
    if given and absent:
        owner = source.sources[0].owner
        message = (
            f"{owner} has {given[0].name} but no {' or '.join(absent)}. Failure data are taken from one "
            "source, so give them side by side."
        )
        log.add(Code.INCOMPLETE_TAGS, message, given[0].source, owner)
    numbers = [number for name in names if (number := source.number(name)) is not None]
    return numbers if len(numbers) == len(names) else []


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
    components: list[Component], mission: Mission, log: DiagnosticLog, *, compare_rollups: bool
) -> FailureDataSet:
    """Assign failure data to the components, report what is missing, and return the data."""
    known: dict[tuple[TaggedValues, int], FailureData | None] = {}
    for instance in components:
        if (instance.values, instance.phases) not in known:
            failure = failure_data_from(instance.values, FAILURE_MODEL_TAGS, mission.active_h(instance.phases), log)
            known[instance.values, instance.phases] = failure
            if failure is None:
                _warn_of_strays(instance, log)
    own = {instance: failure for instance in components if (failure := known[instance.values, instance.phases])}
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
        lives, detailed, [instance for instance in components if instance.usage.deployed and instance not in own], log
    )
    return FailureDataSet(lives, detailed, rollups)


def _warn_of_strays(component: Component, log: DiagnosticLog) -> None:
    for name in (*HARM_TAGS, "MTTR", "errorFactor") if component.children else ():
        if tagged := component.values.tagged(name):
            path = component.usage.path
            message = f"{name} of {path} has no effect, as it has no failure data of its own. Give it to the parts."
            log.add(Code.UNUSED_VALUE, message, tagged.source, path)


def _is_lowest_level(component: Component) -> bool:
    """A part that is neither installed nor required says nothing of how its assembly fails."""
    built_in = (child for child in component.children if not child.usage.deployed and not child.usage.is_port)
    needed = (child.copies or child.redundancy.is_declared for child in built_in)
    return not component.usage.emptied and not component.usage.is_port and not any(needed)


def _detailed(components: list[Component], own: dict[Component, FailureData]) -> set[Component]:
    detailed: set[Component] = set()
    for component in reversed(components):
        built_in = not (component.usage.deployed or component.usage.is_port or component.is_spare)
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
                'twice. If its value is their total, set rollups = "compare" in xmi2rel.toml.'
            )
            log.add(Code.COUNTED_TWICE, message, failure.tagged_values[0].source, usage.path, cause="counted twice")
    usages = list(dict.fromkeys(component.usage for component in unrated if component not in detailed))
    if usages:
        message = (
            f"{len(usages)} deployed components have no failure data, and fail only with their hosts: "
            f"{some_of(usage.path for usage in usages)}."
        )
        log.add(Code.DEPLOYED_NO_DATA, message, usages[0].source)


def effect_of_new_rate(component: Component) -> list[tuple[str, bool]]:
    """Return the tags that a new constant rate interferes with, each with whether the rate replaces it."""
    kinds = ((("weibullShape", "bearingRating"), True), (HARM_TAGS, False))
    return [(tag, replaced) for tags, replaced in kinds for tag in tags if tag in component.values]
