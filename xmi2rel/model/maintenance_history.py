"""A row of the maintenance history."""

from typing import NamedTuple

from xmi2rel.model.diagnostics import Source


class Record(NamedTuple):
    """The counts of one component in one plant.

    An empty `component` is unattributed maintenance; `days` may then be None.
    """

    component: str
    days: float | None
    repairs: int
    maintenance: int
    plant: str
    source: Source
