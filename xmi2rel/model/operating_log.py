"""A row of the operating log."""

from typing import Literal, NamedTuple

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.tags.parsing import Probability

EntryKind = Literal["failed", "repaired", "working", "state", "performance"]


class Entry(NamedTuple):
    """One logged observation. An empty `component` is the system. `name` is that of a health state or an indicator."""

    time_h: float
    component: str
    kind: EntryKind
    name: str
    value: Probability
    source: Source
