"""The severity and the targets of a top event."""

import math
from typing import NamedTuple

from xmi2rel.model.repair_target import RepairTarget
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.model.top_events import REPAIR_TARGETS, SEVERITY_SYNONYMS, DeclaredTopEvent
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues, TagParser

_WITHOUT_REPAIR = ("reliabilityTarget", "maxFailureRate", "minCutSetOrder")
# Above this probability, the probability per hour saturates, and a rate is judged by -ln(1 - Q)/T.
_SATURATION = 0.1


def repair_targets_of(values: TaggedValues) -> tuple[RepairTarget, ...]:
    """Return the targets that the tags set on figures with repair, those that cannot be read included."""
    found = []
    for name in REPAIR_TARGETS:
        tagged = values.tagged(name)
        if unfit := values.unfit(name):
            found.append(RepairTarget(name, None, unfit.source))
        elif tagged:
            found.append(_repair_target(tagged))
    return tuple(found)


def _repair_target(tagged: TaggedValue) -> RepairTarget:
    assert isinstance(tagged.value, Probability | float)
    return RepairTarget(tagged.name, tagged.value, tagged.source)


class Criteria(NamedTuple):
    """How bad a loss is, and what is required of it."""

    severity: str | None = None
    reliability: TaggedValue | None = None
    max_rate: TaggedValue | None = None
    min_order: TaggedValue | None = None
    with_repair: tuple[RepairTarget, ...] = ()

    @property
    def without_repair(self) -> tuple[TaggedValue | None, ...]:
        return self.reliability, self.max_rate, self.min_order

    @property
    def has_target(self) -> bool:
        return any(self.without_repair) or bool(self.with_repair)

    @staticmethod
    def rate_of(failed: float, working: float, time_h: float) -> float:
        """Return the rate per hour that is held against `max_rate`."""
        if failed <= _SATURATION:
            return failed / time_h
        return -math.log(working) / time_h if working else math.inf

    def least_reliability(self, time_h: float) -> Probability | None:
        """Return the lowest reliability that meets both the probability target and the rate target."""
        least = [self.reliability.probability] if self.reliability else []
        if self.max_rate and isinstance(self.max_rate.value, float):
            expected = self.max_rate.value * time_h
            most = expected if expected <= _SATURATION else max(_SATURATION, -math.expm1(-expected))
            least.append(Probability(1 - most, most))
        return min(least, key=lambda probability: probability.complement, default=None)


def criteria_of(values: TaggedValues) -> Criteria:
    """Return what the tags say of a top event."""
    severity = values.text("severity")
    reliability, rate, order = map(values.tagged, _WITHOUT_REPAIR)
    return Criteria(
        SEVERITY_SYNONYMS.get(severity or "", severity), reliability, rate, order, repair_targets_of(values)
    )


def criteria_with(criteria: Criteria, table: DeclaredTopEvent, parser: TagParser) -> Criteria:
    """Return the criteria with those of a table in the settings in their place. A bad value there is an error."""
    given = {tag.name: parser.tagged(tag, tag.name, None, table.name) for tag in table.tags}
    severity = str(tagged.value) if (tagged := given.get("severity")) else criteria.severity
    before = zip(_WITHOUT_REPAIR, criteria.without_repair, strict=True)
    reliability, rate, order = (given.get(name) or tagged for name, tagged in before)
    repair = {target.tag: target for target in criteria.with_repair}
    repair |= {name: _repair_target(tagged) for name in REPAIR_TARGETS if (tagged := given.get(name))}
    return Criteria(SEVERITY_SYNONYMS.get(severity or "", severity), reliability, rate, order, tuple(repair.values()))
