"""A row of the maintenance history."""

from typing import NamedTuple

from xmi2rel.model.diagnostics import Source


class Record(NamedTuple):
    """With an empty `component`, maintenance that was not attributed; `days` may then be None."""

    component: str
    days: float | None
    repairs: int
    maintenance: int
    plant: str
    source: Source
