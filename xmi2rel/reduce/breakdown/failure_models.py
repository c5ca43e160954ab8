"""One element's failure model, from its tagged values."""

import math
from dataclasses import replace
from functools import reduce

from xmi2rel.engine.life.distributions import (
    FailureModel,
    Harm,
    Wear,
    bearing,
    insulation,
    weibull_scale_of_b10,
    weibull_scale_of_mean,
)
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.model.tags.vocabulary import VOCABULARY
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.tags.failure_tags import BEARING, DEMAND, INSULATION, LOGNORMAL, SINGLE, WEIBULL
from xmi2rel.reduce.tags.failure_tags import FAILURE_MODEL_TAGS as FAILURE_MODEL_TAGS
from xmi2rel.reduce.tags.properties import FailureData
from xmi2rel.reduce.tags.stereotypes import by_stereotype
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues

TWIN_FAILURE_MODEL_TAGS = ("twinFailureRate", "twinMTBF", "twinReliability")
HARM_TAGS = ("harmlessFraction", "harmRate")
_AGREEMENT = 0.01


def failure_data_from(
    component: Component, tags: tuple[str, ...], mission: Mission, log: DiagnosticLog
) -> FailureData | None:
    """Return the failure data of the highest source that has any of these tags, at its quantity and duty cycle."""
    values = component.values
    active_h, pace = mission.active_h(component.phases), component.duty_cycle
    ways, all_given = list[FailureData](), dict[str, TaggedValue]()
    for source in by_stereotype(values.highest_with(tags), tags, log):
        if given := {name: tagged for name in tags if (tagged := source.tagged(name))}:
            ways += _lives(source, given, active_h, pace, log)
            ways += _wear(values, source, log) if tags == FAILURE_MODEL_TAGS else []
            all_given |= given
    if all_given and tags == FAILURE_MODEL_TAGS:
        _warn_of_hidden_way(values, all_given, component.usage.path, log)
        _warn_of_lost_shape(values, all_given, component.usage.path, log)
    if not ways:
        return None
    failure_model = replace(reduce(FailureModel.plus, (way.failure_model for way in ways)), harm=_harm(values, log))
    used = tuple(tagged for way in ways for tagged in way.tagged_values)
    return FailureData(failure_model.at_pace(pace).in_series(component.quantity), used)


def _lives(
    source: TaggedValues, given: dict[str, TaggedValue], active_h: float, pace: float, log: DiagnosticLog
) -> list[FailureData]:
    """Return the lifetime and the failure on demand. Several lifetimes must agree, and the first counts."""
    owner = source.sources[0].owner
    lives = _weibull(source, given, log) if any(name in given for name in WEIBULL) else []
    taken = {tagged.name for life in lives for tagged in life.tagged_values}
    single = (
        tagged for name, tagged in given.items() if name in (*SINGLE, *TWIN_FAILURE_MODEL_TAGS) and name not in taken
    )
    lives += (FailureData(_simple(tagged, active_h), (tagged,)) for tagged in single)
    if all(name in given for name in LOGNORMAL):
        median, sigma = (_number(given[name]) for name in LOGNORMAL)
        lognormal = FailureModel(wear=(Wear(median, sigma, is_lognormal=True),))
        lives.append(FailureData(lognormal, tuple(given[name] for name in LOGNORMAL)))
    demands = [life for life in lives if life.tagged_values[0].name == DEMAND]
    if demands and len(lives) > 1 and all(_agree(lives[0], other, active_h) for other in lives[1:]):
        if demands[0].failure_model.can_fail:
            message = (
                f"{owner} has {_listed(*lives)}, which say the same, so only the first is counted. "
                "Remove one. If they are two ways to fail, give the lifetime as a failureRate."
            )
            log.add(Code.ONE_WAY_TO_FAIL, message, given[DEMAND].source, owner, cause="they agree")
        return [_over_duty(lives[0], pace)]
    lives = [life for life in lives if life not in demands]
    for other in lives[1:]:
        if not _agree(lives[0], other, active_h) and not _agree(lives[0], _over_duty(other, pace), active_h * pace):
            _report_rivals(lives[0], other, owner, log)
    return [_over_duty(life, pace) for life in lives[:1]] + demands


def _over_duty(life: FailureData, pace: float) -> FailureData:
    """A reliability is that of the mission as it is run, so a duty cycle must not improve it."""
    return life._replace(failure_model=life.failure_model.scaled(1 / pace)) if _is_reliability(life) else life


def _is_reliability(life: FailureData) -> bool:
    return life.tagged_values[0].name in ("reliability", "twinReliability")


def _agree(first: FailureData, other: FailureData, active_h: float) -> bool:
    # A reliability speaks of the mission's end alone, and may well have been worked out from the other.
    ages = [active_h] if _is_reliability(other) else [active_h, active_h / 2]
    pairs = ((first.failure_model.cum_hazard(age), other.failure_model.cum_hazard(age)) for age in ages)
    return all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in pairs)


def _listed(*lives: FailureData) -> str:
    return " and ".join(f"{tagged.name} = {tagged.text}" for life in lives for tagged in life.tagged_values)


