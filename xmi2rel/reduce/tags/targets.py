"""The severity and the targets of a top event."""

import math
from typing import NamedTuple

from xmi2rel.model.tags.parsing import Probability
from xmi2rel.model.top_events import SEVERITY_SYNONYMS, DeclaredTopEvent
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues, TagParser

TOP_EVENT_TAGS = ("severity", "reliabilityTarget", "maxFailureRate", "minCutSetOrder")
# Above this probability, the probability per hour saturates, and a rate is judged by -ln(1 - Q)/T.
_SATURATION = 0.1


class Criteria(NamedTuple):
    """How bad a loss is, and what is required of it."""

    severity: str | None = None
    reliability: TaggedValue | None = None
    max_rate: TaggedValue | None = None
    min_order: TaggedValue | None = None

    @property
    def has_target(self) -> bool:
        return bool(self.reliability or self.max_rate or self.min_order)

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
    return Criteria(SEVERITY_SYNONYMS.get(severity or "", severity), *map(values.tagged, TOP_EVENT_TAGS[1:]))


def criteria_with(criteria: Criteria, table: DeclaredTopEvent, parser: TagParser) -> Criteria:
    """Return the criteria with those of a table in the settings in their place. A bad value there is an error."""
    given = {tag.name: parser.tagged(tag, tag.name, None, table.name) for tag in table.tags}
    severity = str(tagged.value) if (tagged := given.get("severity")) else criteria.severity
    targets = (given.get(name) or before for name, before in zip(TOP_EVENT_TAGS[1:], criteria[1:], strict=True))
    return Criteria(SEVERITY_SYNONYMS.get(severity or "", severity), *targets)
