"""A lifetime from its tags."""

import math
from typing import NamedTuple

from xmi2rel.engine.lifetimes import Lifetime, Wear
from xmi2rel.model.codes import Code
from xmi2rel.model.values import Chance
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.values import Values

_RATES = ("failureRate", "MTBF", "MTTF")
_WEIBULL = ("weibullScale", "weibullShape")
LIFETIME_TAGS = (*_WEIBULL, *_RATES, "failureProbability", "reliability")
TWIN_LIFETIME_TAGS = ("twinFailureRate", "twinMTBF", "twinReliability")
_AGREEMENT = 0.01


class Life(NamedTuple):
    lifetime: Lifetime
    facts: tuple[Fact, ...]


def life_from(values: Values, tags: tuple[str, ...], mission_h: float, findings: Findings) -> Life | None:
    """The lifetime of the highest source that gives one. `mission_h` is its active hours in one mission."""
    source = values.highest_with(tags)
    facts = {name: fact for name in tags if (fact := source.fact(name))}
    if not facts:
        return None
    owner = source.layers[0].owner
    lives = [Life(_simple(fact, mission_h), (fact,)) for name, fact in facts.items() if name not in _WEIBULL]
    if _WEIBULL[0] in tags and (weibull := _numbers(source, _WEIBULL, findings)):
        lives.insert(0, Life(Lifetime(wear=(Wear(*weibull),)), tuple(facts[name] for name in _WEIBULL)))
    for other in lives[1:]:
        # A reliability speaks of the mission's end alone, and may well have been worked out from the other.
        ages = [mission_h] if other.facts[0].name.endswith("eliability") else [mission_h, mission_h / 2]
        pairs = ((lives[0].lifetime.hazard(age), other.lifetime.hazard(age)) for age in ages)
        if not all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in pairs):
            given = " and ".join(f"{fact.name} = {fact.text}" for life in (lives[0], other) for fact in life.facts)
            message = f"{owner} has two lifetimes that differ by more than 1%: {given}. Remove or correct one."
            findings.add(Code.CONFLICT, message, other.facts[0].source, owner)
    return lives[0] if lives else None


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
