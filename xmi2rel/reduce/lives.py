"""A lifetime from its tags."""

import math
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from xmi2rel.engine.lifetimes import Harm, Lifetime, Wear, bearing, insulation
from xmi2rel.model.codes import Code
from xmi2rel.model.values import Chance
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.values import Values

_RATES = ("failureRate", "MTBF", "MTTF")
_WEIBULL = ("weibullScale", "weibullShape")
_BEARING = ("bearingRating", "bearingLoad", "bearingSpeed")
_INSULATION = ("insulationClassTemperature", "windingTemperature")
_SINGLE = (*_RATES, "failureProbability", "reliability")
LIFETIME_TAGS = (*_WEIBULL, *_SINGLE, *_BEARING, *_INSULATION)
TWIN_LIFETIME_TAGS = ("twinFailureRate", "twinMTBF", "twinReliability")
HARM_TAGS = ("harmlessFraction", "harmRate")
_AGREEMENT = 0.01
_INSULATION_LIFE_H, _HALVING_K = 20_000.0, 10.0


class Life(NamedTuple):
    lifetime: Lifetime
    facts: tuple[Fact, ...]


def life_from(values: Values, tags: tuple[str, ...], mission_h: float, findings: Findings) -> Life | None:
    """The lifetime of the highest source that gives one. `mission_h` is its active hours in one mission."""
    source = values.highest_with(tags)
    facts = {name: fact for name in tags if (fact := source.fact(name))}
    if not facts:
        return None
    together = (*_WEIBULL, *_BEARING, *_INSULATION)
    lives = [Life(_simple(fact, mission_h), (fact,)) for name, fact in facts.items() if name not in together]
    own = tags == LIFETIME_TAGS
    if own and (weibull := _numbers(source, _WEIBULL, findings)):
        lives.insert(0, Life(Lifetime(wear=(Wear(*weibull),)), tuple(facts[name] for name in _WEIBULL)))
    _check_agreement(lives, source.layers[0].owner, mission_h, findings)
    ways = lives[:1] + (_wear(values, source, findings) if own else [])
    if not ways:
        return None
    lifetime = reduce(Lifetime.plus, (way.lifetime for way in ways))
    return Life(replace(lifetime, harm=_harm(values, findings)), tuple(fact for way in ways for fact in way.facts))


def _check_agreement(lives: list[Life], owner: str, mission_h: float, findings: Findings) -> None:
    for other in lives[1:]:
        # A reliability speaks of the mission's end alone, and may well have been worked out from the other.
        ages = [mission_h] if other.facts[0].name.endswith("eliability") else [mission_h, mission_h / 2]
        pairs = ((lives[0].lifetime.hazard(age), other.lifetime.hazard(age)) for age in ages)
        if not all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in pairs):
            given = " and ".join(f"{fact.name} = {fact.text}" for life in (lives[0], other) for fact in life.facts)
            message = f"{owner} has two lifetimes that differ by more than 1%: {given}. Remove or correct one."
            findings.add(Code.CONFLICT, message, other.facts[0].source, owner)


def _wear(values: Values, source: Values, findings: Findings) -> list[Life]:
    """Bearing and insulation wear. The tags that have defaults may come from any source."""
    found: dict[tuple[str, ...], Lifetime] = {}
    if loads := _numbers(source, _BEARING, findings):
        found[_BEARING] = bearing(loads[0], loads[1], loads[2], roller=values.text("bearingKind") == "roller")
    if heat := _numbers(source, _INSULATION, findings):
        life, halving = values.number("insulationLife"), values.number("halvingInterval")
        found[_INSULATION] = insulation(heat[0], heat[1], life or _INSULATION_LIFE_H, halving or _HALVING_K)
    return [Life(lifetime, tuple(filter(None, map(source.fact, names)))) for names, lifetime in found.items()]


def _harm(values: Values, findings: Findings) -> Harm:
    source = values.highest_with(HARM_TAGS)
    fraction, rate = source.chance("harmlessFraction"), source.number("harmRate")
    if fraction and (fact := source.fact("harmRate")):
        owner = source.layers[0].owner
        findings.add(Code.CONFLICT, f"{owner} has both harmlessFraction and harmRate. Keep one.", fact.source, owner)
    return Harm(fraction.value if fraction else 0.0) if rate is None else Harm(1.0, rate)


def hazard_of(survival: Chance) -> float:
    if survival.complement < 0.5:
        return -math.log1p(-survival.complement)
    return -math.log(survival.value) if survival.value else math.inf


def _simple(fact: Fact, mission_h: float) -> Lifetime:
    value = fact.value
    if isinstance(value, Chance):
        if fact.name == "failureProbability":
            return Lifetime(demand=hazard_of(Chance(value.complement, value.value)))
        return Lifetime(rate=hazard_of(value) / mission_h)
    assert isinstance(value, float)
    return Lifetime(rate=value if fact.name.endswith("Rate") else 1 / value)


def _numbers(source: Values, names: tuple[str, ...], findings: Findings) -> list[float]:
    """The numbers of tags that only mean something together, or nothing."""
    absent = [name for name in names if name not in source]
    given = [fact for name in names if (fact := source.fact(name))]
    if given and absent:
        owner = source.layers[0].owner
        message = (
            f"{owner} has {given[0].name} but no {' or '.join(absent)}. A lifetime is taken whole from one "
            "source, so give them side by side."
        )
        findings.add(Code.INCOMPLETE_TAGS, message, given[0].source, owner)
    numbers = [number for name in names if (number := source.number(name)) is not None]
    return numbers if len(numbers) == len(names) else []
