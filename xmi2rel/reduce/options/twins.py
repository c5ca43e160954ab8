"""The digital twins on offer."""

from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.twins import DigitalTwin as DigitalTwin
from xmi2rel.reduce.breakdown.twins import twins_of


def twins_in(architecture: Architecture) -> dict[Component, DigitalTwin]:
    """Return the digital twin on offer for each component that has one that is not fitted."""
    if architecture.fitted_twins:
        return architecture.fitted_twins.left
    outline = architecture.outline
    return twins_of(architecture.components, architecture.failure_data, outline.mission, outline.log)
