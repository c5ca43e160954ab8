"""Severities, and the top events that the settings declare."""

from typing import NamedTuple

from xmi2rel.model.elements import Tag
from xmi2rel.model.source import Source

# The worst first.
SEVERITIES = ("catastrophic", "hazardous", "major", "minor", "none")
SEVERITY_SYNONYMS = {"critical": "hazardous", "marginal": "major"}
# The targets on figures with repair, each with its key in the settings and in the results.
REPAIR_TARGETS = {
    "availabilityTarget": "min_availability",
    "mtbfTarget": "min_mtbf",
    "pfdTarget": "max_pfd",
    "pfhTarget": "max_pfh",
}
# These may stand on a component or a requirement too.
TARGET_TAGS = ("reliabilityTarget", *REPAIR_TARGETS)
TOP_EVENT_TAGS = ("severity", "maxFailureRate", "minCutSetOrder", *TARGET_TAGS)


class Operand(NamedTuple):
    """A name that stands for a loss, as written, with any prefix."""

    name: str
    source: Source


class DeclaredTopEvent(NamedTuple):
    """It occurs when `threshold` of its operands do. Without operands, it gives its tags to what has its name."""

    name: str
    source: Source
    threshold: int = 0
    operands: tuple[Operand, ...] = ()
    # Its severity and its targets, under the names of the tags.
    tags: tuple[Tag, ...] = ()