def _report_rivals(first: FailureData, other: FailureData, owner: str, log: DiagnosticLog) -> None:
    if any(VOCABULARY[tagged.name].is_lenient for tagged in (*first.tagged_values, *other.tagged_values)):
        _leave_out(other.tagged_values[0], "contradicts the other failure data beside it", owner, log)
        return
    message = (
        f"{owner} has two failure models that differ by more than 1%: {_listed(first, other)}. Remove or correct one."
    )
    log.add(Code.CONFLICT, message, other.tagged_values[0].source, owner)


def _leave_out(tagged: TaggedValue, why: str, owner: str, log: DiagnosticLog) -> None:
    reason = f"{tagged.name} {why}, and was not used. Remove or correct one."
    name = f"{tagged.name} of {owner}"
    log.leave_out(LeftOut("value", name, tagged.source, reason, "either", Code.MISFIT, elements=(owner,)))


def _weibull(source: TaggedValues, given: dict[str, TaggedValue], log: DiagnosticLog) -> list[FailureData]:
    """Return the Weibull life, if there is one. Its scale is given, or follows from MTTF or B10."""
    owner, sizes = source.sources[0].owner, [given[name] for name in ("weibullScale", "MTTF", "B10") if name in given]
    if "weibullShape" not in given or not sizes:
        _numbers(source, WEIBULL, log)
        return []
    location = given.get("weibullLocation")
    if location and sizes[0].name != "weibullScale" and _number(sizes[0]) <= _number(location):
        _leave_out(location, f"is not below the {sizes[0].name} beside it", owner, log)
        location = None
    shape, onset = _number(given["weibullShape"]), _number(location) if location else 0.0
    scale = _scale(sizes[0], shape, onset)
    used = [sizes[0], given["weibullShape"], *filter(None, [location])]
    for size in sizes[1:]:
        if math.isclose(_scale(size, shape, onset), scale, rel_tol=_AGREEMENT):
            used.append(size)
        elif size.name == "B10":
            _leave_out(size, "contradicts the other failure data beside it", owner, log)
    return [FailureData(FailureModel(wear=(Wear(scale, shape, onset),)), tuple(used))]


def _scale(size: TaggedValue, shape: float, onset: float) -> float:
    if size.name == "weibullScale":
        return _number(size)
    scale_of = weibull_scale_of_mean if size.name == "MTTF" else weibull_scale_of_b10
    return scale_of(_number(size) - onset, shape) if _number(size) > onset else 0.0


def _number(tagged: TaggedValue) -> float:
    assert isinstance(tagged.value, float)
    return tagged.value


def _warn_of_hidden_way(values: TaggedValues, given: dict[str, TaggedValue], path: str, log: DiagnosticLog) -> None:
    """Warn where a failure on demand sets a lifetime aside, or the reverse: it is seldom meant to replace it."""
    if DEMAND in given and len(given) > 1:
        return
    first = next(iter(given.values()))
    for name in FAILURE_MODEL_TAGS:
        giver = values.giver(name) if (name == DEMAND) != (DEMAND in given) else None
        if giver and giver.written[name][0][0].text.strip("0., "):
            message = (
                f"{first.name} of {path} sets aside the {name} of {giver.owner} ({giver.written[name][0][0].source}). "
                "To count both ways to fail, give them side by side. To count one, put a "
                f"{'failureRate' if DEMAND in given else DEMAND} of 0 beside it."
            )
            log.add(Code.ONE_WAY_TO_FAIL, message, first.source, path, cause=f"demand wins: {DEMAND in given}")
            return


def _warn_of_lost_shape(values: TaggedValues, given: dict[str, TaggedValue], path: str, log: DiagnosticLog) -> None:
    """Warn where an MTTF replaces that of a Weibull life: it reads like a new mean for the same life."""
    giver = values.giver("weibullShape")
    if "MTTF" in given and "weibullShape" not in given and giver and "MTTF" in giver.written:
        message = (
            f"MTTF of {path} sets aside the weibullShape of {giver.owner}, so its rate is constant. "
            "Give the weibullShape beside it, or write it as an MTBF."
        )
        log.add(Code.UNUSED_VALUE, message, given["MTTF"].source, path, cause="shape set aside")


def _wear(values: TaggedValues, source: TaggedValues, log: DiagnosticLog) -> list[FailureData]:
    """Bearing and insulation wear. The tags that have defaults may come from any source."""
    found: dict[tuple[str, ...], FailureModel] = {}
    if loads := _numbers(source, BEARING, log):
        found[BEARING] = bearing(loads[0], loads[1], loads[2], roller=values.text("bearingKind") == "roller")
    if heat := _numbers(source, INSULATION, log):
        rated_life, halving = values.number("insulationLife"), values.number("halvingInterval")
        assert rated_life and halving
        found[INSULATION] = insulation(heat[0], heat[1], rated_life, halving)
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


def effect_of_new_rate(component: Component) -> list[tuple[str, bool]]:
    """Return the tags that a new constant rate interferes with, each with whether the rate replaces it."""
    kinds = ((("weibullShape", "lognormalSigma", "bearingRating"), True), (HARM_TAGS, False))
    return [(tag, replaced) for tags, replaced in kinds for tag in tags if tag in component.values]
