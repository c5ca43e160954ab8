"""A target on a figure with repair."""

from typing import NamedTuple

from xmi2rel.model.source import Source
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.model.top_events import REPAIR_TARGETS


class RepairTarget(NamedTuple):
    """A limit on a figure with repair. `limit` is None if the tag's value cannot be read."""

    tag: str
    limit: Probability | float | None
    source: Source

    @property
    def kind(self) -> str:
        return REPAIR_TARGETS[self.tag]
